"""Distributions and ranges written as text. The text is parsed, never evaluated."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes.contributions import Array
from aqbox.studies.members import MAX_MEMBERS, read_column

# The values below which the given shares of a distribution lie.
Quantiles = Callable[[Array], NDArray[Any]]

DISTRIBUTIONS = {
    "uniform": "uniform(low, high), with low < high",
    "loguniform": "loguniform(low, high), with 0 < low < high",
    "normal": "normal(mean, sd) or normal(mean, sd, low, high), with sd > 0 and low < high",
    "lognormal": "lognormal(median, geometric sd), with median > 0 and geometric sd > 1",
    "triangular": "triangular(low, mode, high), in that order",
}
RANGES = {
    "linspace": "linspace(first, last, count)",
    "geomspace": "geomspace(first, last, count), with both ends above zero",
}
_CALL = re.compile(r"\s*([A-Za-z]+)\s*\(([^()]*)\)\s*")


def called(text: object) -> str | None:
    """The name in text of the form `name(...)`."""
    return match[1].lower() if isinstance(text, str) and (match := _CALL.fullmatch(text)) else None


def read_range(text: str) -> Array:
    match _parsed(text, RANGES):
        case name, [first, last, count] if count.is_integer() and 1 <= count <= MAX_MEMBERS:
            if name == "linspace":
                return np.linspace(first, last, int(count))
            if min(first, last) > 0:
                return np.geomspace(first, last, int(count))
    raise InputError(f"wanted {RANGES[called(text) or '']}; got {quote(text)}.")


def read_distributions(distributions: Mapping[str, Any]) -> dict[str, Quantiles]:
    if not isinstance(distributions, Mapping) or not distributions:
        raise InputError(
            "wanted a distribution for each name, such as {'gas.SO2 [ppb]': 'uniform(1, 5)'}; "
            f"got {quote(distributions)}."
        )
    faults, read = Faults(), {}
    for label, given in distributions.items():
        with faults.at(str(label)):
            read[label] = _quantiles(label, given)
    faults.raise_any()
    return read


def _quantiles(label: str, given: Any) -> Quantiles:
    given = _from_text(given) if isinstance(given, str) else given
    if isinstance(given, list | range | np.ndarray):
        choices = read_column(label, given)
        return lambda shares: choices[np.minimum((shares * len(choices)).astype(int), len(choices) - 1)]
    inverse = getattr(given, "ppf", None) or getattr(given, "icdf", None)
    try:
        if inverse and np.ndim(median := inverse(0.5)) == 0 and np.isfinite(median):
            is_discrete = hasattr(getattr(given, "dist", None), "pmf")
            return lambda shares: np.asarray(inverse(shares), dtype=int if is_discrete else float)
    except TypeError:
        pass
    raise InputError(
        "wanted text such as 'uniform(1, 5)', a frozen SciPy distribution, or a list of equally likely values; "
        f"got {quote(given)}."
    )


def _from_text(text: str) -> Any:
    from scipy import stats

    match _parsed(text, DISTRIBUTIONS):
        case "uniform", [low, high] if low < high:
            return stats.uniform(low, high - low)
        case "loguniform", [low, high] if 0 < low < high:
            return stats.loguniform(low, high)
        case "normal", [mean, sd] if sd > 0:
            return stats.norm(mean, sd)
        case "normal", [mean, sd, low, high] if sd > 0 and low < high:
            return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)
        case "lognormal", [median, spread] if median > 0 and spread > 1:
            return stats.lognorm(np.log(spread), scale=median)
        case "triangular", [low, mode, high] if low <= mode <= high and low < high:
            return stats.triang((mode - low) / (high - low), low, high - low)
    raise InputError(f"wanted {DISTRIBUTIONS[called(text) or '']}; got {quote(text)}.")


def _parsed(text: str, forms: Mapping[str, str]) -> tuple[str, list[float]]:
    if not (match := _CALL.fullmatch(text)):
        raise InputError(f"wanted a list, or a form such as {next(iter(forms.values()))}; got {quote(text)}.")
    if (name := match[1].lower()) not in forms:
        raise InputError(f"{quote(match[1])} is unknown here." + suggest(name, forms))
    try:
        numbers = [float(one.replace("−", "-")) for one in match[2].split(",")]
    except ValueError:
        numbers = [np.nan]
    # Only the limits of a normal distribution may be infinite.
    if np.isnan(numbers).any() or np.isinf(numbers[: 2 if name == "normal" else None]).any():
        raise InputError(f"wanted plain numbers, with their unit in the name; got {quote(text)}.")
    return name, numbers
