"""Finds the one question that a symbol cannot notice being asked: `type(value)`."""

import dis
import functools
import itertools
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_LIBRARIES = ("aqbox", "numpy", "scipy", "math", "attr", "attrs", "builtins")
_MOST_FUNCTIONS = 500


def may_ask_for_types(function: Any, owner: type) -> bool:
    """Whether it, or a function or method of `owner` that it names, takes the type of anything but `self`."""
    waiting, seen = [function], set[int]()
    while waiting and len(seen) < _MOST_FUNCTIONS:
        one = waiting.pop()
        if one is type:
            return True
        if id(one) in seen:
            continue
        seen.add(id(one))
        if not isinstance(one, FunctionType):
            waiting += _wrapped(one)
        elif one is function or (one.__module__ or "").partition(".")[0] not in _LIBRARIES:
            names, asks = _read(one.__code__)
            if asks:
                return True
            near = [*(one.__globals__.get(name) for name in names), *_enclosed(one)]
            spaces = [*owner.__mro__, *(each for each in near if isinstance(each, ModuleType | type))]
            waiting += [*near, *(vars(space).get(name) for space in spaces for name in names)]
    return bool(waiting) and len(seen) >= _MOST_FUNCTIONS


def _wrapped(value: Any) -> list[Any]:
    """The functions inside a method, a partial, a decorated method or an object that can be called."""
    if isinstance(value, functools.partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, MethodType | staticmethod | classmethod):
        return [value.__func__]
    if value is None or isinstance(value, ModuleType | type):
        return []
    found = (getattr(value, "function", None) if hasattr(value, "needs") else None, vars(type(value)).get("__call__"))
    return [one for one in found if isinstance(one, FunctionType)]


def _enclosed(function: FunctionType) -> Iterator[Any]:
    yield from (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # not yet assigned
            continue


@functools.lru_cache(maxsize=1024)
def _read(code: CodeType) -> tuple[frozenset[str], bool]:
    """The names in some code, and whether it uses `type` other than on `self`."""
    inner = [_read(one) for one in code.co_consts if isinstance(one, CodeType)]
    steps = list(dis.get_instructions(code)) if "type" in code.co_names else []
    asks = any(one.argval == "type" and after.argval != "self" for one, after in itertools.pairwise(steps))
    return frozenset(code.co_names).union(*(names for names, _ in inner)), asks or any(flag for _, flag in inner)
