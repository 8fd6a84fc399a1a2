"""Results as netCDF-4. A variable has only the dimensions along which it changes."""

import datetime as dt
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from aqbox.engine.catalog import BY_SIZE, Catalog
from aqbox.errors import InputError
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents

FORMAT = 1
DIMENSIONS = ("member", "time", "radius")
MEMBER_INPUT = "member."  # starts the name of a variable that holds a varied input


def write(contents: Contents, path: Path) -> None:
    with netCDF4.Dataset(path, "w") as file:
        describe(file, contents)
        for name, values in contents.arrays.items():
            kept = [length > 1 or axis == 2 for axis, length in enumerate(values.shape)]
            # Only a condition drops its time axis; an amount keeps it even in a run of one instant.
            kept[1] = kept[1] or len(contents.times) == 1
            dimensions = [one for one, keep in zip(DIMENSIONS, kept, strict=False) if keep]
            variable = add_variable(file, contents, name, dimensions)
            variable[...] = values.reshape(variable.shape)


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
        coordinate("radius", "radius", contents.radii(), "um")
    if contents.members:
        coordinate("member", "member", np.arange(contents.members), "1")
    for label, values in contents.member_inputs.items():
        name, unit = split_unit(label)
        coordinate(MEMBER_INPUT + name, "member", values, unit or "1").long_name = label


def read(path: Path) -> Contents:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            return _read(file, path)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
        raise InputError(f"{path}: not a whole netCDF result of aqbox ({error}).") from None


def _read(file: Any, path: Path) -> Contents:
    if (found := getattr(file, "aqbox_format", None)) is None:
        raise InputError(f"{path}: not a result of aqbox: it has no aqbox_format attribute.")
    if found != FORMAT:
        raise InputError(f"{path}: its format {found} is unknown; wanted {FORMAT}. It needs a newer aqbox.")
    catalog = Catalog.from_plain(json.loads(file.catalog))
    variables: Mapping[str, Any] = file.variables
    return Contents(
        arrays={name: _with_all_axes(name, one) for name, one in variables.items() if name in catalog.units},
        catalog=catalog,
        times=variables["time"][:],
        start=dt.datetime.fromisoformat(file.start) if file.start else None,
        title=file.title,
        scenario=file.scenario,
        versions=json.loads(file.versions),
        references=tuple(file.references.split("\n")) if file.references else (),
        notes=tuple(json.loads(file.notes)),
        members=len(file.dimensions["member"]) if "member" in file.dimensions else None,
        member_inputs={
            one.long_name: one[:] for name, one in variables.items() if name.startswith(MEMBER_INPUT)
        },
        failures={int(member): reason for member, reason in json.loads(file.failures).items()},
    )


def _with_all_axes(name: str, variable: Any) -> Any:
    lengths = dict(zip(variable.dimensions, variable.shape, strict=True))
    axes = DIMENSIONS if name.startswith(BY_SIZE) else DIMENSIONS[:2]
    return np.asarray(variable[...]).reshape([lengths.get(axis, 1) for axis in axes])
