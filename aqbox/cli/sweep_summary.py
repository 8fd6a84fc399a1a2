"""What `aqbox sweep` prints: the end values of each member, or their spread."""

from collections.abc import Iterable

import numpy as np

from aqbox.model.catalog import COLLECTED
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results.columns import aligned
from aqbox.results.contents import Contents
from aqbox.results.featured import PRECURSOR, PRODUCT
from aqbox.results.highlights import is_varied, peak, selected_labels
from aqbox.results.periods import time_text

MOST_ROWS = 24
MOST_QUANTITIES = 6
LONGEST_CELL = 40


def summary_lines(contents: Contents, select: Iterable[str]) -> list[str]:
    count = contents.members or 1
    failed = f", of which {len(contents.failures):,} failed" if contents.failures else ""
    lines = [" ".join(contents.title.split())] if contents.title else []
    lines += [f"{count:,} member{'s' * (count > 1)}{failed}"]
    ends = {}
    for label in (selected_labels(contents, select) or _usual(contents))[:MOST_QUANTITIES]:
        name, (values, unit) = split_unit(label)[0], contents.values(label)
        ends[name if unit == "1" else f"{name} [{unit}]"] = values[:, -1].copy()
    if ends:
        is_listed = count <= MOST_ROWS
        lines += ["", f"At {time_text(contents.times[-1])}" + ("" if is_listed else ": median (5 % to 95 %)")]
        lines += aligned(_each(contents, ends) if is_listed else _spread(contents, ends))
    return lines + (["", "Notes", *(f"- {note}" for note in contents.notes)] if contents.notes else [])


def _usual(contents: Contents) -> list[str]:
    """The pH or, where that is the input, the sulfur; and what a collector or growing drops add."""
    names = ["drops.pH", f"{COLLECTED}.pH"]
    if is_varied(contents, "drops.pH"):
        sulfur = (f"drops.{family}" for family in (PRECURSOR, PRODUCT))
        names = [name for name in sulfur if contents.has(name) and peak(contents.values(name)[0])]
    return [name for name in (*names, "air.peak_supersaturation", "air.drop_number") if contents.has(name)]


def _each(contents: Contents, ends: dict[str, Array]) -> list[list[str]]:
    columns = [np.arange(contents.members or 1), *contents.member_inputs.values(), *ends.values()]
    headers = ["member", *contents.member_inputs, *(one + " at end" * (one in contents.member_inputs) for one in ends)]
    return [headers, *([_cell(one) for one in row] for row in zip(*columns, strict=True))]


def _spread(contents: Contents, ends: dict[str, Array]) -> list[list[str]]:
    """A row for each combination of the inputs that take few values, such as laws."""
    few, rows = {}, np.zeros(contents.members or 1, dtype=int)
    for label, column in contents.member_inputs.items():
        levels, level_of = np.unique(column, return_inverse=True)
        combined = np.unique(rows * len(levels) + level_of, return_inverse=True)[1]
        if len(levels) > 1 and combined.max() < MOST_ROWS:
            few[label], rows = column, combined
    table = [[*few, *ends]]
    for first in np.sort(np.unique(rows, return_index=True)[1]):
        spreads = [_quantiles(values[rows == rows[first]]) for values in ends.values()]
        table.append([*(_cell(column[first]) for column in few.values()), *spreads])
    return table


def _quantiles(values: Array) -> str:
    if not (known := values[np.isfinite(values)]).size:
        return "-"
    return "{:.4g} ({:.4g} to {:.4g})".format(*np.percentile(known, [50, 5, 95]))


def _cell(value: object) -> str:
    if isinstance(value, str):
        text = " ".join(value.split())
        return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 3] + "..."
    return "-" if value != value else f"{value:.4g}"
