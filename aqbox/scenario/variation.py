"""One scenario as many members, in groups that share a model and differ only in numbers."""

import contextlib
import json
import tomllib
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes.parameters import Spec, specs
from aqbox.processes.registry import installed
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, parse_quantity
from aqbox.scenario.documents import VALUE_KEYS
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.remarks import is_remark
from aqbox.scenario.scenario import Scenario, setup_of, standard_name
from aqbox.scenario.setup import Setup
from aqbox.scenario.values import ValueReader
from aqbox.scenario.water_measures import WATER_NAMES

FACTOR = "x"  # as a unit: times the scenario's own value, or its whole series
MAX_GROUPS = 500
MAX_NOTES = 5  # or faults, of one kind
SEAM = 1e-6  # s

# By label, one entry for each member: numbers, or scenario values as `as_text` writes them.
Columns = Mapping[str, NDArray[Any]]
Indices = NDArray[np.intp]


@attrs.frozen(eq=False)
class Group:
    """`scenario` gives the model its shape; `setup` is that with an entry for each member in the `varied` inputs."""

    members: Indices
    scenario: Scenario
    setup: Setup
    varied: tuple[str, ...] = ()


def as_text(value: Any) -> str:
    def plain(odd: Any) -> Any:
        return odd.tolist() if isinstance(odd, np.generic | np.ndarray) else str(odd)

    try:
        return value.strip() if isinstance(value, str) else json.dumps(value, default=plain)
    except (TypeError, ValueError, RecursionError):
        raise InputError(f"{quote(value)} is not a value that a scenario could hold.") from None


def as_value(cell: Any) -> Any:
    """The scenario value in one cell of a column. Text may be JSON or TOML."""
    if not isinstance(cell, str):
        return cell.item() if isinstance(cell, np.generic) else cell
    if cell.casefold() in ("true", "false"):
        return cell.casefold() == "true"
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(cell)
    if cell.startswith(("{", "[")):
        with contextlib.suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {cell}")["value"]
    return cell


def is_numeric(column: NDArray[Any]) -> bool:
    return column.dtype.kind in "fiu"


def vary(scenario: Scenario, columns: Columns) -> list[Group]:
    """The groups of an ensemble, in order of their first members."""
    remarks, columns = list(columns), _inputs(columns)
    _check_names(scenario, columns)
    everyone = np.arange(len(next(iter(columns.values()))))
    keys = [[_shape_of(cell) for cell in column] for column in columns.values() if not is_numeric(column)]
    groups = []
    for some in _split(everyone, keys):
        for group in _groups(scenario, columns, some):
            groups.append(group)
            if len(groups) > MAX_GROUPS:
                raise InputError(
                    f"members: laws, options and kinds of unit make more than the limit of {MAX_GROUPS} models."
                )
    _check_processes_run(groups, columns)
    notes = [f"members: {quote(one)} is no input, and is kept as a remark." for one in remarks if one not in columns]
    groups[0] = attrs.evolve(groups[0], setup=attrs.evolve(groups[0].setup, notes=(*groups[0].setup.notes, *notes)))
    return sorted(groups, key=lambda group: group.members[0])


def member_scenario(scenario: Scenario, columns: Columns, index: int) -> Scenario:
    """The scenario that one member of an ensemble ran."""
    count = len(next(iter(columns.values()), ()))
    if isinstance(index, bool) or not isinstance(index, int | np.integer) or not 0 <= index < count:
        wanted = f"wanted a number from 0 to {count - 1}" if count else "this result is of a single run"
        raise InputError(f"member {quote(index)}: {wanted}.")
    scenario = scenario.set(_changes(_inputs(columns), index))
    for label, column in columns.items():
        name, unit = split_unit(label)
        if unit == FACTOR:
            base = setup_of(scenario).inputs[standard_name(scenario, name)]
            scenario = scenario.set({name: _written_out(base, float(column[index]))})
    return scenario


def standing_alone(scenario: Scenario, columns: Columns) -> Columns:
    """With the numbers of any file that a member names written in."""
    timing, written = setup_of(scenario).timing, dict(columns)
    for label, column in columns.items():
        if is_numeric(column) or not any(cell.startswith("{") and "file" in cell for cell in column):
            continue
        texts = {}
        for cell in set(column):
            reader = ValueReader(scenario._folder, timing.duration, timing.start)
            value = as_value(cell)
            if isinstance(table := _bare(value), Mapping) and "file" in table:
                if _is_size_table(scenario, label):
                    reader.sizes(label, table)
                else:
                    reader.read(label, table, Spec("parameter", ""))
            texts[cell] = as_text(reader.portable(value))
        written[label] = np.array([texts[cell] for cell in column], dtype=object)
    return written


def _is_size_table(scenario: Scenario, label: str) -> bool:
    offers = (*(process.offer for process in setup_of(scenario).processes), *installed().processes)
    fields = ((one.item.name, *field) for one in offers for field in specs(one.item).items())
    return any(spec.kind == "sizes" and f"{label}.".startswith(f"process.{name}.{key}.") for name, key, spec in fields)


def _inputs(columns: Columns) -> Columns:
    """Where all are remarks, it is for the scenario to say what is wrong with their names."""
    return {label: cells for label, cells in columns.items() if not is_remark(label, cells)} or columns


def _check_names(scenario: Scenario, columns: Columns) -> None:
    faults, seen = Faults("members"), set()
    for label in columns:
        name = standard_name(scenario, split_unit(label)[0])
        if name in seen:
            faults.add(label, f"varies {name} a second time.")
        if name.split(".")[0] == "time":
            faults.add(label, "all members share their times. Set it in the scenario.")
        seen.add(name)
    faults.raise_any()


def _check_processes_run(groups: list[Group], columns: Columns) -> None:
    running = {process.name for group in groups for process in group.setup.processes}
    for label in columns:
        section, *parts = split_unit(label)[0].split(".")
        if section == "process" and len(parts) > 1 and parts[1] != "enabled" and parts[0] not in running:
            raise InputError(f"members: {label}: {parts[0]} is turned off, so this would change nothing.")


def _bare(value: Any) -> Any:
    has_role = isinstance(value, Mapping) and value.keys() in ({"held"}, {"initial"})
    return next(iter(value.values())) if has_role else value


def _shape_of(cell: str) -> Hashable:
    """Equal for two values of one input if a single model can run both."""
    value = as_value(cell)
    role, bare = None if _bare(value) is value else next(iter(value)), _bare(value)
    if isinstance(bare, Mapping):
        if not VALUE_KEYS & bare.keys():
            return cell
        points = bare.get("at")
        bare = next(iter(points.values())) if isinstance(points, Mapping) and points else None
    try:
        return role, parse_quantity(bare)[1].dimensions
    except InputError:
        return cell


def _split(members: Indices, keys: list[list[Hashable]]) -> list[Indices]:
    sharing: dict[Hashable, list[int]] = {}
    for at, key in enumerate(zip(*keys, strict=True)):
        sharing.setdefault(key, []).append(at)
    return [members[some] for some in sharing.values()] or [members]


def _changes(columns: Columns, member: int) -> dict[str, Any]:
    return {label: as_value(one[member]) for label, one in columns.items() if split_unit(label)[1] != FACTOR}


def _is_shaped(scenario: Scenario, label: str, columns: Columns) -> bool:
    """Whether a column only gives other numbers to a value that the scenario has. Its model can then be used again."""
    name, unit = split_unit(label)
    setup = setup_of(scenario)
    given = setup.inputs.get(name)
    is_given = isinstance(setup.portable.get(name), str | float | int) or name.startswith("process.")
    return bool(given and is_given and is_numeric(columns[label]) and not given.curves and given.unit == (unit or "1"))


def _groups(scenario: Scenario, columns: Columns, members: Indices) -> Iterator[Group]:
    # The first member gives the model its shape, since it may name a substance or a process that is new.
    faults, shaped = Faults("members"), scenario
    with faults.at(f"member {members[0]}"):
        if (changes := _changes(columns, members[0])) and not all(
            _is_shaped(scenario, one, columns) for one in changes
        ):
            shaped = scenario.set(changes)
    for label in columns:
        if any(f" {label}: has no unit" in one for one in faults.problems):
            faults.problems[-1] += f" Put it after the name, as '{label} [UNIT]', or '{label} [x]' for a factor."
    faults.raise_any()
    setup = setup_of(shaped)
    if setup.timing.start != setup_of(scenario).timing.start:
        raise InputError("members: a member's dated file needs a start. Add one under [time] in the scenario.")
    names = {label: standard_name(shaped, split_unit(label)[0]) for label in columns}
    numbers = [label for label in columns if names[label] in setup.inputs or split_unit(label)[1] == FACTOR]
    options = [columns[label][members].tolist() for label in columns if label not in numbers]
    if len(parts := _split(members, options)) > 1:
        for some in parts:
            yield from _groups(scenario, columns, some)
        return
    inputs = dict(setup.inputs)
    reader = ValueReader(scenario._folder, setup.timing.duration, setup.timing.start)
    for label in numbers:
        with faults.at(label):
            if (name := names[label]) not in inputs:
                if name in WATER_NAMES and "air.lwc" in inputs:
                    raise InputError("it is turned into water as it is read. Give the factor as air.lwc [x].")
                if name.startswith("variables.") and name.partition(".")[2] in setup.mechanism.variables:
                    raise InputError(
                        "the mechanism works it out, so a factor cannot scale it. Vary the factors of its reactions, "
                        "process.NAME.factors.REACTION, or air.light; or give it a value under [variables]."
                    )
                is_constant = name in (f"constants.{one.name}" for one in setup.system.equilibria)
                hint = " Give it under [constants]; `aqbox explain` lists the present one." * is_constant
                raise InputError("a factor needs a value in the scenario." + (hint or suggest(name, inputs)))
            inputs[name] = _varied(inputs[name], label, columns[label][members], members, reader)
    faults.raise_any()
    notes = tuple(dict.fromkeys((*setup.notes, *reader.notes[:MAX_NOTES])))
    setup = attrs.evolve(setup, inputs=inputs, members=len(members), notes=notes)
    yield Group(members, shaped, setup, tuple(names[label] for label in numbers))


def _varied(base: Input, label: str, cells: NDArray[Any], members: Indices, reader: ValueReader) -> Input:
    name, unit = split_unit(label)
    if not is_numeric(cells):
        return _read_each(base, name, cells, members, reader)
    if unit == FACTOR:
        varied = attrs.evolve(base, scale=base.scale * cells)
    else:
        varied = attrs.evolve(base, scale=convert(cells.astype(float), unit or "1", base.unit), curves=())
    faults = Faults()
    for at in (int(np.argmin(varied.scale)), int(np.argmax(varied.scale))):
        with faults.at(f"member {members[at]}"):
            varied.of_members(slice(at, at + 1)).check_range()
    faults.raise_any()
    return varied


def _read_each(base: Input, name: str, cells: NDArray[Any], members: Indices, reader: ValueReader) -> Input:
    if len(set(cells)) == 1:
        return base
    faults, read = Faults(), dict[str, Input]()
    spec = attrs.evolve(base.spec or Spec("parameter", ""), unit=base.unit)
    for member, cell in zip(members, cells, strict=True):
        if cell not in read and len(faults.problems) < MAX_NOTES:
            with faults.at(f"member {member}"):
                read[cell] = reader.read(name, _bare(as_value(cell)), spec, can_change=base.can_change)
    faults.raise_any()
    each, level = [read[cell] for cell in cells], (Curve(np.zeros(1), np.ones(1)),)
    curves = tuple((one.curves or level)[0] for one in each) if any(one.curves for one in each) else ()
    return attrs.evolve(base, scale=np.concatenate([one.scale for one in each]), curves=curves)


def _written_out(given: Input, factor: float) -> Any:
    """An input times a factor, as a scenario value."""
    scale = float(given.scale[0]) * factor
    if not given.curves:
        return f"{scale!r} {given.unit}"
    times, values = given.curves[0].times, given.curves[0].values * scale
    # Of two points at one time the later holds, which is what a series of steps means.
    at = {f"{time!r} s": f"{one!r} {given.unit}" for time, one in zip(times.tolist(), values.tolist(), strict=True)}
    is_stepped = bool(((np.diff(times) == 0) | (np.diff(values) == 0)).all())
    if not is_stepped:
        # A cycle that does not close jumps at its seam.
        for before in np.flatnonzero((np.diff(times) == 0) & (np.diff(values) != 0)):
            at[f"{float(times[before]) - SEAM!r} s"] = f"{float(values[before])!r} {given.unit}"
    return {"at": at, "steps": is_stepped}
