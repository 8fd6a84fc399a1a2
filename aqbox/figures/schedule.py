"""The dependency graph of a model's processes.

Each process has a row, and each provider a lane at the left. Every arrow and every line of text has a height of its
own, so nothing can overlap however large the model is.
"""

import textwrap
from itertools import cycle
from pathlib import Path

import attrs
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from aqbox.figures.style import GREY, INK, PALETTE, styled
from aqbox.tables.writing import printable, replacing

# Lengths are in characters across and lines down, of 8-point monospace type.
_CHARACTER, _LINE = 0.0685, 0.16  # inches
_LANE, _NEEDS, _GIVES = 3, 46, 62
_MOST_LINES = 7


@attrs.frozen
class Block:
    """A process, or something else that provides values."""

    name: str
    gives: list[str]
    needs: dict[str, list[str]] = attrs.field(factory=dict)  # names, by provider
    detail: str = ""
    is_process: bool = True


@attrs.define
class _Row:
    name: str
    heading: list[str]
    gives: list[str]
    needs: dict[str, list[str]] = attrs.field(factory=dict)  # lines of text, by provider
    top: float = 0.0

    @property
    def height(self) -> float:
        arrows = sum(len(lines) + 0.5 for lines in self.needs.values())
        return max(arrows + 0.7, len(self.heading) + 0.8, len(self.gives) + 0.4)


def draw_schedule(blocks: list[Block], title: str, path: Path) -> None:
    with styled(), replacing(path) as partial:
        figure = schedule_figure(blocks, title)
        # Matplotlib draws at most 65,536 pixels a side.
        figure.savefig(partial, dpi=min(150, 30_000 / max(figure.get_size_inches())))


def schedule_figure(blocks: list[Block], title: str) -> Figure:
    rows, bottom = [_row(block) for block in blocks], 4.2
    for row in rows:
        row.top, bottom = bottom, bottom + row.height + 0.7
    providers = [row for row in rows if any(row.name in other.needs for other in rows)]
    left = 3 + _LANE * len(providers) + _NEEDS + 3
    right = left + max(len(line) for row in rows for line in row.heading) + 3
    width = right + 6 + _GIVES

    figure = Figure(figsize=(width * _CHARACTER, bottom * _LINE))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(bottom, 0))
    axes.set_axis_off()
    _write(axes, 2, 0.6, _wrapped(title or "Schedule", width - 4)[:1], weight="bold")
    for x, heading in ((left - _NEEDS - 2, "Needs"), (left, "Process"), (right + 4, "Gives")):
        _write(axes, x, 2.6, [heading], weight="bold")

    greys = dict(zip((block.name for block in blocks if not block.is_process), cycle((GREY, INK))))
    colours = dict(zip((row.name for row in providers if row.name not in greys), cycle(PALETTE))) | greys
    for row in rows:
        colour = colours.get(row.name, "#999999")
        axes.add_patch(Rectangle((left, row.top), right - left, row.height, facecolor="#F3F3F3", edgecolor=colour))
        middle = row.top + row.height / 2
        _write(axes, left + 1.5, middle - len(row.heading) / 2, row.heading[:1], weight="bold")
        _write(axes, left + 1.5, middle - len(row.heading) / 2 + 1, row.heading[1:])
        _arrow(axes, right, right + 3, middle, colour)
        _write(axes, right + 4, middle - len(row.gives) / 2, row.gives)
    for lane, provider in enumerate(providers):
        _draw_lane(axes, provider, rows, 3 + _LANE * lane, left, colours[provider.name])
    return figure


def _draw_lane(axes: Axes, provider: _Row, rows: list[_Row], x: float, left: float, colour: str) -> None:
    heights = [provider.top + provider.height - 0.35]
    axes.plot([left, x], heights * 2, color=colour, linewidth=1.6, marker="o", markersize=4, markevery=[0])
    for row in rows:
        y = row.top + 0.1
        for name, lines in row.needs.items():
            if name == provider.name:
                _write(axes, left - _NEEDS - 2, y, lines, colour)
                heights.append(y + len(lines) + 0.1)
                _arrow(axes, x, left, heights[-1], colour)
                axes.plot(x, heights[-1], "o", color=colour, markersize=3)
            y += len(lines) + 0.5
    axes.plot([x, x], [min(heights), max(heights)], color=colour, linewidth=1.6)


def _row(block: Block) -> _Row:
    gives = [line for text in block.gives for line in _wrapped(text, _GIVES)]
    needs = {provider: _cut(_wrapped(", ".join(names), _NEEDS)) for provider, names in block.needs.items()}
    return _Row(block.name, _wrapped(block.name, 32) + _wrapped(block.detail, 32), _cut(gives), needs)


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(printable(text), width, break_on_hyphens=False)


def _cut(lines: list[str]) -> list[str]:
    extra = len(lines) - _MOST_LINES + 1
    return lines if extra <= 1 else [*lines[: _MOST_LINES - 1], f"and {extra} more lines"]


def _write(axes: Axes, x: float, top: float, lines: list[str], colour: str = "black", weight: str = "normal") -> None:
    for at, line in enumerate(lines):
        axes.text(
            x, top + at + 0.5, line, va="center", color=colour, weight=weight,
            family="DejaVu Sans Mono", size=8, parse_math=False, usetex=False,
        )  # fmt: skip


def _arrow(axes: Axes, start: float, end: float, y: float, colour: str) -> None:
    axes.plot([start, end - 0.6], [y, y], color=colour, linewidth=0.9, marker=">", markersize=4, markevery=[1])
