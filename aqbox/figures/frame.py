"""What all panels share: the time axis, shaded fog, legends and the page."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any

import attrs
import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from aqbox.figures.style import FOG, PAGE_WIDTH, PALETTE, literal, new_figure
from aqbox.processes.contributions import Array
from aqbox.quantities.units import DAY
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak
from aqbox.results.periods import fog_shares, time_unit

MOST_WIDE = 7  # panels, one above another
LEGEND_WIDTH = 28  # characters
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.")
_LONG_RUN = 36 * 3600.0  # s
_MOST_POINTS = 4000  # of a filled area
_ENTRY_HEIGHT = 0.135  # inches, in a legend

Layers = Mapping[str, tuple[Array, str]]  # by label: values and colour
Key = list[tuple[Any, str]]  # a legend's artists and labels; a remark has None for its artist


@attrs.frozen
class Panel:
    title: str
    draw: Callable[[Axes], None]
    over_time: bool = True
    is_wide: bool = False  # its legend wants the whole width of the page
    least_height: float = 0.0  # inches


def is_long(contents: Contents) -> bool:
    """Whether the run wants the whole width of the page."""
    return contents.times[-1] > _LONG_RUN or bool(fog_spans(contents))


def page(contents: Contents, panels: Sequence[Panel]) -> Figure:
    count = len(panels)
    wide = is_long(contents) and all(panel.over_time for panel in panels) and count <= MOST_WIDE
    has_long_legends = any(panel.is_wide for panel in panels)
    wide = wide or has_long_legends
    columns = 1 if wide or count in (1, 3) else 3 if count > 8 else 2
    rows = math.ceil(count / columns)
    width, margin, height = (PAGE_WIDTH, 0.9, 1.9 if has_long_legends else 1.45) if wide else (5.2, 1.3, 1.8)
    if columns > 1:
        width, margin, height = PAGE_WIDTH * (1 if columns == 2 else 1.35), 0.6, 1.85
    figure, axes = new_figure(rows, columns, title=contents.title, size=(width, margin))
    heights = [height] * rows
    for at, (ax, panel) in enumerate(zip(axes, panels, strict=False)):
        panel.draw(ax)
        _uncover_lines(ax)
        if panel.over_time:
            is_last = not any(one.over_time for one in panels[at + columns :: columns][:1])
            _time_axis(ax, contents, labelled=is_last, ticks=9 if wide and not has_long_legends else 5)
        entries = len(box.get_texts()) if (box := ax.get_legend()) else 0
        heights[at // columns] = max(heights[at // columns], panel.least_height, 0.45 + _ENTRY_HEIGHT * entries)
    axes[0].get_gridspec().set_height_ratios([one - 0.45 for one in heights])
    figure.set_figheight(figure.get_figheight() + sum(heights))
    for ax in axes[count:]:
        ax.remove()
    set_titles(axes, [panel.title for panel in panels], 56 if columns == 1 else 34)
    if fog_spans(contents) and (shaded := [at for at, one in enumerate(panels) if one.over_time]):
        roomiest = min(shaded[:columns][::-1], key=lambda at: max(len(panels[at].title), 12))
        is_crowded = len(panels[roomiest].title) > (36 if columns == 1 else 12)
        axes[roomiest].set_title("fog is shaded", loc="right", size=7, y=0.86 if is_crowded else 1)
    for column in range(columns):
        _place_labels(axes[column:count:columns])
    return figure


def set_titles(axes: Sequence[Axes], titles: Sequence[str], width: int = 56) -> None:
    """With a letter each, if there are several; in up to two lines of `width` characters."""
    for at, (ax, title) in enumerate(zip(axes, titles, strict=False)):
        text = f"({chr(ord('a') + at % 26)}) " * (len(titles) > 1) + title
        lines = textwrap.wrap(text[: 10 * width], width + 4, max_lines=2, placeholder="…")
        ax.set_title("\n".join(map(literal, lines)), loc="left")


def positions(contents: Contents, seconds: Array | None = None) -> Array:
    """Where these times, or else the outputs, lie on the time axis."""
    seconds = contents.times if seconds is None else seconds
    if _has_clock(contents) and contents.start:
        return day_numbers(contents.start, seconds)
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
            [artist or Line2D([], [], linestyle="") for artist, _ in entries],
            [" "] * len(entries),  # Matplotlib may hide a label that starts with an underscore
            title=literal(title, 28),
            title_fontsize=7,
            alignment="left",
            **({"loc": "best"} if inside else place),
        )
        for text, (_, label) in zip(box.get_texts(), entries, strict=True):
            text.set_text(literal(label, width))


def common_legend(figure: Figure, key: Key, remarks: Sequence[str] = ()) -> None:
    """Below all the panels, with `remarks` as its heading."""
    heading = "\n".join(literal(remark, 80) for remark in remarks)
    figure.legend(*zip(*key, strict=True), loc="outside lower center", ncols=len(key), title=heading)
    figure.set_figheight(figure.get_figheight() + 0.14 * len(remarks))


def stack(ax: Axes, x: Array, layers: Layers) -> Key:
    """Gains pile up from zero, and losses down. The legend's entries run from top to bottom."""
    at = thinned(len(x))
    x, bases = x[at], {1: np.zeros(len(at)), -1: np.zeros(len(at))}
    above: Key = []
    below: Key = []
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
    """Ticks are plain numbers where those are short, and lie between the powers of ten where these are too few.

    A line breaks where it is zero, but bars must start from there.
    """
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log", nonpositive="clip" if axis.axes.containers else "mask")
    low, high = axis.get_view_interval()
    if high > 1e5 * low:
        axis.set_minor_locator(ticker.NullLocator())
    if low > 1e-4 and high < 1e5:
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())
        if high < 150 * low:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 40 * low else (1, 3)))


def clock_axis(ax: Axes, start: datetime, ticks: int) -> str:
    """Put dates and hours on an axis of Matplotlib's day numbers, and return its label."""
    locator = dates.AutoDateLocator(tz="UTC", minticks=2 + (ticks > 5), maxticks=ticks + 3 * (ticks > 5))
    locator.intervald[dates.DAILY].append(16)  # so that two months fit a narrow panel
    formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
    at_zero = ["%Y", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, "UTC", formats, None, at_zero, False))
    return f"Clock time from {start.day} {start:%B %Y %Z}".strip()


def day_numbers(start: datetime, seconds: Array) -> Array:
    return dates.date2num(start.replace(tzinfo=None)) + seconds / DAY


def _uncover_lines(ax: Axes) -> None:
    """A line that would hide others along their whole length gets gaps, through which their colours show."""
    solid = [(one, np.asarray(one.get_xydata())) for one in ax.lines if one.get_linestyle() == "-"]
    solid = [(one, xy) for one, xy in solid if len(xy) > 2 and one.get_alpha() is None][:12]
    scale = ax.yaxis.get_transform().transform
    near = 0.01 * np.ptp(scale(np.array(ax.get_ylim())))
    for at, (line, xy) in enumerate(solid):
        alike = [under for _, under in solid[:at] if np.array_equal(np.isnan(under), np.isnan(xy))]
        with np.errstate(invalid="ignore"):  # zeros, on a logarithmic axis
            gaps = [scale(under[:, 1]) - scale(xy[:, 1]) for under in alike if not peak(under[:, 0] - xy[:, 0])]
        if hidden := sum(peak(gap) < near for gap in gaps):
            line.set_dashes((6 / hidden, 12 - 6 / hidden))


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
        label = clock_axis(ax, contents.start, ticks)
    else:
        size, unit = time_unit(contents.times[-1])
        steps = [1, 2, 5, 10] if unit == "d" or (unit != "h" and contents.times[-1] <= 50 * size) else [1, 2, 3, 6, 10]
        ax.xaxis.set_major_locator(ticker.MaxNLocator(ticks + 1, steps=steps))
        label = f"Time ({unit})"
    ax.set_xlabel(label if labelled else "")
