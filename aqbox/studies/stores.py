"""Where outcomes are kept until the run ends: in memory, or on disk beside the output."""

import contextlib
import json
import math
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

import attrs
import numpy as np

from aqbox.errors import InputError, SolverError
from aqbox.model.simulation import Outcome
from aqbox.processes.contributions import Array
from aqbox.results.assembly import Gathered
from aqbox.results.files import save
from aqbox.scenario.variation import Indices
from aqbox.studies.chunks import Chunk
from aqbox.studies.ensemble import Ensemble
from aqbox.studies.fingerprint import fingerprint
from aqbox.studies.result import Result, open_result
from aqbox.tables.writing import replacing

MAX_RESULT_BYTES = 2_000_000_000


class InMemory:
    def __init__(self, ensemble: Ensemble) -> None:
        if (size := sum(map(ensemble.bytes_of, ensemble.names))) > MAX_RESULT_BYTES:
            raise InputError(
                f"{ensemble.origin}: the results of {ensemble.size:,} members would take {size / 1e9:.3g} GB of "
                f"memory, and the limit is {MAX_RESULT_BYTES / 1e9:g} GB. Keep fewer quantities with `select`, "
                "stream them to a netCDF file with `output`, or lengthen time.output_every."
            )
        self.done = np.zeros(ensemble.size, dtype=bool)
        self._ensemble = ensemble
        self._variables = {name: Gathered(name, ensemble.size) for name in ensemble.names}

    def add(self, chunk: Chunk, outcome: Outcome) -> None:
        self._ensemble.record(chunk, outcome)
        for name, values in self._ensemble.arrays_of(chunk, outcome).items():
            self._variables[name].put(chunk.members, values)

    def result(self) -> Result:
        return Result(self._ensemble.contents({name: one.whole() for name, one in self._variables.items()}))


@attrs.frozen(eq=False)
class _Part:
    """A chunk on disk: a line of JSON, and then its arrays end to end."""

    path: Path
    members: Indices
    offsets: Indices
    shapes: list[list[int]]


class OnDisk:
    """Each chunk is a whole file in a folder beside the output, named for the run that it belongs to.

    A netCDF file that is being written does not survive a kill, so the output is made from them at the end.
    """

    def __init__(self, ensemble: Ensemble, path: Path) -> None:
        self._ensemble, self._path = ensemble, path
        self._folder, self._key = path.with_name(path.name + ".partial"), fingerprint(ensemble)
        self._parts: list[_Part] = []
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
            needed, free = sum(sizes) * (2 - self.done.mean()), shutil.disk_usage(path.parent).free
            if needed > free:
                raise InputError(
                    f"{path}: the run needs {needed / 1e9:.3g} GB of disk, and {free / 1e9:.3g} GB is free. "
                    "Keep fewer quantities with `select`."
                )

    def add(self, chunk: Chunk, outcome: Outcome) -> None:
        arrays = list(self._ensemble.arrays_of(chunk, outcome).values())
        header = {
            "group": chunk.group,
            "members": chunk.members.tolist(),
            "failures": [(int(at), why) for at, why in outcome.failures.items()],
            "notes": outcome.notes,
            "time_outside": outcome.time_outside.tolist(),
            "shapes": [one.shape for one in arrays],
        }
        path = self._folder / f"{self._key}-{chunk.members[0]}.chunk"
        with self._writing():
            self._folder.mkdir(exist_ok=True)
            with replacing(path) as partial, partial.open("wb") as file:
                file.write(json.dumps(header).encode() + b"\n")
                for one in arrays:
                    file.write(np.ascontiguousarray(one, "<f8").data)
            self._adopt(path)

    def result(self) -> Result:
        try:
            contents = self._ensemble.contents(_FromParts(self._ensemble, self._parts))
        except SolverError:
            self._clear()
            raise
        # Written inside the folder, so that a kill leaves nothing outside it.
        save(contents, whole := self._folder / f".partial-{self._key}.nc")
        with replacing(self._path) as partial:
            shutil.move(whole, partial)
        self._clear()
        return open_result(self._path)

    def _adopt(self, path: Path) -> None:
        """Count a chunk's members as done, unless its file is damaged or some are done already."""
        with path.open("rb") as file, contextlib.suppress(ValueError, LookupError, TypeError):
            header = json.loads(file.readline())
            members, shapes = np.array(header["members"]), header["shapes"]
            offsets = np.cumsum([file.tell(), *(8 * math.prod(shape) for shape in shapes)])
            if offsets[-1] == path.stat().st_size and not self.done[members].any():
                seconds = np.array(header["time_outside"])
                outcome = Outcome({}, dict(header["failures"]), header["notes"], seconds, np.zeros(0))
                self._ensemble.record(Chunk(header["group"], members, {}), outcome)
                self._parts.append(_Part(path, members, offsets, shapes))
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


class _FromParts(Mapping[str, Array]):
    """Reads one variable of all the chunks when it is asked for."""

    def __init__(self, ensemble: Ensemble, parts: list[_Part]) -> None:
        self._places = {name: place for place, name in enumerate(ensemble.names)}
        self._size, self._parts = ensemble.size, parts

    def __getitem__(self, name: str) -> Array:
        place, gathered = self._places[name], Gathered(name, self._size)
        for part in self._parts:
            shape = part.shapes[place]
            piece = np.fromfile(part.path, "<f8", math.prod(shape), offset=part.offsets[place])
            gathered.put(part.members, piece.reshape(shape))
        return gathered.whole()

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
