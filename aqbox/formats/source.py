"""A mechanism's file as text, and the places in it."""

import bisect
import functools
import os
import re
from pathlib import Path

import attrs

from aqbox.chemistry.expressions import plainly_typed
from aqbox.errors import Faults, InputError, quote
from aqbox.tables.text import read_text

MAX_BYTES = 20_000_000
MAX_LINES = 400_000  # and as many statements, commands and comments
MAX_FAULTS = 20


@attrs.frozen(slots=False)
class Source:
    path: Path
    text: str

    @functools.cached_property
    def _line_ends(self) -> list[int]:
        return [found.start() for found in re.finditer("\n", self.text)]

    def place(self, offset: int) -> str:
        """`file: line 12`, for a character of the text."""
        return self.line(bisect.bisect_left(self._line_ends, offset) + 1)

    def line(self, number: int) -> str:
        return f"{self.path.name}: line {number}"

    def neighbour(self, name: str) -> Path | None:
        """A file that this one names, if it is there. Windows and macOS ignore the letter case of its name."""
        path = self.path.parent / name.replace("\\", "/")
        if os.path.lexists(path):
            return path
        try:
            alike = [one for one in os.listdir(path.parent) if one.casefold() == path.name.casefold()]
        except (OSError, ValueError):
            return None
        return path.with_name(alike[0]) if len(alike) == 1 else None


def read_source(path: Path) -> Source:
    text = read_text(path, MAX_BYTES)
    if max(map(text.count, "\n;#{")) > MAX_LINES:
        raise InputError(f"{path}: has more than the limit of {MAX_LINES:,} lines or statements.")
    return Source(path, plainly_typed(text))


def check_within(path: Path, folder: Path) -> None:
    """A mechanism from elsewhere must not pull in a file that its user never saw."""
    if "\0" in str(path) or not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
        raise InputError(f"{quote(path.name)} lies outside the mechanism's folder. Copy it into that folder.")


class Problems(Faults):
    """Gathers the faults of a file, and stops reading one that has many."""

    def add(self, key: str, problem: str) -> None:
        super().add(key, problem)
        if len(self.problems) >= MAX_FAULTS:
            raise InputError(*self.problems[:MAX_FAULTS], "reading stopped there.")
