"""The rows that the option `where` picks."""

import contextlib
from itertools import compress

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote, suggest
from aqbox.tables.column import Column
from aqbox.tables.labels import fold
from aqbox.tables.table import Table


def pick_rows(table: Table) -> Table:
    if not table.options.where:
        return table
    fits = np.ones(len(table), bool)
    for name, values in table.options.where:
        fits &= np.logical_or.reduce([_holds(table, table.column(name), value) for value in values])
    if not fits.any():
        raise InputError(f"{table.origin}: no row fits all of where.")
    kept = fits.tolist()
    columns = tuple(
        attrs.evolve(one, cells=tuple(compress(one.cells, kept)), verdicts=tuple(compress(one.verdicts, kept)))
        for one in table.columns
    )
    return attrs.evolve(table, columns=columns, row_numbers=list(compress(table.row_numbers, kept)), unpicked=table)


def _holds(table: Table, column: Column, value: str) -> NDArray[np.bool_]:
    """As text in any letter case or, failing that, as a number."""
    distinct, wanted = dict.fromkeys(column.cells), fold(value)
    spellings = {cell for cell in distinct if fold(cell) == wanted}
    same = np.array([cell in spellings for cell in column.cells], bool)
    if not spellings:
        with contextlib.suppress(ValueError):
            same = np.equal(table.numbers(column).values, float(value))
    if not same.any():
        cells = [cell.strip()[:80] for cell in list(distinct)[:5000] if cell.isprintable()]
        raise InputError(f"{table.where(column)}: no row holds {quote(value)}." + suggest(value, cells))
    return same
