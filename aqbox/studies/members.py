"""Reads the `members` of an ensemble, from a mapping, a DataFrame or a table file."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, quote
from aqbox.quantities.names import split_unit
from aqbox.scenario.variation import Columns, as_text, as_value, is_numeric

if TYPE_CHECKING:
    import pandas as pd

    from aqbox.tables.options import TableOptions
    from aqbox.tables.table import Column, Table

MAX_MEMBERS = 10_000_000

_WANTED = "wanted values by name, such as {'gas.SO2 [ppb]': [5, 10]}, a DataFrame or a table file"


def read_members(
    source: "Mapping[str, Any] | pd.DataFrame | str | os.PathLike[str]", options: "TableOptions | None" = None
) -> Columns:
    if isinstance(source, str | os.PathLike):
        source = _from_file(source, options)
    if not isinstance(source, Mapping) and not hasattr(source, "columns"):
        raise InputError(f"members: {_WANTED}; got {quote(source)}.")
    faults, columns = Faults("members"), {}
    for label, values in source.items():
        with faults.at(str(label)):
            if label in columns:
                raise InputError("is given twice.")
            columns[label] = read_column(label, values)
    faults.raise_any()
    if not columns:
        raise InputError(f"members: nothing is varied; {_WANTED}.")
    if len({len(one) for one in columns.values()}) > 1:
        lengths = ", ".join(f"{label} has {len(one)}" for label, one in columns.items())
        raise InputError(
            f"members: each name needs one value for each member, but {lengths}. For every combination, use aqbox.grid."
        )
    return columns


def read_column(label: str, values: Any) -> NDArray[Any]:
    """A new array: of finite numbers, or else of text."""
    unit = split_unit(label)[1]
    if isinstance(values, str | bytes | Mapping | set) or not hasattr(values, "__len__") or _is_0d(values):
        raise InputError(f"wanted a list with one value for each member; got {quote(values)}.")
    if not 0 < len(values) <= MAX_MEMBERS:
        raise InputError(f"has {len(values):,} values; wanted from 1 to {MAX_MEMBERS:,}.")
    if hasattr(values, "magnitude") or np.ma.is_masked(values):
        raise InputError("wanted plain numbers, with their unit in the name and none masked.")
    if not (hasattr(values, "dtype") and is_numeric(column := np.array(values))):
        cells = list(values)
        if not all(map(_is_number, cells)):
            if unit is None:
                return _text(cells)
            cells = [as_value(cell) for cell in cells]
            for member, cell in enumerate(cells):
                if not _is_number(cell):
                    raise InputError(f"member {member}: the name has a unit, so wanted a number; got {quote(cell)}.")
        column = np.array(cells)
    if column.ndim != 1 or not is_numeric(column):
        raise InputError(f"wanted one ordinary number for each member; got {quote(values)}.")
    if not (finite := np.isfinite(column)).all():
        raise InputError(f"member {np.argmin(finite)} is missing, or not a finite number.")
    return column.astype(float if column.dtype.kind == "f" else np.int64, copy=False)


def _is_0d(values: Any) -> bool:
    return getattr(values, "ndim", 1) == 0


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float | np.integer | np.floating) and not isinstance(cell, bool)


def _text(cells: list[Any]) -> NDArray[Any]:
    texts = [as_text(cell) for cell in cells]
    for member, text in enumerate(texts):
        if text in ("", "NaN", '"<NA>"'):
            raise InputError(f"member {member} is missing.")
    return np.array(texts, dtype=object)


def _from_file(path: str | os.PathLike[str], options: "TableOptions | None") -> dict[str, Any]:
    from aqbox.tables.reader import read_table

    table, faults, columns = read_table(path, options), Faults(), {}
    for column in table.columns:
        if column.name.casefold() != "member":
            with faults.at():
                label = f"{column.name} [{column.unit}]" if column.unit else column.name
                if label in columns:
                    raise InputError(f"{table.where(column)}: is there twice.")
                columns[label] = _cells(table, column)
    faults.raise_any()
    return columns


def _cells(table: "Table", column: "Column") -> Any:
    cells = [cell.strip() for cell in column.cells]
    if "" in cells:
        raise InputError(f"{table.where(column, cells.index(''))}: is empty; each member needs a value.")
    if not column.unit and all(cell.lstrip("+-").isdecimal() for cell in cells):
        return [int(cell) for cell in cells]
    try:
        numbers = table.numbers(column)
    except InputError:
        if column.unit:
            raise
        return cells
    if (unusable := np.isnan(numbers.values) | numbers.below | numbers.above).any():
        at = int(np.argmax(unusable))
        raise InputError(f"{table.where(column, at)}: wanted a number for each member; got {quote(cells[at])}.")
    return numbers.values
