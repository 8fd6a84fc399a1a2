"""The panels of a single run. Each function gives None where the run lacks what it needs."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from aqbox.chemistry.formulas import PROTON
from aqbox.figures.frame import Layers, Panel, legend, logarithmic, positions, stack
from aqbox.figures.style import GREY, PALE, PALETTE, literal, process_colours
from aqbox.figures.typesetting import family_name, formula, process_label, unit_label
from aqbox.processes.contributions import Array
from aqbox.results import featured
from aqbox.results.budgets import processes_of
from aqbox.results.contents import Contents
from aqbox.results.highlights import gas_fate, gases, leading_gases, main_ions, peak

_VISIBLE = 2e-3  # of a stack's height
_MOST_LINES = 10
# Tol's light set, so that a species is not taken for a process.
_FORM_COLOURS = ("#77AADD", "#EEDD88", "#44BB99", "#EE8866", "#99DDFF", "#FFAABB", "#AAAA00")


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


def gases_panel(contents: Contents) -> Panel | None:
    """In a closed box, the share that is left of each; otherwise, mixing ratios."""
    amounts = {gas: contents.values(f"gas.{gas}")[0][0] for gas in gases(contents)}
    fates = {gas: gas_fate(contents, gas) for gas in amounts}
    # A gas that only reactions make was never there to be left.
    given = {gas: fate for gas, fate in fates.items() if fate and fate.total[0, 0] > 0}
    closed = all(fates.values()) and all(
        not fate.held and fate.supplied.max() <= 1.01 * fate.total[0, 0] for fate in given.values()
    )
    if closed := closed and bool(given):
        lines = {gas: 100 * fate.gas[0] / fate.supplied[0] for gas, fate in given.items()}
    else:
        highest = max(map(peak, amounts.values()), default=0.0)
        lines = {gas: values for gas, values in amounts.items() if peak(values) > _VISIBLE * highest}

    def draw(ax: Axes) -> None:
        held = [gas for gas, fate in fates.items() if fate and fate.held]
        _lines(ax, contents, lines, featured.GASES, held)
        ax.set(ylabel="% of the initial total" if closed else "ppb", ylim=(-2, 103) if closed else (0, None))

    return Panel("Gases left" if closed else "Gases", draw) if lines else None


def main_gases_panel(contents: Contents) -> Panel | None:
    names = [gas for gas in leading_gases(contents, 12, featured.OXIDANTS) if gas not in featured.RADICALS][:8]
    return _log_panel(contents, "Gases that change most", {gas: f"gas.{gas}" for gas in names}, "ppb")


def radicals_panel(contents: Contents, phase: str) -> Panel | None:
    names = {one: f"{phase}.{one}" for one in featured.RADICALS if f"{phase}.{one}" in contents.arrays}
    title, unit = ("Radicals in the gas", "molec/cm3") if phase == "gas" else ("Radicals in drops", "M")
    return _log_panel(contents, title, names, unit)


def _log_panel(contents: Contents, title: str, names: Mapping[str, str], unit: str) -> Panel | None:
    """Down to a hundredth of the least of their peaks."""
    lines = {label: contents.values(f"{name} [{unit}]")[0][0] for label, name in names.items()}
    highest = max(map(peak, lines.values()), default=0.0)
    lines = {label: np.where(one > 0, one, np.nan) for label, one in lines.items() if peak(one) > 1e-8 * highest}

    def draw(ax: Axes) -> None:
        _lines(ax, contents, lines, featured.GASES if unit == "ppb" else featured.RADICALS)
        lowest = max(min(map(np.nanmin, lines.values())) / 1.5, min(map(peak, lines.values())) / 100)
        # Over two decades at least, only powers of ten need labels.
        ax.set(ylabel=unit_label(unit), ylim=(min(lowest, highest / 70), 1.5 * highest))
        logarithmic(ax.yaxis)

    return Panel(title, draw) if lines else None


def ions_panel(contents: Contents) -> Panel | None:
    wet = np.flatnonzero(contents.values("air.fog")[0][0] == 1)
    ions = main_ions(contents, wet[[0, -1]], most=6) if wet.size else []
    lines = {ion: contents.values(f"drops.{ion} [ueq/L]")[0][0] for ion in ions}

    def over_time(ax: Axes) -> None:
        _lines(ax, contents, lines)
        ax.set(ylabel=unit_label("ueq/L"), ylim=(0, None))

    def at_one_instant(ax: Axes) -> None:
        _bars(ax, {formula(ion): (values, PALETTE[0]) for ion, values in lines.items()}, "ueq/L")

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
    lines = {
        one: contents.values(f"ground.{one} [ueq/m2]")[0][0] for one in families if catalog.counted[one][1].equivalents
    }
    highest = max(map(peak, lines.values()), default=0.0)
    lines = {one: values for one, values in lines.items() if values.max() > 0.02 * highest}

    def draw(ax: Axes) -> None:
        _lines(ax, contents, lines)
        ax.set(ylabel=unit_label("ueq/m2"), ylim=(min(0, ax.dataLim.y0), None))

    return Panel("Deposited so far", draw) if lines else None


def forms_panel(contents: Contents, family: str) -> Panel | None:
    """The share of each species in what the drops hold of a family."""
    counts = contents.catalog.forms.get(family, {})
    counts = {name: count for name, count in counts.items() if f"drops.{name}" in contents.catalog.units}
    if len(counts) < 2 or not all(contents.has(f"drops.{name}") for name in counts):
        return None
    amounts = {name: count * contents.values(f"drops.{name}")[0][0] for name, count in counts.items()}
    if not peak(total := sum(amounts.values(), np.zeros(1))):
        return None
    shares = {name: 100 * values / np.where(total > 0, total, np.nan) for name, values in amounts.items()}
    ranked = sorted((name for name in shares if peak(shares[name]) > 0.5), key=lambda name: -np.nansum(shares[name]))
    layers = {formula(name): (shares[name], colour) for name, colour in zip(ranked, _FORM_COLOURS, strict=False)}
    if peak(rest := 100 - np.sum([values for values, _ in layers.values()], axis=0)) > 1:
        layers["other"] = (rest, PALE)

    def over_time(ax: Axes) -> None:
        legend(ax, stack(ax, positions(contents), layers))
        ax.set(ylabel="%", ylim=(0, 100))

    title = f"Forms of {family} in drops"
    if len(contents.times) == 1:
        return Panel(title, lambda ax: _bars(ax, layers, "%"), over_time=False)
    return Panel(title, over_time)


def rates_panel(contents: Contents, family: str) -> Panel | None:
    """At the first output."""
    rates, unit = pathway_rates(contents, family)
    colours = process_colours(rates)
    bars = {
        process_label(one): (rates[one][0], colours[one]) for one in sorted(rates, key=lambda one: -rates[one][0, 0])
    }

    def draw(ax: Axes) -> None:
        _bars(ax, bars, unit, log=True)
        logarithmic(ax.xaxis)

    return Panel(f"{family_name(family)} production", draw, over_time=False) if bars else None


def pathway_rates(contents: Contents, family: str) -> tuple[dict[str, Array], str]:
    """Of the processes that are making a family at the first output: (member, 1); and their unit."""
    if not contents.has(f"total.{family}") and not any(one.startswith(f"rate.{family}.") for one in contents.arrays):
        return {}, ""
    unit = "ppb/h" if (contents.values("air.fog")[0][:, 0] == 0).any() else "M/s"
    unit = "ug/m3/h" if unit != "M/s" and contents.water[:, 0].all() else unit  # as is usual for haze
    names = {one: f"rate.{family}.{one}" for one in processes_of(contents.catalog, family, "rate")}
    rates = {one: contents.values(f"{name} [{unit}]")[0][:, :1] for one, name in names.items() if contents.has(name)}
    return {one: values for one, values in rates.items() if (values > 0).any()}, unit


def _lines(
    ax: Axes, contents: Contents, lines: Mapping[str, Array], fixed: Sequence[str] = (), held: Sequence[str] = ()
) -> None:
    """The `fixed` names keep their places in the palette. The legend lists the lines as they stand at the end."""
    names = sorted(lines, key=lambda name: -peak(lines[name]))[:_MOST_LINES]
    colours = {name: colour for name, colour in zip(fixed, PALETTE, strict=False) if name in names}
    spare = (colour for colour in PALETTE[len(fixed) :] + PALETTE[: len(fixed)] if colour not in colours.values())
    key = []
    for name in sorted(names, key=lambda name: -lines[name][np.isfinite(lines[name])][-1]):
        colour, dashes = colours.get(name) or next(spare), "--" if name in held else "-"
        (line,) = ax.plot(positions(contents), lines[name], color=colour, linestyle=dashes)
        key.append((line, formula(name) + ", held" * (name in held)))
    legend(ax, key)


def _bars(ax: Axes, bars: Layers, unit: str, *, log: bool = False) -> None:
    lengths = [values[0] for values, _ in bars.values()]
    drawn = ax.barh(range(len(bars)), lengths, 0.65, color=[colour for _, colour in bars.values()], log=log)
    ax.bar_label(drawn, [f"{one:.0f}" if 100 <= one < 1e6 else f"{one:.3g}" for one in lengths], padding=2, size=7)
    ax.set_yticks(range(len(bars)), [literal(label, 28) for label in bars])
    ax.set(xlabel=unit_label(unit), xmargin=0.25, ylim=(max(len(bars), 4) - 0.4, -0.6))
    ax.tick_params(axis="y", length=0)
    if unit == "%":
        ax.set(xlim=(0, 112), xticks=range(0, 101, 25))
