"""A quantity against the radius of the drops."""

import itertools
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from aqbox.figures.frame import DASHES, Panel, legend, logarithmic
from aqbox.figures.quantities import heading, settle_range, spread, value_label
from aqbox.figures.style import GREY
from aqbox.model.catalog import BY_SIZE
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak
from aqbox.results.periods import time_text
from aqbox.results.spectra import is_reacting, telling_classes

_SNAPSHOTS = (0, 0.1, 0.3, 1)  # of the outputs with fog; change is fastest at first
_JUMP = 4  # in radius, from one class to the next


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
    at = np.unique(wet[np.round(np.multiply(_SNAPSHOTS, len(wet) - 1)).astype(int)]) if wet.size else [0]
    at = at[-1:] if contents.members else at
    radii = median(contents.values(f"{BY_SIZE}.radius [um]")[0][:, at])
    values, shown = values[:, at], np.flatnonzero(telling_classes(contents))
    owners = np.array(contents.class_populations() or [""] * radii.shape[1])[shown]
    # Populations overlap in size, so each has a line of its own.
    lines = {name: shown[owners == name] if name else np.argsort(radii[-1]) for name in dict.fromkeys(owners.tolist())}

    def draw(ax: Axes) -> None:
        key: list[tuple[Any, str]] = []
        shades = mpl.colormaps["viridis"](np.linspace(0, 0.8, len(at)))[::-1]
        times = [time_text(float(contents.times[one])) if one else "start" for one in at]
        for (name, classes), dashes in zip(lines.items(), itertools.cycle(DASHES)):
            drawn = [_along(radii[one, classes], values[:, one, classes], bool(name)) for one in range(len(at))]
            if contents.members:
                key = spread(ax, contents, *drawn[0])
                continue
            style: dict[str, Any] = {"marker": "o" * (len(classes) <= 30), "markersize": 2.2, "linestyle": dashes}
            made = [ax.plot(x, y[0], color=shade, **style)[0] for (x, y), shade in zip(drawn, shades, strict=True)]
            key = key or list(zip(made, times, strict=True))
            key += [(Line2D([], [], color=GREY, linestyle=style["linestyle"]), name)] * (len(lines) > 1)
        ax.set(xlabel="Drop radius (µm)", ylabel=value_label(label, unit))
        known = values[..., shown][np.isfinite(values[..., shown])]
        # One population may lack what another holds.
        sizeable = known[np.abs(known) > 1e-9 * peak(known)] if len(lines) > 1 else known
        if sizeable.size and 0 < 30 * sizeable.min() < sizeable.max():
            if len(lines) > 1:
                ax.set_ylim(sizeable.min() / 2, 2 * sizeable.max())
            logarithmic(ax.yaxis)
        else:
            settle_range(ax, known, is_amount=unit != "1")
        if radii[:, shown].max() > 100 * radii[:, shown].min():
            logarithmic(ax.xaxis)
        legend(ax, key if len(key) > 1 else [])

    when = f" at {time_text(contents.times[at[-1]])}" if contents.members and len(contents.times) > 1 else ""
    return Panel(heading(label).removesuffix(" in drops") + " by drop size" + when, draw, over_time=False)


def _along(radii: Array, values: Array, has_grown: bool) -> tuple[Array, Array]:
    """With a break between haze and the drops that have grown away from it, where there are no sizes."""
    breaks = np.flatnonzero((radii[1:] > _JUMP * radii[:-1]) & has_grown) + 1
    return np.insert(radii, breaks, np.nan), np.insert(values, breaks, np.nan, axis=1)
