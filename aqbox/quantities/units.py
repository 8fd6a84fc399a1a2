"""Units as chemists type them.

Pint does the algebra on a small registry of our own. Its default one reads `ppt` as a picopint, and cannot
tell a litre of water from a volume of air or a mixing ratio from a pure number.
"""

import functools
import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from aqbox.errors import InputError, quote, suggest

DAY = 86400.0  # s

_DEFINITIONS = """
femto- = 1e-15 = f-
pico- = 1e-12 = p-
nano- = 1e-9 = n-
micro- = 1e-6 = u-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
hecto- = 1e2 = h-
kilo- = 1e3 = k-
meter = [length] = m = metre
second = [time] = s = sec
gram = [mass] = g
kelvin = [temperature] = K
mole = [substance] = mol
equivalent = [charge] = eq
liter = [water] = L = l = litre
mixing_ratio = [mixing]
siemens = [conductance] = S
degree = [angle] = deg
radian = 57.29577951308232 * degree = rad
percent = 0.01
minute = 60 * second = min
hour = 60 * minute = h = hr
day = 24 * hour = d
year = 365.25 * day = yr
tonne = 1e6 * gram = t
hectare = 1e4 * meter ** 2 = ha
inch = 0.0254 * meter = in = inches
foot = 0.3048 * meter = ft = feet
mile = 1609.344 * meter = mi
mph = mile / hour
knot = 1852 * meter / hour = kt
micron = 1e-6 * meter
pascal = 1000 * gram / meter / second ** 2 = Pa
bar = 1e5 * pascal
mb = 100 * pascal
atm = 101325 * pascal
torr = atm / 760 = Torr = mmHg
inHg = 25.4 * torr
joule = pascal * meter ** 3 = J
calorie = 4.184 * joule = cal
molar = mole / liter = M
molecule = mole / 6.02214076e23 = molec
ppm = 1e-6 * mixing_ratio = ppmv
ppb = 1e-9 * mixing_ratio = ppbv
ppt = 1e-12 * mixing_ratio = pptv
"""
_SYMBOLS = [
    "ppb",
    "ppm",
    "ppt",
    "ppbv",
    "ppmv",
    "pptv",
    "atm",
    "hPa",
    "kPa",
    "Pa",
    "mbar",
    "bar",
    "K",
    "degC",
    "degF",
    "s",
    "min",
    "h",
    "d",
    "m",
    "cm",
    "mm",
    "um",
    "km",
    "g",
    "kg",
    "mg",
    "ug",
    "ng",
    "mol",
    "mmol",
    "umol",
    "nmol",
    "eq",
    "meq",
    "ueq",
    "neq",
    "L",
    "mL",
    "M",
    "mM",
    "uM",
    "nM",
    "molec",
    "ha",
    "kcal",
    "kJ",
    "mph",
]
# Letter case is forgiven only where it cannot change the meaning: not in um against uM.
_BY_LOWER_CASE = {symbol.lower(): symbol for symbol in _SYMBOLS if not symbol.lower().endswith("m")} | {
    symbol: symbol for symbol in ("ppm", "atm", "cm", "km")
}
_OFFSET_SCALES = {"c": (1.0, 273.15), "f": (5 / 9, 459.67 * 5 / 9)}
_OFFSET_SCALE = re.compile(r"(?:deg(?:rees?)?[ _]?|° ?|o)?(c|f)|(c)elsius|(f)ahrenheit", re.IGNORECASE)
_DEGREES = re.compile(r"(?:°|deg(?:rees?)?)(?:[ _]?(?:N|E|north|east))?", re.IGNORECASE)
_FACTOR = re.compile(r"([A-Za-z]+|%)(?:\^?([+-]?\d(?:\.\d+)?))?", re.ASCII)
_MASS_AS_ELEMENT = re.compile(r"^([kmunp]?g)[ _-]?([NSC])(?=[/ ])")
_AS_ELEMENT_LAST = re.compile(r"^([kmunp]?g)([/ ].*) as ([NSC])$")
_MOLE_FRACTION = re.compile(r"([munp]?mol)(?:/mol| mol\^?-1)")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_PLAIN_QUANTITY = re.compile(rf"({_NUMBER.pattern}) ((?:[A-Za-z]|1/)[\w/-]*(?: [A-Za-z][\w/-]*)*)", re.ASCII)
_MAX_LENGTH = 100

Dimensions = frozenset[tuple[str, float]]


@attrs.frozen
class Unit:
    """A value in it is `value * scale + offset` in m, s, g, K, mol, eq, litres of water and mol/mol."""

    text: str = attrs.field(eq=False)
    scale: float
    dimensions: Dimensions
    offset: float = 0.0
    as_element: str = ""  # the N of "kg N/ha"


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(_DEFINITIONS.strip().splitlines())


@functools.cache
def _symbol(symbol: str) -> tuple[float, dict[str, float]]:
    from pint import PintError

    for spelling in (symbol, _BY_LOWER_CASE.get(symbol.lower(), "")):
        try:
            if spelling and (name := _registry().get_name(spelling)):
                scale, root = _registry().get_root_units(name)
                return float(scale), {key.strip("[]"): power for key, power in root.dimensionality.items()}
        except PintError:
            continue
    raise InputError(f"{quote(symbol)} is not a known unit." + suggest(symbol, _SYMBOLS))


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip()
    return text.translate({0x3BC: "u", 0x39C: "u", 0x2212: "-", 0x2013: "-", 0xB7: " ", 0x22C5: " "})


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Read `µg/m³`, `ug m-3`, `1/M/s`, `M^-1.5 s-1`, `°C`, `%/h` or `kg N/ha`; `1` or nothing is no unit."""
    if len(text) > _MAX_LENGTH:
        raise InputError(f"{quote(text)} is too long to be a unit.")
    plain = re.sub(r"^#", "1", _plain(text))
    if match := _OFFSET_SCALE.fullmatch(plain):
        scale, offset = _OFFSET_SCALES["".join(match.groups("")).lower()]
        return Unit(text, scale, frozenset({("temperature", 1.0)}), offset)
    if _DEGREES.fullmatch(plain):
        return Unit(text, 1.0, frozenset({("angle", 1.0)}))
    if match := _MOLE_FRACTION.fullmatch(plain):
        return Unit(text, _symbol(match[1])[0], frozenset({("mixing", 1.0)}))
    if plain.isupper():  # in G/M3 and CM/S, the M is not molar and the S is not siemens
        plain = re.sub(r"(?<=[A-Z])(/M\^?[23]| M\^?-[23])|/S$", lambda found: found[0].lower(), plain)
    plain = _AS_ELEMENT_LAST.sub(r"\1 \3\2", re.sub(r"^(?:deg ?|°)K$", "K", plain))
    if re.search(r"/.*\([^)]*/", plain):
        raise InputError(f"{quote(text)} has a slash inside brackets; write it like 'ug/m2/s'.")
    as_element = match[2] if (match := _MASS_AS_ELEMENT.match(plain)) else ""
    plain = _MASS_AS_ELEMENT.sub(r"\1", plain).replace("**", "^").replace(" per ", "/")
    scale, powers = 1.0, dict[str, float]()
    for position, part in enumerate(plain.split("/")):
        factors = re.sub(r"[()*]|\.(?!\d)", " ", part).split()
        if position and not factors:
            raise InputError(f"{quote(text)} is not a unit: nothing follows the slash.")
        for factor in [] if position == 0 and factors == ["1"] else factors:
            if not (match := _FACTOR.fullmatch(factor)):
                raise InputError(f"{quote(text)} is not a unit such as 'ug/m3' or '1/M/s'.")
            power = float(match[2] or 1) * (-1 if position else 1)
            factor_scale, dimensions = _symbol("percent" if match[1] == "%" else match[1])
            scale *= factor_scale**power if abs(power * math.log10(factor_scale)) < 300 else math.inf
            for dimension, exponent in dimensions.items():
                powers[dimension] = powers.get(dimension, 0.0) + exponent * power
    if not 0 < scale < math.inf:
        raise InputError(f"{quote(text)} is too large or too small a unit.")
    dimensions_left = frozenset((name, round(power, 9)) for name, power in powers.items() if abs(power) > 1e-9)
    return Unit(text, scale, dimensions_left, as_element=as_element)


def parse_quantity(value: object, example_unit: str = "ppb") -> tuple[float, Unit]:
    """Read `"10 ppb"` as a finite number and its unit. A bare number has the unit `1`."""
    usual = isinstance(value, str) and len(value) < _MAX_LENGTH and _PLAIN_QUANTITY.fullmatch(value)
    if usual and math.isfinite(number := float(usual[1])):
        return number, parse_unit(usual[2])
    wanted = (
        f"wanted one number and its unit, such as '2.5 {example_unit}'" if example_unit != "1" else "wanted a number"
    )
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"{wanted}; got {quote(value)}.")
    text = _plain(value) if isinstance(value, str) and len(value) < 4 * _MAX_LENGTH else quote(value)
    if not (match := _NUMBER.match(text)) or not math.isfinite(number := float(match[0])) or text.endswith("..."):
        raise InputError(f"{wanted}, and finite; got {quote(value)}.")
    rest = text[match.end() :].strip()
    if re.match(r",\d", rest):
        raise InputError(f"{wanted}, with a decimal point and no comma; got {quote(value)}.")
    if re.match(r"[-+*^x×/]\s*[\d.(*]|(?!1\s*/|1$)[\d.]", rest) or re.search(r"\s[-+*]\s*\d", rest):
        raise InputError(f"{wanted}, with no arithmetic; got {quote(value)}.")
    return number, parse_unit(rest or "1")


def conversion(source: Unit, target: Unit) -> tuple[float, float]:
    """The factor and the offset that take a value from one unit to the other."""
    if source.dimensions != target.dimensions or source.as_element != target.as_element:
        given = "has no unit" if source.text in ("", "1") else f"is in {source.text}"
        wanted = "a pure number" if target.text in ("", "1") else f"a unit like {target.text}"
        raise InputError(f"{given}; wanted {wanted}.")
    return source.scale / target.scale, (source.offset - target.offset) / target.scale


def convert(value: Any, source: str | Unit, target: str | Unit) -> Any:
    """Convert a number or an array between two units of one dimension."""
    source, target = (parse_unit(unit) if isinstance(unit, str) else unit for unit in (source, target))
    factor, offset = conversion(source, target)
    if target.text == "s" and factor != 1:
        return without_rounding_error(value * factor)
    return value * factor + offset if offset else value * factor


def without_rounding_error(seconds: Any) -> Any:
    """To 15 digits, so that times which are equal as written are equal as numbers: 1.1 h is 3960 s."""
    if isinstance(seconds, float):
        return float(f"{seconds:.15g}")
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(14 - np.floor(np.log10(np.abs(seconds))), 0, 22)
    return np.round(seconds * scale) / scale


def on_offset_scale(value: object) -> str | None:
    """The quantity in a value, or in the points of a series, that is in degC or degF."""
    if isinstance(value, Mapping):
        return next(filter(None, map(on_offset_scale, value.values())), None)
    if isinstance(value, str) and not value.endswith(" K") and _NUMBER.match(_plain(value)):
        return value if parse_quantity(value)[1].offset else None
    return None


def refuse_offset(difference: object) -> None:
    if given := on_offset_scale(difference):
        number, unit = parse_quantity(given)
        raise InputError(
            f"{quote(given)} is a temperature, and this is a slope or a difference. Write '{number * unit.scale:g} K'."
        )


def magnitude(value: object, unit: str) -> float:
    """`magnitude("3 h", "s")` is 10800."""
    if not math.isfinite(number := float(convert(*parse_quantity(value, unit), unit))):
        raise InputError(f"{quote(value)} is too large to count in {unit}.")
    return number
