"""Whatever a process lets a user set can have an effect.

A setting that only some choices or scenarios use is sound, since a run that does not use it says so in a note.
"""

import sys
import types
import warnings
from collections.abc import Container, Iterator

from aqbox.model.owners import offered
from aqbox.processes.contributions import Computed, Transfer
from aqbox.processes.dependence import Dependence
from aqbox.processes.parameters import specs
from aqbox.processes.process import Process
from aqbox.scenario.alternatives import formulas, other_choices
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup
from aqbox.testing._rules import Breach

# With any of these, code can read a field without spelling its name.
_REFLECTION = {"getattr", "attrgetter", "vars", "asdict", "astuple", "fields", "__dict__"}


def check_effects(kind: type[Process], setup: Setup, settings: Container[str]) -> None:
    """`settings` are the keys that the caller gave values to, and so expects to count."""
    process = next(one for one in setup.processes if one.name == kind.name)
    transfers = [one for one in process.contributions if isinstance(one, Transfer)]
    # With tables, what is moved is the user's choice.
    for one in transfers if process.inherits("contributions") else ():
        if one.of and setup.system.spellings.find(one.of) and not setup.system.matter(one.of).components:
            raise Breach(
                f"its transfer of {one.of} moves nothing. Water is prescribed as air.lwc, and H+ and OH- follow from "
                "the other ions; move an acid or a base, such as HNO3 or NaOH."
            )
    for field in _never_read(process, setup):
        fault = f"nothing reads {field}, so setting it has no effect. Use self.{field}, or remove it."
        if f"process.{kind.name}.{field}" in settings or not _would_be_noted(process, field):
            raise Breach(fault)
        warnings.warn(f"{kind.__name__}: {fault}", stacklevel=3)


def _would_be_noted(process: Selected, field: str) -> bool:
    """A run can tell only if no function looks at its values, and an option lists its choices."""
    is_option = specs(process.offer.item)[field].kind == "option"
    return formulas(process) is not None and (not is_option or bool(other_choices(process, field)))


def _never_read(process: Selected, setup: Setup) -> Iterator[str]:
    """A field of a base class may be there for a sister law."""
    kind = process.offer.item
    inherited = {field for base in kind.__mro__[1:] for field in specs(base)}
    options = [{field: choice} for field in specs(kind) for choice in other_choices(process, field)]
    described = [formulas(process, chosen) for chosen in ({}, *options)]
    found: list[object] = [one.function for each in described for one in each or () if isinstance(one, Computed)]
    read = {name.split(".")[2] for one in found if isinstance(one, Dependence) for name in one.inputs}
    needs = " ".join(need for _, one in offered(setup, Computed) for need in one.needs)
    words = _words_of(process)
    if not words & _REFLECTION:
        for field in sorted(specs(kind).keys() - inherited - read - words):
            if f"process.{kind.name}.{field}" not in needs:
                yield field


def _words_of(process: Selected) -> set[str]:
    """The names and texts in its code, and in the code of every function of its author's that this names."""
    words = {getattr(one, "when", "") for one in process.contributions}
    waiting: list[object] = [*process.contributions]
    for base in process.offer.item.__mro__:
        waiting += _methods(base) if base not in (object, Process) else []
    seen: dict[int, object] = {}
    while waiting:
        if id(one := waiting.pop()) in seen:
            continue
        seen[id(one)] = one
        if isinstance(one, types.FunctionType) and not _is_library(one.__module__):
            own = set(_names_in(one.__code__))
            words |= own
            named = [one.__globals__.get(word) for word in own]
            modules = [each for each in named if isinstance(each, types.ModuleType) and not _is_library(each.__name__)]
            waiting += [*named, *(vars(module).get(word) for module in modules for word in own)]
            waiting += [*(one.__defaults__ or ()), *(_contents(cell) for cell in one.__closure__ or ())]
        elif isinstance(one, type):
            waiting += _methods(one) if not _is_library(one.__module__) else []
        elif isinstance(one, dict | list | tuple):
            waiting += one.values() if isinstance(one, dict) else one
        elif not isinstance(one, types.ModuleType):
            waiting += [getattr(one, name, None) for name in ("function", "func", "fget", "__func__", "__wrapped__")]
    return words


def _methods(kind: type) -> list[object]:
    """Without those that attrs writes, which name every field."""
    own = ("__attrs_post_init__", "__call__")
    return [one for name, one in vars(kind).items() if not name.startswith("__") or name in own]


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in {"aqbox", "numpy", "scipy", "attr", "attrs", *sys.stdlib_module_names}


def _contents(cell: types.CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names_in(constant)
        elif isinstance(constant, str):
            yield constant
