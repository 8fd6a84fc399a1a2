"""The figures of a sensitivity analysis and of a fit."""

import functools
from collections.abc import Callable, Sequence

import attrs
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aqbox.figures.frame import Key, Panel, common_legend, page, positions
from aqbox.figures.quantities import heading, observed_points, settle_range, value_label
from aqbox.figures.style import GREY, INK, PALETTE, literal
from aqbox.figures.typesetting import estimate_label, quantity_label
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.observations import Observed
from aqbox.results.periods import time_text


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


def ranked_indices(table: pd.DataFrame, contents: Contents, time: float) -> Figure:
    key: dict[str, object] = {}

    def draw(rows: pd.DataFrame, ax: Axes) -> None:
        places = np.arange(len(rows))
        bars = (("total", "total", -0.19, PALETTE[0]), ("first", "first order", 0.19, PALETTE[5]))
        for index, label, shift, colour in bars:
            key[label] = ax.barh(places + shift, rows[index], 0.36, color=colour)
            interval = ax.hlines(places + shift, rows[f"{index} low"], rows[f"{index} high"], INK, linewidth=0.8)
        key["95 % interval"] = interval
        ax.set_yticks(places, [literal(quantity_label(split_unit(label)[0]), 40) for _, label in rows.index])
        ax.tick_params(axis="y", length=0)
        ax.invert_yaxis()
        ax.set_xlim(min(0, rows.min().min()), 1.03 * max(1, rows.max().max()))
        ax.spines["left"].set_visible(False)
        ax.axvline(0, color=INK, linewidth=0.6)
        ax.set_xlabel("Share of variance (Sobol index)")

    panels = [
        Panel(
            f"{heading(str(quantity))} at {time_text(time)}",
            functools.partial(draw, rows),
            over_time=False,
            least_height=0.5 + 0.28 * len(rows),
        )
        for quantity, rows in table.groupby(level="quantity", sort=False)
    ]
    figure = page(contents, panels)
    common_legend(figure, [(artist, label) for label, artist in key.items()])
    return figure


def model_and_data(
    columns: Sequence[FittedColumn], contents: Contents, table: pd.DataFrame, correlation: pd.DataFrame
) -> Figure:
    """In `contents`, the best run is followed by one on either side of it in each parameter of the `table`."""
    inputs = {split_unit(label)[0]: cells for label, cells in contents.member_inputs.items()}
    steps = np.array([np.ptp(inputs[name]) for name in table.index])
    is_instant, key = len(contents.times) == 1, dict[str, object]()

    def error_of(values: Array) -> Array:
        """The standard error that the parameters give to the best run's values."""
        with np.errstate(invalid="ignore"):
            shifts = (values[2::2] - values[1::2]) * (table["error"].to_numpy() / steps)[:, None]
            return np.sqrt(np.einsum("it,ij,jt->t", shifts, correlation.to_numpy(), shifts).clip(0))

    def draw(column: FittedColumn, ax: Axes) -> None:
        entries = [*_runs(ax, contents, column, error_of), observed_points(ax, contents, column.observed, column.sd)]
        key.update({label: artist for artist, label in entries})
        unit = column.observed.unit
        ax.set_ylabel("ratio" if len(column.names) > 1 and unit == "1" else value_label(column.names[0], unit))
        settle_range(ax, column.observed.values, is_amount=column.best.at_outputs is None)
        if is_instant:
            ax.set(xticks=[], xlim=(-2, 2))

    titles = [" / ".join([heading(one.names[0]), *map(quantity_label, one.names[1:])]) for one in columns]
    pairs = zip(titles, columns, strict=True)
    figure = page(contents, [Panel(title, functools.partial(draw, one), not is_instant) for title, one in pairs])
    estimates = [
        f"{quantity_label(str(name))} = {estimate_label(row['value'], row['error'], row['unit'])}"
        for name, row in table.iterrows()
    ]
    common_legend(figure, [(artist, label) for label, artist in key.items()], estimates)
    return figure


def _runs(ax: Axes, contents: Contents, column: FittedColumn, error_of: Callable[[Array], Array]) -> Key:
    """As curves; or, where the rows are samples, as a level across each."""
    starts, ends = (positions(contents, one) for one in (column.observed.starts, column.observed.ends))
    starts, ends = (starts - 1, ends + 1) if len(contents.times) == 1 else (starts, ends)
    key: Key = []
    faint: Key = []
    for run, label, colour, dashes in (
        (column.first, "first guess", GREY, "--"),
        (column.best, "fit", PALETTE[0], "-"),
    ):
        x, values = positions(contents), run.at_outputs
        if values is None or (ends > starts).any():
            if values is not None and run is column.best and len(x) > 1:
                faint.append((ax.plot(x, values[0], color=colour, alpha=0.4, linewidth=0.9)[0], "fit at each instant"))
            x = np.column_stack([starts, ends, ends]).ravel()
            values = (run.at_rows[..., None] * [1, 1, np.nan]).reshape(len(run.at_rows), -1)
        key.append((ax.plot(x, values[0], color=colour, linestyle=dashes)[0], label))
        if run is column.best and np.isfinite(error := error_of(values)).any():
            band = ax.fill_between(x, values[0] - error, values[0] + error, color=colour, alpha=0.2, linewidth=0)
            key.append((band, "± standard error"))
    return key + faint
