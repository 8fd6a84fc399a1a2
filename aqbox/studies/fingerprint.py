"""A digest of all that decides an ensemble's numbers, the same in every process."""

import functools
import hashlib
import sys
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from aqbox.model.carried import carried_by
from aqbox.studies.ensemble import Ensemble
from aqbox.tracing.code import attributes, is_authors, parts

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
        follows = functools.partial(is_authors, self.followed)
        if isinstance(thing, types.ModuleType):
            return attributes(thing) if follows(thing.__name__) else [thing.__name__]
        if hasattr(type(thing), "to_numpy"):
            return [thing.to_numpy()]
        return parts(thing, follows)
