"""A header of several rows, as one name and one unit for each column."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from aqbox.tables.grid import Row
from aqbox.tables.ions import identify
from aqbox.tables.labels import fold, is_unit, tidy, unit_in_cell

TIME_FORMAT = re.compile(r"(?:yy|dd|mm|hh)[ymdhst/.: -]+|utc|gmt|local", re.IGNORECASE)


def join_header(rows: Sequence[Row]) -> tuple[list[str], list[str]]:
    """A cell reaches over the empty ones to its right where they have text below, as a merged cell does."""
    paths: list[list[str]] = []
    units: list[str] = []
    is_own: list[bool] = []
    above: list[str] = []
    for column in zip_longest(*rows, fillvalue=""):
        cells = [tidy(cell) for cell in column]
        levels = [level for level, cell in enumerate(cells) if cell and level and _states_unit(cell)]
        units.append(cells[levels[-1]] if levels else "")
        for level in levels:
            cells[level] = ""
        first = next((level for level, cell in enumerate(cells) if cell), None)
        above = [] if first is None else [*(above + [""] * first)[:first], *cells[first:]]
        paths.append([part for part in above if part])
        is_own.append(first == 0)
    tails = Counter(fold(" ".join(path[start:])) for path in paths for start in range(len(path)))
    names = []
    for index, path in enumerate(paths):
        is_shared = index + 1 < len(paths) and not is_own[index + 1] and paths[index + 1][:1] == path[:1]
        names.append(path[0] if is_own[index] and not is_shared else _shortest(path, tails))
    return names, units


def _states_unit(cell: str) -> bool:
    """`K` and `S` are as likely to name an element, and `min` a statistic."""
    unit = unit_in_cell(cell)
    if unit is None or unit != cell:
        return True
    return bool(TIME_FORMAT.fullmatch(unit)) or (is_unit(unit) and not identify(unit)[0])


def _shortest(path: list[str], tails: Counter[str]) -> str:
    """The lowest rows that tell a column from all others. Headings such as `Anions` are left off, but no ion is."""
    ions = [at for at, part in enumerate(path) if identify(part)[0]]
    if ions and ions[-1] == len(path) - 1:
        return path[-1] if tails[fold(path[-1])] == 1 or len(path) == 1 else " ".join(path)
    for start in reversed(range(ions[0] + 1 if ions else len(path))):
        if tails[fold(name := " ".join(path[start:]))] == 1:
            return name
    return " ".join(path)
