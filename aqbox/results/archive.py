"""A result as netCDF that follows the CF conventions. It holds the same numbers, and opens like any other."""

import datetime as dt
import re
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np

from aqbox.errors import InputError
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import parse_unit
from aqbox.results import netcdf
from aqbox.results.contents import Contents
from aqbox.results.long_names import long_name
from aqbox.results.packing import packed_sections
from aqbox.results.udunits import seconds_since, udunits
from aqbox.scenario.variation import FACTOR

CONVENTIONS = "CF-1.8"  # the first with groups and strings
MAX_QUANTITIES = 20_000
LONGEST_NAME = 200
LEAST_COMPRESSED = 4096  # values; fewer would take more room than they do plain

# From CF's table, with a unit of the kind that each must have.
_STANDARD_NAMES = {
    "air.temperature": ("air_temperature", "K"),
    "air.pressure": ("air_pressure", "Pa"),
    "air.relative_humidity": ("relative_humidity", "1"),
    "air.lwc": ("mass_concentration_of_cloud_liquid_water_in_air", "g/m3"),
    "air.visibility": ("visibility_in_air", "m"),
    "air.mixing_height": ("atmosphere_boundary_layer_thickness", "m"),
}


def write(contents: Contents, path: Path) -> None:
    if (count := len(contents.arrays)) > MAX_QUANTITIES and packed_sections(contents):
        raise InputError(
            f"an archive has a variable for each quantity, and at most {MAX_QUANTITIES:,}; this result has {count:,}. "
            'Run it with select=["gas.*", "drops.*"], say, or save it instead.'
        )
    with netcdf.dataset(path, "w") as file:
        file.setncatts(_attributes(contents))
        archive = _Archive(file, contents)
        netcdf.fill(archive.add_quantity(name, values) for name, values in contents.arrays.items())
        netcdf.write_state(file, contents.state)


def legal_name(name: str) -> str:
    """`drops.SO4-2` gives `drops_SO4_minus2`, and `total.S(VI)` gives `total_S_VI`."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9]+", "_", plain.replace("+", "_plus").replace("-", "_minus")).strip("_")
    return (plain if plain[:1].isalpha() else f"x_{plain}")[:LONGEST_NAME]


def _attributes(contents: Contents) -> dict[str, Any]:
    own = netcdf.attributes(contents, 2)
    described = {
        "Conventions": CONVENTIONS,
        "title": own["title"].strip() or "A run of the box model aqbox",
        "source": "Box model: " + ", ".join(f"{package} {version}" for package, version in contents.versions.items()),
        "history": f"{dt.datetime.now(dt.UTC):%Y-%m-%dT%H:%M:%SZ} exported by aqbox",
        "references": own["references"],
        "comment": "\n".join(contents.notes),
    }
    prefixed = {netcdf.OWN + key.removeprefix(netcdf.OWN): value for key, value in own.items()}
    return {key: text for key, text in described.items() if text} | prefixed


class _Archive:
    def __init__(self, file: Any, contents: Contents) -> None:
        self._file, self._contents = file, contents
        # To CF, a time is a date; and the radii of two modes need not rise, as a dimension's values must.
        self._axes = ("member", "time" if contents.start else netcdf.ELAPSED, netcdf.SIZE_CLASS)
        self._taken = {*self._axes, "radius", netcdf.POPULATION, netcdf.STATE}
        self._labels: dict[str, list[str]] = {axis: [] for axis in self._axes}
        self._add_time()
        if contents.catalog.has_classes:
            self._add_classes()
        if contents.members:
            self._add_members(contents.members)

    def add_quantity(self, name: str, values: Any) -> tuple[Any, Any]:
        """Returns its variable, and the values for that."""
        # CF puts time after any dimension that is neither time nor space.
        order = [axis for axis in (0, 2, 1) if axis < values.ndim]
        kept = netcdf.kept_axes(self._contents, values)
        dimensions = [self._axes[axis] for axis in order if axis in kept]
        compression = "zlib" if values.size >= LEAST_COMPRESSED else None
        variable = self._file.createVariable(
            self._free_name(name), "f8", dimensions, compression=compression, complevel=1, fill_value=np.nan
        )
        unit = self._contents.catalog.units[name]
        _describe(variable, name, long_name(name, self._contents.catalog), unit)
        standard_name, like = _STANDARD_NAMES.get(name, ("", ""))
        if standard_name and parse_unit(unit).dimensions == parse_unit(like).dimensions:
            variable.standard_name = standard_name
        if labels := [label for dimension in dimensions for label in self._labels[dimension]]:
            variable.coordinates = " ".join(labels)
        return variable, values.transpose(order)

    def _add_time(self) -> None:
        contents, axis = self._contents, self._axes[1]
        time = netcdf.add_coordinate(self._file, axis, axis, contents.times)
        time.setncatts({netcdf.OWN_NAME: "time", "long_name": "time since the start", "units": "s"})
        if start := contents.start:
            time.setncatts({"long_name": "time", "standard_name": "time", "axis": "T", "calendar": "standard"})
            time.units = seconds_since(start)
            if not start.tzinfo:
                time.comment = "The scenario names no time zone, so this clock may be local and not UTC."

    def _add_classes(self) -> None:
        (labels, unit), axis = self._contents.class_labels(), self._axes[2]
        numbers = netcdf.add_coordinate(self._file, axis, axis, np.arange(1, len(labels) + 1, dtype=np.int32))
        numbers.setncatts({"long_name": "number of the size class", "units": "1"})
        if unit != "1":
            radius = netcdf.add_coordinate(self._file, "radius", axis, labels)
            radius.setncatts({"long_name": netcdf.radius_text(self._contents), "units": udunits(unit)})
            self._labels[axis].append("radius")
        if populations := self._contents.class_populations():
            named = netcdf.add_coordinate(self._file, netcdf.POPULATION, axis, np.array(populations))
            named.long_name = netcdf.POPULATION_TEXT
            self._labels[axis].append(netcdf.POPULATION)

    def _add_members(self, count: int) -> None:
        member = netcdf.add_coordinate(self._file, "member", "member", np.arange(count, dtype=np.int32))
        member.setncatts({"long_name": "number of the member", "standard_name": "realization", "units": "1"})
        for label, values in self._contents.member_inputs.items():
            name, unit = split_unit(label)
            if values.dtype.kind == "i":  # CF 1.8 has no 64-bit integers
                values = values.astype(np.int32 if np.abs(values).max() < 2**31 else float)
            variable = netcdf.add_coordinate(self._file, self._free_name(f"member.{name}"), "member", values)
            text = f"factor on {name} in each member" if unit == FACTOR else f"{name} as given for each member"
            if values.dtype.kind in "OU":
                variable.setncatts({netcdf.OWN_NAME: netcdf.MEMBER_INPUT + label, "long_name": text})
            else:
                _describe(variable, netcdf.MEMBER_INPUT + label, text, "1" if unit == FACTOR else unit or "1")
            self._labels["member"].append(variable.name)

    def _free_name(self, name: str) -> str:
        """CF asks that names differ by more than letter case, which CO and Co do not."""
        legal = free = legal_name(name)
        count = 1
        while free.lower() in self._taken:
            free = f"{legal}_{(count := count + 1)}"
        self._taken.add(free.lower())
        return free


def _describe(variable: Any, name: str, text: str, unit: str) -> None:
    """A quantity in a unit that UDUNITS lacks is given as a pure number: itself over that unit."""
    spelt = udunits(unit)
    if spelt is None:
        text += f", divided by 1 {unit}"
    elif element := parse_unit(unit).as_element:
        text += f", as the mass of {element}"
    elif "charge" in dict(parse_unit(unit).dimensions):
        text += ", in moles of charge"
    variable.setncatts({"long_name": text, "units": spelt or "1", netcdf.OWN_NAME: name, f"{netcdf.OWN}units": unit})
