"""The numbers of a column as forcing: what stands for a value beyond a limit, or below zero."""

import re

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.quantities.units import parse_quantity, parse_unit
from aqbox.tables.column import Column
from aqbox.tables.options import hint
from aqbox.tables.table import Table

Rows = NDArray[np.intp]

# A reading this far below zero is noise: a share of the column's high values or, where they too are hardly above
# zero, up to a usual analyser's limit of detection. Both are this reader's own choice.
_NOISE_SHARE = 0.2
_NOISE_FLOORS = ("1 ppb", "2 ug/m3")
_NOT_DETERMINED = re.compile(r"\s*n\.?d\.?\s*", re.IGNORECASE)  # or not detected
_LIKE_A_CODE = re.compile(r"-9+(?:\.9+)?")


@attrs.define
class Readings:
    table: Table
    column: Column
    never_negative: bool
    values: NDArray[np.float64] = attrs.field(init=False)  # NaN where there is none
    _treated: dict[str, NDArray[np.bool_]] = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        numbers = self.table.numbers(self.column)
        known = ~np.isnan(numbers.values)
        zero = numbers.below & ~known & self.never_negative
        zero[zero] = [not _NOT_DETERMINED.fullmatch(self.column.cells[row]) for row in np.flatnonzero(zero).tolist()]
        self.values = np.select([zero, numbers.below], [0.0, numbers.values / 2], numbers.values)
        self._treated = {
            "below detection were taken as half the limit": numbers.below & known,
            "below detection, with no limit stated, were taken as zero": zero,
            "above range were taken as the limit": numbers.above & known,
            "beyond a limit that is not stated were left out": (numbers.below | numbers.above) & ~known & ~zero,
            "flagged as invalid were left out": numbers.invalid,
        }

    def at(self, rows: Rows, spanned: Rows, notes: list[str]) -> NDArray[np.float64]:
        """The values of `rows`. The notes tell of all the `spanned` rows, those without a value too."""
        where, values = self.table.where(self.column), self.values[rows]
        for treatment, mask in self._treated.items():
            if (found := spanned[mask[spanned]]).size:
                notes.append(f"{where}: {found.size} value(s) {treatment}, first in row {self._number(found[0])}.")
        if not self.never_negative or not (negative := rows[values < 0]).size:
            return values
        noise = self._noise()
        for row in negative.tolist():
            if (value := self.values[row]) < -noise or _LIKE_A_CODE.fullmatch(f"{value:g}"):
                code = quote(self.column.cells[row].strip().removesuffix(self.column.suffix).strip())
                raise InputError(
                    f"{self.table.where(self.column, row)}: must not be negative, and {value:g} is too far below "
                    f"zero to be noise. Correct it or, if it marks a missing value, add {hint('missing', f'[{code}]')}."
                )
        lowest = rows[np.argmin(values)]
        notes.append(
            f"{where}: {negative.size} negative value(s) were taken as noise, and count as zero; the furthest "
            f"below zero is {values.min():g}, in row {self._number(lowest)}."
        )
        return np.maximum(values, 0)

    def _number(self, row: int) -> int:
        return self.table.row_numbers[row]

    def _noise(self) -> float:
        positive = self.values[self.values > 0]
        high = float(np.quantile(positive, 0.95)) if positive.size else 0.0
        unit = parse_unit(self.column.unit or "1")
        for number, floor in map(parse_quantity, _NOISE_FLOORS):
            if floor.dimensions == unit.dimensions:
                limit = number * floor.scale / unit.scale
                return max(_NOISE_SHARE * high, min(limit, 3 * high) if high else limit)
        return _NOISE_SHARE * high
