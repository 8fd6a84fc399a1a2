"""The panels of a single run's gases and radicals. Each function gives None where the run lacks what it needs."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from aqbox.figures.amounts import coloured_lines, draw_lines, lines_panel
from aqbox.figures.frame import Panel
from aqbox.figures.style import GAS_COLOURS, RADICAL_COLOURS
from aqbox.figures.typesetting import formula, number_label
from aqbox.processes.contributions import Array
from aqbox.results import featured
from aqbox.results.contents import Contents
from aqbox.results.highlights import gas_fate, gases, leading_gases, peak

_TRACE = 5e-3  # of the second largest gas that has a line, since the first may dwarf all others
_WIDEST = 10  # between the peaks of two gases on a linear axis
_STEADY = 0.02  # of a held gas; one held by mass follows the air's density
_SLIGHT = 0.25  # of a gas
_MOST_REMARKS = 5


def gases_panel(contents: Contents) -> Panel | None:
    """In a closed box, the share that is left of each; otherwise, mixing ratios."""
    fates = {gas: gas_fate(contents, gas) for gas in gases(contents)}
    # A gas that only reactions make was never there to be left.
    given = {gas: fate for gas, fate in fates.items() if fate and fate.total[0, 0] > 0}
    is_closed = all(not fate.held and fate.supplied.max() <= 1.01 * fate.total[0, 0] for fate in given.values())
    shares = {gas: 100 * fate.gas[0] / fate.supplied[0] for gas, fate in given.items()}
    shown = {gas: values for gas, values in shares.items() if peak(values) >= 1}
    if not (shown and is_closed and all(fates.values())):
        return _mixing_ratios(contents, "Gases", list(fates), _TRACE)

    def draw(ax: Axes) -> None:
        remarks = [f"{formula(gas)} < 1 %" for gas in shares if gas not in shown]
        draw_lines(ax, contents, coloured_lines(shown, GAS_COLOURS), remarks[:_MOST_REMARKS])
        ax.set(ylabel="% of the initial total", ylim=(-2, 103))

    return Panel("Gases left", draw)


def main_gases_panel(contents: Contents) -> Panel | None:
    """One that is plentiful and changes only slightly, as methane does, comes last."""

    def is_background(gas: str) -> bool:
        values = contents.arrays[f"gas.{gas}"]
        return gas not in first and float(np.ptp(values)) < _SLIGHT * peak(values)

    first = (*featured.OXIDANTS, *[featured.PRECURSOR_GAS] * bool(contents.water.any()))
    names = [gas for gas in leading_gases(contents, 16, first) if gas not in featured.RADICALS]
    return _mixing_ratios(contents, "Gases that change most", sorted(names, key=is_background)[:8], 0)


def radicals_panel(contents: Contents, phase: str) -> Panel | None:
    title, unit = ("Radicals in the gas", "molec/cm3") if phase == "gas" else ("Radicals in drops", "M")
    names = [one for one in featured.RADICALS if f"{phase}.{one}" in contents.arrays]
    amounts = _without_traces({one: contents.values(f"{phase}.{one} [{unit}]")[0][0] for one in names}, 0)
    return lines_panel(contents, title, coloured_lines(amounts, RADICAL_COLOURS), unit, _WIDEST)


def _mixing_ratios(contents: Contents, title: str, names: Sequence[str], trace: float) -> Panel | None:
    """A gas that is held steady is an input, and the legend gives its value."""
    amounts = {gas: contents.values(f"gas.{gas}")[0][0] for gas in names}
    held = [gas for gas in names if (fate := gas_fate(contents, gas)) and fate.held]
    steady = [gas for gas in held if np.ptp(amounts[gas]) <= _STEADY * peak(amounts[gas])]
    steady = sorted(steady, key=lambda gas: -peak(amounts[gas])) if len(steady) < len(names) else []
    remarks = [f"{formula(gas)} held at {number_label(amounts[gas].mean())} ppb" for gas in steady[:_MOST_REMARKS]]
    amounts = _without_traces({gas: one for gas, one in amounts.items() if gas not in steady[:_MOST_REMARKS]}, trace)
    scale, unit = (1e3, "ppt") if max(map(peak, amounts.values()), default=0.0) < 0.01 else (1, "ppb")
    lines = coloured_lines({gas: scale * values for gas, values in amounts.items()}, GAS_COLOURS, held)
    return lines_panel(contents, title, lines, unit, _WIDEST, remarks)


def _without_traces(amounts: Mapping[str, Array], trace: float) -> dict[str, Array]:
    second, first = sorted([0.0, 0.0, *map(peak, amounts.values())])[-2:]
    return {name: values for name, values in amounts.items() if peak(values) > max(trace * second, 1e-8 * first)}
