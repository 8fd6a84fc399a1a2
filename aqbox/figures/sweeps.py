"""An ensemble against the inputs that vary."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import NDArray

from aqbox.figures.frame import DASHES, Panel, legend, line_style, logarithmic
from aqbox.figures.members import Input, groups, is_grid, numeric_inputs
from aqbox.figures.quantities import heading, settle_range, value_label
from aqbox.figures.style import GREY, INK, MOST_VECTOR_POINTS, literal, process_colours
from aqbox.figures.typesetting import family_name, number_label, process_label, unit_label
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, pathway_rates, peak
from aqbox.results.periods import time_text

_DECADES = 10  # on a logarithmic axis, below the highest value
_FLATTENED = 0.01  # of the highest value; a line below that lies on a linear axis
_MARKERS = "ox^+sv1D"  # open, so that one group does not hide another


def pathways_panel(contents: Contents, family: str, varied: Input) -> Panel | None:
    """Each pathway's rate at the first output. Where laws vary too, each has its own dashes."""
    rates, unit = pathway_rates(contents, family)
    colours, grouped = process_colours(rates), groups(contents)

    def draw(ax: Axes) -> None:
        def curve(values: Array, members: NDArray[np.intp], **style: Any) -> Any:
            members = members[np.argsort(varied.values[members], kind="stable")]
            return ax.plot(varied.values[members], np.where(values > 0, values, np.nan)[members, 0], **style)[0]

        key = []
        total = sum(rates.values(), np.zeros((1, 1)))
        if len(grouped) == 1 and len(rates) > 1:
            key.append((curve(total, grouped[""], color=INK, alpha=0.16, linewidth=4.5, solid_capstyle="butt"), "all"))
        for process in sorted(rates, key=lambda one: -np.nan_to_num(rates[one][np.argmax(varied.values), 0])):
            lines = [
                curve(rates[process], members, color=colours[process], linestyle=DASHES[at % len(DASHES)])
                for at, members in enumerate(grouped.values())
            ]
            key.append((lines[0], process_label(process)))
        for at, text in enumerate(grouped if len(grouped) > 1 else ()):
            key.append((ax.plot([], [], color=GREY, linestyle=DASHES[at % len(DASHES)])[0], text))
        logarithmic(ax.yaxis)
        lowest = max(min(one[one > 0].min() for one in rates.values()), peak(total) / 10**_DECADES)
        ax.set(ylabel=unit_label(unit), ylim=(lowest / 2, peak(total) * 2), xmargin=0)
        ax.grid(axis="y", color="#EEEEEE", linewidth=0.5)
        _input_axis(ax.xaxis, varied)
        legend(ax, key)

    when = " at the start" * (len(contents.times) > 1)
    return Panel(f"{family_name(family)} production by pathway{when}", draw, over_time=False) if rates else None


def response_panel(contents: Contents, label: str, varied: Input, keyed: bool) -> Panel:
    """A line if nothing else varies; otherwise a point for each member."""
    values, unit, when = _last_values(contents, label)
    alone = len(numeric_inputs(contents)) == 1

    def draw(ax: Axes) -> None:
        key = []
        for index, (text, members) in enumerate(groups(contents).items()):
            members = members[np.argsort(varied.values[members], kind="stable")]
            style: dict[str, Any] = line_style(index) | {"marker": "o" if len(members) <= 30 else "", "markersize": 3}
            if not alone or len(np.unique(varied.values[members])) < len(members):
                many = len(members) > MOST_VECTOR_POINTS
                style |= {"linestyle": "", "alpha": 0.15 if many else 0.8, "rasterized": many}
                style |= {"marker": "." if len(members) > 200 else _MARKERS[index], "mfc": "none", "mew": 0.7}
            key.append((ax.plot(varied.values[members], values[members], **style)[0], text))
        ax.set_ylabel(value_label(label, unit))
        known = values[np.isfinite(values)]
        if unit != "1" and known.size and known.min() > 0 and np.percentile(known, 40) < _FLATTENED * known.max():
            ax.set_ylim(max(known.min(), known.max() / 10**_DECADES) / 2, 2 * known.max())
            logarithmic(ax.yaxis)
        else:
            settle_range(ax, values, is_amount=unit != "1")
        _input_axis(ax.xaxis, varied)
        legend(ax, key if keyed and len(key) > 1 else [])

    return Panel(heading(label) + when, draw, over_time=False)


def map_panel(contents: Contents, label: str, across: Input, up: Input) -> Panel:
    """Cells where the members form a grid, and a point for each member where they do not."""
    values, unit, when = _last_values(contents, label)
    xs, column = np.unique(across.values, return_inverse=True)
    ys, row = np.unique(up.values, return_inverse=True)
    on_grid = is_grid(across, up)

    def draw(ax: Axes) -> None:
        if on_grid:
            by_cell = np.argsort(row * len(xs) + column, kind="stable")
            counts = np.bincount(row * len(xs) + column)
            if np.ptp(counts):
                cells = np.array([median(one) for one in np.split(values[by_cell], np.cumsum(counts)[:-1])])
            else:
                cells = median(values[by_cell].reshape(len(counts), -1).T)
            grid = np.ma.masked_invalid(cells.reshape(len(ys), len(xs)))
            drawn: Any = ax.pcolormesh(_edges(xs, across), _edges(ys, up), grid, rasterized=True)
        else:
            many = len(values) > MOST_VECTOR_POINTS
            drawn = ax.scatter(across.values, up.values, 3 if many else 12, values, linewidths=0, rasterized=many)
        _input_axis(ax.xaxis, across)
        _input_axis(ax.yaxis, up)
        if on_grid and min(grid.shape) >= 5 and grid.count() and np.ptp(grid) > 1e-9 * peak(values):
            levels = ticker.MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(grid.min(), grid.max())
            legible = [INK if drawn.norm(level) > 0.6 else "white" for level in levels]
            contours = ax.contour(xs, ys, grid, levels, colors=legible, linewidths=0.6)
            ax.clabel(contours, fmt=number_label, fontsize=6.5)
        bar = ax.figure.colorbar(drawn, cax=ax.inset_axes((1.04, 0, 0.05, 1)), label=value_label(label, unit))
        bar.outline.set_visible(False)

    pooled = on_grid and len(values) > len(xs) * len(ys)
    return Panel(heading(label) + when + ", median" * pooled, draw, over_time=False)


def _last_values(contents: Contents, label: str) -> tuple[Array, str, str]:
    """At the last output that has any, which for drops is the last with fog; their unit; and that time in words."""
    values, unit = contents.values(label)
    known = np.flatnonzero(np.isfinite(values).any(axis=0))
    at = known[-1] if known.size else -1
    return values[:, at], unit, f" at {time_text(contents.times[at])}" * (len(contents.times) > 1)


def _input_axis(axis: Any, varied: Input) -> None:
    label = varied.label
    is_words = varied.name.startswith(("air.", "process.", "background."))
    axis.set_label_text(literal(label[:1].upper() + label[1:] if is_words else label, 48))
    if varied.is_logarithmic:
        logarithmic(axis)


def _edges(levels: Array, varied: Input) -> Array:
    centres = np.log(levels) if varied.is_logarithmic else levels
    padded = np.concatenate([[2 * centres[0] - centres[1]], centres, [2 * centres[-1] - centres[-2]]])
    edges = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if varied.is_logarithmic else edges
