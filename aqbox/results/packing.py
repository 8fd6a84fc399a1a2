"""The quantities of a large mechanism in a netCDF file, where tens of thousands of variables would take hours."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from aqbox.model.catalog import BY_SIZE
from aqbox.results.assembly import CONDITIONS
from aqbox.results.contents import Contents

NAMES = "aqbox_quantities"  # a packed variable's attribute, which names the coordinate of its rows

_MOST_APART = {"gas": 1000, "drops": 1000}  # quantities of a section
_MOST_OTHERS_APART = 300
_BYTES_AT_ONCE = 50_000_000


def packed_sections(contents: Contents) -> dict[str, list[str]]:
    """The names in each section that has too many. None has where each reaction is a process with its own k."""
    catalog = contents.catalog
    if all(
        f"process.{name}.k" in catalog.constants or f"process.{name}.k" in catalog.units for name in catalog.reactions
    ):
        return {}
    sections: dict[str, list[str]] = {}
    for name in contents.arrays:
        if not name.startswith(CONDITIONS):
            sections.setdefault(name.partition(".")[0], []).append(name)
    return {key: names for key, names in sections.items() if len(names) > _MOST_APART.get(key, _MOST_OTHERS_APART)}


def write_section(file: Any, contents: Contents, section: str, names: list[str]) -> None:
    """One variable with a row for each quantity, once the file has its coordinates."""
    axes = ["member"] * bool(contents.members) + ["time"] + ["radius"] * (section == BY_SIZE)
    shape, rows = [len(file.dimensions[axis]) for axis in axes], f"{section}_quantity"
    file.createDimension(rows, len(names))
    file.createVariable(rows, str, [rows])[:] = np.array(names, dtype=object)
    variable = file.createVariable(section, "f8", [rows, *axes], fill_value=np.nan)
    units = {contents.catalog.units[name] for name in names}
    variable.setncatts({NAMES: rows, "long_name": f"each quantity under {section}"})
    if len(units) == 1:
        variable.units = units.pop()
    else:
        each = np.array([contents.catalog.units[name] for name in names], dtype=object)
        file.createVariable(f"{section}_units", str, [rows])[:] = each
    at_once = max(1, _BYTES_AT_ONCE // (8 * int(np.prod(shape))))
    for first in range(0, len(names), at_once):
        block = np.empty((len(some := names[first : first + at_once]), *[1] * (not contents.members), *shape))
        for row, name in zip(block, some, strict=True):
            row[...] = contents.arrays[name]
        variable[first : first + len(some)] = block.reshape(-1, *shape)


def packed_rows(file: Any) -> Iterator[tuple[Any, list[str]]]:
    """Each packed variable, with the names of its rows."""
    for variable in file.variables.values():
        if NAMES in variable.ncattrs():
            yield variable, list(file.variables[variable.getncattr(NAMES)][:])


def unpacked(variable: Any, rows: slice) -> Any:
    """As (row, member, time[, class])."""
    wanted = ["time", "radius"][: 1 + (variable.name == BY_SIZE)]
    if list(variable.dimensions[1:]) not in (wanted, ["member", *wanted]):
        raise ValueError(f"the dimensions of {variable.name} were changed")
    values = np.asarray(variable[rows])
    return values if "member" in variable.dimensions else values[:, None]
