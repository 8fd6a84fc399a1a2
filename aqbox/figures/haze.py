"""The panels of a run with wet haze, in which each aerosol population is one solution."""

import numpy as np
from matplotlib.axes import Axes

from aqbox.figures.frame import Panel, legend, logarithmic, positions
from aqbox.figures.quantities import heading, settle_range, value_label
from aqbox.figures.style import PALETTE, literal
from aqbox.figures.typesetting import formula, unit_label
from aqbox.processes.contributions import Array
from aqbox.results import featured
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak, wet_populations

_Lines = dict[str, tuple[Array, str, str]]  # by label: values, colour and dashes


def water_panel(contents: Contents) -> Panel | None:
    lines: _Lines = {
        name: (contents.values(f"{prefix}.water")[0][0], colour, "-")
        for (name, prefix), colour in zip(wet_populations(contents).items(), PALETTE, strict=False)
        if contents.has(f"{prefix}.water")
    }
    return _panel(contents, "Water", lines, unit_label("ug/m3"), may_be_logarithmic=True)


def ph_panel(contents: Contents) -> Panel | None:
    lines: _Lines = {}
    for (name, prefix), colour in zip(wet_populations(contents).items(), PALETTE, strict=False):
        for kind, text, dashes in (("pH", "activity", "-"), ("pH_free", "molality", ":")):
            if contents.has(label := f"{prefix if name else 'drops'}.{kind}"):
                lines[f"{name}, {text}" if name else f"of the {text}"] = contents.values(label)[0][0], colour, dashes
    return _panel(contents, "pH", lines, "pH")


def solutes_panel(contents: Contents) -> Panel | None:
    """Each population has its own dashes."""
    lines: _Lines = {}
    for (name, prefix), dashes in zip(wet_populations(contents).items(), ("-", "--", ":", "-."), strict=False):
        for solute, colour in zip(featured.HAZE_SOLUTES, PALETTE, strict=False):
            if contents.has(f"{prefix}.{solute}"):
                values = contents.values(f"{prefix}.{solute} [ug/m3]")[0][0]
                lines[formula(solute) + f", {name}" * bool(name)] = values, colour, dashes
    highest = max((peak(values) for values, _, _ in lines.values()), default=0.0)
    lines = {label: one for label, one in lines.items() if peak(one[0]) > 0.02 * highest}
    return _panel(contents, "In particles and drops", lines, unit_label("ug/m3"), from_zero=True)


def population_panel(contents: Contents, label: str) -> Panel:
    """A quantity of the classes; for an ensemble, its median."""
    values, unit = contents.values(label)
    names = contents.class_populations() or [f"class {at + 1}" for at in range(values.shape[2])]
    lines = {
        name: (one, PALETTE[at % len(PALETTE)], "-")
        for at, (name, one) in enumerate(zip(names, median(values).T, strict=True))
    }
    title = heading(label).removesuffix(" in drops") + " by population"
    panel = _panel(contents, title, lines, value_label(label, unit), may_be_logarithmic=unit != "1")
    assert panel
    return panel


def _panel(
    contents: Contents,
    title: str,
    lines: _Lines,
    unit: str,
    *,
    may_be_logarithmic: bool = False,
    from_zero: bool = False,
) -> Panel | None:
    def over_time(ax: Axes) -> None:
        key = [
            (ax.plot(positions(contents), values, color=colour, linestyle=dashes)[0], literal(label))
            for label, (values, colour, dashes) in lines.items()
        ]
        shown = np.array([values for values, _, _ in lines.values()])
        if may_be_logarithmic and 0 < 30 * np.nanmin(shown) < np.nanmax(shown):
            logarithmic(ax.yaxis)
        elif from_zero or may_be_logarithmic:
            ax.set_ylim(0, 1.05 * peak(shown) or 1)
        else:
            settle_range(ax, shown, is_amount=False)
        ax.set_ylabel(unit)
        legend(ax, key if any(lines) else [])

    def at_one_instant(ax: Axes) -> None:
        lengths = [values[0] for values, _, _ in lines.values()]
        bars = ax.barh(range(len(lines)), lengths, 0.65, color=[colour for _, colour, _ in lines.values()])
        ax.bar_label(bars, [f"{one:.3g}" for one in lengths], padding=2, size=7)
        ax.set_yticks(range(len(lines)), [literal(label, 28) for label in lines])
        ax.set(xlabel=unit, xmargin=0.25, ylim=(max(len(lines), 4) - 0.4, -0.6))
        ax.tick_params(axis="y", length=0)

    is_instant = len(contents.times) == 1
    return Panel(title, at_one_instant if is_instant else over_time, over_time=not is_instant) if lines else None
