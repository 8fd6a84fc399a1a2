"""What a piece of Python code can reach: the functions, classes and data that it names."""

import collections
import contextlib
import functools
import sys
import sysconfig
from collections.abc import Callable, Container, Iterable
from pathlib import Path
from types import (
    CellType,
    CodeType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import attrs

Follows = Callable[[str | None], bool]  # whether to look into the code of the module with that name

_LIBRARIES = frozenset({"aqbox", "numpy", "scipy", "attr", "attrs", *sys.stdlib_module_names})
_INSTALLED = tuple({sysconfig.get_path(kind) for kind in ("stdlib", "platstdlib", "purelib", "platlib")})
_PLAIN = frozenset({str, bytes, int, float, bool, complex, type(None)})
_OWN_SPECIALS = ("__attrs_post_init__", "__call__")  # attrs writes the others, and they name every field


def is_library(module: str | None) -> bool:
    """A plugin's file may be called `code.py`, but it is then no imported module."""
    return module in sys.modules and (module or "").partition(".")[0] in _LIBRARIES


def is_authors(packages: Container[str], module: str | None) -> bool:
    """Whether it is of these packages, or of none that is installed."""
    package = (module or "").partition(".")[0]
    if is_library(module):
        return False
    return package in packages or not _is_installed(str(getattr(sys.modules.get(package), "__file__", "")))


@functools.lru_cache(maxsize=1024)
def _is_installed(file: str) -> bool:
    """In this environment, or in another that it sees: the user's own, the system's or a cluster's."""
    return file.startswith(_INSTALLED) or not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


@functools.lru_cache(maxsize=1024)
def words_in(code: CodeType, *, with_texts: bool = False) -> frozenset[str]:
    """Its names, and those of the code inside it."""
    inner = (words_in(one, with_texts=with_texts) for one in code.co_consts if isinstance(one, CodeType))
    return frozenset(code.co_names).union((one for one in code.co_consts if with_texts and type(one) is str), *inner)


def attributes(owner: type | ModuleType) -> list[tuple[str, Any]]:
    own = (item for item in vars(owner).items() if not item[0].startswith("__") or item[0] in _OWN_SPECIALS)
    return sorted(own, key=lambda item: item[0])


def slots(thing: Any) -> dict[str, Any]:
    """What a cell holds, or an object outside its `__dict__`."""
    each = (item for kind in type(thing).__mro__ for item in vars(kind).items())
    names = [name for name, one in each if type(one) is MemberDescriptorType]
    found = {}
    for name in ["cell_contents"] if type(thing) is CellType else names:
        with contextlib.suppress(AttributeError, ValueError):  # not yet assigned
            found[name] = object.__getattribute__(thing, name)
    return found


def parts(thing: Any, follows: Follows) -> Iterable[Any]:
    """What a function, a class or an object is made of, in the same order in every process."""
    kind = type(thing)
    if kind is FunctionType:
        if not follows(thing.__module__):
            return [getattr(thing, "__wrapped__", None)]
        named = [thing.__globals__.get(word) for word in sorted(words_in(thing.__code__))]
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, thing.__closure__, vars(thing), *named]
    if issubclass(kind, type):
        return [*attributes(thing), *thing.__bases__] if follows(thing.__module__) else ()
    if kind is CellType:
        return slots(thing).values()
    if issubclass(kind, functools.partial | functools.partialmethod):
        return thing.func, thing.args, thing.keywords
    if kind is MethodType:
        return thing.__func__, thing.__self__
    for wrapper, inner in (
        (staticmethod | classmethod, "__func__"),
        (property, "fget"),
        (functools.cached_property, "func"),
    ):
        if issubclass(kind, wrapper):
            return [getattr(thing, inner)]
    if attrs.has(kind):
        return [kind, *(getattr(thing, field.name, None) for field in attrs.fields(kind))]
    own = getattr(thing, "__dict__", {})
    if follows(kind.__module__) or kind is SimpleNamespace or kind.__module__.startswith("scipy."):
        return [kind, own, *slots(thing).values()]
    return [own.get("__wrapped__")]


def reachable(roots: Iterable[Any], follows: Follows) -> list[Any]:
    """The roots and all their parts. Of a module, only what a function names counts."""
    waiting, seen = list(roots), dict[int, Any]()
    while waiting:
        if (kind := type(one := waiting.pop())) in _PLAIN or id(one) in seen:
            continue
        seen[id(one)] = one
        if issubclass(kind, dict):
            waiting += dict.values(one)
        elif issubclass(kind, list | tuple | collections.deque):
            waiting += one
        elif not issubclass(kind, ModuleType):
            with contextlib.suppress(Exception):  # an object may answer for its attributes as it likes
                waiting += (own := list(parts(one, follows)))
                if kind is FunctionType and follows(one.__module__):
                    waiting += _through_modules(one, own, follows)
    return list(seen.values())


def _through_modules(function: FunctionType, near: list[Any], follows: Follows) -> list[Any]:
    """What it names in the modules that it holds or imports."""
    words, entered = words_in(function.__code__), set[int]()
    names = [*function.__code__.co_names, *(f"{function.__globals__.get('__package__')}.{word}" for word in words)]
    enclosed = (value for cell in function.__closure__ or () for value in slots(cell).values())
    found: list[Any] = [*near, *enclosed, *map(sys.modules.get, names)]
    for one in found:
        if issubclass(type(one), ModuleType) and id(one) not in entered and follows(one.__name__):
            entered.add(id(one))
            found += [vars(one).get(word) for word in words]
    return found
