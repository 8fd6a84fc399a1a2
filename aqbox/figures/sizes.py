"""A quantity against the radius of the drops."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from aqbox.figures.frame import Panel, legend, logarithmic
from aqbox.figures.quantities import heading, settle_range, spread, value_label
from aqbox.model.catalog import BY_SIZE
from aqbox.results.contents import Contents
from aqbox.results.highlights import median
from aqbox.results.periods import time_text

_SNAPSHOTS = (0, 0.1, 0.3, 1)  # of the outputs with fog; change is fastest at first


def size_panel(contents: Contents, label: str) -> Panel:
    """At a few times; for an ensemble, at the last that has fog."""
    values, unit = contents.values(label)
    wet = np.flatnonzero(np.isfinite(values).any(axis=(0, 2)))
    at = np.unique(wet[np.round(np.multiply(_SNAPSHOTS, len(wet) - 1)).astype(int)]) if wet.size else [0]
    at = at[-1:] if contents.members else at
    radii = median(contents.values(f"{BY_SIZE}.radius [um]")[0][:, at])  # a plugin's drops may grow
    order = np.argsort(radii[-1])

    def draw(ax: Axes) -> None:
        if contents.members:
            key = spread(ax, contents, radii[-1, order], values[:, at[-1], order])
        else:
            shades = mpl.colormaps["viridis"](np.linspace(0, 0.8, len(at)))[::-1]
            dots = "o" if len(order) <= 30 else ""
            key = [
                (
                    ax.plot(radius[order], values[0, one, order], color=shade, marker=dots, markersize=2.2)[0],
                    time_text(contents.times[one]) if one else "start",
                )
                for one, radius, shade in zip(at, radii, shades, strict=True)
            ]
        ax.set(xlabel="Drop radius (µm)", ylabel=value_label(label, unit))
        shown = values[:, at][np.isfinite(values[:, at])]
        if shown.size and 0 < 30 * shown.min() < shown.max():
            logarithmic(ax.yaxis)
        else:
            settle_range(ax, shown, is_amount=unit != "1")
        if radii.max() > 100 * radii.min():
            logarithmic(ax.xaxis)
        legend(ax, key if len(key) > 1 else [])

    when = f" at {time_text(contents.times[at[-1]])}" if contents.members and len(contents.times) > 1 else ""
    return Panel(heading(label).removesuffix(" in drops") + " by drop size" + when, draw, over_time=False)
