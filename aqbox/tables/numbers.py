"""Numbers as people write them in cells."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.tables.grid import TypedNumber
from aqbox.tables.options import hint

_MISSING = "|na|n/a|n.a.|n.a|#n/a|<na>|nan|nat|none|null|missing|no data|nodata|invalid|-|--|---|–|—|."
MISSING_WORDS = frozenset(_MISSING.split("|"))
MISSING_NUMBERS = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)

_UNDETECTED = re.compile(r"bdl|b\.d\.l?\.?|bd|n\.?d\.?|<? ?(?:l?lod|loq|m?dl)|<")
_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_DECIMAL_MARKS = {
    mark: re.compile(
        rf"^ *[<>]? ?[-+−]?(?![1-9]\d{{0,2}}[{mark}]\d{{3}}(?!\d|[eE]))"
        rf"(?:\d+|\d{{1,3}}(?:[{other} \xa0\u202f]\d{{3}})+)[{mark}]\d+(?:[eE][-+]?\d+)? *$",
        re.MULTILINE,
    )
    for mark, other in (".,", ",.")
}


@attrs.frozen(eq=False)
class Numbers:
    """`values` is NaN where missing. `below` or `above` a limit, it is that limit, or NaN if unstated."""

    values: NDArray[np.float64]
    below: NDArray[np.bool_]
    above: NDArray[np.bool_]
    invalid: NDArray[np.bool_]  # a flag has taken the value away


@attrs.frozen
class Notation:
    """How one file writes its numbers."""

    decimal: str | None  # as the user states it
    evident: str  # the decimal marks that some cell proves
    separator: str
    missing: tuple[str, ...]

    def is_missing(self, cell: str) -> bool:
        word = cell.strip().casefold()
        return word in MISSING_WORDS or word in self.missing

    def missing_numbers(self) -> list[float]:
        codes = (_plain(code).replace(",", ".") for code in self.missing)
        return [*MISSING_NUMBERS, *(float(code) for code in codes if _PLAIN.fullmatch(code))]


def evident_marks(columns: Iterable[Sequence[str]], candidates: str) -> str:
    """Those of the `candidates` that are the decimal mark of a cell that can be read only one way."""
    marks = ""
    for text in map("\n".join, columns):
        for mark in candidates:
            if mark not in marks and mark in text and _DECIMAL_MARKS[mark].search(text):
                marks += mark
        if len(marks) == len(candidates):
            break
    return marks


def read_numbers(cells: Sequence[str], notation: Notation, where: Callable[[int], str]) -> Numbers:
    """`where` words the place of a cell, from its position, for a message."""
    below, above = np.zeros(len(cells), bool), np.zeros(len(cells), bool)
    joined = "\n".join(cells)
    # A column's own evidence outweighs the file's.
    if notation.separator != "," and "," in notation.evident:
        notation = attrs.evolve(notation, evident=evident_marks([[joined]], ".,") or notation.evident)
    marks = notation.decimal or notation.evident
    # float() does nearly every cell; what it refuses, or would misread, takes the careful way.
    if "_" in joined or ("." in joined and _point_may_group(notation)):
        plain = [cell if isinstance(cell, TypedNumber) else "" for cell in cells]
    else:
        # Split afresh, since strings that lie together in memory convert much faster.
        plain = (joined.replace(",", ".") if marks == "," and "." not in joined else joined).split("\n")
    values = _floats_or_infinity(plain if len(plain) == len(cells) else [""] * len(cells))
    seen: dict[str, tuple[float, str]] = {}
    for position in np.flatnonzero(np.isinf(values)).tolist():
        if (cell := cells[position]) not in seen:
            try:
                seen[cell] = _read_cell(cell, notation)
            except InputError as error:
                raise InputError(f"{where(position)}: {error}") from None
        values[position], limit = seen[cell]
        if limit:
            (below if limit == "<" else above)[position] = True
    coded = np.isin(values, notation.missing_numbers())
    values[coded] = np.nan
    return Numbers(values, below & ~coded, above & ~coded, np.zeros(len(cells), bool))


def _point_may_group(notation: Notation) -> bool:
    if notation.decimal:
        return notation.decimal == ","
    return notation.evident == "," or ("," in notation.evident and notation.separator != ",")


def _floats_or_infinity(cells: Sequence[str]) -> NDArray[np.float64]:
    values: list[float] = []
    remaining = map(float, cells)
    while len(values) < len(cells):
        try:
            values.extend(remaining)
        except ValueError:
            values.append(math.inf)
    return np.array(values, dtype=float)


def _plain(cell: str) -> str:
    if re.search("[⁰¹²³⁴-⁹]", cell):  # 10³ must not become 103
        return cell
    text = unicodedata.normalize("NFKC", cell).strip().casefold()
    return text.translate({0x2212: "-", 0x2013: "-", 0x2264: "<", 0x2265: ">"})


def _read_cell(cell: str, notation: Notation) -> tuple[float, str]:
    if notation.is_missing(cell):
        return math.nan, ""
    text = _plain(cell[:400])
    if _UNDETECTED.fullmatch(text):
        return math.nan, "<"
    limit = text[0] if text[:1] in ("<", ">") else ""
    text = _with_decimal_point(text[len(limit) :].lstrip("= " if limit else "'"), cell, notation)
    text = re.sub(r"(?<=\d)d(?=[+-]\d)", "e", text)  # Fortran's exponent
    if len(cell) <= 400 and _PLAIN.fullmatch(text) and math.isfinite(value := float(text)):
        return value, limit
    raise InputError(
        f"{quote(cell)} is not a finite number. Correct it or, if it marks a missing value, add "
        f"{hint('missing', f'[{quote(cell.strip())}]')}."
    )


def _with_decimal_point(text: str, cell: str, notation: Notation) -> str:
    if match := _EITHER_WAY.fullmatch(text):
        mark = match[1]
        if notation.decimal:
            return text.replace(mark, "." if mark == notation.decimal else "")
        if notation.evident == mark or (mark == "." and not _point_may_group(notation)):
            return text.replace(mark, ".")
        if notation.evident == "." and notation.separator == ",":  # as a spreadsheet exports them
            return text.replace(mark, "")
        choices = " or ".join(hint("decimal", quote(choice)) for choice in ".,")
        raise InputError(f"the {mark!r} in {quote(cell)} may mark decimals or thousands; add {choices}.")
    if match := _GROUPED.fullmatch(text):
        text = text.replace(match[1], "")
    return text if notation.decimal == "." else text.replace(",", ".")
