"""What all panels share: the time axis, shaded fog, legends and the page."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from aqbox.figures.style import FOG, PAGE_WIDTH, PALETTE, literal, new_figure
from aqbox.processes.contributions import Array
from aqbox.quantities.units import DAY
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak
from aqbox.results.periods import fog_shares, time_unit

LEGEND_WIDTH = 28  # characters
DASHES = ("-", "--", ":", "-.")
_LONG_RUN = 36 * 3600.0  # s
_MOST_POINTS = 4000  # of a filled area

Layers = Mapping[str, tuple[Array, str]]  # by label: values and colour


@attrs.frozen
class Panel:
    title: str
    draw: Callable[[Axes], None]
    over_time: bool = True
    is_wide: bool = False  # its legend wants the whole width of the page


def is_long(contents: Contents) -> bool:
    """Whether the run wants the whole width of the page."""
    return contents.times[-1] > _LONG_RUN or bool(fog_spans(contents))


def page(contents: Contents, panels: Sequence[Panel]) -> Figure:
    count = len(panels)
    wide = is_long(contents) and all(panel.over_time for panel in panels) and count <= 6
    has_long_legends = any(panel.is_wide for panel in panels)
    wide = wide or has_long_legends
    columns = 1 if wide or count in (1, 3) else 3 if count > 8 else 2
    rows = math.ceil(count / columns)
    size = (PAGE_WIDTH, 0.9 + (1.9 if has_long_legends else 1.45) * rows) if wide else (5.2, 1.3 + 1.8 * rows)
    size = size if columns == 1 else (PAGE_WIDTH * (1 if columns == 2 else 1.35), 0.6 + 1.85 * rows)
    figure, axes = new_figure(rows, columns, title=contents.title, size=size)
    for at, (ax, panel) in enumerate(zip(axes, panels, strict=False)):
        panel.draw(ax)
        ax.set_title(literal(f"({chr(ord('a') + at)}) " * (count > 1) + panel.title, 90 if columns == 1 else 48))
        if panel.over_time:
            is_last = not any(one.over_time for one in panels[at + columns :: columns][:1])
            _time_axis(ax, contents, labelled=is_last, ticks=9 if wide and not has_long_legends else 5)
    for ax in axes[count:]:
        ax.remove()
    if fog_spans(contents) and (shaded := [ax for ax, one in zip(axes, panels, strict=False) if one.over_time]):
        shaded[columns - 1 if len(shaded) >= columns else 0].set_title("fog is shaded", loc="right", size=7)
    for column in range(columns):
        _place_labels(axes[column:count:columns])
    return figure


def positions(contents: Contents, seconds: Array | None = None) -> Array:
    """Where these times, or else the outputs, lie on the time axis."""
    seconds = contents.times if seconds is None else seconds
    if _has_clock(contents) and contents.start:
        return dates.date2num(contents.start.replace(tzinfo=None)) + seconds / DAY
    return seconds / time_unit(contents.times[-1])[0]


def thinned(count: int) -> NDArray[np.intp]:
    """Of so many points, enough for a filled area."""
    return np.unique(np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int))


def fog_spans(contents: Contents) -> list[tuple[float, float]]:
    """From and to, in seconds; none if the fog never comes or goes."""
    # Between two middle members, one with fog and one without, each interval would be half shaded.
    shares = np.sort(fog_shares(contents), axis=0)
    times, share = contents.times, shares[np.isfinite(shares).any(axis=1).sum() // 2]
    if not (share > 0).any() or not (share < 1).any():
        return []
    fog = median(contents.values("air.fog")[0]) >= 0.5
    # The foggy part of an interval adjoins the output that has fog.
    lead = np.where(fog[:-1] == fog[1:], 0.5, fog[1:]) * (1 - share)
    starts = times[:-1] + lead * np.diff(times)
    starts, ends = starts[share > 0], (starts + share * np.diff(times))[share > 0]
    first = np.flatnonzero(np.append(True, starts[1:] - ends[:-1] > 1e-9 * times[-1]))
    return list(zip(starts[first].tolist(), ends[np.append(first[1:], 0) - 1].tolist(), strict=True))


def legend(
    ax: Axes, entries: Sequence[tuple[Any, str]], title: str = "", *, inside: bool = False, width: int = LEGEND_WIDTH
) -> None:
    """Beside the panel, where it covers nothing."""
    if entries:
        place: dict[str, Any] = {
            "loc": "upper left",
            "bbox_to_anchor": (1 + 0.1 * ax.figure.dpi / ax.bbox.width, 1),
            "borderaxespad": 0,
            "borderpad": 0,
        }
        box = ax.legend(
            [artist for artist, _ in entries],
            [" "] * len(entries),  # Matplotlib may hide a label that starts with an underscore
            title=literal(title, 28),
            title_fontsize=7,
            alignment="left",
            **({"loc": "best"} if inside else place),
        )
        for text, (_, label) in zip(box.get_texts(), entries, strict=True):
            text.set_text(literal(label, width))


def stack(ax: Axes, x: Array, layers: Layers) -> list[tuple[Any, str]]:
    """Gains pile up from zero, and losses down. The legend's entries run from top to bottom."""
    at = thinned(len(x))
    x, bases = x[at], {1: np.zeros(len(at)), -1: np.zeros(len(at))}
    above: list[tuple[Any, str]] = []
    below: list[tuple[Any, str]] = []
    for label, (values, colour) in layers.items():
        parts = {1: np.maximum(values[at], 0), -1: np.minimum(values[at], 0)}
        main = 1 if peak(parts[1]) >= peak(parts[-1]) else -1
        for sign in (-main, main) if peak(parts[-main]) else (main,):
            area = ax.fill_between(x, bases[sign], bases[sign] + parts[sign], color=colour, linewidth=0)
            bases[sign] = bases[sign] + parts[sign]
        (above if main > 0 else below).append((area, label))
    return above[::-1] + below


def line_style(index: int) -> dict[str, Any]:
    return {"color": PALETTE[index % len(PALETTE)], "linestyle": DASHES[index // 6 % len(DASHES)]}


def logarithmic(axis: Any) -> None:
    """Ticks in plain numbers over a few decades, where powers of ten would be too few."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    low, high = axis.get_view_interval()
    if high < 1e3 * low and low > 1e-4 and high < 1e5:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


def _place_labels(column: Sequence[Axes]) -> None:
    """In line, and once for all: Matplotlib would measure every tick label again at each pass."""
    figure = column[0].figure
    labelled = [ax for ax in column if ax.get_ylabel()]
    ticks = (label for ax in labelled for label in ax.get_yticklabels() if _in_view(ax, label))
    width = max((label.get_window_extent().width / figure.dpi for label in ticks), default=0.0)
    for ax in column:
        left, below = (ScaledTranslation(x, y, figure.dpi_scale_trans) for x, y in ((-width - 0.16, 0), (0, -0.27)))
        ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + left)
        ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + below)


def _in_view(ax: Axes, label: Text) -> bool:
    return bool(min(ax.get_ylim()) <= label.get_position()[1] <= max(ax.get_ylim()))


def _has_clock(contents: Contents) -> bool:
    return bool(contents.start) and contents.times[-1] >= 600


def _time_axis(ax: Axes, contents: Contents, *, labelled: bool, ticks: int) -> None:
    if spans := fog_spans(contents):
        edges = positions(contents, np.array(spans))
        bars = list(zip(edges[:, 0], edges[:, 1] - edges[:, 0], strict=True))
        limits = ax.get_ylim()
        ax.broken_barh(bars, (0, 1), transform=ax.get_xaxis_transform(), color=FOG, linewidth=0, zorder=0)
        ax.set_ylim(limits)
    ax.set_xlim(*positions(contents)[[0, -1]])
    if _has_clock(contents) and contents.start:
        locator = dates.AutoDateLocator(tz="UTC", minticks=3, maxticks=ticks + 3)
        formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
        at_zero = ["%Y", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, "UTC", formats, None, at_zero, False))
        label = f"Clock time from {contents.start.day} {contents.start:%B %Y %Z}".strip()
    else:
        unit = time_unit(contents.times[-1])[1]
        steps = [1, 2, 5, 10] if unit == "d" else [1, 2, 3, 6, 10]
        ax.xaxis.set_major_locator(ticker.MaxNLocator(ticks + 1, steps=steps))
        label = f"Time ({unit})"
    ax.set_xlabel(label if labelled else "")
