"""The state at the end of a run, from which another can go on. It may have thousands of names, so it is packed."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.processes.contributions import Array

# The count of size classes under each name, in the order of the columns; None for a name with no such axis.
Layout = Mapping[str, int | None]


@attrs.frozen(eq=False)
class Block:
    """The state of some members, as (member, column). `source` is that table, or reads it from disk."""

    members: NDArray[np.intp]
    layout: Layout
    source: Array | Callable[[], Array]

    @classmethod
    def packed(cls, members: NDArray[np.intp], state: Mapping[str, Array], failed: Sequence[int] = ()) -> "Block":
        """`failed` are places among `members`."""
        layout = {name: one.shape[1] if one.ndim > 1 else None for name, one in state.items()}
        columns = [one if one.ndim > 1 else one[:, None] for one in state.values()]
        table = np.concatenate(columns, axis=1, dtype=float) if columns else np.empty((len(members), 0))
        if failed:
            table[list(failed)] = np.nan
        return cls(members, layout, table)

    def table(self) -> Array:
        return self.source() if callable(self.source) else self.source


class State(Mapping[str, Array]):
    """Read-only arrays, (member,) or (member, class); a single run is one member.

    A value is NaN if the member failed, or if its model lacks the name or has fewer classes.
    """

    def __init__(self, blocks: Sequence[Block] = ()) -> None:
        self._blocks = blocks

    @functools.cached_property
    def layout(self) -> Layout:
        widest: dict[str, int | None] = {}
        for block in sorted(self._blocks, key=lambda block: block.members[0]):
            for name, classes in block.layout.items():
                if (before := widest.setdefault(name, classes)) != classes:
                    widest[name] = max(_width(before), _width(classes))
        return widest

    @property
    def shape(self) -> tuple[int, int]:
        return sum(len(block.members) for block in self._blocks), columns_in(self.layout)

    def tables(self) -> Iterator[tuple[NDArray[np.intp], Array]]:
        """Members and their rows of `whole`, a block at a time, for when that may not fit in memory."""
        return ((block.members, self._widened(block)) for block in self._blocks)

    def __getitem__(self, name: str) -> Array:
        first, classes = self._places[name], self.layout[name]
        return self.whole[:, first] if classes is None else self.whole[:, first : first + classes]

    def __contains__(self, name: object) -> bool:
        return name in self.layout

    def __iter__(self) -> Iterator[str]:
        return iter(self.layout)

    def __len__(self) -> int:
        return len(self.layout)

    @functools.cached_property
    def _places(self) -> dict[str, int]:
        return dict(zip(self.layout, _firsts(self.layout), strict=True))

    @functools.cached_property
    def whole(self) -> Array:
        """The table of all members: (member, column)."""
        whole = np.empty(self.shape)
        for members, table in self.tables():
            whole[members] = table
        whole.flags.writeable = False
        return whole

    def _widened(self, block: Block) -> Array:
        if list(block.layout.items()) == list(self.layout.items()):
            return block.table()
        table = np.full((len(block.members), self.shape[1]), np.nan)
        own = [self._places[name] + at for name, classes in block.layout.items() for at in range(_width(classes))]
        table[:, own] = block.table()
        return table


def columns_in(layout: Layout) -> int:
    return sum(map(_width, layout.values()))


def _width(classes: int | None) -> int:
    return 1 if classes is None else classes


def _firsts(layout: Layout) -> list[int]:
    return list(itertools.accumulate(map(_width, layout.values()), initial=0))[:-1]
