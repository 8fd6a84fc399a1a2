"""How the members of an ensemble differ."""

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote, suggest
from aqbox.figures.typesetting import axis_label
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, parse_quantity
from aqbox.results.contents import Contents

MOST_GROUPS = 8


@attrs.frozen(eq=False)
class Input:
    """One that is a number in each member."""

    name: str
    unit: str
    values: Array

    @property
    def label(self) -> str:
        return axis_label(f"{self.name} [{self.unit}]")

    @property
    def is_logarithmic(self) -> bool:
        """Whether its values are spread more evenly on a logarithmic axis."""
        levels = np.unique(self.values)
        if len(levels) < 3 or levels[0] <= 0 or levels[-1] < 8 * levels[0]:
            return False
        middle = np.median(levels)
        return bool(middle - np.sqrt(levels[0] * levels[-1]) < (levels[0] + levels[-1]) / 2 - middle)


def numeric_inputs(contents: Contents) -> list[Input]:
    found = (_as_numbers(label, cells) for label, cells in contents.member_inputs.items())
    return [one for one in found if one and np.ptp(one.values)]


def named_input(contents: Contents, label: str) -> Input:
    inputs = {one.name: one for one in numeric_inputs(contents)}
    name, unit = split_unit(label)
    if name not in inputs:
        raise InputError(f"over: {quote(name)} is not a number that varies among members." + suggest(name, inputs))
    if unit in (None, inputs[name].unit):
        return inputs[name]
    try:
        return Input(name, unit or "1", convert(inputs[name].values, inputs[name].unit, unit or "1"))
    except InputError as error:
        raise InputError(f"over: {quote(name)}: {error}") from None


def groups(contents: Contents) -> dict[str, NDArray[np.intp]]:
    """The members that share each value of the inputs that are text; all in one if there are too many values."""
    columns = [
        cells.tolist()
        for label, cells in contents.member_inputs.items()
        if not _as_numbers(label, cells) and len(set(cells.tolist())) > 1
    ]
    found: dict[str, list[int]] = {}
    for member, cells in enumerate(zip(*columns, strict=True)):
        found.setdefault(", ".join(map(str, cells)), []).append(member)
    if not 1 < len(found) <= MOST_GROUPS:
        return {"": np.arange(contents.members or 1)}
    return {text: np.array(members) for text, members in found.items()}


def is_grid(first: Input, second: Input) -> bool:
    """Whether every pair of their values is there."""
    pairs = np.unique(np.column_stack([first.values, second.values]), axis=0)
    return len(pairs) == len(np.unique(first.values)) * len(np.unique(second.values))


def _as_numbers(label: str, cells: NDArray[np.generic]) -> Input | None:
    name, unit = split_unit(label)
    if cells.dtype.kind in "fiu":
        return Input(name, unit or "1", cells.astype(float))
    try:
        common = parse_quantity(str(cells[0]))[1]
        numbers = {cell: convert(*parse_quantity(str(cell)), common) for cell in set(cells.tolist())}
    except InputError:
        return None
    return Input(name, common.text, np.array([numbers[cell] for cell in cells.tolist()]))
