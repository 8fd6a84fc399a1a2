"""Names and units as a chemist would print them. Plain Unicode, so that no text is ever parsed as markup."""

import math
import re

from aqbox.chemistry.formulas import parse_species, readings, split_phase
from aqbox.errors import InputError
from aqbox.quantities.names import split_unit
from aqbox.results import featured

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RAISED = str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
_SERIAL_NUMBER = re.compile(r"C(?:\d{3}|[3-9]\d)")  # as in the MCM's C537O2, which has five carbons
_PATHWAYS = {"h2o2": "H₂O₂", "o3": "O₃", "no2": "NO₂", "hono": "HONO", "metals": "O₂ + Fe, Mn"}
_PROCESSES = {"held": "held gas", "hmsa": "HMSA"}
_PLACES = {
    "gas": "{}(g)",
    "drops": "{} in drops",
    "drops_by_size": "{} in drops",
    "collected": "{} collected",
    "aerosol": "{} in aerosol",
    "total": "total {}",
    "ground": "{} deposited",
    "outside": "{} carried out",
    "budget": "{} added",
    "rate": "{} rate",
}
_NAMES = {
    "air.lwc": "liquid water",
    "air.liquid_water": "all liquid water",
    "drops.pH": "pH",
    "drops_by_size.pH": "pH",
    "collected.lwc": "water collected",
    "collected.pH_mixed": "pH of the mixed sample",
    "drops.number": "particles",
    "drops_by_size.number": "particles",
    "ground.water_flux": "water flux",
}


def raised(power: int) -> str:
    return str(power).translate(_RAISED)


def number_label(value: float, digits: int = 3) -> str:
    """5.22e-07 gives 5.22×10⁻⁷."""
    rounded = float(f"{value:.{digits}g}")
    if not math.isfinite(value) or not value or 1e-3 <= abs(rounded) < 1e6:
        return f"{rounded:.{max(digits, 6)}g}".replace("-", "−")
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}×10{raised(int(power))}".replace("-", "−")


def estimate_label(value: float, error: float, unit: str) -> str:
    """The error has one digit, or two if the first is below 4, and the value ends at the same place."""
    unit = "times" if unit == "x" else unit_label(unit)
    if not math.isfinite(error) or error <= 0:
        doubt = "not constrained" if math.isinf(error) else "error unknown" if error else "exact fit"
        return f"{number_label(value)} {unit}".strip() + f" ({doubt})"
    power = math.floor(math.log10(max(abs(value), error)))
    power = 0 if -3 <= power < 6 else power
    value, error = value / 10**power, error / 10**power
    places = min(-math.floor(math.log10(error / 4)), 6)
    text = " ± ".join(f"{round(one, places):.{max(places, 0)}f}" for one in (value, error)).replace("-", "−")
    return f"{f'({text})×10{raised(power)}' if power else text} {unit}".strip()


def formula(name: str) -> str:
    """`SO4-2` gives SO₄²⁻. What is not a formula, such as `S(IV)` or `soot`, stays as it is."""
    try:
        parse_species(name)
    except InputError:
        return name.replace("(-", "(−")
    bare, phase = split_phase(name)
    body, charge = readings(bare)[0]
    if _SERIAL_NUMBER.search(body):
        return name
    sign = (str(abs(charge)) if abs(charge) > 1 else "") + ("+" if charge > 0 else "-" if charge else "")
    return body.translate(_LOWERED) + sign.translate(_RAISED) + ("" if phase == "aq" else f"({phase})")


def family_name(family: str) -> str:
    return featured.PRODUCT_NAME.capitalize() if family == featured.PRODUCT else formula(family)


def equation_label(equation: str, longest: int) -> str:
    """Without its spectators, and without "(g)" where all are gases. A long one loses its last products."""
    words = re.sub(r" \(\+ .*?\)(?= |$)", "", equation).split()
    signs = {"+": "+", "-": "−", "->": "→", "<=>": "⇌", "hv": "hν", "M": "M", "products": "products"}
    species = [word for word in words if word not in signs and not word[0].isdigit()]
    ending = "(g)" if all(word.endswith("(g)") for word in species) else ""
    text = " ".join(
        signs.get(word) or (formula(word).removesuffix(ending) if word in species else word) for word in words
    )
    cuts = [found.end() for found in re.finditer(" [+→⇌] ", text) if found.end() < longest]
    return text[: cuts[-1]] + "…" if len(text) > longest and cuts else text


def unit_label(unit: str) -> str:
    """`ug/m3` gives µg m⁻³."""
    if unit == "1":
        return ""
    unit = re.sub(r"\bu(?=(?:g|mol|eq|M|m|L)\b)", "µ", unit).replace("degC", "°C").replace("degF", "°F")
    above, *below = unit.split("/")
    powers = [re.fullmatch(r"([^\W\d]+)\^?(\d?)", one.strip()) for one in below]
    if not all(powers):
        return unit
    above = re.sub(r"(?<=[^\W\d])\^?(-?\d)(?![\d.])", lambda found: found[1].translate(_RAISED), above)
    parts = [one[1] + f"-{one[2] or 1}".translate(_RAISED) for one in powers if one]
    return " ".join([above] * (above != "1") + parts)


def process_label(process: str) -> str:
    """A pathway goes by its oxidant."""
    oxidant = process.removeprefix("oxidation_")
    return _PATHWAYS.get(oxidant) or _PROCESSES.get(process) or oxidant.replace("_", " ")


def quantity_label(name: str) -> str:
    """`drops.SO4-2` gives "SO₄²⁻ in drops"."""
    section, _, rest = name.partition(".")
    if name in _NAMES:
        return _NAMES[name]
    if section == "air" or (section.startswith("drops") and "_" in rest):
        return rest.replace("_", " ")
    if section == "collected" and "_" in rest:
        return rest.replace("_", " ") + " collected"
    if section == "process" and "." in rest:
        return _parameter_label(*rest.split("."))
    if section == "constants" and rest:
        return " ".join(["constant", *map(formula, re.split("[_.]", rest))])
    if section == "background" and rest:
        return f"background {quantity_label(rest)}"
    if section not in _PLACES or not rest:
        return name
    what, _, detail = rest.partition(".")
    if section == "aerosol" and detail:
        what, detail = detail, what
    return _PLACES[section].format(formula(what)) + (f", {process_label(detail)}" if detail else "")


def _parameter_label(process: str, parameter: str, *keys: str) -> str:
    """`emissions.gas.HNO3` gives "emissions of HNO₃(g)", and `parcel.updraft` "parcel updraft"."""
    owner = process_label(process) + " oxidation" * process.startswith("oxidation_")
    if parameter in ("gas", "aerosol") and keys:
        return f"{owner} of {quantity_label('.'.join([parameter, *keys]))}"
    is_species = parameter[:1].isupper() and not re.fullmatch(r"[A-Z]\d*", parameter)
    words = formula(parameter) if is_species else parameter.replace("_", " ")
    return ", ".join([f"{owner} {words}", *(key if parameter == "factors" else formula(key) for key in keys)])


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} ({unit_label(unit)})" if unit and unit != "1" else text


def axis_label(label: str) -> str:
    """`gas.SO2 [ug/m3]` gives "SO₂(g) (µg m⁻³)"; the unit `x` marks a factor."""
    name, unit = split_unit(label)
    return with_unit(quantity_label(name), "factor" if unit == "x" else unit)
