"""The main sources and sinks of a pool over a period. Of an ensemble, they are the means of its sound members."""

from typing import NamedTuple

import numpy as np

from aqbox.errors import InputError, quote
from aqbox.model.pools import Pool, pool_of
from aqbox.results import featured
from aqbox.results.budgets import Budget
from aqbox.results.contents import Contents
from aqbox.results.highlights import leading_gases, mean
from aqbox.results.terms import is_kept, leading

USUAL_COUNT = 8  # of sources, and of sinks


class Line(NamedTuple):
    term: str
    process: str
    equation: str
    amount: float  # negative for a sink
    share: float  # in % of all sources, or of all sinks


def leading_pools(contents: Contents) -> list[Pool]:
    """The one gas whose sources and sinks a run of gas chemistry shows unasked, if it kept them."""
    names = [
        gas for gas in leading_gases(contents, 1, featured.RADICALS[:2]) if f"{gas}(g)" in contents.catalog.counted
    ]
    return [pool for gas in names if is_kept(contents, pool := pool_of(contents.catalog, f"gas.{gas}"))]


def main_lines(budget: Budget, top: int | None) -> list[Line]:
    if top is not None and (isinstance(top, bool) or not isinstance(top, int | np.integer) or top < 1):
        raise InputError(f"top: wanted a count of 1 or more; got {quote(top)}.")
    # Medians would not add up.
    changes = {name: float(mean(values)) for name, values in budget.terms.items()}
    sums = {gain: sum(one for one in changes.values() if (one > 0) == gain) for gain in (True, False)}
    lines = []
    for name, members in leading(changes, top).items():
        amount, term = sum(changes[one] for one in members), budget.described.get(name)
        process, equation = (term.process, term.equation) if term else ("", "")
        lines.append(Line(name, process, equation, amount, 100 * amount / sums[amount > 0]))
    return lines
