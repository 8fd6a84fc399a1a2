"""A table with a row for each bin of particles, as the radii at the bins' edges and the number in each."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.tables.grid import Grid, cell_text
from aqbox.tables.layout import tabulate
from aqbox.tables.naming import label
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.picking import pick_rows
from aqbox.tables.readings import Readings, Rows
from aqbox.tables.size_columns import NumberColumn, Place, SizeColumn, number_columns, size_columns
from aqbox.tables.table import Table

Array = NDArray[np.float64]

MAX_BINS = 1000
MAX_NUMBER = 1e9  # 1/cm3
RADII = (2e-4, 1e3)  # um; from a molecule to a raindrop
ROUNDING = 0.05  # by which two columns that say the same may differ
SEAM = 0.25  # of the narrower bin, by which rounded edges may miss each other


class SizeBins(NamedTuple):
    edges: Array  # dry radii in um, rising; one more than there are bins
    number: Array  # in each bin, in 1/cm3

    def columns(self) -> dict[str, list[float]]:
        """As a table that reads back to the last digit."""
        return {"radius edges [um]": self.edges.tolist(), "number [1/cm3]": self.number.tolist()}


def table_of(columns: Mapping[str, Any], options: TableOptions) -> Table:
    """From a list for each header."""
    for header, cells in columns.items() or [("diameter [nm]", None)]:
        if not isinstance(cells, list) or not cells or any(isinstance(cell, list | Mapping) for cell in cells):
            raise InputError(f"{quote(header)}: wanted a list with a number for each bin; got {quote(cells)}.")
    rows = [[cell_text(cell) for cell in row] for row in zip_longest(*columns.values())]
    grid = Grid("the table", rows, range(1, len(rows) + 1), header_first=True)
    table = pick_rows(label(tabulate(grid, options, list(columns))))
    edges = {one.column.position for one in size_columns(table) if one.place == "edges"}
    if len({len(cells) - (at in edges) for at, cells in enumerate(columns.values(), 1)}) > 1:
        lengths = ", ".join(f"{quote(header)} has {len(cells)}" for header, cells in columns.items())
        raise InputError(f"wanted a value for each bin in each list, or one more for edges; {lengths}.")
    return table


def read_sizes(table: Table, notes: list[str]) -> SizeBins:
    if len(table) > MAX_BINS + 1:
        raise InputError(f"{table.origin}: has {len(table):,} rows, and the limit is {MAX_BINS} bins. {_one_scan()}")
    sizes, counts = size_columns(table), number_columns(table)
    notes += table.notes
    radii = {place: _radii(table, [one for one in sizes if one.place == place]) for place in {s.place for s in sizes}}
    named = {one.place: one for one in reversed(sizes)}
    readings = [Readings(table, one.column, never_negative=True) for one in counts]
    counted = ~np.isnan(readings[0].values)
    rows, lower, upper = _bins(table, radii, named, counted, counts[0].form != "number")
    numbers = [_number(one, each, rows, lower, upper, notes) for one, each in zip(counts, readings, strict=True)]
    for other, number in zip(counts[1:], numbers[1:], strict=True):
        if np.abs(number - numbers[0]).sum() > ROUNDING * numbers[0].sum():
            raise table.rivalry(counts[0].column, other.column, "count the particles, and they disagree")
    if not 0 < (total := numbers[0].sum()) <= MAX_NUMBER:
        found = f"{total:.3g} particles in a cm3, and the limit is {MAX_NUMBER:g}" if total else "no particles"
        raise InputError(f"{table.where(counts[0].column)}: holds {found}.")
    if (blank := rows[~counted[rows]]).size:
        notes.append(f"{table.where(counts[0].column, blank[0])}: {blank.size} bin(s) with no value count as empty.")
    return _joined(table, rows, lower, upper, numbers[0])


def _one_scan() -> str:
    return f"If it holds several scans, pick one with {hint('where', '{ COLUMN = VALUE }')}."


def _radii(table: Table, columns: Sequence[SizeColumn]) -> Array:
    found = []
    for one in columns:
        numbers = table.numbers(one.column)
        radii = numbers.values * one.factor
        for row in np.flatnonzero(numbers.below | numbers.above | (radii < RADII[0]) | (radii > RADII[1]))[:1]:
            raise InputError(
                f"{table.where(one.column, row)}: {quote(one.column.cells[row].strip())} is no size of a particle; "
                f"wanted a radius from {RADII[0] * 1e3:g} nm to {RADII[1] / 1e3:g} mm. Correct it, or its unit."
            )
        found.append(radii)
        if not np.allclose(radii, found[0], rtol=ROUNDING, atol=0, equal_nan=True):
            raise table.rivalry(columns[0].column, one.column, "give the size, and they disagree")
    return found[0]


def _bins(
    table: Table, radii: Mapping[Place, Array], named: Mapping[Place, SizeColumn], counted: Any, is_density: bool
) -> tuple[Rows, Array, Array]:
    """The row of each bin, from the smallest, and the radii at its edges."""
    choices: list[tuple[Place, ...]] = [("lower", "upper"), ("middle",), ("edges",), ("lower",), ("upper",)]
    places = next(one for one in choices if radii.keys() >= set(one))
    first, column = radii[places[0]], named[places[0]].column
    sized = ~np.isnan(sum(radii[place] for place in places))
    for row in np.flatnonzero(counted & ~sized)[:1]:
        raise InputError(f"{table.where(None, row)}: has a number of particles but no size.")
    rows = np.flatnonzero(sized)
    rows = rows[np.argsort(first[rows], kind="stable")]
    for at in np.flatnonzero(np.diff(first[rows]) == 0)[:1]:
        again = f"repeats the size of row {table.row_numbers[rows[at]]}"
        raise InputError(f"{table.where(column, rows[at + 1])}: {again}. {_one_scan()}")
    if len(places) == 2:
        for row in rows[radii["upper"][rows] <= first[rows]][:1]:
            raise InputError(f"{table.where(named['upper'].column, row)}: is not above the bin's lower edge.")
        return rows, first[rows], radii["upper"][rows]
    if len(rows) < 2:
        raise InputError(f"{table.where(column)}: one size gives no bin its width. Give lower and upper edges.")
    if places == ("middle",):
        edges = _edges_around(table, rows, first[rows], is_density)
        return rows, edges[:-1], edges[1:]
    # With one column of edges, the row that only closes the last bin has no number.
    closing = {"lower": rows[-1:], "upper": rows[:1]}.get(places[0], rows[[0, -1]])
    closing = closing[~counted[closing]]
    if len(closing) != 1:
        raise InputError(
            f"{table.where(column)}: gives one edge of each bin. Add a column of the other edges, or a last edge with "
            f"no number; if these are mid-points, name the column 'diameter' or 'radius'."
        )
    return rows[rows != closing[0]], first[rows][:-1], first[rows][1:]


def _edges_around(table: Table, rows: Rows, middles: Array, is_density: bool) -> Array:
    """Halfway between the mid-points in ln r; or in r, where they are evenly spaced in that."""
    steps = np.diff(middles)
    is_linear = len(steps) > 1 and np.ptp(steps) < 1e-3 * steps[0] and 2 * middles[0] > steps[0]
    along = middles if is_linear else np.log(middles)
    steps = np.diff(along)
    # A row left out of an even table would widen the bins beside it.
    ratios = steps / np.median(steps)
    beside = np.maximum(np.r_[ratios[1:], 0], np.r_[0, ratios[:-1]])
    holes = np.flatnonzero(ratios > 1.75 * np.maximum(beside, 1))
    if is_density and holes.size and len(steps) > 3 and (np.abs(np.delete(ratios, holes) - 1) < 0.3).all():
        raise InputError(
            f"{table.where(None, rows[holes[0] + 1])}: bins seem to be left out before this size, so the widths of "
            "their neighbours are unknown. Put them back with a number of 0, or give lower and upper edges."
        )
    edges = np.r_[along[0] - steps[0] / 2, along[:-1] + steps / 2, along[-1] + steps[-1] / 2]
    return edges if is_linear else np.exp(edges)


def _number(one: NumberColumn, readings: Readings, rows: Rows, lower: Array, upper: Array, notes: list[str]) -> Array:
    widths: dict[str, Any] = {
        "number": 1.0,
        "log10": np.log10(upper / lower),
        "ln": np.log(upper / lower),
        "per radius": upper - lower,
        "per diameter": 2 * (upper - lower),
    }
    with np.errstate(over="ignore"):
        return np.nan_to_num(readings.at(rows, rows, notes)) * one.factor * widths[one.form]


def _joined(table: Table, rows: Rows, lower: Array, upper: Array, number: Array) -> SizeBins:
    """Where one bin ends short of the next, an empty one lies between them."""
    widths, gaps = np.log(upper / lower), np.log(lower[1:] / upper[:-1])
    seams = SEAM * np.minimum(widths[1:], widths[:-1])
    for at in np.flatnonzero(gaps < -seams)[:1]:
        overlap = f"its bin overlaps that of row {table.row_numbers[rows[at]]}"
        raise InputError(f"{table.where(None, rows[at + 1])}: {overlap}, so some particles would count twice.")
    apart = np.flatnonzero(gaps > seams)
    bins = SizeBins(np.insert(np.r_[lower, upper[-1]], apart + 1, upper[apart]), np.insert(number, apart + 1, 0.0))
    if len(bins.number) > MAX_BINS:
        raise InputError(f"{table.origin}: has {len(bins.number)} bins, and the limit is {MAX_BINS}.")
    for values in bins:
        values.flags.writeable = False
    return bins
