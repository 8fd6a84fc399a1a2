"""Members from a table file, whose faults are told by its rows and columns."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from aqbox.errors import Faults, InputError, quote
from aqbox.processes.parameters import specs
from aqbox.processes.registry import installed
from aqbox.quantities.names import split_unit
from aqbox.scenario.conditions import CONDITIONS
from aqbox.scenario.remarks import is_remark
from aqbox.scenario.scenario import Scenario, setup_of, standard_name
from aqbox.scenario.setup import SECTIONS
from aqbox.scenario.variation import FACTOR, Columns
from aqbox.studies.members import read_members
from aqbox.tables.column import Column
from aqbox.tables.labels import is_unit
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.reader import read_table
from aqbox.tables.table import Table

_MEMBER = re.compile(r"member (\d+): ")


@contextlib.contextmanager
def members_of(
    scenario: Scenario, source: Any, options: TableOptions | None = None, each: int = 1
) -> Iterator[Columns]:
    """The columns of any `members`, for the block that builds their ensemble. A row may give `each` members running."""
    if not isinstance(source, str | os.PathLike):
        yield {} if source is None else read_members(source)
        return
    table = read_table(source, options)
    labelled = _labelled(table, _spellings(scenario), scenario)
    try:
        yield read_members(_values(table, labelled))
    except InputError as error:
        origin = setup_of(scenario).origin
        raise InputError(*(_placed(one, table, labelled, each, origin) for one in error.problems)) from None


def read_file(path: str | os.PathLike[str]) -> dict[str, Any]:
    table = read_table(path)
    return _values(table, _labelled(table, {}, None))


def _spellings(scenario: Scenario) -> dict[str, set[str]]:
    """The names that could be varied, by their lower case."""
    setup = setup_of(scenario)
    names = {
        "mechanism",
        *(name for name in setup.portable if "." in name),
        *setup.inputs,
        *(f"air.{key}" for key in CONDITIONS),
    }
    for prefix in ("", "background."):
        names |= {f"{prefix}gas.{gas}" for gas in setup.system.gases}
        names |= {f"{prefix}aerosol.{name}" for name in (*setup.system.in_drops, *setup.system.families)}
    names |= {f"drops.{name}" for name in ("pH", "balance", *setup.system.in_drops, *setup.system.families)}
    names |= {f"constants.{one.name}" for one in setup.system.equilibria}
    for kind in (offer.item for offer in (*installed().processes, *(one.offer for one in setup.processes))):
        names |= {f"process.{kind.name}.{key}" for key in ("law", "enabled", *specs(kind))}
    spellings: dict[str, set[str]] = {}
    for name in names:
        spellings.setdefault(name.casefold(), set()).add(name)
    return spellings


def _respelt(name: str, spellings: dict[str, set[str]], scenario: Scenario | None) -> str:
    """A header in any letter case, as a scenario spells it. A name that is right as it stands is kept."""
    if scenario is None or standard_name(scenario, name) in spellings.get(standard_name(scenario, name).casefold(), ()):
        return name
    if len(found := spellings.get(name.casefold(), set())) == 1:
        return next(iter(found))
    path, dot, last = name.rpartition(".")
    if path.casefold().partition(".")[0] not in SECTIONS:
        return name
    if len(found := spellings.get(f"gas.{last}".casefold(), set())) == 1 and path.casefold().endswith("gas"):
        last = next(iter(found)).removeprefix("gas.")
    return (path.lower() if path.isupper() or path.istitle() else path) + dot + last


def _labelled(table: Table, spellings: dict[str, set[str]], scenario: Scenario | None) -> dict[str, Column]:
    faults, labelled = Faults(), {}
    for column in (one for one in table.columns if one.name.casefold() != "member"):
        label, unit = _respelt(column.name, spellings, scenario), column.unit
        if unit and (is_unit(unit) or "." in label or unit.casefold() == FACTOR):
            label += f" [{FACTOR if unit.casefold() == FACTOR else unit}]"
        if label in labelled and is_remark(label, np.array(column.cells, object)):
            label += f" {column.position}"
        if label in labelled:
            faults.add("", f"{table.where(column)}: is there twice.")
        labelled[label] = column
    faults.raise_any()
    return labelled


def _values(table: Table, labelled: dict[str, Column]) -> dict[str, Any]:
    faults, values = Faults(), {}
    for label, column in labelled.items():
        cells = [cell.strip() for cell in column.cells]
        with faults.at():
            values[label] = cells if is_remark(label, np.array(cells, object)) else _inputs(table, column, cells)
    faults.raise_any()
    return values


def _inputs(table: Table, column: Column, cells: list[str]) -> Any:
    if "" in cells:
        raise InputError(f"{table.where(column, cells.index(''))}: is empty; each member needs a value.")
    if not column.unit and all(cell.lstrip("+-").isdecimal() for cell in cells):
        return [int(cell) for cell in cells]
    try:
        numbers = table.numbers(column)
    except InputError:
        if column.unit:
            raise
        return cells
    if (unusable := np.isnan(numbers.values) | numbers.below | numbers.above).any():
        at = int(np.argmax(unusable))
        raise InputError(f"{table.where(column, at)}: wanted a number for each member; got {quote(cells[at])}.")
    return numbers.values


def _placed(problem: str, table: Table, labelled: dict[str, Column], each: int, scenario_origin: str) -> str:
    """An ensemble words a fault by member and name, and perhaps as one of the scenario that it changed."""
    if not problem.startswith("members: "):
        return problem
    member = _MEMBER.search(problem)
    rest = _MEMBER.sub("", problem.removeprefix("members: "), 1).replace(f"{scenario_origin}: ", "", 1)
    key, _, fault = rest.partition(": ")
    for label, column in labelled.items():
        if f"{split_unit(label)[0]}.".startswith(f"{split_unit(key)[0]}."):
            row = int(member[1]) // each % len(table) if member else None
            if (unit := column.unit or "") != unit.lower() and fault.startswith("is in") and is_unit(unit.lower()):
                remedy = hint("units", f"{{ {quote(table.handle(column))} = {quote(unit.lower())} }}")
                fault += f" If it means {unit.lower()}, write that in the header, or in a sweep add {remedy}."
            return f"{table.where(column, row)}: {fault}"
    return problem
