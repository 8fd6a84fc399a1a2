"""A column's name and unit, from the text of its header."""

import re
import unicodedata

from aqbox.errors import InputError
from aqbox.quantities.units import parse_unit

_NO_UNIT = {
    "",
    "-",
    "--",
    "–",
    "—",
    "none",
    "no unit",
    "ph units",
    "n/a",
    "na",
    "unitless",
    "dimensionless",
    "unit",
    "units",
    "text",
}
_LOOK_ALIKES = str.maketrans("（）［］", "()[]", "\ufeff\u200b")
_BRACKETED = re.compile(r"(.*\S)(\s*)\[([^\[\]]*)\]")
_PARENTHESISED = re.compile(r"(.*?\S)(\s*)\(((?:[^()]|\([^()]*\))*)\)")
_PART_OF_NAME = re.compile(r"[-+]?[IVX]+|aq|as [NSP]|\d?[+-]\d?", re.IGNORECASE)
_FORMULA = re.compile(r"(?:.*\.)?(?:[A-Z][a-z]?|[\d()])+")
_RUN_TOGETHER = re.compile(r"^(?:([kmunpµμ]?(?:g|mol|eq))(?=m-[23]\b|[lL]-1$)|(c?m)(?=s-1$))", re.IGNORECASE)
_TRAILING = re.compile(r"(.+?)(?:,\s*|\s+in\s+|\s+/\s+|\s+)(\S+/\S+|\S+ \S+-\d|pp[mbt]v?|[µμumn]M|°[CF]|%)")


def tidy(text: str) -> str:
    """One spelling for text that looks the same."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_LOOK_ALIKES).split())


def fold(text: str) -> str:
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def is_unit(text: str) -> bool:
    try:
        return any(character.isalpha() or character in "%℃" for character in text) and bool(parse_unit(text))
    except InputError:
        return False


def unit_in_cell(text: str) -> str | None:
    """The unit in a cell of a row of units."""
    text = tidy(text)
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    return None if text.casefold().rstrip(":") in _NO_UNIT else _spaced(text)


def _spaced(unit: str) -> str:
    """Loggers and networks write `ugm-3` and `ms-1`, which is never per millisecond."""
    return _RUN_TOGETHER.sub(r"\1\2 ", unit)


def split_label(header: str) -> tuple[str, str | None]:
    """`SO4 [uM]`, `SO4 (uM)` and `SO4, uM` give `("SO4", "uM")`; `S(IV)` and `NH3(g)` have no unit."""
    text = tidy(header)
    if len(text) > 200:
        return text, None
    if match := _BRACKETED.fullmatch(text):
        return match[1].rstrip("_,"), unit_in_cell(match[3])
    if match := _PARENTHESISED.fullmatch(text):
        name, space, inside = match[1], match[2], match[3].strip()
        is_phase = inside in ("g", "s", "p") and len(name) > 1 and _FORMULA.fullmatch(name) and name != "TIME"
        if not is_phase and not _PART_OF_NAME.fullmatch(inside) and (space or is_unit(inside) or inside == "UTC"):
            return name.rstrip("_,"), unit_in_cell(inside)
    if (match := _TRAILING.fullmatch(text)) and is_unit(match[2]):
        return match[1], match[2]
    return text, None


def agreed_unit(stated: str | None, given: str | None) -> str | None:
    """The unit of a column whose header says `stated` and whose user says `given`."""
    given = given and _spaced(given)
    if given is None or stated is None:
        return given or stated
    # The user may put right a header's spelling or letter case, but not contradict it.
    if (is_unit(stated) or stated == "1") and fold(stated).replace("μ", "u") != fold(given).replace("μ", "u"):
        first, second = parse_unit(stated), parse_unit(given)
        same_kind = (first.dimensions, first.offset) == (second.dimensions, second.offset)
        if (
            not same_kind
            or abs(first.scale / second.scale - 1) > 1e-9
            or first.as_element not in ("", second.as_element)
        ):
            raise InputError(f"the file gives its unit as {stated}, but {given} was given; remove one of them.")
    return given
