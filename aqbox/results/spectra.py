"""Size spectra from classes that move, and may cross or share a radius."""

import numpy as np
from numpy.typing import NDArray

from aqbox.model.catalog import BY_SIZE
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents
from aqbox.results.highlights import median

NEGLIGIBLE = 1e-3  # beside the largest class, in those that a figure leaves out
NARROWEST, WIDEST = 0.06, 0.25  # of a spectrum's bins, in ln r
EMPTIED = 0.1  # of its first number, which a bin in the Hoppel gap has at most


def dry_spectra(contents: Contents) -> tuple[Array, Array]:
    """Edges in um, and dN/dlog r at the start and the end in 1/cm3 of the first air: (member, 2, bin).

    A class is spread over the width that it had at first, so that a gap which opens between two stays empty.
    """
    sound = [member for member in range(contents.members or 1) if member not in contents.failures]
    at = np.ix_(sound[:: max(1, len(sound) // 200)], [0, -1])
    places = np.log(contents.values(f"{BY_SIZE}.dry_radius [um]")[0][at])
    volume = np.broadcast_to(contents.per_air("volume"), contents.water.shape)[at]
    number = contents.values(f"{BY_SIZE}.number [1/cm3]")[0][at] * (volume / volume[:, :1])[..., None]
    widths = _widths(places[:, :1])
    shown = number > NEGLIGIBLE * number.max(axis=2, keepdims=True)
    step = float(np.clip(np.median(widths), NARROWEST, WIDEST))
    edges = np.arange((places - widths)[shown].min() - step, (places + widths)[shown].max() + 2 * step, step)
    below = [(number * np.clip((edge - places) / widths + 0.5, 0, 1)).sum(axis=2) for edge in edges]
    return np.exp(edges), np.diff(np.stack(below, axis=-1)) * np.log(10) / step


def _widths(places: Array) -> Array:
    """The distance to the nearer neighbour in a rising row. Where the radius falls, another population begins."""
    steps = np.diff(places, prepend=np.inf, append=-np.inf)
    steps = np.where(steps > 1e-9, steps, np.inf)
    nearer = np.minimum(steps[..., 1:], steps[..., :-1])
    return np.where(nearer < 1, nearer, NARROWEST)


def hoppel_gap(edges: Array, before: Array, after: Array) -> tuple[float, float] | None:
    """The radii that particles have left, with more than before just above and some still below."""
    is_empty = (after < EMPTIED * before) & (before > 0.01 * before.max())
    firsts, ends = np.flatnonzero(np.diff(is_empty, prepend=False, append=False)).reshape(-1, 2).T
    gaps = [
        (before[first:end].sum(), float(edges[first]), float(edges[end]))
        for first, end in zip(firsts, ends, strict=True)
        if after[:first].sum() > NEGLIGIBLE * after.sum() and (after[end:] > before[end:])[:8].any()
    ]
    return max(gaps)[1:] if gaps else None


def telling_classes(contents: Contents) -> NDArray[np.bool_]:
    """All but the far tails of populations that grow, which never hold much of the water."""
    shares = median(contents.values(f"{BY_SIZE}.water_share")[0])
    least = NEGLIGIBLE * shares.max(axis=1, keepdims=True) if contents.class_radius == "dry_radius" else 0
    return np.asarray((shares >= least).any(axis=0))


def is_reacting(contents: Contents, section: str) -> NDArray[np.bool_]:
    """False where the solution is too strong for the chemistry, so that its pH means little."""
    name = f"{section}.reacting_share"
    return contents.values(name)[0] >= 0.5 if contents.has(name) else np.ones((), dtype=bool)
