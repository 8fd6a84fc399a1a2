"""One column of a table, with what its file declares of it."""

import math
from collections.abc import Sequence

import attrs

from aqbox.errors import quote, suggest
from aqbox.tables.labels import fold

# What a file's flags may say of a value. The empty text says that it is sound.
BELOW, ABOVE, INVALID = "<", ">", "invalid"


@attrs.frozen
class Limit:
    """A code that stands for any value beyond a limit of detection."""

    code: float = math.nan
    value: float | str = math.nan  # in the column's unit; or the name of the column that holds it


@attrs.frozen
class Coding:
    """What a header declares of one variable's stored values."""

    scale: float = 1.0
    missing: float = math.nan
    lower: Limit = Limit()
    upper: Limit = Limit()


@attrs.frozen(eq=False)
class Column:
    header: str  # as in the file
    name: str  # without the unit, and after any renaming
    unit: str | None
    cells: Sequence[str] = attrs.field(repr=False)
    position: int  # in the file, from 1
    ion: str | None = None  # the standard spelling, if the subject is a solute or pH
    coding: Coding | None = None
    suffix: str = ""  # the unit, where every cell repeats it
    alias: str = ""  # a second name that the file gives it
    meaning: str = ""  # what its format says that it holds, such as `gas.O3`
    is_spare: bool = False  # it repeats or qualifies another column, and is read only when asked for
    verdicts: Sequence[str] = attrs.field(default=(), repr=False)  # of its flags, row by row

    @property
    def subject(self) -> str:
        """The name by which it is recognised unasked."""
        return "" if self.is_spare else self.meaning or self.name


def matching(columns: Sequence[Column], name: str) -> list[Column]:
    """The closest matches only, so that `CO` and `Co` can be told apart."""
    folded = fold(name)
    spaced = folded.replace("_", " ")
    return (
        [column for column in columns if column.name == name]
        or [column for column in columns if column.alias == name and name]
        or [column for column in columns if fold(column.name) == folded]
        or [column for column in columns if fold(column.header) == folded]
        or [column for column in columns if fold(column.name).replace("_", " ") == spaced]
        or [column for column in columns if folded == f"column {column.position}"]
        or [column for column in columns if column.unit and fold(f"{column.name} [{column.unit}]") == folded]
        or [
            column
            for column in columns
            if spaced in (fold(other).replace("_", " ") for other in (column.alias, column.meaning) if other)
        ]
    )


def no_such_column(origin: str, columns: Sequence[Column], name: str) -> str:
    names = [column.name if column.name.isprintable() else ascii(column.name) for column in columns]
    return f"{origin}: has no column {quote(name)}." + suggest(name, [name[:80] for name in names])
