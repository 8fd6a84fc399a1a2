"""The figures of a sensitivity analysis and of a fit."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from aqbox.figures.style import GREY, INK, PAGE_WIDTH, PALETTE, literal, new_figure
from aqbox.figures.typesetting import quantity_label, unit_label
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.observations import Observed
from aqbox.results.periods import time_text, time_unit


@attrs.frozen(eq=False)
class Modelled:
    at_outputs: Array | None  # (member, time); None for a sum over each sample, which has no value at an instant
    at_rows: Array  # (member, row)


@attrs.frozen(eq=False)
class FittedColumn:
    names: Sequence[str]  # the quantity, or a ratio's two
    observed: Observed
    sd: Array | None
    first: Modelled
    best: Modelled


def ranked_indices(table: pd.DataFrame, title: str, time: float) -> Figure:
    quantities = list(table.groupby(level="quantity", sort=False))
    height = 0.8 + 0.33 * len(quantities[0][1])
    figure, panels = _panels(len(quantities), title, height)
    for axes, (quantity, rows) in zip(panels, quantities, strict=True):
        places = np.arange(len(rows))
        bars = (("total", "total", -0.19, PALETTE[0]), ("first", "first order", 0.19, PALETTE[5]))
        for index, label, shift, colour in bars:
            axes.barh(places + shift, rows[index], 0.36, color=colour, label=label)
            axes.hlines(places + shift, rows[f"{index} low"], rows[f"{index} high"], INK, linewidth=0.8)
        axes.set_yticks(places, [literal(_label(label), 40) for _, label in rows.index])
        axes.tick_params(axis="y", length=0)
        axes.invert_yaxis()
        axes.set_xlim(min(0, rows["first low"].min()), max(1, rows["total high"].max(), rows["first high"].max()))
        axes.spines["left"].set_visible(False)
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.set_xlabel("Share of variance (Sobol index)")
        axes.set_title(literal(f"{_label(quantity)} at {time_text(time)}"))
    panels[0].plot([], [], color=INK, linewidth=0.8, label="95 % interval")
    _legend(figure, panels[0])
    return figure


def model_and_data(columns: Sequence[FittedColumn], contents: Contents) -> Figure:
    figure, panels = _panels(len(columns), contents.title, 2.3)
    size, unit = time_unit(contents.times[-1])
    since = f" from {contents.start:%Y-%m-%d %H:%M}" if contents.start else ""
    for axes, column in zip(panels, columns, strict=True):
        if axes is not panels[0]:
            axes.sharex(panels[0])
        observed = column.observed
        starts, ends = observed.starts / size, observed.ends / size
        are_samples = bool((ends > starts).any())
        runs = ((column.first, "first guess", GREY, "--"), (column.best, "fit", PALETTE[0], "-"))
        for run, label, colour, style in runs:
            look = {"color": colour, "linestyle": style}
            if (curve := run.at_outputs) is not None:
                marker = "_" if len(contents.times) == 1 else None
                faint = {"alpha": 0.4, "linewidth": 0.9} if are_samples else {"label": label}
                axes.plot(contents.times / size, curve[0], marker=marker, markersize=20, **look, **faint)
            if are_samples:
                axes.hlines(run.at_rows[0], starts, ends, label=label, **look)
        axes.errorbar(
            (starts + ends) / 2,
            observed.values,
            column.sd,
            (ends - starts) / 2 if are_samples else None,
            fmt="o",
            color=INK,
            elinewidth=0.7,
            label="observed",
        )
        if curve is None and axes.get_ylim()[0] > 0:
            axes.set_ylim(bottom=0)
        axes.set_xlabel(f"Time ({unit}){since}")
        axes.set_title(literal(" / ".join(map(quantity_label, column.names)), 50))
        axes.set_ylabel("" if observed.unit == "1" else literal(unit_label(observed.unit)))
    _legend(figure, panels[0])
    return figure


def _panels(count: int, title: str, height: float) -> tuple[Figure, list[Any]]:
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    figure, panels = new_figure(
        rows, columns, title=title, size=(PAGE_WIDTH if count > 1 else 5.0, rows * height + 0.3)
    )
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def _legend(figure: Figure, axes: Any) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def _label(label: str) -> str:
    return quantity_label(split_unit(label)[0])
