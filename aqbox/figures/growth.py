"""The figures of drops that grow on the aerosol."""

import math
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from aqbox.errors import InputError, quote
from aqbox.figures.frame import Key, Panel, legend, logarithmic, positions
from aqbox.figures.quantities import heading, quantity_panel, value_label
from aqbox.figures.sizes import where_reacting
from aqbox.figures.style import GREY, PALE, PALETTE
from aqbox.model.catalog import BY_SIZE
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.featured import PRODUCT
from aqbox.results.highlights import median, peak
from aqbox.results.spectra import dry_spectra, hoppel_gap, telling_classes

SUPERSATURATION = "air.supersaturation [%]"
HISTORY = "size_history"
FIGURES = ("growth", "dry_spectrum", HISTORY)
_MOST_PATHS, _MOST_POINTS = 130, 200


def can_draw(contents: Contents) -> bool:
    return all(map(contents.has, ("air.supersaturation", f"{BY_SIZE}.dry_radius", f"{BY_SIZE}.number")))


def is_figure(label: str) -> bool:
    name = split_unit(label)[0]
    return name in FIGURES or name.startswith(f"{HISTORY}.")


def figure_panels(contents: Contents, label: str, keyed: bool = True) -> list[Panel]:
    """An InputError if the run lacks what the figure shows."""
    name, unit = split_unit(label)
    if name in FIGURES and unit:
        raise InputError(f"{quote(label)}: {name} is a figure, and takes no unit.")
    if not name.startswith(HISTORY) and "air.supersaturation" not in contents.catalog.units:
        raise InputError(f"{quote(name)} is a figure of drops that grow. Turn on [process.condensation].")
    if name == "growth":
        return [supersaturation_panel(contents, keyed), quantity_panel(contents, "air.lwc", keyed=False)]
    if name == "dry_spectrum":
        return [dry_spectrum_panel(contents)]
    if len(contents.times) == 1:
        raise InputError(f"{quote(name)}: a run of one instant has no history; draw {BY_SIZE}.pH, say.")
    shown = ("pH", PRODUCT) if name == HISTORY else (label.strip().removeprefix(f"{HISTORY}."),)
    return [history_panel(contents, f"{BY_SIZE}.{one}") for one in shown]


def supersaturation_panel(contents: Contents, keyed: bool = True) -> Panel:
    """The air may start at -5 %, beside which the peak of a fog would not show."""
    panel, highest = quantity_panel(contents, SUPERSATURATION, keyed=keyed), contents.values(SUPERSATURATION)[0]
    top = peak(np.maximum(highest, 0))

    def draw(ax: Axes) -> None:
        panel.draw(ax)
        if top and panel.over_time:
            ax.axhline(0, color=GREY, linewidth=0.6, zorder=1)
            ax.set_ylim(max(ax.get_ylim()[0], -0.5 * top), 1.15 * top)

    return Panel(panel.title, draw, panel.over_time)


def dry_spectrum_panel(contents: Contents) -> Panel:
    edges, spectra = dry_spectra(contents)
    before, after = median(spectra)

    def draw(ax: Axes) -> None:
        key: Key = [(ax.stairs(before, edges, color=PALE, fill=True), "start")]
        key += [(ax.stairs(after, edges, color=PALETTE[1], linewidth=1.4), "end")] * (len(contents.times) > 1)
        if gap := hoppel_gap(edges, before, after):
            key.append((ax.axvspan(*gap, color=PALETTE[3], alpha=0.18, linewidth=0, zorder=0), "Hoppel gap"))
        ax.set(xlabel="Dry radius (µm)", ylabel="dN/dlog r (cm⁻³)", xlim=edges[[0, -1]])
        logarithmic(ax.xaxis)
        legend(ax, key)

    return Panel("Dry particles" + ", median" * (len(spectra) > 1), draw, over_time=False)


def history_panel(contents: Contents, label: str) -> Panel:
    """The path of each class, coloured by its value: classes that cross, or share a radius, stay apart."""
    values, unit = where_reacting(contents, label)
    is_ph = value_label(label, unit) == "pH"
    count, classes = len(contents.times), np.flatnonzero(telling_classes(contents))
    outputs = np.unique(np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int))
    at = np.ix_(outputs, classes[:: math.ceil(len(classes) / _MOST_PATHS)])
    values, radii = median(values)[at], median(contents.values(f"{BY_SIZE}.radius [um]")[0])[at]

    def draw(ax: Axes) -> None:
        points = np.stack(np.broadcast_arrays(positions(contents)[outputs, None], radii), axis=-1)
        segments: Any = np.stack([points[:-1], points[1:]], axis=2).reshape(-1, 2, 2)
        shades = ((values[:-1] + values[1:]) / 2).ravel()
        known, width = np.isfinite(shades), float(np.clip(60 / radii.shape[1], 0.9, 4))
        paths = LineCollection(segments[known], array=shades[known], norm=_scale(shades[known]), linewidths=width)
        paths.set_cmap("viridis" if is_ph else "magma_r")
        for lines in (LineCollection(segments[~known], colors=PALE, linewidths=0.6), paths):
            lines.set(rasterized=True, capstyle="round")
            ax.add_collection(lines)
        ax.set(ylabel="Drop radius (µm)", ylim=(radii.min() / 1.2, radii.max() * 1.2))
        if radii.max() > 10 * radii.min():
            logarithmic(ax.yaxis)
        if known.any():
            bar = ax.figure.colorbar(paths, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label=value_label(label, unit))
            bar.outline.set_linewidth(0.6)

    title = heading(label).removesuffix(" in drops") + " of each class" + ", median" * bool(contents.members)
    return Panel(title, draw)


def _scale(values: Array) -> colors.Normalize:
    """A few extreme values, of drops that have just formed, must not take up the colours."""
    if not values.size:
        return colors.Normalize(0, 1)
    low, high = np.percentile(values, [1, 99])
    if values.min() >= 0 and 0 < 30 * (least := np.percentile(values[values > 0], 1) if high else 0) < high:
        return colors.LogNorm(max(least, 1e-8 * high), high, clip=True)
    return colors.Normalize(low, high)
