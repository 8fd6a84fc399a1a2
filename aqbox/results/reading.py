"""Reads a netCDF result, whether it was saved or exported for an archive."""

import contextlib
import datetime as dt
import functools
import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from aqbox.errors import InputError
from aqbox.memory import collector_paused
from aqbox.model.catalog import BY_SIZE, Catalog
from aqbox.results import netcdf
from aqbox.results.contents import Contents
from aqbox.results.netcdf import DIMENSIONS, ELAPSED, FORMAT, MEMBER_INPUT, OWN, OWN_NAME, SIZE_CLASS, STATE
from aqbox.results.packing import packed_rows, unpacked
from aqbox.results.state import Block, State, columns_in

_AXES = {**{name: axis for axis, name in enumerate(DIMENSIONS)}, ELAPSED: 1, SIZE_CLASS: 2}


@collector_paused()
def read(path: Path) -> Contents:
    with _opened(path) as file:
        return _read(file, path)


def _read(file: Any, path: Path) -> Contents:
    if (found := getattr(file, "aqbox_format", None)) is None:
        raise InputError(f"{path}: not a result of aqbox: it has no aqbox_format attribute.")
    if not any(np.array_equal(found, known) for known in range(1, FORMAT + 1)):
        raise InputError(f"{path}: its format {found} is unknown; wanted 1 to {FORMAT}. It needs a newer aqbox.")
    stored = file.__dict__
    own = stored | {key.removeprefix(OWN): value for key, value in stored.items() if key.startswith(OWN)}
    catalog = Catalog.from_plain(json.loads(own["catalog"]))
    variables = {getattr(one, OWN_NAME, name): one for name, one in file.variables.items()}
    quantities = {name: one for name, one in variables.items() if name in catalog.units}
    if "air.fog" not in quantities:
        raise LookupError("it has no air.fog")
    return Contents(
        arrays=_arrays(path, quantities, list(packed_rows(file))),
        catalog=catalog,
        times=variables["time"][:],
        start=dt.datetime.fromisoformat(own["start"]) if own["start"] else None,
        first_start=dt.datetime.fromisoformat(own["first_start"]) if "first_start" in own else None,
        title=own["title"],
        scenario_source=own["scenario"],
        versions=json.loads(own["versions"]),
        references=tuple(own["references"].split("\n")) if own["references"] else (),
        notes=tuple(json.loads(own["notes"])),
        members=len(file.dimensions["member"]) if "member" in file.dimensions else None,
        member_inputs=dict(
            _member_input(name, one) for name, one in variables.items() if name.startswith(MEMBER_INPUT)
        ),
        failures={int(member): reason for member, reason in json.loads(own["failures"]).items()},
        state=_read_state(file, path),
    )


def _arrays(path: Path, apart: Mapping[str, Any], packed: list[tuple[Any, list[str]]]) -> Mapping[str, Any]:
    size = sum(8 * math.prod(one.shape) for one in (*apart.values(), *(one for one, _ in packed)))
    if size > netcdf.MAX_BYTES_AT_ONCE:
        rows = {name: (one.name, row) for one, names in packed for row, name in enumerate(names)}
        return _ArraysOnDisk(path, {**{name: (one.name, None) for name, one in apart.items()}, **rows})
    arrays = {name: _with_all_axes(name, one) for name, one in apart.items()}
    for one, names in packed:
        arrays.update(zip(names, unpacked(one, slice(None)), strict=True))
    return arrays


def _member_input(name: str, variable: Any) -> tuple[str, Any]:
    label = name.removeprefix(MEMBER_INPUT) if hasattr(variable, OWN_NAME) else variable.long_name
    values = variable[:]
    return label, values.astype(np.int64) if values.dtype.kind == "i" else values


def _with_all_axes(name: str, variable: Any) -> Any:
    axes, count = [_AXES.get(one, len(_AXES)) for one in variable.dimensions], 3 if name.startswith(BY_SIZE) else 2
    if len(set(axes)) < len(axes) or max(axes, default=0) >= count:
        raise ValueError(f"the dimensions of {name} were changed")
    lengths = dict(zip(axes, variable.shape, strict=True))
    return (
        np.asarray(variable[...]).transpose(np.argsort(axes)).reshape([lengths.get(axis, 1) for axis in range(count)])
    )


class _ArraysOnDisk(Mapping[str, Any]):
    """The arrays of a file that may not fit in memory. Each is read, by its name and row there, when wanted."""

    def __init__(self, path: Path, names: Mapping[str, tuple[str, int | None]]) -> None:
        self._path, self._names, self._identity = path.resolve(), names, _identity(path)

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        with _reopened(self._path, self._identity) as file:
            stored, row = self._names[name]
            variable = file.variables[stored]
            return _with_all_axes(name, variable) if row is None else unpacked(variable, slice(row, row + 1))[0]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def _read_state(file: Any, path: Path) -> State:
    if STATE not in file.groups:
        return State()
    layout, variable = json.loads(file[STATE].layout), file[STATE]["values"]
    members = len(file.dimensions["member"]) if "member" in file.dimensions else 1
    if variable.shape != (members, columns_in(layout)):
        raise ValueError("its end state was changed")
    if 8 * variable.size <= netcdf.MAX_BYTES_AT_ONCE:
        return State([Block(np.arange(members), layout, variable[...])])
    rows = max(1, netcdf.MAX_BYTES_AT_ONCE // (8 * variable.shape[1]))
    read = functools.partial(_state_rows, path.resolve(), _identity(path))
    spans = [(first, min(first + rows, members)) for first in range(0, members, rows)]
    return State([Block(np.arange(*span), layout, functools.partial(read, slice(*span))) for span in spans])


def _state_rows(path: Path, identity: tuple[int, ...], rows: slice) -> Any:
    with _reopened(path, identity) as file:
        return file[STATE]["values"][rows]


@contextlib.contextmanager
def _reopened(path: Path, identity: tuple[int, ...]) -> Iterator[Any]:
    with _opened(path) as file:
        if _identity(path) != identity:
            raise InputError(f"{path}: has changed since it was opened. Open it again.")
        yield file


def _identity(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    if not os.path.isfile(path):
        raise InputError(f"{path}: there is no such file.")
    try:
        with netcdf.dataset(path) as file:
            file.set_auto_mask(False)
            yield file
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{path}: one of its arrays is larger than this machine's memory.") from None
    except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
        reason = getattr(error, "strerror", None) or error
        hint = " A table cannot be opened again; save the result as .nc." * (path.suffix.lower() == ".csv")
        hint += " Run a scenario with `aqbox run`; -o OUT.nc saves its result." * (path.suffix.lower() == ".toml")
        raise InputError(f"{path}: not a whole netCDF result of aqbox ({reason}).{hint}") from None
