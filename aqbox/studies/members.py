"""Reads the `members` of an ensemble, from a mapping or a DataFrame."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, quote
from aqbox.quantities.names import split_unit
from aqbox.scenario.remarks import is_remark
from aqbox.scenario.variation import Columns, as_text, as_value, is_numeric
from aqbox.tables.writing import printable

if TYPE_CHECKING:
    import pandas as pd

MAX_MEMBERS = 10_000_000

_ABSENT = ("", "NaN", '"<NA>"')
_WANTED = "wanted values by name, such as {'gas.SO2 [ppb]': [5, 10]}, a DataFrame or a table file"


def read_members(source: "Mapping[str, Any] | pd.DataFrame") -> Columns:
    if not isinstance(source, Mapping) and not hasattr(source, "columns"):
        raise InputError(f"members: {_WANTED}; got {quote(source)}.")
    faults, columns = Faults("members"), {}
    for label, values in source.items():
        with faults.at(str(label)):
            if label in columns:
                raise InputError("is given twice.")
            remarks = _remarks(label, values)
            # A slash would start a group in a netCDF file.
            label = label if remarks is None else " ".join(printable(label).replace("/", " ").split())
            columns[label] = read_column(label, values) if remarks is None else remarks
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


def _remarks(label: Any, values: Any) -> NDArray[Any] | None:
    """As text, which may be empty; None for an input."""
    is_list = isinstance(values, list | tuple) or getattr(values, "ndim", 0) == 1
    if not (isinstance(label, str) and is_list and len(values) and is_remark(label, np.array(["text"], object))):
        return None
    texts = np.array(["" if as_text(cell) in _ABSENT else as_text(cell) for cell in values], object)
    return texts if is_remark(label, texts) else None


def _is_0d(values: Any) -> bool:
    return getattr(values, "ndim", 1) == 0


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float | np.integer | np.floating) and not isinstance(cell, bool)


def _text(cells: list[Any]) -> NDArray[Any]:
    texts = [as_text(cell) for cell in cells]
    for member, text in enumerate(texts):
        if text in _ABSENT:
            raise InputError(f"member {member} is missing.")
    return np.array(texts, dtype=object)
