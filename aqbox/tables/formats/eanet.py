"""EANET's forms for wet deposition: columns of flags follow each value, and later blocks repeat the ions."""

import re
from itertools import takewhile

import attrs

from aqbox.tables.column import Column
from aqbox.tables.formats.emep_flags import verdicts
from aqbox.tables.grid import Grid
from aqbox.tables.ions import identify
from aqbox.tables.labels import fold
from aqbox.tables.layout import lay_out
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Table

_FLAG = re.compile(r"(?:.* )?flg ?\d", re.IGNORECASE)


def read(grid: Grid, options: TableOptions) -> Table | None:
    if not any(fold(cell) == "flg1" for _, row in grid.top() for cell in row if len(cell) < 9):
        return None
    table = lay_out(grid, options)
    columns: list[Column] = []
    notes, ions, is_repeat = list(table.notes), set[str | None](), False
    for index, column in enumerate(table.columns):
        is_repeat |= fold(column.name).startswith("sample no") and bool(ions)
        ion = identify(column.name)[0]
        flags = [] if _is_flag(column) else list(takewhile(_is_flag, table.columns[index + 1 :]))
        if flags and any(cell.strip() for one in flags for cell in one.cells):
            found = verdicts(table, flags, _codes, notes, of_rain="precip" in fold(column.name))
            column = attrs.evolve(column, verdicts=found)
            notes.append(f"{table.origin}: its flags were read by EMEP's list of codes.")
        columns.append(attrs.evolve(column, is_spare=is_repeat and ion in ions))
        ions |= {ion} - {None}
    return attrs.evolve(table, columns=tuple(columns), notes=tuple(dict.fromkeys(notes)))


def _is_flag(column: Column) -> bool:
    return bool(_FLAG.fullmatch(column.name))


def _codes(cell: str) -> list[int]:
    return [int(code) for code in re.sub(r"[.,]0+$", "", cell).replace(",", " ").split()]
