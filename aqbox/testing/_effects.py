"""Whatever a process lets a user set can have an effect.

A setting that only some choices or scenarios use is sound, since a run that does not use it says so in a note.
"""

import types
import warnings
from collections.abc import Container, Iterator

from aqbox.processes.contributions import Computed, Transfer
from aqbox.processes.parameters import specs
from aqbox.processes.process import Process
from aqbox.scenario.alternatives import formulas, other_choices
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup, offered
from aqbox.testing._rules import Breach
from aqbox.tracing.code import attributes, is_library, reachable, words_in
from aqbox.tracing.dependence import Dependence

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
    own = [attributes(base) for base in process.offer.item.__mro__ if base not in (object, Process)]
    found = reachable([process.contributions, own], lambda module: not is_library(module))
    words = {getattr(one, "when", "") for one in process.contributions}
    return words.union(*(words_in(one, with_texts=True) for one in found if type(one) is types.CodeType))
