"""Station files of the Deutscher Wetterdienst, whose units are fixed by the names of the columns."""

import attrs

from aqbox.tables.grid import Grid
from aqbox.tables.labels import fold
from aqbox.tables.layout import lay_out
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Table

# Of the hourly, ten-minute and daily products. P is reduced to sea level, and P0 is the station's.
_UNITS = {
    "degC": "tt_tu tt tt_std tt_10 tmk td td_std td_10",
    "%": "rf_tu rf_std rf_10 upm",
    "hPa": "p p0 p_std pp_10 pm",
    "m/s": "f ff ff_10 fm",
    "m": "v_vv",
    "mm": "r1 rws_10 rsk",
}
_UNIT_OF = {name: unit for unit, names in _UNITS.items() for name in names.split()}


def _key(name: str) -> str:
    return fold(name).replace(" ", "_")


def read(grid: Grid, options: TableOptions) -> Table | None:
    if not any({"stations_id", "mess_datum"} <= set(map(_key, row)) for _, row in grid.top()):
        return None
    table = lay_out(grid, options)
    columns = (attrs.evolve(column, unit=column.unit or _UNIT_OF.get(_key(column.name))) for column in table.columns)
    return attrs.evolve(table, columns=tuple(columns))
