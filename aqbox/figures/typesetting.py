"""Names and units as a chemist would print them. Plain Unicode, so that no text is ever parsed as markup."""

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


def equation_label(equation: str) -> str:
    """Without its spectators, and without "(g)" where all are gases."""
    words = re.sub(r" \(\+ .*?\)(?= |$)", "", equation).split()
    signs = {"+": "+", "-": "−", "->": "→", "<=>": "⇌", "hv": "hν", "M": "M", "products": "products"}
    species = [word for word in words if word not in signs and not word[0].isdigit()]
    ending = "(g)" if all(word.endswith("(g)") for word in species) else ""
    return " ".join(
        signs.get(word) or (formula(word).removesuffix(ending) if word in species else word) for word in words
    )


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
    """`drops.SO4-2` gives "SO₄²⁻ in drops". A parameter keeps its dotted name."""
    section, _, rest = name.partition(".")
    if name in _NAMES:
        return _NAMES[name]
    if section == "air" or (section.startswith("drops") and "_" in rest):
        return rest.replace("_", " ")
    if section == "collected" and "_" in rest:
        return rest.replace("_", " ") + " collected"
    if section not in _PLACES or not rest:
        return name.removeprefix("process.")
    what, _, detail = rest.partition(".")
    if section == "aerosol" and detail:
        what, detail = detail, what
    return _PLACES[section].format(formula(what)) + (f", {process_label(detail)}" if detail else "")


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} ({unit_label(unit)})" if unit and unit != "1" else text


def axis_label(label: str) -> str:
    """`gas.SO2 [ug/m3]` gives "SO₂(g) (µg m⁻³)"; the unit `x` marks a factor."""
    name, unit = split_unit(label)
    return with_unit(quantity_label(name), "factor" if unit == "x" else unit)
