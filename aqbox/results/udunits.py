"""aqbox's units as UDUNITS spells them. Only the spelling changes, never the size, so no value is converted."""

import datetime as dt
import math
import re

from aqbox.errors import InputError
from aqbox.quantities.units import Unit, parse_unit

Factors = list[tuple[str, float]]

_PREFIXES = ("", "k", "h", "c", "m", "u", "n", "p")
_SYMBOLS: dict[str, Factors] = {
    **{prefix + one: [(prefix + one, 1)] for one in ("m", "s", "g", "mol", "L", "Pa", "J") for prefix in _PREFIXES},
    **{one: [(one, 1)] for one in ("K", "min", "h", "d", "atm", "bar", "mbar")},
    **{f"{prefix}M": [(f"{prefix}mol", 1), ("L", -1)] for prefix in _PREFIXES},
    **{f"{prefix}eq": [(f"{prefix}mol", 1)] for prefix in _PREFIXES},
    **{ratio: [(f"{prefix}mol", 1), ("mol", -1)] for ratio, prefix in (("ppm", "u"), ("ppb", "n"), ("ppt", "p"))},
    "%": [("percent", 1)],
}
# What `Unit.scale` counts in. UDUNITS has no equivalent, which is a mole of charge.
_BASES: dict[str, Factors] = {
    "mass": [("g", 1)],
    "substance": [("mol", 1)],
    "charge": [("mol", 1)],
    "mixing": [("mol", 1), ("mol", -1)],
    "angle": [("degree", 1)],
    "conductance": [("S", 1)],
    "temperature": [("K", 1)],
    "water": [("L", 1)],
    "length": [("m", 1)],
    "time": [("s", 1)],
}
_FACTOR = re.compile(r"([A-Za-z%]+)\^?(-?\d)?")


def udunits(text: str) -> str | None:
    """None for what UDUNITS cannot express, such as the fractional power in `M^-0.5/s`."""
    try:
        unit = parse_unit(text)
    except InputError:
        return None
    if unit.offset:
        return "degC" if unit.scale == 1 else "degF"
    if (factors := _as_written(text)) is not None:
        return _spelt(1.0, factors)
    return _in_base_units(unit)


def seconds_since(start: dt.datetime) -> str:
    """With its zone, if it has one. An offset that readers get wrong (-00:30, or one with seconds) gives way to UTC."""
    if (offset := start.utcoffset()) is None:
        return f"seconds since {start}"
    if offset.total_seconds() % 60 or -3600 < offset.total_seconds() < 0:
        start = start.astimezone(dt.UTC)
    return f"seconds since {start.replace(tzinfo=None)} {start.isoformat()[-6:]}"


def _as_written(text: str) -> Factors | None:
    """Symbol by symbol, if all are common ones. Capitals throughout are not, since `M/S` is read as M/s."""
    factors: Factors = []
    for position, part in enumerate(text.split("/")):
        for word in [] if (position, part.strip()) == (0, "1") else part.split():
            if not (match := _FACTOR.fullmatch(word)) or match[1] not in _SYMBOLS:
                return None
            power = int(match[2] or 1) * (-1 if position else 1)
            factors += [(symbol, own * power) for symbol, own in _SYMBOLS[match[1]]]
    return None if text.isupper() and "/" in text else factors


def _in_base_units(unit: Unit) -> str | None:
    powers = dict(unit.dimensions)
    if not powers.keys() <= _BASES.keys() or any(power % 1 for power in powers.values()):
        return None
    return _spelt(
        unit.scale, [(one, own * powers[base]) for base in _BASES if base in powers for one, own in _BASES[base]]
    )


def _spelt(scale: float, factors: Factors) -> str:
    ordered = sorted((one for one in factors if one[1]), key=lambda one: one[1] < 0)
    words = [symbol + (f"{power:g}" if power != 1 else "") for symbol, power in ordered]
    return " ".join([f"{scale:.15g}"] * (not words or not math.isclose(scale, 1, rel_tol=1e-15)) + words)
