"""`aqbox.sensitivity`: Sobol indices."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from aqbox.errors import Faults, InputError, SolverError, quote
from aqbox.processes.contributions import Array
from aqbox.processes.direct import Plugin
from aqbox.results.contents import Contents
from aqbox.results.periods import Moment, interpolated, period_of, time_text
from aqbox.scenario.scenario import Scenario, setup_of, with_plugins
from aqbox.studies.designs import check_count, generator
from aqbox.studies.distributions import read_distributions
from aqbox.studies.findings import Findings
from aqbox.studies.members import MAX_MEMBERS, read_members
from aqbox.studies.result import Result, contents_of
from aqbox.studies.run import read_selection, run

if TYPE_CHECKING:
    import pandas as pd

    from aqbox.figures.style import Figure

CONFIDENCE = 0.95
RESAMPLES = 500
MOST_LOST = 0.02  # of the base points; more would bias the indices
WIDE_INTERVAL = 0.3
COLUMNS = ("total", "total low", "total high", "first", "first low", "first high")


@attrs.frozen(eq=False, repr=False)
class Sensitivity(Findings):
    """What `sensitivity` found: Sobol indices.

    `table` ranks the inputs of each quantity by total index, with the first-order index and 95 % intervals.

    `result` is the ensemble behind it. `notes` say what to beware of.
    """

    table: "pd.DataFrame"
    notes: tuple[str, ...]
    result: Result
    _time: float

    def _lines(self) -> list[str]:
        runs, lines = contents_of(self.result).members, []
        for quantity, rows in self.table.groupby(level="quantity", sort=False):
            width = max(len(label) for _, label in rows.index)
            lines += ["", f"{quantity} at {time_text(self._time)}", f"  {'':{width}}  {'total':22}  first order"]
            for (_, label), row in zip(rows.index, rows.to_numpy(), strict=True):
                total, first = (
                    "{:.2f} ({:.2f} to {:.2f})".format(*np.round(one, 2) + 0.0) for one in (row[:3], row[3:])
                )
                lines.append(f"  {label:{width}}  {total:22}  {first}")
        return [f"Sobol indices from {runs:,} runs, with {CONFIDENCE * 100:g} % intervals", *lines]

    def _draw(self) -> "Figure":
        from aqbox.figures.findings import ranked_indices

        return ranked_indices(self.table, contents_of(self.result), self._time)


def sensitivity(
    scenario: Scenario,
    distributions: Mapping[str, Any],
    select: str | Iterable[str],
    n: int = 256,
    *,
    at: Moment = None,
    seed: int = 0,
    workers: Any = None,
    output: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    plugins: Plugin | Iterable[Plugin] = (),
) -> Sensitivity:
    """The share of the variance of each selected quantity that each input causes, at the end or else `at` a time.

    `distributions` are as for `sample_members`. `n` is a power of two, and d inputs take n (d + 2) runs. The other
    arguments are those of `run`.
    """
    import pandas as pd

    scenario, rng = with_plugins(scenario, plugins), generator(seed)
    members = _design(distributions, n, rng)
    if not (quantities := list(dict.fromkeys(read_selection(select) or ()))):
        raise InputError("select: name the quantities to be explained, such as 'drops.pH'.")
    # A few members show a slip in a unit or a time before the long run does.
    trial = run(scenario, {label: one[:8] for label, one in members.items()}, select=quantities, progress=False)
    time = _checked_time(contents_of(trial), quantities, at)
    result = run(scenario, members, select=quantities, workers=workers, output=output, progress=progress)
    contents, notes, tables = contents_of(result), list(result.notes), {}
    for label in quantities:
        values = interpolated(contents.times, contents.values(label)[0], np.array([time])).reshape(-1, n)
        values = _complete(values, label, result, notes)
        indices = pd.DataFrame(_indices(values, rng), pd.Index(list(members), name="input"), COLUMNS)
        tables[label] = indices.sort_values("total", ascending=False, kind="stable")
        if values.std() <= setup_of(scenario).solver.rtol * np.abs(values).mean():
            notes.append(f"{label} varies by less than the solver's tolerance, so its indices mean nothing.")
        elif (indices["total high"] - indices["total low"]).max() > WIDE_INTERVAL:
            notes.append(f"{label}: the intervals are wide. Four times the n would halve them.")
    return Sensitivity(pd.concat(tables, names=["quantity"]), tuple(notes), result, time)


def _checked_time(trial: Contents, quantities: list[str], at: Moment) -> float:
    faults = Faults()
    for label in quantities:
        with faults.at("select"):
            if trial.values(label)[0].ndim > 2:
                raise InputError(f"{quote(label)} has a value for each size class; choose one of `drops`.")
    with faults.at("at"):
        time = float(period_of(trial, end=at).times[-1])
    faults.raise_any()
    return time


def _design(distributions: Mapping[str, Any], n: int, rng: np.random.Generator) -> Mapping[str, Any]:
    """Saltelli's: the samples A and B, and then A with each input in turn taken from B."""
    from scipy.stats import qmc

    quantiles = read_distributions(distributions)
    if (count := len(quantiles)) < 2:
        raise InputError("sensitivity needs at least two inputs to rank.")
    check_count("n", n, 8, MAX_MEMBERS // (count + 2))
    if n & (n - 1):
        raise InputError(f"n: wanted a power of two, such as {2 ** int(n).bit_length()}; got {n}.")
    a, b = np.split(qmc.Sobol(2 * count, bits=64, rng=rng).random(n).T, 2)
    members = {}
    for at, (label, quantile) in enumerate(quantiles.items()):
        shares = [a[at], b[at], *(b[at] if other == at else a[at] for other in range(count))]
        members[label] = quantile(np.concatenate(shares))
    return read_members(members)


def _complete(values: Array, label: str, result: Result, notes: list[str]) -> Array:
    """`values` is (sample, base point). A few base points that lack a value are replaced by others."""
    if not (lost := ~np.isfinite(values).all(axis=0)).any():
        return values
    if lost.mean() > MOST_LOST:
        if len(failures := result.failures) == np.count_nonzero(~np.isfinite(values)):
            first = min(failures)
            raise SolverError(
                f"{len(failures):,} members failed, too many for indices. Member {first}: {failures[first]}"
            )
        raise InputError(f"{label} has no value in members that have no drops then. Choose another time with `at`.")
    notes.append(f"{label}: {lost.sum()} of {lost.size} base points lack a value, and others stand in for them.")
    values = values.copy()
    values[:, lost] = values[:, ~lost][:, : lost.sum()]
    return values


def _indices(values: Array, rng: np.random.Generator) -> Array:
    """(input, COLUMNS). SciPy's own intervals for these indices cannot be seeded, so the bootstrap is called here."""
    from scipy import stats

    def both(points: Any) -> Array:
        chosen = values[:, None, points]
        found = stats.sobol_indices(func={"f_A": chosen[0], "f_B": chosen[1], "f_AB": chosen[2:]}, n=len(points))
        return np.array([found.total_order, found.first_order])

    if not np.ptp(values):
        return np.zeros((len(values) - 2, len(COLUMNS)))
    points = np.arange(values.shape[1])
    low, high = stats.bootstrap(
        [points], both, n_resamples=RESAMPLES, batch=10, confidence_level=CONFIDENCE, method="percentile", rng=rng
    ).confidence_interval
    return np.stack([both(points), low, high], axis=1).reshape(len(COLUMNS), -1).T
