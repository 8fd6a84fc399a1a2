"""`aqbox.fit`: parameters from observations, by least squares."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from aqbox.errors import SolverError
from aqbox.processes.contributions import Array
from aqbox.processes.direct import Plugin
from aqbox.scenario.scenario import Scenario, with_plugins
from aqbox.scenario.variation import member_scenario
from aqbox.studies.findings import Findings
from aqbox.studies.misfit import Evaluation, Misfit
from aqbox.studies.precision import RESOLUTION, precision, residual_variance
from aqbox.studies.result import Result, contents_of
from aqbox.studies.run import run
from aqbox.studies.targets import Target, read_targets
from aqbox.studies.unknowns import Unknown, read_unknowns
from aqbox.studies.workers import engaged
from aqbox.tables.options import TableOptions

if TYPE_CHECKING:
    import pandas as pd

    from aqbox.figures.style import Figure

MAX_EVALUATIONS = 100
ROWS_FOR_OWN_SCATTER = 8  # beyond one for each parameter


@attrs.frozen(eq=False, repr=False)
class Fit(Findings):
    """What `fit` found.

    `table` gives each parameter's value, standard error and first guess, and `correlation` their ties.

    `comparison` sets each observation beside the model's value. `scenario` has the fitted values put in, and
    `result` is its run. `notes` say what to beware of.
    """

    table: "pd.DataFrame"
    correlation: "pd.DataFrame"
    comparison: "pd.DataFrame"
    scenario: Scenario
    result: Result
    notes: tuple[str, ...]
    _targets: Sequence[Target]
    _first: Evaluation
    _best: Evaluation

    def _lines(self) -> list[str]:
        lines = [
            f"Fit to {len(self.comparison)} observed value{'s' * (len(self.comparison) > 1)}, with standard errors"
        ]
        for name, (value, error, start, unit) in self.table.iterrows():
            unit = "" if unit == "1" else f" {unit}"
            spread = "unknown" if np.isnan(error) else f"{error:.2g}"
            lines.append(f"  {name} = {value:.4g} +/- {spread}{unit}  (first guess {start:.4g})")
        lines += ["", "Root-mean-square misfit"]
        for (label, unit), rows in self.comparison.groupby(["column", "unit"], sort=False):
            misfit = np.sqrt(((rows["model"] - rows["observed"]) ** 2).mean())
            lines.append(f"  {label}: {misfit:.2g}{'' if unit == '1' else f' {unit}'}")
        return lines

    def _draw(self) -> "Figure":
        from aqbox.figures.findings import FittedColumn, Modelled, model_and_data

        columns, runs = [], (self._first.contents, self._best.contents)
        for target in self._targets:
            first, best = (Modelled(target.at_outputs(one), target.modelled(one)) for one in runs)
            columns.append(FittedColumn([part.name for part in target.parts], target.observed, target.sd, first, best))
        return model_and_data(columns, self._best.contents, self.table, self.correlation)


def fit(
    scenario: Scenario,
    parameters: str | Iterable[str] | Mapping[str, Any],
    observations: "str | os.PathLike[str] | pd.DataFrame",
    *,
    uncertainty: str | float | Mapping[str, str | float] | None = None,
    workers: Any = None,
    plugins: Plugin | Iterable[Plugin] = (),
    **table_options: Any,
) -> Fit:
    """Adjust inputs, from their values in the scenario, until the run best matches a table of observations.

    `parameters` are names, or a mapping of names to None or to bounds `(low, high)`. `uncertainty` is one standard
    deviation, such as "10 %", for every column or by column; a column `NAME sd` gives one for each row.
    `table_options` say how to read the table. What the data leave open is a warning, and is in `notes` too.
    """
    scenario, options = with_plugins(scenario, plugins), TableOptions.from_mapping(table_options)
    found, doubts = fitted(scenario, parameters, observations, options, uncertainty, workers)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return found


def fitted(
    scenario: Scenario, parameters: Any, observations: Any, options: TableOptions, uncertainty: Any, workers: Any
) -> tuple[Fit, list[str]]:
    """A fit, and those of its notes that are warnings."""
    import pandas as pd

    unknowns, notes = read_unknowns(scenario, parameters), list[str]()
    # Run as an ensemble, so that what a first guess of zero would leave out of the model is there.
    trial = contents_of(run(scenario, {one.label: [one.start] * 2 for one in unknowns}, workers=1, progress=False))
    targets = read_targets(observations, options, trial, uncertainty, notes)
    observed = np.concatenate([one.observed.values for one in targets])
    is_weighted = targets[0].sd is not None
    sd = _by_row(targets, [one.size if one.sd is None else one.sd for one in targets])
    with engaged(workers) as crew:
        misfit = Misfit(scenario, unknowns, targets, crew)
        first = misfit.at_start()
        point, doubts = _least_squares(misfit, unknowns, np.array([one.start for one in unknowns]), observed, sd)
        if not is_weighted and (own := _own_scatter(targets, misfit.at(point), len(unknowns))) is not None:
            point, doubts = _least_squares(misfit, unknowns, point, observed, sd := own)
        best = misfit.at(point)
    variance, of_variance = residual_variance((best.values - observed) / sd, len(unknowns), is_weighted=is_weighted)
    known = precision(unknowns, point, best.slopes / sd[:, None], _has_effect(unknowns, point, targets, best), variance)
    doubts += [*known.warnings, *of_variance]
    names = pd.Index([one.name for one in unknowns], name="parameter")
    starts, units = [one.start for one in unknowns], [one.unit for one in unknowns]
    scenario = member_scenario(scenario, best.contents.member_inputs, 0)
    result = run(scenario)
    found = Fit(
        pd.DataFrame({"value": point, "error": known.errors, "start": starts, "unit": units}, names),
        pd.DataFrame(known.correlation, names, names),
        _comparison(targets, best),
        scenario,
        result,
        (*doubts, *notes, *result.notes),
        targets,
        first,
        best,
    )
    return found, doubts


def _least_squares(
    misfit: Misfit, unknowns: Sequence[Unknown], start: Array, observed: Array, sd: Array
) -> tuple[Array, list[str]]:
    from scipy.optimize import least_squares

    # SciPy's first step and its test for the last are sized by x, so each parameter starts as x = 1.
    sizes = np.array([one.size(value) for one, value in zip(unknowns, start, strict=True)])
    low, high = np.array([(one.low, one.high) for one in unknowns]).T

    def point(x: Array) -> Array:
        return np.clip(start + (x - 1) * sizes, low, high)

    def residuals(x: Array) -> Array:
        try:
            there = misfit.at(point(x))
        except SolverError:
            return np.full(len(observed), np.inf)
        return (there.values - observed) / sd if there.is_sound else np.full(len(observed), np.inf)

    def jacobian(x: Array) -> Array:
        return misfit.at(point(x)).slopes * sizes / sd[:, None]

    bounds = ((low - start) / sizes + 1, (high - start) / sizes + 1)
    found = least_squares(
        residuals, np.ones(len(start)), jacobian, bounds, ftol=1e-6, xtol=1e-5, max_nfev=MAX_EVALUATIONS
    )
    unsettled = f"The search had not settled after {MAX_EVALUATIONS} trials. Start again from its values."
    return point(found.x), [] if found.success else [unsettled]


def _by_row(targets: Sequence[Target], each: Iterable[Any]) -> Array:
    pairs = zip(targets, each, strict=True)
    return np.concatenate([np.broadcast_to(one, target.observed.values.shape) for target, one in pairs])


def _own_scatter(targets: Sequence[Target], there: Evaluation, parameters: int) -> Array | None:
    """Each column's scatter about the model, if there are several columns and each is long enough to show it."""
    if len(targets) < 2 or min(len(one.observed.values) for one in targets) < ROWS_FOR_OWN_SCATTER + parameters:
        return None
    scatter = [np.sqrt(np.mean((one.modelled(there.contents)[0] - one.observed.values) ** 2)) for one in targets]
    return _by_row(targets, np.maximum(scatter, [RESOLUTION * one.size for one in targets]))


def _has_effect(unknowns: Sequence[Unknown], point: Array, targets: Sequence[Target], there: Evaluation) -> Any:
    sizes = [one.size(max(value, one.start, key=abs)) for one, value in zip(unknowns, point, strict=True)]
    typical = np.maximum(np.abs(there.values), RESOLUTION * _by_row(targets, [one.size for one in targets]))
    return (np.abs(there.slopes) * sizes > RESOLUTION / 10 * typical[:, None]).any(axis=0)


def _comparison(targets: Sequence[Target], best: Evaluation) -> "pd.DataFrame":
    import pandas as pd

    columns = [one.observed for one in targets]
    return pd.DataFrame({
        "column": _by_row(targets, [one.label for one in columns]),
        "unit": _by_row(targets, [one.unit for one in columns]),
        "start [s]": _by_row(targets, [one.starts for one in columns]),
        "end [s]": _by_row(targets, [one.ends for one in columns]),
        "observed": _by_row(targets, [one.values for one in columns]),
        "sd": _by_row(targets, [np.nan if one.sd is None else one.sd for one in targets]),
        "model": best.values,
    })  # fmt: skip
