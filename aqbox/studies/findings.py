"""What a sensitivity analysis and a fit have in common: a table, notes and a figure."""

import abc
import html
import os
from pathlib import Path
from typing import TYPE_CHECKING

from aqbox.figures import SUFFIXES
from aqbox.tables.writing import check_output, inert_cell, printable, replacing

if TYPE_CHECKING:
    import pandas as pd

    from aqbox.figures.style import Figure


class Findings(abc.ABC):
    table: "pd.DataFrame"
    notes: tuple[str, ...]

    def plot(self, *, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The figure; saved if `path` ends in .png, .pdf or .svg."""
        from aqbox.figures.style import save_figure, styled

        if path is not None:
            check_output(Path(path), SUFFIXES)
        with styled():
            figure = self._draw()
        if path is not None:
            save_figure(figure, path)
        return figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `table` as CSV."""
        check_output(Path(path), (".csv",))
        table = self.table.reset_index().map(lambda cell: inert_cell(cell) if isinstance(cell, str) else cell)
        with replacing(Path(path)) as partial:
            table.to_csv(partial, index=False, lineterminator="\n")

    @abc.abstractmethod
    def _draw(self) -> "Figure": ...

    @abc.abstractmethod
    def _lines(self) -> list[str]: ...

    def __repr__(self) -> str:
        notes = ["", "Notes", *(f"- {note}" for note in self.notes)] if self.notes else []
        return printable("\n".join([*self._lines(), *notes]))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
