"""A table going out: the user's own columns as they came, and then the new ones."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from aqbox.field.measurements import Measurements
from aqbox.tables.column import Column
from aqbox.tables.labels import split_label
from aqbox.tables.table import Table
from aqbox.tables.writing import inert_cell

if TYPE_CHECKING:
    import pandas as pd

_BLOCK = 5000  # rows written at once
_NEEDS_CARE = re.compile(r'[,"\r\t]|^\s*[-=+@]', re.MULTILINE)
_COMMA_NUMBER = re.compile(r"\s*[<>]?\s*[-+−]?\d*,\d+(?:[eE][-+]?\d+)?\s*")


@attrs.frozen(eq=False)
class Sheet:
    added: Mapping[str, Any]  # arrays of numbers, or lists of text
    source: Measurements | None = None
    frame: Any = None  # the user's DataFrame, if it is row for row the table

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        if self.frame is not None:
            own = self.frame.rename(columns=lambda name: self._unshared(name) if name in self.added else name)
            return pd.concat([own, pd.DataFrame(dict(self.added), index=own.index)], axis=1)
        as_read = self.source.as_read if self.source else {}
        columns = [as_read.get(one.position, cells) for one, cells in self._own()] + list(self.added.values())
        frame = pd.DataFrame({at: one if isinstance(one, np.ndarray) else list(one) for at, one in enumerate(columns)})
        return frame.set_axis(self._headers(), axis=1)

    def write(self, path: Path) -> None:
        own = [_cells(cells) for _, cells in self._own()]
        added = [one if isinstance(one, np.ndarray) else _cells(one) for one in self.added.values()]
        with path.open("w", encoding="utf-8", newline="", errors="backslashreplace") as file:
            file.write(",".join(_cells(self._headers())) + "\n")
            for first in range(0, len(added[0]), _BLOCK):
                parts = _formatted([one[first : first + _BLOCK] for one in (*own, *added)])
                file.write("\n".join(map(",".join, zip(*parts, strict=True))) + "\n")

    def _own(self) -> list[tuple[Column, Sequence[str]]]:
        table = self.source and self.source.table
        return [(one, _with_points(table, one)) for one in table.columns] if table else []

    def _headers(self) -> list[str]:
        table = self.source and self.source.table
        own = [_header(table, one) for one in table.columns] if table else []
        return [*(self._unshared(name) if name in self.added else name for name in own), *self.added]

    @staticmethod
    def _unshared(name: str) -> str:
        return f"input.{name}"


def _header(table: Table, column: Column) -> str:
    """With any unit that stood in a row of its own."""
    given = (table.options.ion_unit, column.suffix, *(unit for _, unit in table.options.units))
    renamed = column.name != split_label(column.header)[0]
    if column.unit and not renamed and column.unit not in given and not split_label(column.header)[1]:
        return f"{column.header} [{column.unit}]"
    return column.header


def _with_points(table: Table, column: Column) -> Sequence[str]:
    """One file cannot have two decimal marks."""
    cells = table.plain_cells(column)
    if (table.notation.decimal or table.notation.evident) != ",":
        return cells
    return [cell.replace(",", ".") if _COMMA_NUMBER.fullmatch(cell) else cell for cell in cells]


def _cells(texts: Sequence[str]) -> Sequence[str]:
    joined = "\n".join(texts)
    if joined.count("\n") < len(texts) and not _NEEDS_CARE.search(joined):
        return texts
    safe = {text: _quoted(inert_cell(text)) for text in set(texts)}
    return [safe[text] for text in texts]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n\t') else text


def _formatted(columns: list[Any]) -> list[Sequence[str]]:
    """Each stretch of numeric columns becomes one column of text, since one format call is far quicker."""
    parts: list[Sequence[str]] = []
    stretch: list[np.ndarray] = []
    for column in (*columns, None):
        if isinstance(column, np.ndarray):
            stretch.append(column)
            continue
        if stretch:
            line = ",".join(["%.6g"] * len(stretch)) + "\n"
            text = line * len(stretch[0]) % tuple(np.column_stack(stretch).ravel().tolist())
            parts.append(text.replace("nan", "").splitlines())
            stretch = []
        if column is not None:
            parts.append(column)
    return parts
