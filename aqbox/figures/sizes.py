"""A quantity against the radius of the drops."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from aqbox.figures.frame import Panel, legend, logarithmic
from aqbox.figures.quantities import heading, settle_range, spread, value_label
from aqbox.model.catalog import BY_SIZE
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents
from aqbox.results.highlights import median
from aqbox.results.periods import time_text
from aqbox.results.spectra import is_reacting, telling_classes

_SNAPSHOTS = (0, 0.1, 0.3, 1)  # of the outputs with fog; change is fastest at first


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
    order = _order(contents, radii[-1])
    radii, values = (np.where(order < 0, np.nan, one[..., order]) for one in (radii, values[:, at]))

    def draw(ax: Axes) -> None:
        if contents.members:
            key = spread(ax, contents, radii[-1], values[:, -1])
        else:
            shades = mpl.colormaps["viridis"](np.linspace(0, 0.8, len(at)))[::-1]
            dots = "o" if len(order) <= 30 else ""
            key = [
                (
                    ax.plot(radius, row, color=shade, marker=dots, markersize=2.2)[0],
                    time_text(contents.times[one]) if one else "start",
                )
                for one, radius, row, shade in zip(at, radii, values[0], shades, strict=True)
            ]
        ax.set(xlabel="Drop radius (µm)", ylabel=value_label(label, unit))
        shown = values[np.isfinite(values)]
        if shown.size and 0 < 30 * shown.min() < shown.max():
            logarithmic(ax.yaxis)
        else:
            settle_range(ax, shown, is_amount=unit != "1")
        if np.nanmax(radii) > 100 * np.nanmin(radii):
            logarithmic(ax.xaxis)
        legend(ax, key if len(key) > 1 else [])

    when = f" at {time_text(contents.times[at[-1]])}" if contents.members and len(contents.times) > 1 else ""
    return Panel(heading(label).removesuffix(" in drops") + " by drop size" + when, draw, over_time=False)


def _order(contents: Contents, radii: Array) -> NDArray[np.intp]:
    """The classes along a line. Populations overlap in size, so each has its own, and -1 marks the break."""
    if not (populations := contents.class_populations()):
        return np.argsort(radii)
    shown = np.flatnonzero(telling_classes(contents))
    owners = np.array(populations)[shown]
    return np.insert(shown, np.flatnonzero(owners[1:] != owners[:-1]) + 1, -1)
