"""A table whose cells are still the user's text, and are read as numbers on demand."""

import contextlib
import functools
import re
from collections.abc import Callable, Sequence
from datetime import datetime, tzinfo

import attrs
import numpy as np

from aqbox.errors import InputError, quote
from aqbox.quantities.units import parse_unit
from aqbox.tables.column import ABOVE, BELOW, INVALID, Coding, Column, matching, no_such_column
from aqbox.tables.grid import DAY_ZERO, Percentage
from aqbox.tables.labels import agreed_unit, fold, split_label
from aqbox.tables.numbers import Notation, Numbers, evident_marks, read_numbers
from aqbox.tables.options import TableOptions, hint

_SOUND = re.compile(r"[<>=].*|0*(?:\.0*)?|ok|v0?|valid|good|false")  # flags that need no remark


@attrs.frozen(eq=False, slots=False)
class Table:
    origin: str
    columns: tuple[Column, ...]
    row_numbers: Sequence[int] = attrs.field(repr=False)  # of each row in the file, from 1
    options: TableOptions
    notes: tuple[str, ...] = ()
    separator: str = ""
    marks: str = ".,"  # the decimal marks that cells may hold
    epoch: datetime | None = None  # where the header says what the first column counts from
    day_zero: datetime = DAY_ZERO  # of a workbook's day numbers
    zone: tzinfo | None = None  # of the clock times, where only the text above the header states it
    ambiguity: str = ""  # why columns share their names, and what to do
    unpicked: "Table | None" = None  # before `where`; all its rows tell how numbers and dates are written

    def __len__(self) -> int:
        return len(self.row_numbers)

    def find(self, name: str) -> Column | None:
        """By name or whole header, in any letter case; or by place, as `column 3`."""
        found = matching(self.columns, name)
        found = [column for column in found if not column.is_spare] or found
        if len(found) > 1:
            if self.ambiguity:
                raise InputError(self.ambiguity)
            places = " or ".join(f"'column {column.position}'" for column in found[:6])
            raise InputError(f"{self.origin}: {len(found)} columns are named {quote(name)}; write {places}.")
        return found[0] if found else None

    def column(self, name: str | Column) -> Column:
        if column := name if isinstance(name, Column) else self.find(name):
            return column
        raise InputError(no_such_column(self.origin, self.columns, str(name)))

    def handle(self, column: Column) -> str:
        """What to call a column in an option, so that no other answers to it."""
        return column.name if matching(self.columns, column.name) == [column] else f"column {column.position}"

    def ion(self, standard_name: str) -> Column | None:
        """The column that holds `SO4-2`, however it is spelt."""
        found = [column for column in self.columns if column.ion == standard_name]
        if len(found) > 1:
            raise self.rivalry(found[0], found[1], f"hold {standard_name}")
        return found[0] if found else None

    def rivalry(self, first: Column, second: Column, claim: str) -> InputError:
        """The error for two columns where one is wanted."""
        if self.ambiguity:
            return InputError(self.ambiguity)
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
            is_fraction = any(isinstance(cell, Percentage) for cell in column.cells[:100])
            if unit := agreed_unit(column.unit, given) or "1" * is_fraction:
                parse_unit(unit)
                return unit
            problem = "has no unit."
        except InputError as error:
            if given:
                raise InputError(f"{self.where(column)}: {error}") from None
            problem = str(error)
        remedy = hint("units", f"{{ {quote(self.handle(column))} = '...' }}")
        if column.ion and not column.unit:
            remedy += f" or, for all ions, {hint('ion_unit', quote('...'))}"
        raise InputError(f"{self.where(column)}: {problem} Give the unit in brackets in the header, or add {remedy}.")

    def check_unit(self, column: Column, unit: str, fits: Callable[[str], object], key: str = "units") -> None:
        """`fits` raises an InputError for a unit of the wrong kind. `key` is the option that gives another."""
        try:
            fits(unit)
        except InputError as error:
            remedy = f"Name another column, or correct {'its header' if column.unit else key}."
            # A header in capitals turns metres into molar.
            for other in dict.fromkeys([unit.lower(), unit.replace("M", "m")]):
                with contextlib.suppress(InputError):
                    fits(other)
                    value = f"{{ {quote(self.handle(column))} = {quote(other)} }}"
                    remedy = f"If it means {other}, add " + (
                        hint(key, value) if key == "units" else f'{key} = "{other}"'
                    )
                    remedy += "."
                    break
            raise InputError(f"{self.where(column)}: {error} {remedy}") from None

    def numbers(self, column: str | Column) -> Numbers:
        """New arrays each time, in the column's own unit."""
        column = self.column(column)
        cells = column.cells
        if column.suffix:
            cells = [cell.strip().removesuffix(column.suffix) for cell in cells]
        numbers = read_numbers(cells, self.notation, functools.partial(self.where, column))
        values = numbers.values
        if "%" in (column.unit or ""):
            shown = [row for row, cell in enumerate(cells) if isinstance(cell, Percentage)]
            values[shown] = [float(f"{100 * value:.15g}") for value in values[shown]]
        if column.coding:
            self._decode(numbers, column.coding)
        if column.verdicts:
            verdicts, known = np.array(column.verdicts), ~np.isnan(values)
            numbers.below[verdicts == BELOW] = numbers.above[verdicts == ABOVE] = True
            numbers.invalid[(verdicts == INVALID) & known] = True
            values[verdicts == INVALID] = np.nan
            numbers.below[verdicts == INVALID] = numbers.above[verdicts == INVALID] = False
        for flags in self._flag_columns(column):
            marks = np.array([cell.strip()[:1] for cell in flags.cells], dtype="U1")
            numbers.below[(marks == "<") & ~np.isnan(values)] = True
            numbers.above[(marks == ">") & ~np.isnan(values)] = True
        return numbers

    def _decode(self, numbers: Numbers, coding: Coding) -> None:
        values, stored = numbers.values, numbers.values.copy()
        values *= coding.scale
        values[stored == coding.missing] = np.nan
        for limit, beyond in ((coding.lower, numbers.below), (coding.upper, numbers.above)):
            if (coded := (stored == limit.code) & (stored != coding.missing)).any():
                beyond |= coded
                values[coded] = self._limits(limit.value)[coded] if isinstance(limit.value, str) else limit.value

    def _limits(self, header: str) -> np.ndarray:
        column = next(one for one in self.columns if one.header == header)
        own = column.coding or Coding()
        values = self.numbers(attrs.evolve(column, coding=Coding(own.scale, own.missing))).values
        return np.where(values >= 0, values, np.nan)

    def plain_cells(self, column: Column) -> Sequence[str]:
        """Cells that mean the same without the file's header, flags and number formats."""
        has_percentages = not self.separator and Percentage in map(type, column.cells)
        if not (column.coding or any(column.verdicts) or has_percentages):
            return column.cells
        try:
            numbers = self.numbers(column)
        except InputError:
            return column.cells
        marks = np.select([numbers.invalid, numbers.below, numbers.above], [INVALID, BELOW, ABOVE], "").tolist()
        unknown = {INVALID: INVALID, BELOW: "<LOD"}
        return [
            f"{mark}{value:.15g}" if value == value else unknown.get(mark, "")
            for mark, value in zip(marks, numbers.values.tolist(), strict=True)
        ]

    def flag_notes(self, column: Column) -> list[str]:
        """On flags whose codes are the file's own, so that only its user can obey them."""
        notes = []
        for flags in () if column.verdicts else self._flag_columns(column):
            codes = [cell for cell in dict.fromkeys(map(str.strip, flags.cells)) if not self.notation.is_missing(cell)]
            if odd := [code for code in codes if not _SOUND.fullmatch(code.casefold())]:
                sound = next((cell.strip() for cell in flags.cells if cell.strip() not in odd), odd[0])
                remedy = hint("where", f"{{ {quote(self.handle(flags))} = {quote(sound)} }}")
                notes.append(
                    f"{self.where(flags)}: aqbox does not know the flag {quote(odd[0])}, and uses those values. To "
                    f"keep only the rows with one flag, add {remedy}."
                )
        return notes

    @functools.cached_property
    def notation(self) -> Notation:
        decimal, evident = self.options.decimal, "."
        if not decimal and "," in self.marks:  # without a comma there is nothing to decide
            evident = evident_marks((column.cells for column in (self.unpicked or self).columns), self.marks)
        return Notation(decimal, evident, self.separator, tuple(map(str.casefold, self.options.missing)))

    def _flag_columns(self, column: Column) -> list[Column]:
        name = re.escape(fold(split_label(column.header)[0]))
        word = "(?:flag|qual|qualifier|remark)"
        pattern = re.compile(f"{word}[ _.-]?{name}|{name}[ _.-]?{word}")
        return [other for other in self.columns if pattern.fullmatch(fold(other.header))]
