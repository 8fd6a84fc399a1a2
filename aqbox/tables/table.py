"""A table whose cells are still the user's text, and are read as numbers on demand."""

import functools
import re
from collections.abc import Sequence
from datetime import datetime

import attrs
import numpy as np

from aqbox.errors import InputError, quote, suggest
from aqbox.quantities.units import parse_unit
from aqbox.tables.labels import agreed_unit, fold, split_label
from aqbox.tables.numbers import Notation, Numbers, evident_marks, read_numbers
from aqbox.tables.options import TableOptions, hint


@attrs.frozen
class Coding:
    """What an ICARTT header declares of one variable's stored values."""

    scale: float = 1.0
    missing: float = np.nan
    below: float = np.nan
    above: float = np.nan


@attrs.frozen(eq=False)
class Column:
    header: str  # as in the file
    name: str  # without the unit, and after any renaming
    unit: str | None
    cells: Sequence[str] = attrs.field(repr=False)
    position: int  # in the file, from 1
    ion: str | None = None  # the standard spelling, if the name is that of a solute or pH
    coding: Coding | None = None
    suffix: str = ""  # the unit, where every cell repeats it


@attrs.frozen(eq=False, slots=False)
class Table:
    origin: str
    columns: tuple[Column, ...]
    row_numbers: Sequence[int] = attrs.field(repr=False)  # of each row in the file, from 1
    options: TableOptions
    notes: tuple[str, ...] = ()
    separator: str = ""
    marks: str = ".,"  # the decimal marks that cells may hold
    epoch: datetime | None = None  # where the header says what the first column's seconds count from

    def __len__(self) -> int:
        return len(self.row_numbers)

    def find(self, name: str) -> Column | None:
        """By name or whole header, in any letter case; or by place, as `column 3`."""
        found = matching(self.columns, name)
        if len(found) > 1:
            places = " or ".join(f"'column {column.position}'" for column in found[:6])
            raise InputError(f"{self.origin}: {len(found)} columns are named {quote(name)}; write {places}.")
        return found[0] if found else None

    def column(self, name: str | Column) -> Column:
        if column := name if isinstance(name, Column) else self.find(name):
            return column
        raise InputError(no_such_column(self.origin, self.columns, str(name)))

    def ion(self, standard_name: str) -> Column | None:
        """The column that holds `SO4-2`, however it is spelt."""
        found = [column for column in self.columns if column.ion == standard_name]
        if len(found) > 1:
            raise self.rivalry(found[0], found[1], f"hold {standard_name}")
        return found[0] if found else None

    def rivalry(self, first: Column, second: Column, claim: str) -> InputError:
        """The error for two columns where one is wanted."""
        remedy = hint("rename", f"{{ 'column {second.position}' = 'other' }}")
        return InputError(
            f"{self.origin}: both {quote(first.header)} and {quote(second.header)} {claim}; "
            f"set one aside with {remedy}."
        )

    def where(self, column: str | Column | None = None, index: int | None = None) -> str:
        """The start of a message: the file, the row at `index` and the column."""
        row = "" if index is None else f", row {self.row_numbers[index]}"
        return self.origin + row + ("" if column is None else f", column {quote(self.column(column).name)}")

    def unit(self, column: str | Column, given: str | None = None) -> str:
        """The column's unit, checked; an InputError if it has none or if `given` contradicts it."""
        column = self.column(column)
        try:
            if unit := agreed_unit(column.unit, given):
                parse_unit(unit)
                return unit
            problem = "has no unit."
        except InputError as error:
            if given:
                raise InputError(f"{self.where(column)}: {error}") from None
            problem = str(error)
        remedy = hint("units", f"{{ {quote(column.name)} = '...' }}")
        if column.ion and not column.unit:
            remedy += f" or, for all ions, {hint('ion_unit', quote('...'))}"
        raise InputError(f"{self.where(column)}: {problem} Give the unit in brackets in the header, or add {remedy}.")

    def numbers(self, column: str | Column) -> Numbers:
        """New arrays each time, in the column's own unit."""
        column = self.column(column)
        cells = column.cells
        if column.suffix:
            cells = [cell.strip().removesuffix(column.suffix) for cell in cells]
        numbers = read_numbers(cells, self.notation, functools.partial(self.where, column))
        values = numbers.values
        if coding := column.coding:
            numbers.below[values == coding.below] = True
            numbers.above[values == coding.above] = True
            values[np.isin(values, (coding.missing, coding.below, coding.above))] = np.nan
            values *= coding.scale
        for flags in self._flag_columns(column):
            marks = np.array([cell.strip()[:1] for cell in flags.cells], dtype="U1")
            numbers.below[(marks == "<") & ~np.isnan(values)] = True
            numbers.above[(marks == ">") & ~np.isnan(values)] = True
        return numbers

    @functools.cached_property
    def notation(self) -> Notation:
        decimal, evident = self.options.decimal, "."
        if not decimal and "," in self.marks:  # without a comma there is nothing to decide
            evident = evident_marks((column.cells for column in self.columns), self.marks)
        return Notation(decimal, evident, self.separator, tuple(map(str.casefold, self.options.missing)))

    def _flag_columns(self, column: Column) -> list[Column]:
        name = re.escape(fold(split_label(column.header)[0]))
        word = "(?:flag|qual|qualifier|remark)"
        pattern = re.compile(f"{word}[ _.-]?{name}|{name}[ _.-]?{word}")
        return [other for other in self.columns if pattern.fullmatch(fold(other.header))]


def matching(columns: Sequence[Column], name: str) -> list[Column]:
    """The closest matches only, so that `CO` and `Co` can be told apart."""
    folded = fold(name)
    return (
        [column for column in columns if column.name == name]
        or [column for column in columns if fold(column.name) == folded]
        or [column for column in columns if fold(column.header) == folded]
        or [column for column in columns if fold(column.name).replace("_", " ") == folded.replace("_", " ")]
        or [column for column in columns if folded == f"column {column.position}"]
    )


def no_such_column(origin: str, columns: Sequence[Column], name: str) -> str:
    names = [column.name if column.name.isprintable() else ascii(column.name) for column in columns]
    return f"{origin}: has no column {quote(name)}." + suggest(name, [name[:80] for name in names])
