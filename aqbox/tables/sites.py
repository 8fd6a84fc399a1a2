"""The stations, sites or trajectories of a table, which are never merged silently."""

import re
from itertools import islice

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import quote
from aqbox.tables.column import Column
from aqbox.tables.options import hint
from aqbox.tables.solutes import all_named
from aqbox.tables.table import Table
from aqbox.tables.times import Times, usual_spacing

Rows = NDArray[np.intp]

_SITE = (
    r"(?:(?:sampling|monitoring|measurement|met|weather|wmo|local|aqs|eoi) ?)?"
    r"(?:sites?|stations?|stn|location|traj(?:ectory)?|standort|estaci[oó]n|stazione)"
    r"(?:[ -]?(?:id|name|code|no|nr|num|number))?|icao|wban|usaf"
)
_MOST_COMPARED = 30  # sites


@attrs.frozen(eq=False)
class Sites:
    """Two or more sites among some rows of a table."""

    table: Table
    column: Column
    labels: NDArray[np.str_]  # of every row
    rows: Rows

    @property
    def names(self) -> list[str]:
        return [name for name in dict.fromkeys(self.labels[self.rows].tolist()) if name]

    @property
    def were_picked(self) -> bool:
        """Whether the user has named them all."""
        return any(self.table.column(name) is self.column for name, _ in self.table.options.where)

    def problem(self, consequence: str) -> str:
        names = self.names
        listed = ", ".join(map(quote, names[:6])) + ", ..." * (len(names) > 6)
        remedy = hint("where", f"{{ {quote(self.table.handle(self.column))} = {quote(names[0])} }}")
        return f"{self.table.where(self.column)}: holds {listed}, {consequence}. To pick one, add {remedy}."

    def concurrence(self, times: Times) -> float:
        """The share of the rows that fall within another site's record. One that fills a gap in it does not."""
        starts, labels = times.starts[self.rows], self.labels[self.rows]
        within = np.zeros(len(starts), bool)
        for name in self.names[:_MOST_COMPARED]:
            own = np.unique(starts[labels == name])
            steps = np.r_[np.inf, np.diff(own), np.inf][np.searchsorted(own, starts)]
            within |= (labels != name) & ((steps <= 1.5 * usual_spacing(own)) | np.isin(starts, own))
        return float(within.mean())


def labels(table: Table, column: Column | None) -> list[str]:
    if column is None:
        return [""] * len(table)
    tidied = {cell: "" if table.notation.is_missing(cell) else " ".join(cell.split()) for cell in set(column.cells)}
    return [tidied[cell] for cell in column.cells]


def site_labels(table: Table) -> list[str]:
    sites = several_sites(table)
    return sites.labels.tolist() if sites else _site_names(table, next(iter(all_named(table, _SITE)), None))


def _site_names(table: Table, column: Column | None) -> list[str]:
    """As for `where`, letter case tells no sites apart. Each is spelt as in its first row."""
    texts, first = labels(table, column), dict[str, str]()
    spelt = {text: first.setdefault(text.casefold(), text) for text in dict.fromkeys(texts)}
    return [spelt[text] for text in texts]


def several_sites(table: Table, rows: Rows | None = None) -> Sites | None:
    """By a column that is named as one of sites."""
    found = (_sites(table, column, rows) for column in all_named(table, _SITE))
    return next(filter(None, found), None)


def seeming_sites(table: Table, rows: Rows, times: Times) -> Sites | None:
    """By a column of any name whose few labels each have a record over the same hours."""
    columns = (one for one in table.columns if one not in times.columns and _may_label(table, one, rows))
    for column in islice(columns, 20):
        sites = _sites(table, column, rows)
        if sites and len(sites.names) <= min(_MOST_COMPARED, len(rows) / 2) and sites.concurrence(times) > 0.6:
            return sites
    return None


def _may_label(table: Table, column: Column, rows: Rows) -> bool:
    """A word for a missing value, such as NA, does not make a column one of text."""
    first = next((cell for row in rows if not table.notation.is_missing(cell := column.cells[row])), "")
    is_text = re.match(r"\s*[^\W\d]", first)
    return bool(is_text or re.search(r"(?i)(?:id|code|no|nr|number|height|level|sensor)\.?$|site|station", column.name))


def _sites(table: Table, column: Column, rows: Rows | None) -> Sites | None:
    if len(set(column.cells)) < 2:
        return None
    # A label is cut so that one long cell cannot widen them all.
    texts = np.array([label[:80] for label in _site_names(table, column)])
    sites = Sites(table, column, texts, np.arange(len(table)) if rows is None else rows)
    return sites if len(sites.names) > 1 else None
