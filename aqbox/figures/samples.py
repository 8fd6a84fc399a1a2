"""The figure of a table of samples."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from aqbox.figures.frame import logarithmic, set_titles
from aqbox.figures.style import (
    GREY,
    INK,
    MOST_VECTOR_POINTS,
    PAGE_WIDTH,
    PALE,
    PALETTE,
    SOLUTE_COLOURS,
    new_figure,
    styled,
)
from aqbox.figures.typesetting import formula, unit_label
from aqbox.processes.contributions import Array
from aqbox.tables.solutes import charge_of

MOST_BARS = 150
_MARKS = {
    "incomplete": {"marker": "o", "markerfacecolor": "none", "color": GREY},
    "pass": {"marker": "o", "color": PALETTE[0]},
    "fail": {"marker": "^", "color": PALETTE[1]},
}
_CATIONS = ("NH4+", "H+", "Na+", "K+", "Ca+2", "Mg+2")
_ANIONS = ("SO4-2", "NO3-", "Cl-", "S(IV)", "HCO3-")


@attrs.frozen(eq=False)
class Balance:
    unit: str
    anions: Array
    cations: Array
    verdicts: np.ndarray
    limit: Callable[[Array], Array] | None = None  # the difference allowed, in %, where each side has this sum


def draw(title: str, balance: Balance, ph: tuple[Array, Array] | None, charges: Mapping[str, Array]) -> Figure:
    """`ph` is measured and predicted. `charges` are each ion's equivalents, by sample."""
    with styled():
        if ph:
            figure, axes = new_figure(2, 2, title=title, size=(PAGE_WIDTH, 5.8), height_ratios=(5, 4))
            square, wide = axes[0], figure.add_subplot(axes[0].get_gridspec()[1, :])
            for replaced in axes[2:]:
                replaced.remove()
            _acidity(axes[1], *ph, balance.verdicts)
        else:
            figure, (square, wide) = new_figure(1, 2, title=title, size=(PAGE_WIDTH, 2.8), width_ratios=(3, 4))
        _balance(square, balance)
        _composition(wide, charges, len(balance.verdicts))
        set_titles(figure.axes, ["Ion balance", *["Acidity"] * bool(ph), "Composition: cations above, anions below"])
    return figure


def _points(axes: Any, x: Array, y: Array, verdicts: np.ndarray) -> None:
    many = len(x) > MOST_VECTOR_POINTS
    for verdict, marks in _MARKS.items():
        if (chosen := (verdicts == verdict) & np.isfinite(x + y)).any():
            size = 1.2 if many else 3.5 if len(x) < 200 else 2.5
            label = f"{verdict} ({chosen.sum():,})"
            axes.plot(
                x[chosen],
                y[chosen],
                ls="",
                ms=size,
                mew=0.6,
                alpha=0.8,
                label=label,
                rasterized=many,
                **marks,
            )


def _balance(axes: Any, balance: Balance) -> None:
    unit, anions, cations = unit_label(balance.unit), balance.anions, balance.cations
    anions, cations = (np.where((anions > 0) & (cations > 0), side, np.nan) for side in (anions, cations))
    shown = np.append(anions, cations)[np.isfinite(np.append(anions, cations))]
    span = (shown.min() / 1.5, shown.max() * 1.5) if len(shown) else (1.0, 1000.0)
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span)
    axes.set(xlabel=f"Cations ({unit})", ylabel=f"Anions ({unit})")
    for axis in (axes.xaxis, axes.yaxis):
        logarithmic(axis)
    axes.plot(span, span, color=INK, lw=0.6)
    _points(axes, cations, anions, balance.verdicts)
    if balance.limit:
        half = np.geomspace(span[0] / 2, span[1] * 2, 600)
        share = balance.limit(half) / 100
        more, less = half * (1 + share), half * (1 - share)
        outline = np.append(more, less[::-1]), np.append(less, more[::-1])
        axes.fill(*outline, color=PALE, alpha=0.6, lw=0, zorder=0, label="WMO limits")
        axes.legend(loc="upper left")


def _acidity(axes: Any, measured: Array, predicted: Array, verdicts: np.ndarray) -> None:
    both = np.append(measured, predicted)
    span = (np.nanmin(both) - 0.3, np.nanmax(both) + 0.3)
    axes.plot(span, span, color=INK, lw=0.6)
    _points(axes, measured, predicted, verdicts)
    axes.set(xlim=span, ylim=span, xlabel="Measured pH", ylabel="pH predicted from the ions")


def _composition(axes: Any, charges: Mapping[str, Array], samples: int) -> None:
    """Each sample's ions as shares of all its charge; in a long table, those of runs of samples."""
    run = -(-samples // MOST_BARS)
    firsts = np.arange(0, samples, run)
    whole = sum(charges.values(), np.zeros(samples))
    counted = np.maximum(np.add.reduceat((whole > 0) * 1.0, firsts), 1)
    shares = {
        name: 100 * np.add.reduceat(one / np.where(whole > 0, whole, 1), firsts) / counted
        for name, one in charges.items()
    }
    edges, handles = np.append(firsts, samples) + 0.5, []
    for sign, named in ((1, _CATIONS), (-1, _ANIONS)):
        layers = [(formula(name), SOLUTE_COLOURS.get(name, GREY), shares[name]) for name in named if name in shares]
        rest = [one for name, one in shares.items() if name not in named and charge_of(name) * sign > 0]
        layers.append(("other " + ("cations" if sign > 0 else "anions"), PALE, sum(rest, np.zeros(len(firsts)))))
        base, drawn = np.zeros(len(firsts)), []
        for label, colour, share in (layer for layer in layers if layer[2].any()):
            drawn.append(
                axes.stairs(base + sign * share, edges, baseline=base, fill=True, color=colour, lw=0, label=label)
            )
            base = base + sign * share
        handles += drawn[::-sign]
    if run == 1:
        axes.vlines(edges, 0, 1, transform=axes.get_xaxis_transform(), color="white", lw=0.4)
    axes.axhline(0, color=INK, lw=0.6)
    axes.use_sticky_edges = False
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.set(xlim=edges[[0, -1]], ylabel="Share of all charge (%)")
    axes.set_xlabel("Sample" + f" (means of {run:,})" * (run > 1))
    if handles:
        axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5))
