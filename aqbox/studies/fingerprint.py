"""A digest of all that decides an ensemble's numbers, the same in every process."""

import functools
import hashlib
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from aqbox.model.carried import carried_by
from aqbox.studies.ensemble import Ensemble

_LIBRARIES = tuple({sysconfig.get_path(kind) for kind in ("stdlib", "platstdlib", "purelib", "platlib")})
_PLAIN = (str, bytes, int, float, complex, np.generic, Path, type(None))


def fingerprint(ensemble: Ensemble) -> str:
    """Plugins count with their code and the values that it names, since an edit need not change a version."""
    outline, described = ensemble.outline, _Description()
    inputs = [outline.scenario, outline.versions, ensemble.columns, ensemble.names, sys.version_info[:2]]
    for runner in ensemble.runners:
        setup = runner.setup
        inputs += [runner.group.scenario.to_toml(), setup.system.equilibria]
        inputs += [
            {name: (one.scale, one.curves) for name, one in setup.inputs.items()},
            carried_by(runner.group.setup),
        ]
        described.followed |= {one.offer.item.__module__.split(".")[0] for one in setup.processes}
        inputs += [(one.instance, one.contributions) for one in setup.processes]
    digest = hashlib.sha256()
    for piece in described.pieces(inputs):
        digest.update(piece if isinstance(piece, bytes) else piece.encode(errors="backslashreplace"))
        digest.update(b"\0")
    return digest.hexdigest()[:24]


class _Description:
    """Walks data and the user's code. A library's code counts by its name alone."""

    def __init__(self) -> None:
        self.followed: set[str] = set()
        self._seen: dict[int, Any] = {}

    def pieces(self, thing: Any) -> Iterator[str | bytes]:
        if isinstance(thing, _PLAIN):
            yield repr(thing)
        elif isinstance(thing, np.ndarray) and thing.dtype.kind != "O":
            yield f"{thing.dtype}{thing.shape}"
            yield np.asarray(thing).tobytes()
        elif isinstance(thing, set | frozenset):
            yield repr(sorted(repr(list(self.pieces(one))) for one in thing))
        elif isinstance(thing, tuple) or id(thing) not in self._seen:
            self._seen[id(thing)] = thing
            yield f"{type(thing).__name__} {getattr(thing, '__qualname__', '')} ("
            for part in self._parts(thing):
                yield from self.pieces(part)
            yield ")"

    def _parts(self, thing: Any) -> Any:
        if isinstance(thing, Mapping):
            return thing.items()
        if isinstance(thing, list | tuple | np.ndarray):
            return thing
        if isinstance(thing, types.CodeType):
            return thing.co_code, thing.co_consts, thing.co_names
        if isinstance(thing, functools.partial):
            return thing.func, thing.args, thing.keywords
        if isinstance(thing, types.MethodType):
            return thing.__func__, thing.__self__
        if isinstance(thing, property):
            return [thing.fget]
        if (inner := getattr(thing, "__wrapped__", None)) is not None:
            return [inner]
        if isinstance(thing, types.ModuleType):
            return _own_attributes(thing) if self._is_followed(thing.__name__) else [thing.__name__]
        if isinstance(thing, types.FunctionType):
            return _function_parts(thing) if self._is_followed(thing.__module__) else ()
        if isinstance(thing, type):
            return [*_own_attributes(thing), *thing.__bases__] if self._is_followed(thing.__module__) else ()
        if attrs.has(type(thing)):
            return [type(thing), *(getattr(thing, field.name, None) for field in attrs.fields(type(thing)))]
        if hasattr(thing, "to_numpy"):
            return [thing.to_numpy()]
        return [type(thing), getattr(thing, "__dict__", None)] if self._has_state(thing) else ()

    def _has_state(self, thing: Any) -> bool:
        module = type(thing).__module__
        return self._is_followed(module) or module.startswith(("scipy.", "types"))

    def _is_followed(self, module: str | None) -> bool:
        package = (module or "").split(".")[0]
        if package in self.followed:
            return True
        if package == "aqbox" or package in sys.stdlib_module_names:
            return False
        return not _is_installed(str(getattr(sys.modules.get(package), "__file__", "")))


def _is_installed(file: str) -> bool:
    """In this environment, or in another that it sees: the user's own, the system's or a cluster's."""
    return file.startswith(_LIBRARIES) or not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


def _own_attributes(owner: Any) -> list[tuple[str, Any]]:
    return sorted((item for item in vars(owner).items() if not item[0].startswith("__")), key=lambda item: item[0])


def _function_parts(function: types.FunctionType) -> list[Any]:
    def names(code: types.CodeType) -> set[str]:
        return set(code.co_names).union(*(names(one) for one in code.co_consts if isinstance(one, types.CodeType)))

    def held(cell: Any) -> Any:
        try:
            return cell.cell_contents
        except ValueError:
            return None

    named = [function.__globals__.get(name) for name in sorted(names(function.__code__))]
    cells = [held(cell) for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *cells, *named]
