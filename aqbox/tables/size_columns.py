"""What the columns of a size table hold, from their names and units."""

import re
from typing import Literal

import attrs

from aqbox.errors import InputError, listed, quote
from aqbox.quantities.units import convert
from aqbox.tables.column import Column
from aqbox.tables.labels import fold
from aqbox.tables.options import hint
from aqbox.tables.table import Table

Place = Literal["middle", "lower", "upper", "edges"]
Form = Literal["number", "log10", "ln", "per radius", "per diameter"]

_TO_RADIUS = {"radius": 1.0, "radii": 1.0, "r": 1.0, "rp": 1.0, "rd": 1.0}
_TO_RADIUS |= dict.fromkeys(["diameter", "diameters", "diam", "dia", "d", "dp", "dm", "dd", "ddry"], 0.5)
_PLACES: dict[Place, set[str]] = {
    "lower": {"lower", "low", "lo", "min", "minimum", "from", "left", "start"},
    "upper": {"upper", "up", "high", "hi", "max", "maximum", "to", "right", "end"},
    "middle": {"mid", "middle", "midpoint", "midpoints", "centre", "center", "mean"},
    "edges": {"edge", "edges", "bound", "bounds", "boundary", "boundaries", "limit", "limits", "cut"},
}
# Not "wet" or "aerodynamic": those are other sizes.
_FILLERS = {"dry", "particle", "aerosol", "bin", "channel", "size", "point", "geometric", "mobility", "optical", "of"}
_FORMS: dict[Form, str] = {
    "number": r"(?:d|delta|δ)?n|(?:particle)?(?:number|num|n)(?:conc|concentration|density)?(?:(?:per|in)bin)?",
    "log10": r"dnd(?:log|lg)(?:10)?(?:[dr][pmd]?|diameter|radius)?",
    "ln": r"dnd(?:ln|loge)(?:[dr][pmd]?|diameter|radius)?",
    "per radius": r"dndr[pd]?",
    "per diameter": r"dndd[pmd]?",
}
_LENGTH_IN_NAME = re.compile(r"(.+?)[ _]+(?:in[ _])?([nuμ]m)")
_VOLUME_IN_NAME = re.compile(r"(.+?)[ _]+(?:per[ _])?(c?m)\^?-?3")
_COUNTED = re.compile(r"^(?:#|(?:particles?|part|p|no|n)\b\.?|(?=/|per ))\s*(?:per )?")
_PER_CC, _PER_LITRE = (re.compile(rf"/ ?(?:{name})\b|\b(?:{name})\^?[-−]1") for name in ("ccm?|ml", "l|lit(?:er|re)"))

SIZE_NAMES = "'diameter', 'radius', 'lower diameter' or 'upper diameter'"
NUMBER_NAMES = "'number' (in each bin), 'dN/dlogDp' or 'dN/dlnDp'"


@attrs.frozen
class SizeColumn:
    column: Column
    place: Place
    factor: float  # to a radius in um


@attrs.frozen
class NumberColumn:
    column: Column
    form: Form
    factor: float  # to 1/cm3, and for dN/dr or dN/dD to 1/cm3/um


def size_columns(table: Table) -> list[SizeColumn]:
    """`Lower bound` is of whatever the other sizes are. With none that says, a size is refused."""
    named = []
    for column in table.columns:
        name, unit = _split(_LENGTH_IN_NAME, column)
        words = set(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))))
        words = {part for word in words for part in _parts(word)}
        kinds = {_TO_RADIUS[word] for word in words & _TO_RADIUS.keys()}
        place = next((place for place, marks in _PLACES.items() if words & marks), None)
        is_size = kinds or (place and _is_length(column.unit or unit))
        if is_size and len(kinds) < 2 and not words.difference(_TO_RADIUS, _FILLERS, *_PLACES.values()):
            named.append((column, place or "middle", kinds, unit))
    stated = {kind for _, _, kinds, _ in named for kind in kinds}
    if not stated or (len(stated) > 1 and not all(kinds for _, _, kinds, _ in named)):
        lengths = [one for one in table.columns if _is_length(one.unit or _split(_LENGTH_IN_NAME, one)[1])]
        raise _unnamed(table, "says whether it holds a dry radius or a diameter", lengths, "diameter", SIZE_NAMES)
    return [
        SizeColumn(column, place, min(kinds or stated) * _factor(table, column, column.unit or unit, "um"))
        for column, place, kinds, unit in named
    ]


def number_columns(table: Table) -> list[NumberColumn]:
    found = []
    for column in table.columns:
        name, length = _split(_VOLUME_IN_NAME, column)
        letters = re.sub(r"[\W_]", "", fold(name))
        if form := next((form for form, pattern in _FORMS.items() if re.fullmatch(pattern, letters)), None):
            unit = _of_air(column.unit) if column.unit else length and f"1/{length}3"
            wanted = "1/cm3/um" if form.startswith("per") else "1/cm3"
            found.append(NumberColumn(column, form, _factor(table, column, unit, wanted)))
    if not found:
        others = [one for one in table.columns if not _is_length(one.unit)]
        raise _unnamed(table, "says how it counts the particles", others[::-1], "dN/dlogDp", NUMBER_NAMES)
    return sorted(found, key=lambda one: one.form != "number")


def _parts(word: str) -> tuple[str, ...]:
    """`Dmin` is two words."""
    match = re.fullmatch(r"([dr]p?)(min|max|lo|low|lower|hi|high|up|upper|mid)", word)
    return match.groups() if match else (word,)


def _split(unit_in_name: re.Pattern[str], column: Column) -> tuple[str, str | None]:
    """Programs write `radius_um` and `number_cm3`."""
    match = unit_in_name.fullmatch(column.name.replace("µ", "μ"))
    return (match[1], match[2]) if match else (column.name, None)


def _of_air(unit: str) -> str:
    """Counters write `#/cc` and `particles/L`, whose litre is not one of water."""
    plain = _COUNTED.sub(lambda found: "1/" if found[0].endswith("per ") else "1 ", fold(unit))
    return _PER_LITRE.sub("/m2/mm", _PER_CC.sub("/cm3", plain))


def _is_length(unit: str | None) -> bool:
    try:
        return bool(unit) and convert(1.0, str(unit).lower(), "um") > 0
    except InputError:
        return False


def _factor(table: Table, column: Column, unit: str | None, wanted: str) -> float:
    if not unit:
        remedy = hint("units", f"{{ {quote(table.handle(column))} = {quote('nm' if wanted == 'um' else wanted)} }}")
        raise InputError(
            f"{table.where(column)}: has no unit. Give it in brackets in the header or, say, with {remedy}."
        )
    try:
        return convert(1.0, unit.lower(), wanted)  # a size cannot be molar, so NM and UM are lengths
    except InputError:
        raise InputError(f"{table.where(column)}: is in {column.unit}; wanted a unit like {wanted}.") from None


def _unnamed(table: Table, claim: str, likely: list[Column], name: str, names: str) -> InputError:
    remedy = hint("rename", f"{{ {quote(table.handle((likely or table.columns)[0]))} = {quote(name)} }}")
    return InputError(
        f"{table.origin}: none of {listed([quote(one.name) for one in table.columns])} {claim}. A size table has a "
        f"row for each bin; name a column {names}, in the header or, say, with {remedy}."
    )
