"""One named quantity: over time, with the spread of an ensemble and any observations, or at one instant."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from aqbox.figures.frame import LEGEND_WIDTH, Key, Panel, is_long, legend, line_style, logarithmic, positions
from aqbox.figures.members import groups
from aqbox.figures.style import GREY, INK, PALETTE, literal
from aqbox.figures.typesetting import number_label, quantity_label, unit_label
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak, percentiles
from aqbox.results.observations import Observed, is_increment, is_ph, modelled

_LEAST_PH_SPAN = 0.5
_FEW_MEMBERS = 5  # fewer are drawn one by one


def heading(label: str) -> str:
    text = quantity_label(split_unit(label)[0])
    return text if text.startswith("pH") or "." in text else text[:1].upper() + text[1:]


def value_label(label: str, unit: str) -> str:
    return literal(unit_label(unit)) if unit != "1" else "pH" * is_ph(split_unit(label)[0])


def quantity_panel(contents: Contents, label: str, observed: Sequence[Observed] = (), keyed: bool = True) -> Panel:
    """`observed` are in the label's unit. Without `keyed`, the legend is left to another panel."""
    if observed and is_increment(contents, observed[0]):
        return Panel(heading(label) + " in each sample", lambda ax: _increments(ax, contents, observed, keyed))
    values, unit = contents.values(label)

    def over_time(ax: Axes) -> None:
        key = spread(ax, contents, positions(contents), values)
        if observed:
            key = [*(key or [(ax.lines[0], "model")]), *[observed_points(ax, contents, one) for one in observed][:1]]
        ax.set_ylabel(value_label(label, unit))
        if split_unit(label)[0] == "air.visibility" and 0 < 30 * np.nanmin(values) < np.nanmax(values):
            logarithmic(ax.yaxis)
        else:
            settle_range(ax, values, is_amount=bool(contents.catalog.find(split_unit(label)[0]).substance))
        legend(ax, key * keyed, inside=not is_long(contents))

    def at_one_instant(ax: Axes) -> None:
        key = _distribution(ax, contents, values[:, 0])
        marks = [ax.axvline(value, color=INK, linestyle="--") for one in observed for value in one.values]
        ax.set_xlabel(value_label(label, unit))
        legend(ax, key + [(mark, "observed") for mark in marks[:1]], inside=True)

    if len(contents.times) == 1:
        return Panel(heading(label), at_one_instant, over_time=False)
    return Panel(heading(label), over_time)


def spread(ax: Axes, contents: Contents, x: Array, values: Array, **look: Any) -> Key:
    """Draw (member, x) as a median and bands. Groups of members have bands in outline, since fills would blend."""
    key: Key = []
    grouped = groups(contents)
    if len(grouped) == 1 and len(values) < _FEW_MEMBERS:
        lines = [curve(ax, x, one, **line_style(at) | look) for at, one in enumerate(values)]
        return [(line, _member_text(contents, at)) for at, line in enumerate(lines) if len(lines) > 1]
    for index, (text, members) in enumerate(grouped.items()):
        style, own = line_style(index) | look, values[members] if text else values
        key.append((curve(ax, x, median(own), **style), text or "median"))
        if not text:
            for low, high, opacity in ((25, 75, 0.3), (5, 95, 0.17)):
                edges = percentiles(own, [low, high])
                band = ax.fill_between(x, edges[0], edges[1], color=style["color"], alpha=opacity, linewidth=0)
                key.append((band, f"{low}–{high} %"))
        elif len(own) > 1:
            for edge in percentiles(own, [5, 95]):
                # Each group's dashes fall in the gaps of the one before, where their edges meet.
                ax.plot(x, edge, color=style["color"], linewidth=0.8, linestyle=(3 * index, (3, 3)), zorder=1.9)
    if len(values) > len(grouped) > 1:
        key.append((Line2D([], [], color=GREY, linewidth=0.8, linestyle=(0, (3, 3))), "5–95 %"))
    return key


def settle_range(ax: Axes, values: Array, *, is_amount: bool) -> None:
    """An amount is shown from zero, unless that would flatten it. Rounding is not magnified into a signal."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        ax.text(0.5, 0.5, "no values", transform=ax.transAxes, ha="center", color=GREY)
        ax.set_yticks([])
        return
    low, high = ax.get_ylim()
    is_narrow = 0.005 * ax.dataLim.y1 < ax.dataLim.height < 0.25 * ax.dataLim.y1
    if is_amount and ax.dataLim.y0 >= 0 and peak(finite) and not is_narrow:
        ax.set_ylim(0, max(high, 1.05 * ax.dataLim.y1))
    elif ax.get_ylabel() == "pH" and high - low < _LEAST_PH_SPAN:
        ax.set_ylim((low + high - _LEAST_PH_SPAN) / 2, (low + high + _LEAST_PH_SPAN) / 2)
    elif high - low < 1e-6 * abs(high):
        ax.set_ylim(high - 0.05 * abs(high), high + 0.05 * abs(high))


def curve(ax: Axes, x: Array, y: Array, **style: Any) -> Any:
    """A value with no neighbour, as in a fog that lasts for one output, gets a dot."""
    known = np.pad(np.isfinite(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    dots = {"marker": ".", "markersize": 4, "markevery": alone.tolist()}
    return ax.plot(x, y, **(style | dots if alone.any() and not style.get("marker") else style))[0]


def _member_text(contents: Contents, member: int) -> str:
    if len(contents.member_inputs) != 1:
        return f"member {member}"
    ((label, cells),) = contents.member_inputs.items()
    name, unit = split_unit(label)
    value = number_label(cells[member]) if cells.dtype.kind in "fiu" else cells[member]
    # A long name gives way to the value, which is what tells the members apart.
    title, amount = quantity_label(name), f"× {value}" if unit == "x" else f"{value} {unit_label(unit or '1')}"
    while title and len(title) + len(amount) >= LEGEND_WIDTH:
        title = title.partition(" ")[2]
    return f"{title} {amount}"


def observed_points(ax: Axes, contents: Contents, observed: Observed, sd: Array | None = None) -> tuple[Any, str]:
    starts, ends = positions(contents, observed.starts), positions(contents, observed.ends)
    many = len(starts) > 200
    marks = ax.errorbar(
        (starts + ends) / 2,
        observed.values,
        yerr=sd,
        xerr=(ends - starts) / 2 if (ends > starts).any() else None,
        fmt="o",
        color=INK,
        markerfacecolor="white",
        markersize=1.5 if many else 3.5,
        markeredgewidth=0.4 if many else 0.9,
        elinewidth=0.9,
        zorder=3,
    )
    for part in marks.get_children():
        part.set_clip_on(False)
    return marks, "observed"


def _increments(ax: Axes, contents: Contents, observed: Sequence[Observed], keyed: bool) -> None:
    for one in observed:
        values = median(modelled(contents, one))
        spans = positions(contents, one.starts), positions(contents, one.ends)
        key = [(ax.hlines(values, *spans, color=PALETTE[0], linewidth=2), "model"), observed_points(ax, contents, one)]
    ax.set_ylabel(value_label(one.name, one.unit))
    settle_range(ax, one.values, is_amount=True)
    legend(ax, key * keyed, inside=not is_long(contents))


def _distribution(ax: Axes, contents: Contents, values: Array) -> Key:
    finite = values[np.isfinite(values)]
    if len(values) == 1 or not finite.size or np.ptp(finite) <= 1e-9 * peak(finite):
        ax.bar_label(ax.barh([0] * len(finite[:1]), finite[:1], height=0.3), fmt=number_label, padding=3)
        ax.set(yticks=[], ylim=(-0.5, 0.5), xmargin=0.15)
        return []
    edges = np.histogram_bin_edges(finite, "sturges" if len(finite) < 400 else 30)
    ax.set_ylabel("Members")
    key = []
    for index, (text, members) in enumerate(groups(contents).items()):
        counts = np.histogram(values[members][np.isfinite(values[members])], edges)[0]
        key.append((ax.stairs(counts, edges, fill=not text, linewidth=1.4 * bool(text), **line_style(index)), text))
    return key if len(key) > 1 else []
