"""The data around a plugin's functions. A symbol that one of them stored there would spoil every later call."""

import collections
import functools
from collections.abc import Callable, Container, Iterable
from types import CellType, FunctionType, ModuleType
from typing import Any

from aqbox.tracing.code import is_authors, reachable, slots

_SEQUENCES = list | collections.deque


class Surroundings:
    """All that `roots` reach within these packages, or outside any installed one."""

    def __init__(self, roots: Iterable[Any], packages: Container[str]) -> None:
        follows = functools.partial(is_authors, packages)
        found = reachable(roots, follows)
        self.hold_type = any(one is type for one in found)  # under another name, which no screen would know
        holders = []
        for one in found:
            if (kind := type(one)) is FunctionType:
                holders += [one.__globals__] if follows(one.__module__) else []
            elif issubclass(kind, ModuleType):
                holders += [vars(one)] if follows(one.__name__) else []
            elif issubclass(kind, type):
                holders += [one] if follows(one.__module__) else []
            elif issubclass(kind, dict | _SEQUENCES | CellType):
                holders.append(one)
            elif follows(kind.__module__):
                holders += [one, vars(one)] if kind.__dictoffset__ else [one]
        self._holders = list({id(one): one for one in holders}.values())

    def checkpoint(self) -> Callable[[], None]:
        """What puts them back as they are now."""
        saved = [(one, _contents(one)) for one in self._holders]

        def restore() -> None:
            for holder, contents in saved:
                _restore(holder, contents)

        return restore


def _contents(holder: Any) -> Any:
    kind = type(holder)
    if issubclass(kind, _SEQUENCES):
        return list(holder)
    if issubclass(kind, dict):
        return dict(dict.items(holder))
    return dict(vars(holder)) if issubclass(kind, type) else slots(holder)


def _restore(holder: Any, before: Any) -> None:
    now, kind = _contents(holder), type(holder)
    if issubclass(kind, _SEQUENCES):
        if list(map(id, now)) != list(map(id, before)):
            holder.clear()
            holder.extend(before)
        return
    base: Any = type if issubclass(kind, type) else object
    put, remove = (
        (kind.__setitem__, kind.__delitem__) if issubclass(kind, dict) else (base.__setattr__, base.__delattr__)
    )
    for key in now.keys() - before.keys():
        if type(now[key]) is not ModuleType:  # an import is not made twice
            remove(holder, key)
    for key, value in before.items():
        if key not in now or now[key] is not value:
            put(holder, key, value)
