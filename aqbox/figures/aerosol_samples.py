"""The figure of a table of particles and gases."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from aqbox.figures.frame import logarithmic
from aqbox.figures.style import GREY, INK, MOST_VECTOR_POINTS, PAGE_WIDTH, PALETTE, new_figure, styled
from aqbox.figures.typesetting import formula, unit_label
from aqbox.processes.contributions import Array

Shares = Mapping[str, tuple[Array, Array | None]]  # by ion: predicted, and any measured


def draw(
    title: str, humidity: Array, water: Array, ph: tuple[Array, Array], shares: Shares, doubtful: NDArray[np.bool_]
) -> Figure:
    """`ph` is of the activity and of the molality. The `doubtful` rows lack NH3."""
    with styled():
        figure, axes = new_figure(2, 3, title=title, size=(PAGE_WIDTH, 4.8))
        wide = figure.add_subplot(axes[0].get_gridspec()[0, :2])
        for unused in (*axes[:2], *axes[3 + len(shares) :]):
            unused.remove()
        rows = np.arange(1.0, len(water) + 1)
        _points(wide, rows, ph[1], doubtful, PALETTE[1], "of the molality")
        _points(wide, rows, ph[0], doubtful, PALETTE[0], "of the H⁺ activity")
        if doubtful.any():
            wide.plot([], [], ls="", marker="x", ms=3, mew=0.6, color=GREY, label="without NH₃")
        wide.set(xlabel="Sample", ylabel="pH", title="(a) Acidity", ymargin=0.2)
        wide.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        wide.legend(loc="upper center", ncols=3)
        _points(axes[2], humidity, water, doubtful, PALETTE[0])
        axes[2].set(xlabel="Relative humidity (%)", ylabel=unit_label("ug/m3"), title="(b) Water")
        if (water > 0).any():
            logarithmic(axes[2].yaxis)
        for letter, ax, (ion, (predicted, measured)) in zip("cde", axes[3:], shares.items(), strict=False):
            ax.set(title=f"({letter}) {formula(ion)} in particles", ylabel="Predicted share", ylim=(-0.03, 1.03))
            _points(ax, ph[0] if measured is None else measured, predicted, doubtful, PALETTE[0])
            if measured is None:
                ax.set_xlabel("pH")
            else:
                ax.plot((0, 1), (0, 1), color=INK, lw=0.6)
                ax.set(xlabel="Measured share", xlim=(-0.03, 1.03))
    return figure


def _points(ax: Any, x: Array, y: Array, doubtful: NDArray[np.bool_], colour: str, label: str | None = None) -> None:
    many = len(x) > MOST_VECTOR_POINTS
    style = {"ls": "", "ms": 1.2 if many else 3.5 if len(x) < 200 else 2.2, "color": colour, "rasterized": many}
    ax.plot(x[~doubtful], y[~doubtful], marker="o", mew=0, alpha=0.75, label=label, **style)
    ax.plot(x[doubtful], y[doubtful], marker="x", mew=0.6, alpha=0.75, **style)
