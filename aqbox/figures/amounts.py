"""Several amounts in one panel: as lines over time, or as bars at one instant."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from matplotlib.axes import Axes

from aqbox.figures.frame import Key, Panel, legend, logarithmic, positions
from aqbox.figures.style import colours_of, literal
from aqbox.figures.typesetting import formula, number_label, unit_label
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak

_MOST_LINES = 10
_SPIKE = 8  # times the largest median


@attrs.frozen(eq=False)
class Line:
    label: str
    values: Array
    colour: str
    dashes: str = "-"


def coloured_lines(amounts: Mapping[str, Array], fixed: Mapping[str, str], held: Sequence[str] = ()) -> list[Line]:
    colours = colours_of(sorted(amounts, key=lambda name: -peak(amounts[name]))[:_MOST_LINES], fixed)
    return [
        Line(formula(name) + ", held" * (name in held), amounts[name], colour, "--" if name in held else "-")
        for name, colour in colours.items()
    ]


def lines_panel(
    contents: Contents, title: str, lines: Sequence[Line], unit: str, widest: float, remarks: Sequence[str] = ()
) -> Panel | None:
    def draw(ax: Axes) -> None:
        draw_lines(ax, contents, lines, remarks)
        scale_amounts(ax, lines, unit, widest)

    return Panel(title, draw) if lines else None


def draw_lines(ax: Axes, contents: Contents, lines: Sequence[Line], remarks: Sequence[str] = ()) -> None:
    """The legend lists the lines as they stand at the end, and then remarks on what has no line."""
    key: Key = []
    for line in sorted(lines, key=lambda one: -np.append(0, one.values[np.isfinite(one.values)])[-1]):
        (drawn,) = ax.plot(positions(contents), line.values, color=line.colour, linestyle=line.dashes)
        key += [(drawn, line.label)] * bool(line.label)
    legend(ax, key + [(None, remark) for remark in remarks])


def scale_amounts(ax: Axes, lines: Sequence[Line], unit: str, widest: float = 30) -> None:
    """From zero; but logarithmic where a brief spike, or a line `widest` times another, would flatten the rest."""
    peaks, values = [peak(line.values) for line in lines], np.concatenate([line.values for line in lines])
    highest, least = max(peaks), min(filter(None, peaks), default=0.0)
    ax.set_ylabel(literal(unit_label(unit)))
    if (values < -1e-6 * highest).any():
        return
    usual = max(peak(median(line.values[:, None])) for line in lines)
    if least and (highest / least > widest or (len(lines) > 1 and widest < np.inf and highest > _SPIKE * usual)):
        lowest = max(values[values > 0].min() / 1.5, min(least, usual or least) / 20)
        ax.set_ylim(min(lowest, highest / 20), 1.5 * highest)
        logarithmic(ax.yaxis)
    else:
        ax.set_ylim(0, 1.05 * highest or 1)


def draw_bars(ax: Axes, bars: Mapping[str, tuple[Array, str]], unit: str, *, log: bool = False) -> None:
    """Of the first values. `bars` has the values and the colour of each label."""
    lengths = [values[0] for values, _ in bars.values()]
    drawn = ax.barh(range(len(bars)), lengths, 0.65, color=[colour for _, colour in bars.values()], log=log)
    ax.bar_label(drawn, [number_label(one) for one in lengths], padding=2, size=7)
    ax.set_yticks(range(len(bars)), [literal(label, 28) for label in bars])
    spare = max(4 - len(bars), 0) / 2
    ax.set(xlabel=literal(unit_label(unit)), xmargin=0.25, ylim=(len(bars) - 0.4 + spare, -0.6 - spare))
    ax.tick_params(axis="y", length=0)
    if unit == "%" and max(lengths) <= 100:
        ax.set(xlim=(0, 112), xticks=range(0, 101, 25))
    if log:
        logarithmic(ax.xaxis)
