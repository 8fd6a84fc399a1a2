"""Downloads from Defra's UK-AIR, where the cells after each value give its status and its unit."""

import re
from datetime import UTC

import attrs

from aqbox.errors import InputError, quote, suggest
from aqbox.tables.column import INVALID, Column
from aqbox.tables.grid import Grid, Row
from aqbox.tables.ions import gas_called
from aqbox.tables.labels import fold, is_unit, unit_in_cell
from aqbox.tables.layout import lay_out
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.table import Table

_STATUS = re.compile(r"\s*(?:([A-Z]\*?)(?:\s+|$))?([^(]*)(?:\(.*)?")  # V ugm-3 (Ref.eq)
_SUSPECT = "S"
_SITE_KEYS = ("site", "site name", "station")


def read(grid: Grid, options: TableOptions) -> Table | None:
    top = grid.top()
    at = next((at for at, (_, row) in enumerate(top) if _is_header(row)), None)
    if at is None or options.header_row not in (None, top[at][0]):
        return None
    table = lay_out(grid, attrs.evolve(options, header_row=top[at][0]))
    columns = [_described(table, index) for index in range(len(table.columns))]
    if not any(column.verdicts for column in columns):
        return None
    notes = tuple(note for note in table.notes if "above it was not read" not in note)
    table = attrs.evolve(table, columns=tuple(columns), options=options, notes=notes)
    preamble = fold(" ".join(cell for _, row in top[:at] for cell in row))
    if re.search(r"\bgmt\b", preamble):
        table = attrs.evolve(table, zone=UTC, notes=(*table.notes, f"{grid.origin}: its times are GMT."))
    if re.search(r"hour ending|end of the hour", preamble) and not options.end_column:
        remedy = hint("end_column", f"[{', '.join(quote(column.name) for column in columns[:2])}]")
        note = f"{grid.origin}: each value stands at the end of its hour. To spread it over the hour, add {remedy}."
        table = attrs.evolve(table, notes=(*table.notes, note))
    return _of_one_site(table, _site_names([row for _, row in top[:at]], columns))


def _is_header(row: Row) -> bool:
    names = [fold(cell) for cell in row if cell.strip()]
    return names[:2] in (["date", "time"], ["end date", "end time"]) and names[3:4] == ["status"]


def _described(table: Table, index: int) -> Column:
    column, *after = table.columns[index : index + 3]
    if [fold(one.name) for one in after[:1]] != ["status"]:
        return column
    statuses = {cell: _STATUS.fullmatch(" ".join(cell.split())) for cell in set(after[0].cells)}
    source = after[1] if len(after) > 1 and fold(after[1].name) in ("unit", "units") else after[0]
    units = {cell: match and unit_in_cell(match[2]) for cell, match in statuses.items()}
    if source is not after[0]:
        units = {cell: unit_in_cell(cell.partition("(")[0]) for cell in set(source.cells)}
    stated = [(row, unit) for row, cell in enumerate(source.cells) if (unit := units[cell])]
    if not stated or not is_unit(unit := stated[0][1]):
        return column
    if other := next(((row, one) for row, one in stated if one != unit), None):
        raise InputError(
            f"{table.where(column, other[0])}: the unit changes from {unit} to {other[1]}. Save the rows of each "
            "unit as a file of their own."
        )
    name, gas = re.sub(r"(?i)</?sub>", "", column.name), gas_called(column.name)
    verdicts = [INVALID if (match := statuses[cell]) and match[1] == _SUSPECT else "" for cell in after[0].cells]
    return attrs.evolve(
        column, unit=column.unit or unit, alias=name, meaning=f"gas.{gas}" if gas else "", verdicts=verdicts
    )


def _site_names(preamble: list[Row], columns: list[Column]) -> dict[int, str]:
    """By the position of each site's first column."""
    measured = [column.position for column in columns if column.verdicts]
    for row in [row for row in preamble if "site name" in map(fold, row)] or preamble[-1:]:
        names = {position: row[position - 1].strip() for position in measured if position <= len(row)}
        if names.get(measured[0]):
            return {position: name for position, name in names.items() if name}
    return {}


def _of_one_site(table: Table, sites: dict[int, str]) -> Table:
    """Sites stand side by side, so here `where` picks columns."""
    options, names = table.options, list(dict.fromkeys(sites.values()))
    wanted = [value for key, values in options.where if fold(key) in _SITE_KEYS for value in values]
    if not wanted or not sites:
        if len(names) < 2:
            return table
        remedy = hint("where", f"{{ site = {quote(names[0])} }}")
        note = f"{table.origin}: holds {', '.join(map(quote, names[:6]))} side by side. To pick one, add {remedy}."
        return attrs.evolve(table, notes=(*table.notes, note), ambiguity=note)
    for value in wanted:
        if fold(value) not in map(fold, names):
            raise InputError(f"{table.origin}: has no site {quote(value)}." + suggest(value, names))
    kept, site = [], None
    for column in table.columns:
        if (site := sites.get(column.position, site)) is None or fold(site) in map(fold, wanted):
            kept.append(column)
    where = tuple(pair for pair in options.where if fold(pair[0]) not in _SITE_KEYS)
    return attrs.evolve(table, columns=tuple(kept), options=attrs.evolve(options, where=where))
