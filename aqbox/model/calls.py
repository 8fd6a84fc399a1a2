"""A process's function as a node of the schedule, and how that node is called."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from types import FunctionType
from typing import Any

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.model.ledger import is_in_haze
from aqbox.model.names import Names
from aqbox.model.scheduler import Call
from aqbox.processes.contributions import Computed, Transfer
from aqbox.scenario.selection import Selected


def add_call(
    names: Names,
    process: Selected,
    one: Computed,
    gives: Sequence[int],
    what: str,
    need: Callable[[str], int] | None = None,
) -> Call:
    """Its needs are its arguments, and then those of the process's parameters that vary."""
    faults, needs = Faults(), []
    for label in one.needs:
        with faults.at():
            needs.append((need or names.need)(label))
    if not _takes(one.function, 1 + len(one.needs)):
        faults.add("", f"{what} has {len(one.needs)} needs, so its function takes self and as many more arguments.")
    faults.raise_any()
    rows = [*needs, *(names.input(name) for name in process.input_names if names.setup.inputs[name].varies)]
    during = one.during if isinstance(one, Transfer) and not is_in_haze(one.during, names) else "always"
    call = Call(f"{process.name} ({what})", gives, rows, one.function, len(needs), process.name, during, one.needs)
    names.schedule.add(call)
    return call


def _takes(function: Callable[..., Any], arguments: int) -> bool:
    # The usual case is told at once; inspect takes a tenth of a large model's time to build.
    if type(function) is FunctionType and not vars(function) and not function.__code__.co_kwonlyargcount:
        code = function.__code__
        if code.co_argcount == arguments or (code.co_argcount < arguments and code.co_flags & inspect.CO_VARARGS):
            return True
    try:
        inspect.signature(function).bind(*[None] * arguments)
    except TypeError:
        return False
    return True


def bound(names: Names, process: str, value_of: Callable[[int], Any]) -> Any:
    """The process, with `value_of` the row of each parameter that varies."""

    def parameter(name: str) -> Any:
        given = names.setup.inputs[name]
        return value_of(names.inputs[name, "value"]) if given.varies else float(given.scale[0])

    return names.processes[process].bound(parameter)


def invoke(
    names: Names,
    call: Call,
    value_of: Callable[[int], Any],
    parameter_of: Callable[[int], Any] | None = None,
    process: Any = None,
) -> Sequence[Any]:
    """What the function returns for each row that it gives, with `value_of` each row that it needs."""
    arguments = [value_of(row) for row in call.needs[: call.arguments]]
    if call.process:
        arguments.insert(0, bound(names, call.process, parameter_of or value_of) if process is None else process)
    returned = call.function(*arguments)
    return _by_key(names, call, returned) if call.keys else (returned,)


def _by_key(names: Names, call: Call, returned: Any) -> list[Any]:
    if not isinstance(returned, Mapping):
        raise InputError("wanted a dict by species, such as {'Na+': ...}.")
    found = {}
    for key, value in returned.items():
        if not (name := names.system.spellings.find(str(key))):
            raise InputError(f"{quote(key)} is not a species." + suggest(str(key), names.system.in_drops))
        found[name] = value
    return [found.get(key, 0.0) for key in call.keys]
