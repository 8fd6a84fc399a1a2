"""Results as netCDF-4. A variable has only the dimensions along which it changes."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np

from aqbox.memory import collector_paused
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.long_names import long_name
from aqbox.results.packing import packed_sections, write_section
from aqbox.results.state import State
from aqbox.results.udunits import seconds_since

FORMAT = 2  # the latest; a file gets the first that can hold it
DIMENSIONS = ("member", "time", "radius")
MEMBER_INPUT = "member."  # starts the name of a variable that holds a varied input
# An archive has these dimensions in place of the last two, and marks what is aqbox's own.
ELAPSED, SIZE_CLASS = "elapsed_time", "size_class"
OWN = "aqbox_"
OWN_NAME = f"{OWN}name"
STATE = "end_state"  # a group, which other tools pass over
POPULATION, POPULATION_TEXT = "population", "aerosol population of the size class"
MAX_BYTES_AT_ONCE = 200_000_000
_SMALL_BYTES = 20_000
_LONGEST_NAME = 250  # bytes


def write(contents: Contents, path: Path) -> None:
    with dataset(path, "w") as file:
        sections = packed_sections(contents)
        file.setncatts(attributes(contents, 1 if _fits_format_1(contents) and not sections else 2))
        _add_coordinates(file, contents)
        for section, names in sections.items():
            write_section(file, contents, section, names)
        packed = {name for names in sections.values() for name in names}
        arrays = ((name, contents.arrays[name]) for name in contents.arrays if name not in packed)
        fill(
            (add_variable(file, contents, name, [DIMENSIONS[axis] for axis in kept_axes(contents, values)]), values)
            for name, values in arrays
        )
        write_state(file, contents.state)


def _fits_format_1(contents: Contents) -> bool:
    """Its readers take the fog for all the water, and look for each quantity under its own name."""
    return not contents.catalog.owns_water and all(_legal(name) == name for name in contents.arrays)


def fill(variables: Iterable[tuple[Any, Any]]) -> None:
    """The library goes through all of them whenever one is written after another was added, so small ones wait."""
    waiting = []
    for variable, values in variables:
        if values.nbytes < _SMALL_BYTES:
            waiting.append((variable, values))
        else:
            variable[...] = values.reshape(variable.shape)
    for variable, values in waiting:
        variable[...] = values.reshape(variable.shape)


@collector_paused()
def attributes(contents: Contents, number: int) -> dict[str, Any]:
    return {
        "aqbox_format": np.int32(number),
        "title": contents.title.replace("\0", ""),
        "scenario": contents.scenario,
        "references": "\n".join(contents.references),
        "versions": json.dumps(contents.versions),
        "notes": json.dumps(contents.notes),
        "failures": json.dumps(contents.failures),
        "start": contents.start.isoformat() if contents.start else "",
        **({"first_start": contents.first_start.isoformat()} if contents.first_start else {}),
        "catalog": json.dumps(contents.catalog.to_plain()),
    }


def kept_axes(contents: Contents, values: Any) -> list[int]:
    """Only a condition drops its time axis; an amount keeps it even in a run of one instant."""
    always = (False, len(contents.times) == 1, True)
    return [axis for axis, length in enumerate(values.shape) if length > 1 or always[axis]]


def add_variable(file: Any, contents: Contents, name: str, dimensions: list[str]) -> Any:
    variable = file.createVariable(legal := _legal(name), "f8", dimensions, fill_value=np.nan)
    if legal != name:
        variable.setncattr(OWN_NAME, name)
    labels = ["clock"] * bool(contents.start and "time" in dimensions)
    labels += [POPULATION] * ("radius" in dimensions and POPULATION in file.variables)
    named = {"coordinates": " ".join(labels)} if labels else {}
    variable.setncatts({"units": contents.catalog.units[name], "long_name": long_name(name, contents.catalog), **named})
    return variable


def _legal(name: str) -> str:
    """A species' name may hold a slash, which parts groups, or be too long."""
    if "/" not in name and len(name.encode()) < _LONGEST_NAME:
        return name
    return name.replace("/", "_")[: _LONGEST_NAME // 4] + "_" + hashlib.sha256(name.encode()).hexdigest()[:8]


def add_coordinate(file: Any, name: str, dimension: str, values: Any) -> Any:
    if dimension not in file.dimensions:
        file.createDimension(dimension, len(values))
    is_text = values.dtype.kind in "OU"
    variable = file.createVariable(name, str if is_text else values.dtype, [dimension])
    variable[:] = values.astype(object) if is_text else values
    return variable


def _add_coordinates(file: Any, contents: Contents) -> None:
    def add(name: str, dimension: str, values: Any, unit: str, text: str) -> None:
        add_coordinate(file, name, dimension, values).setncatts({"units": unit, "long_name": text})

    add("time", "time", contents.times, "s", "time since the start")
    if contents.start:
        add("clock", "time", contents.times, seconds_since(contents.start), "date and time")
    if contents.catalog.has_classes:
        labels, unit = contents.class_labels()
        add("radius", "radius", labels, unit, "number of the size class" if unit == "1" else radius_text(contents))
        if populations := contents.class_populations():
            add_coordinate(file, POPULATION, "radius", np.array(populations)).long_name = POPULATION_TEXT
    if contents.members:
        add("member", "member", np.arange(contents.members), "1", "number of the member")
    for label, values in contents.member_inputs.items():
        name, given = split_unit(label)
        add(_legal(MEMBER_INPUT + name), "member", values, given or "1", label)


def radius_text(contents: Contents) -> str:
    is_dry = contents.class_radius == "dry_radius"
    return "dry radius of the particles at the start" if is_dry else "radius of the drops at the start"


def write_state(file: Any, state: State) -> None:
    if not state.shape[1]:
        return
    group = file.createGroup(STATE)
    group.layout = json.dumps(state.layout)
    dimensions = [group.createDimension(*one) for one in zip(("run", "column"), state.shape, strict=True)]
    variable = group.createVariable("values", "f8", dimensions, fill_value=np.nan)
    variable.long_name = "state at the end of the run, from which aqbox can go on"
    is_large = 8 * variable.size > MAX_BYTES_AT_ONCE
    for members, table in state.tables() if is_large else [(slice(None), state.whole)]:
        variable[members] = table


def dataset(path: Path, mode: Literal["r", "w"] = "r") -> Any:
    # As Latin-1, the bytes of any name reach the library unchanged. An absolute path is never taken for a URL.
    if os.name == "nt":
        return netCDF4.Dataset(path.absolute(), mode)
    return netCDF4.Dataset(os.fsencode(path.absolute()).decode("latin-1"), mode, encoding="latin-1")
