"""The panels of a run with wet haze, in which each aerosol population is one solution."""

import functools

import numpy as np
from matplotlib.axes import Axes

from aqbox.figures.amounts import Line, draw_bars, draw_lines, lines_panel
from aqbox.figures.frame import DASHES, Panel, logarithmic
from aqbox.figures.quantities import heading, settle_range, value_label
from aqbox.figures.style import INK, PALE, PALETTE, SOLUTE_COLOURS
from aqbox.figures.typesetting import formula
from aqbox.model.catalog import COLLECTED
from aqbox.processes.contributions import Array
from aqbox.results import featured
from aqbox.results.contents import Contents
from aqbox.results.highlights import median, peak, wet_populations

_MINOR = 0.02  # of the largest solute


def water_panel(contents: Contents) -> Panel | None:
    lines = [
        Line(name, contents.values(f"{prefix}.water")[0][0], colour)
        for (name, prefix), colour in zip(wet_populations(contents).items(), PALETTE, strict=False)
        if contents.has(f"{prefix}.water")
    ]
    return _panel(contents, "Water", lines, "aerosol.water", "ug/m3") if lines else None


def ph_panel(contents: Contents) -> Panel | None:
    lines = [
        Line(f"{name or 'H⁺'}{',' * bool(name)} {text}", contents.values(label)[0][0], colour, dashes)
        for (name, prefix), colour in zip(wet_populations(contents).items(), PALETTE, strict=False)
        for kind, text, dashes in (("pH", "activity", "-"), ("pH_free", "molality", ":"))
        if contents.has(label := f"{prefix if name else 'drops'}.{kind}")
    ]
    if contents.has(caught := f"{COLLECTED}.pH") and peak(values := contents.values(caught)[0][0]):
        lines.append(Line("collected", values, INK, "--"))
    return _panel(contents, "pH", lines, "drops.pH", "1") if lines else None


def solutes_panel(contents: Contents) -> Panel | None:
    """Each population has its own dashes."""
    lines = [
        Line(formula(solute) + f", {name}" * bool(name), values, SOLUTE_COLOURS[solute], dashes)
        for (name, prefix), dashes in zip(wet_populations(contents).items(), DASHES, strict=False)
        for solute, values in _solutes(contents, prefix).items()
    ]
    lines = [line for line in lines if peak(line.values) > _MINOR * max(peak(one.values) for one in lines)]
    return lines_panel(contents, "In particles and drops", lines, "ug/m3", widest=np.inf)


def make_up_panels(contents: Contents) -> list[Panel]:
    """At one instant: the water and solutes of each population, under its pH."""
    panels = []
    for name, prefix in wet_populations(contents).items():
        bars = {"water": (contents.values(water)[0][0], PALE)} if contents.has(water := f"{prefix}.water") else {}
        bars |= {formula(one): (values, SOLUTE_COLOURS[one]) for one, values in _solutes(contents, prefix).items()}
        title = name or "Particles"
        for kind, text in (("pH", ", pH {:.2f}"), ("pH_free", " (free: {:.2f})")):
            if contents.has(label := f"{prefix if name else 'drops'}.{kind}"):
                title += text.format(contents.values(label)[0][0, 0])
        panels += [Panel(title, functools.partial(draw_bars, bars=bars, unit="ug/m3"), over_time=False)] * bool(bars)
    return panels


def population_panel(contents: Contents, label: str) -> Panel:
    """A quantity of the classes; for an ensemble, its median."""
    values, unit = contents.values(label)
    names = contents.class_populations() or [f"class {at + 1}" for at in range(values.shape[2])]
    lines = [
        Line(name, one, PALETTE[at % len(PALETTE)])
        for at, (name, one) in enumerate(zip(names, median(values).T, strict=True))
    ]
    return _panel(contents, heading(label).removesuffix(" in drops") + " by population", lines, label, unit)


def _solutes(contents: Contents, prefix: str) -> dict[str, Array]:
    names = [one for one in featured.HAZE_SOLUTES if contents.has(f"{prefix}.{one}")]
    masses = {one: contents.values(f"{prefix}.{one} [ug/m3]")[0][0] for one in names}
    highest = max(map(peak, masses.values()), default=0.0)
    return {one: values for one, values in masses.items() if peak(values) > _MINOR * highest}


def _panel(contents: Contents, title: str, lines: list[Line], label: str, unit: str) -> Panel:
    def over_time(ax: Axes) -> None:
        draw_lines(ax, contents, lines)
        ax.set_ylabel(value_label(label, unit))
        shown = np.array([line.values for line in lines])
        if unit != "1" and peak(shown) and 0 < 30 * np.nanmin(shown) < np.nanmax(shown):
            logarithmic(ax.yaxis)
        else:
            settle_range(ax, shown, is_amount=unit != "1")

    def at_one_instant(ax: Axes) -> None:
        draw_bars(ax, {line.label: (line.values, line.colour) for line in lines}, unit)
        ax.set_xlabel(value_label(label, unit))

    is_instant = len(contents.times) == 1
    return Panel(title, at_one_instant if is_instant else over_time, over_time=not is_instant)
