"""Standard errors of fitted parameters, and what the data leave open."""

from collections.abc import Sequence

import attrs
import numpy as np

from aqbox.processes.contributions import Array
from aqbox.studies.unknowns import Unknown

# Differences are good to about this share of a value, so a smaller effect cannot be told from none.
RESOLUTION = 1e-3
TOO_CORRELATED = 0.98
SURPRISING = 0.01  # the chance of so large a misfit, if the uncertainties were right


@attrs.frozen(eq=False)
class Precision:
    errors: Array
    correlation: Array
    warnings: list[str]


def residual_variance(residuals: Array, parameters: int, *, is_weighted: bool) -> tuple[float, list[str]]:
    """The factor on the covariance, with any warning about it."""
    from scipy import stats

    freedom, misfit = len(residuals) - parameters, float(residuals @ residuals)
    if not is_weighted:
        lack = "There are no more values than parameters, so standard errors need the values' uncertainties."
        return (misfit / freedom, []) if freedom > 0 else (np.nan, [lack])
    if freedom > 0 and stats.chi2.sf(misfit, freedom) < SURPRISING:
        return misfit / freedom, [
            f"The misfit is larger than the uncertainties allow (chi-square {misfit:.3g} for {freedom} degrees of "
            f"freedom), so the standard errors are widened {np.sqrt(misfit / freedom):.2g} times."
        ]
    return 1.0, []


def precision(
    unknowns: Sequence[Unknown], values: Array, jacobian: Array, has_effect: Array, variance: float
) -> Precision:
    """`jacobian` is that of the weighted residuals. An error is infinite where the data say nothing."""
    count, active = len(unknowns), np.flatnonzero(has_effect)
    errors, correlation = np.full(count, np.inf), np.eye(count)
    if len(active):
        lengths = np.linalg.norm(jacobian[:, active], axis=0)
        strengths, directions = np.linalg.eigh((scaled := jacobian[:, active] / lengths).T @ scaled)
        inverse = directions / np.maximum(strengths, RESOLUTION**2) @ directions.T
        spread = np.sqrt(np.diag(inverse))
        is_free = (np.abs(directions[:, strengths < RESOLUTION**2]) > 0.05).any(axis=1)
        errors[active] = np.where(is_free, np.inf, spread / lengths * np.sqrt(variance))
        correlation[np.ix_(active, active)] = inverse / np.outer(spread, spread)
    return Precision(errors, correlation, _warnings(unknowns, values, errors, correlation))


def _warnings(unknowns: Sequence[Unknown], values: Array, errors: Array, correlation: Array) -> list[str]:
    pairs = np.argwhere(np.triu(np.abs(correlation) > TOO_CORRELATED, 1))
    warnings = [
        f"The data cannot separate {unknowns[one].name} from {unknowns[other].name} (correlation "
        f"{correlation[one, other]:+.3f}). Fix one of them, or add observations of another kind."
        for one, other in pairs
    ]
    for at, (unknown, value, error) in enumerate(zip(unknowns, values, errors, strict=True)):
        if min(value - unknown.low, unknown.high - value) < RESOLUTION * unknown.size(value) and np.isfinite(error):
            warnings.append(f"{unknown.name} ended on a bound, where its standard error is only a rough guide.")
        elif error > abs(value - unknown.zero) and at not in pairs:
            why = "its standard error is larger than its value" if np.isfinite(error) else "other values fit as well"
            warnings.append(f"The data do not constrain {unknown.name}: {why}.")
    return warnings
