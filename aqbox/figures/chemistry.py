"""The panels of a single run's solutes. Each function gives None where the run lacks what it needs."""

import numpy as np
from matplotlib.axes import Axes

from aqbox.chemistry.formulas import PROTON
from aqbox.figures.amounts import coloured_lines, draw_bars, draw_lines, lines_panel, scale_amounts
from aqbox.figures.frame import Panel, legend, line_style, positions, stack
from aqbox.figures.quantities import curve, settle_range
from aqbox.figures.style import GREY, PALE, SOLUTE_COLOURS, process_colours
from aqbox.figures.typesetting import family_name, formula, process_label, unit_label
from aqbox.model.catalog import COLLECTED
from aqbox.results.contents import Contents
from aqbox.results.highlights import main_ions, pathway_rates, peak
from aqbox.results.spectra import is_reacting

_ALL_BUT = 95  # %, beyond which one form leaves nothing to see of the others
# Tol's light set, so that a species is not taken for a process.
_FORM_COLOURS = ("#77AADD", "#EEDD88", "#44BB99", "#EE8866", "#FFAABB", "#AAAA00", "#99DDFF")


def ph_panel(contents: Contents) -> Panel:
    """Drops that grow have none to show where they are haze, too strong for the chemistry."""
    is_shown = is_reacting(contents, "drops") if contents.class_radius == "dry_radius" else True
    names = {"all drops": "drops.pH", "collected": f"{COLLECTED}.pH"}
    lines = {
        text: np.where(is_shown, contents.values(name)[0], np.nan)[0]
        for text, name in names.items()
        if contents.has(name)
    }

    def draw(ax: Axes) -> None:
        key = [(curve(ax, positions(contents), lines[one], **line_style(at)), one) for at, one in enumerate(lines)]
        ax.set_ylabel("pH")
        settle_range(ax, lines["all drops"], is_amount=False)
        legend(ax, key if len(key) > 1 else [])

    return Panel("pH", draw)


def reservoirs_panel(contents: Contents, family: str, unit: str) -> Panel | None:
    places = {"aerosol": ("in aerosol", GREY), "drops": ("in drops", _FORM_COLOURS[0])}
    layers = {
        text: (contents.values(f"{place}.{family} [{unit}]")[0][0], colour)
        for place, (text, colour) in places.items()
        if contents.has(f"{place}.{family}")
    }
    layers = {text: layer for text, layer in layers.items() if peak(layer[0])}

    def draw(ax: Axes) -> None:
        legend(ax, stack(ax, positions(contents), layers))
        ax.set(ylabel=unit_label(unit), ylim=(0, None))

    return Panel(f"{family_name(family)} in the air", draw) if layers else None


def ions_panel(contents: Contents) -> Panel | None:
    wet = np.flatnonzero(contents.values("air.fog")[0][0] == 1)
    ions = main_ions(contents, wet[[0, -1]], most=6) if wet.size else []
    lines = coloured_lines({ion: contents.values(f"drops.{ion} [ueq/L]")[0][0] for ion in ions}, SOLUTE_COLOURS)

    def over_time(ax: Axes) -> None:
        draw_lines(ax, contents, lines)
        scale_amounts(ax, lines, "ueq/L")

    def at_one_instant(ax: Axes) -> None:
        draw_bars(ax, {line.label: (line.values, line.colour) for line in lines}, "ueq/L")

    if not lines:
        return None
    if len(contents.times) > 1:
        return Panel("Main ions", over_time)
    ph = f" at pH {contents.values('drops.pH')[0][0, 0]:.2f}" if contents.has("drops.pH") else ""
    return Panel(f"Main ions{ph}", at_one_instant, over_time=False)


def ground_panel(contents: Contents) -> Panel | None:
    """The families that are counted in equivalents, so far as they make up 2 % of the largest."""
    catalog = contents.catalog
    families = [one for one in (*catalog.families, PROTON) if f"ground.{one}" in contents.arrays]
    sums = {
        one: contents.values(f"ground.{one} [ueq/m2]")[0][0] for one in families if catalog.counted[one][1].equivalents
    }
    highest = max(map(peak, sums.values()), default=0.0)
    shown = {one: values for one, values in sums.items() if values.max() > 0.02 * highest}
    return lines_panel(contents, "Deposited so far", coloured_lines(shown, SOLUTE_COLOURS), "ueq/m2", widest=np.inf)


def forms_panel(contents: Contents, family: str) -> Panel | None:
    """The share of each species in what the drops hold of a family, unless one has nearly all of it throughout."""
    counts = contents.catalog.forms.get(family, {})
    counts = {name: count for name, count in counts.items() if f"drops.{name}" in contents.catalog.units}
    if len(counts) < 2 or not all(contents.has(f"drops.{name}") for name in counts):
        return None
    amounts = {name: count * contents.values(f"drops.{name}")[0][0] for name, count in counts.items()}
    if not peak(total := sum(amounts.values(), np.zeros(1))):
        return None
    shares = {name: 100 * values / np.where(total > 0, total, np.nan) for name, values in amounts.items()}
    is_instant = len(contents.times) == 1
    if not is_instant and any(np.nanpercentile(one, 5) > _ALL_BUT for one in shares.values()):
        return None
    ranked = [name for name in shares if peak(shares[name]) > (0.01 if is_instant else 1)]
    ranked.sort(key=lambda name: -np.nansum(shares[name]))
    layers = {formula(name): (shares[name], colour) for name, colour in zip(ranked, _FORM_COLOURS, strict=False)}
    if peak(rest := 100 - np.sum([values for values, _ in layers.values()], axis=0)) > 1:
        layers["other"] = (rest, PALE)

    def over_time(ax: Axes) -> None:
        legend(ax, stack(ax, positions(contents), layers))
        ax.set(ylabel="%", ylim=(0, 100))

    title = f"Forms of {family} in drops"
    if is_instant:
        return Panel(title, lambda ax: draw_bars(ax, layers, "%"), over_time=False)
    return Panel(title, over_time)


def rates_panel(contents: Contents, family: str) -> Panel | None:
    """At the first output."""
    rates, unit = pathway_rates(contents, family)
    colours = process_colours(rates)
    bars = {
        process_label(one): (rates[one][0], colours[one]) for one in sorted(rates, key=lambda one: -rates[one][0, 0])
    }
    title = f"{family_name(family)} production"
    return Panel(title, lambda ax: draw_bars(ax, bars, unit, log=True), over_time=False) if bars else None
