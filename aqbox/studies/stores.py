"""Where outcomes are kept until the run ends: in memory, or on disk beside the output."""

import contextlib
import functools
import json
import math
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

import attrs
import numpy as np

from aqbox.errors import InputError, SolverError
from aqbox.processes.contributions import Array
from aqbox.results.assembly import Gathered, Joined
from aqbox.results.contents import Contents
from aqbox.results.files import read, save
from aqbox.results.state import Block, State
from aqbox.scenario.variation import Indices
from aqbox.simulation.simulation import Outcome
from aqbox.studies.chunks import Chunk
from aqbox.studies.ensemble import Ensemble
from aqbox.studies.fingerprint import fingerprint
from aqbox.tables.writing import replacing

MAX_RESULT_BYTES = 2_000_000_000
MAX_UNJOINED_BYTES = 300_000_000


class InMemory:
    """A small result keeps its chunks as they come, which saves a copy. A large one is joined at once, to free them."""

    def __init__(self, ensemble: Ensemble) -> None:
        most, state = ensemble.most_bytes, ensemble.state_bytes
        size = state + (sum(map(ensemble.bytes_of, ensemble.names)) if most + state > MAX_RESULT_BYTES else most)
        if size > MAX_RESULT_BYTES:
            raise InputError(
                f"{ensemble.origin}: the results of {ensemble.size:,} members would take {size / 1e9:.3g} GB of "
                f"memory, and the limit is {MAX_RESULT_BYTES / 1e9:g} GB. Keep fewer quantities with `select`, "
                "stream them to a netCDF file with `output`, or lengthen time.output_every."
            )
        self.done = np.zeros(ensemble.size, dtype=bool)
        self._ensemble = ensemble
        self._pieces: list[tuple[Indices, dict[str, Array]]] = []
        self._blocks: list[Block] = []
        self._gathered = (
            {name: Gathered(name, ensemble.size) for name in ensemble.names} if most > MAX_UNJOINED_BYTES else {}
        )

    def add(self, chunk: Chunk, outcome: Outcome) -> None:
        self._ensemble.record(chunk, outcome)
        self._blocks.append(_end_state(chunk, outcome))
        arrays = self._ensemble.arrays_of(chunk, outcome)
        for name, gathered in self._gathered.items():
            gathered.put(chunk.members, arrays[name])
        if not self._gathered:
            self._pieces.append((chunk.members, arrays))

    def contents(self) -> Contents:
        whole = {name: one.whole() for name, one in self._gathered.items()}
        arrays = whole or Joined(self._ensemble.names, self._pieces, keep=True)
        return self._ensemble.contents(arrays, State(self._blocks))


@attrs.frozen(eq=False)
class _Part:
    """A chunk on disk: a line of JSON, and then its arrays end to end, with its end state last."""

    path: Path
    places: Mapping[str, int]
    offsets: Indices
    shapes: list[list[int]]

    def __getitem__(self, name: str) -> Array:
        return self.array(self.places[name])

    def array(self, place: int) -> Array:
        shape = self.shapes[place]
        return np.fromfile(self.path, "<f8", math.prod(shape), offset=self.offsets[place]).reshape(shape)


class OnDisk:
    """Each chunk is a whole file in a folder beside the output, named for the run that it belongs to.

    A netCDF file that is being written does not survive a kill, so the output is made from them at the end.
    """

    def __init__(self, ensemble: Ensemble, path: Path) -> None:
        self._ensemble, self._path = ensemble, path
        self._folder, self._key = path.with_name(path.name + ".partial"), fingerprint(ensemble)
        self._places = {name: place for place, name in enumerate(ensemble.names)}
        self._parts: list[tuple[Indices, _Part]] = []
        self._blocks: list[Block] = []
        self.done = np.zeros(ensemble.size, dtype=bool)
        sizes = [ensemble.bytes_of(name) for name in ensemble.names]
        if max(sizes) > MAX_RESULT_BYTES:
            raise InputError(
                f"{ensemble.origin}: one quantity of {ensemble.size:,} members would take {max(sizes) / 1e9:.3g} GB, "
                f"and the limit is {MAX_RESULT_BYTES / 1e9:g} GB. Lengthen time.output_every, or split the members."
            )
        with self._writing():
            for part in sorted(self._folder.glob(f"{self._key}-*.chunk")):
                self._adopt(part)
            needed, free = (
                (sum(sizes) + ensemble.state_bytes) * (2 - self.done.mean()),
                shutil.disk_usage(path.parent).free,
            )
            if needed > free:
                raise InputError(
                    f"{path}: the run needs {needed / 1e9:.3g} GB of disk, and {free / 1e9:.3g} GB is free. "
                    "Keep fewer quantities with `select`."
                )

    def add(self, chunk: Chunk, outcome: Outcome) -> None:
        state = _end_state(chunk, outcome)
        named = self._ensemble.arrays_of(chunk, outcome)
        arrays = [*(named[name] for name in self._ensemble.names), state.table()]
        header = {
            "group": chunk.group,
            "members": chunk.members.tolist(),
            "failures": [(int(at), why) for at, why in outcome.failures.items()],
            "notes": outcome.notes,
            "time_outside": outcome.time_outside.tolist(),
            "state": state.layout,
            "shapes": [one.shape for one in arrays],
        }
        path = self._folder / f"{self._key}-{chunk.members[0]}.chunk"
        with self._writing():
            self._folder.mkdir(exist_ok=True)
            with replacing(path) as partial, partial.open("wb") as file:
                file.write(json.dumps(header).encode() + b"\n")
                for one in arrays:
                    file.write(np.ascontiguousarray(one, "<f8").ravel().data)
            self._adopt(path)

    def contents(self) -> Contents:
        try:
            contents = self._ensemble.contents(Joined(self._places, self._parts, keep=False), State(self._blocks))
        except SolverError:
            self._clear()
            raise
        # Written inside the folder, so that a kill leaves nothing outside it.
        save(contents, whole := self._folder / f".partial-{self._key}.nc")
        with replacing(self._path) as partial:
            shutil.move(whole, partial)
        self._clear()
        return attrs.evolve(read(self._path), plugins=contents.plugins, selected=contents.selected)

    def _adopt(self, path: Path) -> None:
        """Count a chunk's members as done, unless its file is damaged or some are done already."""
        with path.open("rb") as file, contextlib.suppress(ValueError, LookupError, TypeError):
            header = json.loads(file.readline())
            members, shapes, layout = np.array(header["members"]), header["shapes"], header["state"]
            offsets = np.cumsum([file.tell(), *(8 * math.prod(shape) for shape in shapes)])
            if offsets[-1] == path.stat().st_size and not self.done[members].any():
                seconds = np.array(header["time_outside"])
                outcome = Outcome({}, dict(header["failures"]), header["notes"], seconds, np.zeros(0))
                self._ensemble.record(Chunk(header["group"], members, {}), outcome)
                self._parts.append((members, part := _Part(path, self._places, offsets, shapes)))
                self._blocks.append(Block(members, layout, functools.partial(part.array, len(shapes) - 1)))
                self.done[members] = True

    def _clear(self) -> None:
        with contextlib.suppress(OSError):
            for path in (*self._folder.glob("*.chunk"), *self._folder.glob(".partial-*")):
                path.unlink()
            self._folder.rmdir()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self._folder}: cannot be used: {error.strerror or error}.") from error


def _end_state(chunk: Chunk, outcome: Outcome) -> Block:
    return Block.packed(chunk.members, outcome.state, list(outcome.failures))
