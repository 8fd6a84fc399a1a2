"""The figures of a sensitivity analysis and of a fit."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.figure_style import GREY, INK, PAGE_WIDTH, PALETTE, literal, new_figure
from aqbox.results.periods import time_text, time_unit
from aqbox.results.typesetting import quantity_label, unit_label
from aqbox.studies.targets import Target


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


def model_and_data(targets: Sequence[Target], first: Contents, best: Contents) -> Figure:
    figure, panels = _panels(len(targets), best.title, 2.3)
    size, unit = time_unit(best.times[-1])
    since = f" from {best.start:%Y-%m-%d %H:%M}" if best.start else ""
    for axes, target in zip(panels, targets, strict=True):
        if axes is not panels[0]:
            axes.sharex(panels[0])
        observed = target.observed
        starts, ends = observed.starts / size, observed.ends / size
        are_samples = bool((ends > starts).any())
        for contents, label, colour, style in ((first, "first guess", GREY, "--"), (best, "fit", PALETTE[0], "-")):
            look = {"color": colour, "linestyle": style}
            if (curve := target.at_outputs(contents)) is not None:
                marker = "_" if len(contents.times) == 1 else None
                faint = {"alpha": 0.4, "linewidth": 0.9} if are_samples else {"label": label}
                axes.plot(contents.times / size, curve[0], marker=marker, markersize=20, **look, **faint)
            if are_samples:
                axes.hlines(target.modelled(contents)[0], starts, ends, label=label, **look)
        axes.errorbar(
            (starts + ends) / 2,
            observed.values,
            target.sd,
            (ends - starts) / 2 if are_samples else None,
            fmt="o",
            color=INK,
            elinewidth=0.7,
            label="observed",
        )
        if curve is None and axes.get_ylim()[0] > 0:
            axes.set_ylim(bottom=0)
        axes.set_xlabel(f"Time ({unit}){since}")
        axes.set_title(literal(" / ".join(quantity_label(one.name) for one in target.parts), 50))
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
