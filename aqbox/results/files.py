"""Saving and opening results. The netCDF library loads only when it is needed."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from aqbox.errors import InputError
from aqbox.model.catalog import BY_SIZE
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.tables.writing import check_output, inert_cell, replacing

SUFFIXES = (".nc", ".csv")
_CELLS_AT_ONCE = 1_000_000


def save(contents: Contents, path: Path) -> None:
    check_output(path, SUFFIXES)
    if path.suffix.lower() == ".csv":
        _write_whole(_write_csv, contents, path)
    else:
        from aqbox.results import netcdf

        _write_whole(netcdf.write, contents, path)


def export(contents: Contents, path: Path) -> None:
    from aqbox.results import archive

    check_output(path, (".nc",))
    _write_whole(archive.write, contents, path)


def read(path: Path) -> Contents:
    from aqbox.results import reading

    return reading.read(path)


def _write_whole(write: Callable[[Contents, Path], None], contents: Contents, path: Path) -> None:
    with replacing(path) as partial:
        try:
            write(contents, partial)
        except RuntimeError as error:  # how the netCDF library reports a full disk
            raise OSError(str(error)) from error


def _is_one_quantity(contents: Contents, label: str) -> bool:
    """A group is not, nor a name that the members' models do not share."""
    try:
        variable = contents.catalog.find(split_unit(label)[0]).variable
    except InputError:
        return False
    return variable is None or variable in contents.arrays


def _labels(contents: Contents) -> list[str]:
    """Every stored name, but each selected one as it was asked for."""
    asked = [label for label in contents.selected if _is_one_quantity(contents, label)]
    covered = {contents.catalog.find(split_unit(label)[0]).variable for label in asked}
    return [*(name for name in contents.arrays if name not in covered), *asked]


def _write_csv(contents: Contents, path: Path) -> None:
    """One row for each member and time; one column for each quantity, and for each class of one given by size."""
    columns: dict[str, Any] = {"time [s]": contents.times[None]}
    if contents.start:
        columns["clock"] = np.array([[moment.isoformat() for moment in contents.clock()]])
    if contents.members:
        columns = {"member": np.arange(contents.members)[:, None], **columns}
        for label, values in contents.member_inputs.items():
            is_text = values.dtype.kind in "OU"
            columns[f"member.{label}"] = np.array([inert_cell(one) for one in values] if is_text else values)[:, None]
    for label in _labels(contents):
        name, (values, unit) = split_unit(label)[0], contents.values(label)
        if name.startswith(BY_SIZE):
            columns |= {f"{name}.{k + 1} [{unit}]": values[:, :, k] for k in range(values.shape[2])}
        else:
            columns[f"{name} [{unit}]"] = values
    shape = (contents.members or 1, len(contents.times))
    rows, at_once = shape[0] * shape[1], max(1, _CELLS_AT_ONCE // len(columns))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for first in range(0, rows, at_once):
            at = np.unravel_index(np.arange(first, min(first + at_once, rows)), shape)
            cells = [np.broadcast_to(values, shape)[at].tolist() for values in columns.values()]
            writer.writerows(["" if cell != cell else cell for cell in row] for row in zip(*cells, strict=True))
