"""MusicBox's tables of conditions, whose headers join a prefix, a name and a unit with dots."""

import re

import attrs

from aqbox.tables.column import Column
from aqbox.tables.grid import Grid
from aqbox.tables.labels import is_unit, tidy
from aqbox.tables.layout import lay_out
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Table

_SIGN = re.compile(r"\s*(?:time\.(?:s|sec|min|h|hr|hour|day)\s*$|(?:CONC|ENV)\.[a-z])", re.IGNORECASE)
_SECTIONS = {"conc": "gas", "env": "air"}


def read(grid: Grid, options: TableOptions) -> Table | None:
    if not any(_SIGN.match(cell) for _, row in grid.top() for cell in row):
        return None
    table = lay_out(grid, options)
    return attrs.evolve(table, columns=tuple(map(_described, table.columns)))


def _described(column: Column) -> Column:
    name, _, last = tidy(column.header).rpartition(".")
    if ("." in name or name.casefold() == "time") and is_unit(last):
        column = attrs.evolve(column, name=name, unit=last)
    prefix, _, rest = column.name.partition(".")
    if (section := _SECTIONS.get(prefix.casefold())) and rest:
        return attrs.evolve(column, meaning=f"{section}.{rest if section == 'gas' else rest.lower()}")
    return column
