"""The figure of a table of particles and gases."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from aqbox.figures.frame import clock_axis, day_numbers, logarithmic, set_titles
from aqbox.figures.style import GREY, INK, MOST_VECTOR_POINTS, PAGE_WIDTH, PALETTE, new_figure, styled
from aqbox.figures.typesetting import formula, unit_label
from aqbox.processes.contributions import Array
from aqbox.results.periods import time_unit
from aqbox.tables.times import Times

Shares = Mapping[str, tuple[Array, Array | None]]  # by ion: predicted, and any measured


def draw(
    title: str,
    times: Times | None,
    humidity: Array,
    water: Array,
    ph: tuple[Array, Array],
    shares: Shares,
    doubtful: NDArray[np.bool_],
) -> Figure:
    """`ph` is of the activity and of the molality. The `doubtful` rows lack NH3."""
    with styled():
        columns = 2 if len(shares) > 2 else len(shares) + 1
        rows = 3 if len(shares) > 2 else 2
        figure, axes = new_figure(rows, columns, title=title, size=(PAGE_WIDTH, 2.3 * rows))
        wide = figure.add_subplot(axes[0].get_gridspec()[0, :])
        for unused in axes[:columns]:
            unused.remove()
        axes, x = axes[columns:], _along(wide, times, len(water))
        key = [(_points(wide, x, ph[1], doubtful, PALETTE[1]), "H⁺ molality")]
        key.insert(0, (_points(wide, x, ph[0], doubtful, PALETTE[0]), "H⁺ activity"))
        key += [(Line2D([], [], ls="", marker="x", ms=3, mew=0.6, color=GREY), "without NH₃")] * bool(doubtful.any())
        wide.set_ylabel("pH")
        wide.legend(*zip(*key, strict=True), loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=3)
        _points(axes[0], humidity, water, doubtful, PALETTE[0])
        axes[0].set(xlabel="Relative humidity (%)", ylabel=unit_label("ug/m3"))
        if (water > 0).any():
            logarithmic(axes[0].yaxis)
        for ax, (predicted, measured) in zip(axes[1:], shares.values(), strict=False):
            ax.set(ylabel="Predicted share", ylim=(-0.03, 1.03))
            _points(ax, ph[0] if measured is None else measured, predicted, doubtful, PALETTE[0])
            if measured is None:
                ax.set_xlabel("pH")
            else:
                ax.plot((0, 1), (0, 1), color=INK, lw=0.6)
                ax.set(xlabel="Measured share", xlim=(-0.03, 1.03))
        set_titles([wide, *axes], ["Acidity", "Water", *(f"{formula(ion)} in particles" for ion in shares)])
    return figure


def _along(ax: Any, times: Times | None, count: int) -> Array:
    """Label the axis, and return the middle of each sample on it; or its number, unless the times differ."""
    if times is None or len(np.unique(times.starts[np.isfinite(times.starts)])) < 2:
        ax.set_xlabel("Sample")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        return np.arange(1.0, count + 1)
    middles = (times.starts + np.fmax(times.starts, times.starts if times.ends is None else times.ends)) / 2
    lost = f" ({np.isnan(middles).sum():,} without a time left out)" * bool(np.isnan(middles).any())
    if start := times.clock(first := float(np.nanmin(times.starts))):
        ax.set_xlabel(clock_axis(ax, start, 7) + lost)
        return day_numbers(start, middles - first)
    size, unit = time_unit(float(np.nanmax(middles)))
    ax.set_xlabel(f"Time ({unit}){lost}")
    return middles / size


def _points(ax: Any, x: Array, y: Array, doubtful: NDArray[np.bool_], colour: str) -> Any:
    many = len(x) > MOST_VECTOR_POINTS
    style = {"ls": "", "ms": 1.2 if many else 3.5 if len(x) < 200 else 2.2, "color": colour, "rasterized": many}
    ax.plot(x[doubtful], y[doubtful], marker="x", mew=0.6, alpha=0.75, **style)
    return ax.plot(x[~doubtful], y[~doubtful], marker="o", mew=0, alpha=0.75, **style)[0]
