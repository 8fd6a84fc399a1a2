"""Results as netCDF-4. A variable has only the dimensions along which it changes."""

import contextlib
import datetime as dt
import functools
import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np

from aqbox.errors import InputError
from aqbox.model.catalog import BY_SIZE, Catalog
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.state import Block, State, columns_in

FORMAT = 1
DIMENSIONS = ("member", "time", "radius")
MEMBER_INPUT = "member."  # starts the name of a variable that holds a varied input
STATE = "end_state"  # a group, which other tools pass over
MAX_BYTES_READ_AT_ONCE = 200_000_000


def write(contents: Contents, path: Path) -> None:
    with dataset(path, "w") as file:
        describe(file, contents)
        for name, values in contents.arrays.items():
            kept = [length > 1 or axis == 2 for axis, length in enumerate(values.shape)]
            # Only a condition drops its time axis; an amount keeps it even in a run of one instant.
            kept[1] = kept[1] or len(contents.times) == 1
            dimensions = [one for one, keep in zip(DIMENSIONS, kept, strict=False) if keep]
            variable = add_variable(file, contents, name, dimensions)
            variable[...] = values.reshape(variable.shape)
        _write_state(file, contents.state)


def add_variable(file: Any, contents: Contents, name: str, dimensions: list[str]) -> Any:
    variable = file.createVariable(name, "f8", dimensions, fill_value=np.nan)
    variable.units = contents.catalog.units[name]
    if contents.start and "time" in dimensions:
        variable.coordinates = "clock"
    return variable


def describe(file: Any, contents: Contents) -> None:
    """Write all but the arrays: attributes, dimensions and coordinates."""
    file.setncatts({
        "aqbox_format": np.int32(FORMAT),
        "title": contents.title.replace("\0", ""),
        "scenario": contents.scenario,
        "references": "\n".join(contents.references),
        "versions": json.dumps(contents.versions),
        "notes": json.dumps(contents.notes),
        "failures": json.dumps(contents.failures),
        "start": contents.start.isoformat() if contents.start else "",
        "catalog": json.dumps(contents.catalog.to_plain()),
    })  # fmt: skip

    def coordinate(name: str, dimension: str, values: Any, unit: str) -> Any:
        if dimension not in file.dimensions:
            file.createDimension(dimension, len(values))
        is_text = values.dtype.kind in "OU"
        variable = file.createVariable(name, str if is_text else values.dtype, [dimension])
        variable[:], variable.units = values.astype(object) if is_text else values, unit
        return variable

    coordinate("time", "time", contents.times, "s")
    if contents.start:
        coordinate("clock", "time", contents.times, f"seconds since {contents.start.replace(tzinfo=None)}")
    if contents.catalog.has_classes:
        coordinate("radius", "radius", *contents.class_labels())
    if contents.members:
        coordinate("member", "member", np.arange(contents.members), "1")
    for label, values in contents.member_inputs.items():
        name, unit = split_unit(label)
        coordinate(MEMBER_INPUT + name, "member", values, unit or "1").long_name = label


class _ArraysOnDisk(Mapping[str, Any]):
    """The arrays of a file that may not fit in memory. Each is read when it is asked for."""

    def __init__(self, path: Path, names: list[str]) -> None:
        self._path, self._names, self._identity = path.resolve(), dict.fromkeys(names), _identity(path)

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        with _reopened(self._path, self._identity) as file:
            return _with_all_axes(name, file.variables[name])

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def _write_state(file: Any, state: State) -> None:
    if not state.shape[1]:
        return
    group = file.createGroup(STATE)
    group.layout = json.dumps(state.layout)
    dimensions = [group.createDimension(*one) for one in zip(("run", "column"), state.shape, strict=True)]
    variable = group.createVariable("values", "f8", dimensions, fill_value=np.nan)
    variable.long_name = "state at the end of the run, from which aqbox can go on"
    is_large = 8 * variable.size > MAX_BYTES_READ_AT_ONCE
    for members, table in state.tables() if is_large else [(slice(None), state.whole)]:
        variable[members] = table


def _read_state(file: Any, path: Path) -> State:
    if STATE not in file.groups:
        return State()
    layout, variable = json.loads(file[STATE].layout), file[STATE]["values"]
    members = len(file.dimensions["member"]) if "member" in file.dimensions else 1
    if variable.shape != (members, columns_in(layout)):
        raise ValueError("its end state was changed")
    if 8 * variable.size <= MAX_BYTES_READ_AT_ONCE:
        return State([Block(np.arange(members), layout, variable[...])])
    rows = max(1, MAX_BYTES_READ_AT_ONCE // (8 * variable.shape[1]))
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


def dataset(path: Path, mode: Literal["r", "w"] = "r") -> Any:
    # As Latin-1, the bytes of any name reach the library unchanged. An absolute path is never taken for a URL.
    if os.name == "nt":
        return netCDF4.Dataset(path.absolute(), mode)
    return netCDF4.Dataset(os.fsencode(path.absolute()).decode("latin-1"), mode, encoding="latin-1")


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    if not os.path.isfile(path):
        raise InputError(f"{path}: there is no such file.")
    try:
        with dataset(path) as file:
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


def read(path: Path) -> Contents:
    with _opened(path) as file:
        return _read(file, path)


def _read(file: Any, path: Path) -> Contents:
    if (found := getattr(file, "aqbox_format", None)) is None:
        raise InputError(f"{path}: not a result of aqbox: it has no aqbox_format attribute.")
    if found != FORMAT:
        raise InputError(f"{path}: its format {found} is unknown; wanted {FORMAT}. It needs a newer aqbox.")
    catalog = Catalog.from_plain(json.loads(file.catalog))
    variables: Mapping[str, Any] = file.variables
    names = [name for name in variables if name in catalog.units]
    if "air.fog" not in names:
        raise LookupError("it has no air.fog")
    is_large = sum(8 * math.prod(variables[name].shape) for name in names) > MAX_BYTES_READ_AT_ONCE
    return Contents(
        arrays=_ArraysOnDisk(path, names)
        if is_large
        else {name: _with_all_axes(name, variables[name]) for name in names},
        catalog=catalog,
        times=variables["time"][:],
        start=dt.datetime.fromisoformat(file.start) if file.start else None,
        title=file.title,
        scenario_source=file.scenario,
        versions=json.loads(file.versions),
        references=tuple(file.references.split("\n")) if file.references else (),
        notes=tuple(json.loads(file.notes)),
        members=len(file.dimensions["member"]) if "member" in file.dimensions else None,
        member_inputs={one.long_name: one[:] for name, one in variables.items() if name.startswith(MEMBER_INPUT)},
        failures={int(member): reason for member, reason in json.loads(file.failures).items()},
        state=_read_state(file, path),
    )


def _with_all_axes(name: str, variable: Any) -> Any:
    lengths = dict(zip(variable.dimensions, variable.shape, strict=True))
    axes = DIMENSIONS if name.startswith(BY_SIZE) else DIMENSIONS[:2]
    if list(lengths) != [axis for axis in axes if axis in lengths]:
        raise ValueError(f"the dimensions of {name} were changed")
    return np.asarray(variable[...]).reshape([lengths.get(axis, 1) for axis in axes])
