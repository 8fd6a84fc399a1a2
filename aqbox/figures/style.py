"""The look that all figures share. Nothing here touches pyplot, needs a display or outlasts its call."""

import contextlib
import io
import os
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import ScalarFormatter

from aqbox.figures import SUFFIXES
from aqbox.figures.typesetting import raised
from aqbox.results import featured
from aqbox.tables.writing import check_output, printable, replacing

# Okabe and Ito's set, then Tol's muted set; both were made for colour-blind readers.
PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"),
    *("#332288", "#999933", "#882255", "#DDCC77", "#44AA99", "#117733", "#AA4499"),
)
INK, GREY, PALE, FOG = "#222222", "#777777", "#CFCFCF", "#EEEEEE"
PAGE_WIDTH = 7.2  # inches: two columns of a journal
MOST_VECTOR_POINTS = 2000  # more are drawn as an image, which keeps a PDF small

GAS_COLOURS = dict(zip(featured.GASES, PALETTE, strict=False))
RADICAL_COLOURS = dict(zip(featured.RADICALS, PALETTE, strict=False))
SOLUTE_COLOURS = {name: colour for names, colour in zip(featured.SOLUTES, PALETTE, strict=False) for name in names}
_PROCESS_COLOURS = {
    "oxidation_h2o2": "#0072B2",
    "oxidation_o3": "#56B4E9",
    "oxidation_metals": "#D55E00",
    "oxidation_soot": "#444444",
    "oxidation_hono": "#009E73",
    "oxidation_no2": "#E69F00",
    "oxidation_organic_peroxides": "#CC79A7",
    "nitrite_oxidation": "#117733",
    "hmsa": "#AA4499",
    "gas_conversion": "#DDCC77",
    "emissions": "#882255",
    "droplet_deposition": "#332288",
    "dry_deposition": "#999933",
    "ventilation": "#44AA99",
    "entrainment": "#CC6677",
    "held": "#999999",
    "gas_chemistry": "#FFAABB",
    "aqueous_sulfur": "#F0E442",
    "aqueous_nitrogen": "#BBCC33",
}
SPARE_COLOURS = ("#F0E442", "#EE8866", "#BBCC33", "#FFAABB", "#99DDFF", "#663333")

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "text.color": INK,
    "figure.dpi": 130,
    "figure.titlesize": 10,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    "savefig.dpi": 200,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # placing it automatically measures every tick label again
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.handlelength": 1.3,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.35,
    "legend.columnspacing": 1.1,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "aqbox",
    **{f"{axis}tick.labelsize": 7.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.size": 3 for axis in "xy"},
    **{f"{axis}tick.color": INK for axis in "xy"},
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Build figures inside this. The user's own settings, such as LaTeX text, neither apply nor change."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if "backend" not in key}
    with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the box drawn in its place says so
        warnings.filterwarnings("ignore", 'Creating legend with loc="best" can be slow')
        yield


class StyledFigure(Figure):
    """Keeps the style when it is drawn later, and shows in a notebook that has not loaded pyplot."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with styled():
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=self.dpi)
        return image.getvalue()


class _WholeTicks(ScalarFormatter):
    """Each tick carries its power of ten, since a common one would stand where the title does."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        text = super().__call__(x, pos)
        if not (common := re.fullmatch(r"1e([−-]?\d+)", super().get_offset())) or not text:
            return text
        return f"{text}×10{raised(int(common[1].replace('−', '-')))}" if text.strip("0.−") else "0"

    def get_offset(self) -> str:
        return "" if re.fullmatch(r"1e[−-]?\d+", offset := super().get_offset()) else offset


def new_figure(
    rows: int = 1, columns: int = 1, *, title: str = "", size: tuple[float, float] | None = None, **grid: Any
) -> tuple[Figure, list[Any]]:
    """A figure and its axes, row by row. `size` is in inches, and `grid` goes to `Figure.subplots`."""
    width, height = size or ((PAGE_WIDTH, 2.4 * rows) if columns > 1 else (4.8, 0.9 + 2.1 * rows))
    with styled():
        figure = StyledFigure(figsize=(width, height + 0.25 * bool(title)), layout="constrained")
        FigureCanvasAgg(figure)
        if title:
            figure.suptitle(literal(title, round(12 * width)), x=0.01, ha="left", weight="bold")
        axes = list(figure.subplots(rows, columns, squeeze=False, **grid).flat)
        for ax in axes:
            ax.yaxis.set_major_formatter(_WholeTicks())
    return figure, axes


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    path = Path(path)
    check_output(path, SUFFIXES)
    with replacing(path) as partial:
        if path.suffix.lower() == ".png":
            _save_png(figure, partial)
        else:
            figure.savefig(partial, format=path.suffix[1:].lower())


def _save_png(figure: Figure, path: Path) -> None:
    """As `savefig` does, but that draws the whole figure twice: once only to lay it out."""
    on_screen = figure.dpi
    try:
        with styled():
            figure.set_dpi(_STYLE["savefig.dpi"])
            FigureCanvasAgg(figure).print_png(path)
    finally:
        figure.set_dpi(on_screen)


def literal(text: str, longest: int = 60) -> str:
    """A user's text as one line that Matplotlib will not read as mathematics."""
    text = printable(" ".join(text[: 10 * longest].split()))
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def process_colours(processes: Iterable[str]) -> dict[str, str]:
    """A built-in process always has the same colour; so has any other, unless two in one figure would share it."""
    colours: dict[str, str] = {}
    for name in sorted(processes, key=lambda name: (name not in _PROCESS_COLOURS, name)):
        first = zlib.crc32(name.encode()) % len(SPARE_COLOURS)
        spare = SPARE_COLOURS[first:] + SPARE_COLOURS[:first]
        free = [colour for colour in spare if colour not in colours.values()] or spare
        colours[name] = _PROCESS_COLOURS.get(name, free[0])
    return colours


def colours_of(names: Sequence[str], fixed: Mapping[str, str]) -> dict[str, str]:
    """Each has its `fixed` colour, unless an earlier name took it. The rest take first those that are no one's."""
    colours: dict[str, str] = {}
    for name in names:
        if name in fixed and fixed[name] not in colours.values():
            colours[name] = fixed[name]
    spare = (one for one in sorted(PALETTE, key=lambda one: one in fixed.values()) if one not in colours.values())
    return {name: colours.get(name) or next(spare, GREY) for name in names}
