"""A quantity against the radius of the drops."""

import itertools
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from aqbox.figures.frame import DASHES, Key, Panel, legend, logarithmic
from aqbox.figures.quantities import curve, heading, settle_range, spread, value_label
from aqbox.figures.style import GREY
from aqbox.model.catalog import BY_SIZE
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak
from aqbox.results.periods import time_text
from aqbox.results.spectra import is_reacting, telling_classes

_SNAPSHOTS = (0, 0.1, 0.3, 1)  # of the outputs with fog; change is fastest at first
_ROUND_TIMES = (1, 10, 30, 60, 300, 600, 1800, 3600, 21600)  # s
_APART, _FAR_APART = 1.5, 4  # in radius, from one class to the next
_OF_THE_PARTICLE = (f"{BY_SIZE}.critical_supersaturation", f"{BY_SIZE}.kappa")


def where_reacting(contents: Contents, label: str) -> tuple[Array, str]:
    """Without the pH and concentrations of haze that has no chemistry, which would take up the whole scale."""
    values, unit = contents.values(label)
    if value_label(label, unit) == "pH" or unit.endswith(("M", "/L")):
        is_shown = is_reacting(contents, BY_SIZE)
        return np.where(is_shown, values, np.nan) if is_shown.any() else values, unit
    return values, unit


def size_panel(contents: Contents, label: str) -> Panel:
    """At a few times; for an ensemble, at the last that has fog."""
    values, unit = where_reacting(contents, label)
    is_known, is_foggy = np.isfinite(values).any(axis=(0, 2)), (contents.values("air.fog")[0] == 1).any(axis=0)
    wet = np.flatnonzero(is_known & is_foggy if (is_known & is_foggy).any() else is_known)
    at = _snapshots(contents.times, wet) if wet.size else [0]
    at = at[-1:] if contents.members else at
    is_dry = split_unit(label)[0] in _OF_THE_PARTICLE and contents.has(f"{BY_SIZE}.dry_radius")
    radii = median(contents.values(f"{BY_SIZE}.{'dry_' * is_dry}radius [um]")[0][:, at])
    values, shown = values[:, at], np.flatnonzero(telling_classes(contents))
    owners = np.array(contents.class_populations() or [""] * radii.shape[1])[shown]
    # Populations overlap in size, so each has a line of its own.
    lines = {name: shown[owners == name] if name else np.argsort(radii[-1]) for name in dict.fromkeys(owners.tolist())}
    nuclei = _main_nuclei(contents, at[-1])

    def draw(ax: Axes) -> None:
        key: Key = []
        shades = mpl.colormaps["viridis"](np.linspace(0, 0.8, len(at)))[::-1]
        times = [time_text(float(contents.times[one]), contents.times[-1]) if one else "start" for one in at]
        for (name, classes), dashes in zip(lines.items(), itertools.cycle(DASHES)):
            drawn = [_along(radii[one], values[:, one], classes, nuclei, bool(name)) for one in range(len(at))]
            style: dict[str, Any] = {"marker": "o" * (len(classes) <= 30), "markersize": 2.2 if len(classes) > 4 else 4}
            if contents.members:
                entries = spread(ax, contents, *drawn[0], **style, linestyle=dashes)
            else:
                pairs = zip(drawn, shades, times, strict=True)
                entries = [(curve(ax, x, y[0], color=c, linestyle=dashes, **style), text) for (x, y), c, text in pairs]
            key = key or entries
            key += [(Line2D([], [], color=GREY, linestyle=dashes), name)] * (len(lines) > 1)
        ax.set(xlabel=f"{'Dry' if is_dry else 'Drop'} radius (µm)", ylabel=value_label(label, unit))
        known = values[..., shown][np.isfinite(values[..., shown])]
        # One population may lack what another holds.
        sizeable = known[np.abs(known) > 1e-9 * peak(known)] if len(lines) > 1 else known
        if sizeable.size and 0 < 30 * sizeable.min() < sizeable.max():
            if len(lines) > 1:
                ax.set_ylim(sizeable.min() / 2, 2 * sizeable.max())
            logarithmic(ax.yaxis)
        else:
            settle_range(ax, known, is_amount=unit != "1")
        if is_dry or radii[:, shown].max() > 100 * radii[:, shown].min():
            logarithmic(ax.xaxis)
        legend(ax, key if len(key) > 1 else [])

    when = f" at {time_text(contents.times[at[-1]])}" if contents.members and len(contents.times) > 1 else ""
    title = f"{heading(label).removesuffix(' in drops')} by {'dry' if is_dry else 'drop'} size{when}"
    return Panel(title, draw, over_time=False)


def _snapshots(times: Array, wet: NDArray[np.intp]) -> list[int]:
    """Of the outputs that are `wet`: the roundest times near the wanted ones, and the run's own ends as they are."""
    chosen, reach = set(), round(0.04 * len(wet))
    for share in _SNAPSHOTS:
        middle = round(share * (len(wet) - 1))
        near = sorted(wet[max(middle - reach, 0) : middle + reach + 1], key=lambda one: abs(one - wet[middle]))
        roundest = max(near, key=lambda one: sum(times[one].round(6) % step == 0 for step in _ROUND_TIMES))
        chosen.add(int(near[0] if near[0] in (0, len(times) - 1) else roundest))
    return sorted(chosen)


def _main_nuclei(contents: Contents, output: int) -> NDArray[np.intp] | None:
    """For each class, which of the populations that are shared out by name it has the greatest part of."""
    names = [name for name in contents.arrays if name.startswith(f"{BY_SIZE}.nuclei_share.")]
    return np.argmax([median(contents.values(name)[0][:, output]) for name in names], axis=0) if names else None


def _along(
    radii: Array, values: Array, classes: NDArray[np.intp], nuclei: NDArray[np.intp] | None, has_grown: bool
) -> tuple[Array, Array]:
    """With a break between two modes, or between haze and the drops that have grown away from it.

    A step between modes leads to other nuclei, or is wide beside its neighbours in both radius and its logarithm.
    """
    radii, values = radii[classes], values[:, classes]
    ratios, is_gap = radii[1:] / radii[:-1], np.ones(len(radii) - 1, dtype=bool)
    for steps in (np.diff(radii), np.log(ratios)):
        beside = np.pad(steps, 1)
        is_gap &= steps > 2 * np.maximum(beside[:-2], beside[2:])
    if nuclei is not None:
        is_gap |= np.diff(nuclei[classes]) != 0
    breaks = np.flatnonzero((is_gap & (ratios > _APART)) | (has_grown & (ratios > _FAR_APART))) + 1
    return np.insert(radii, breaks, np.nan), np.insert(values, breaks, np.nan, axis=1)
