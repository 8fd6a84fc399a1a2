"""The sources and sinks of a pool, stacked over time. Of an ensemble, they are the means."""

import itertools
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from aqbox.figures.frame import Key, Panel, legend, positions, stack, thinned
from aqbox.figures.style import GREY, INK, PALE, PALETTE, SPARE_COLOURS, literal, process_colours
from aqbox.figures.typesetting import equation_label, family_name, number_label, process_label, unit_label
from aqbox.model.pools import TOTAL, Pool
from aqbox.processes.contributions import Array
from aqbox.results.budgets import fitting_unit
from aqbox.results.contents import Contents
from aqbox.results.highlights import mean, peak
from aqbox.results.periods import midpoints, period_of
from aqbox.results.terms import OTHERS, Term, amount_of, is_kept, leading, terms_of_pool

_VISIBLE = 2e-3  # of a stack's height
USUAL_LAYERS = 5  # of sources, and of sinks
_MOST_BY_PROCESS = 8
_DWARFED = 0.2  # of the initial amount, which a gain must reach to be drawn on top of it
_LABEL_WIDTH = 48  # letters
_PLACES = {TOTAL: "", "gas": "(g)", "drops": " in drops", "aerosol": " in aerosol"}


def budget_panel(contents: Contents, pool: Pool, unit: str | None = None) -> Panel:
    """What each process has added so far: on top of the initial amount, or about zero if any removes some."""
    unit = unit or fitting_unit(period_of(contents), pool)[0]
    factor = contents.factor(f"total.{pool.name} [{unit}]")
    terms = terms_of_pool(contents, pool, by_reaction=False)
    so_far = {name: mean(term.so_far() * factor) for name, term in terms.items()}
    net = sum(so_far.values(), np.zeros(len(contents.times)))
    height = peak(sum((np.abs(one) for one in so_far.values()), 0 * net))
    sizes = {name: peak(one) * (1 if np.nansum(one) >= 0 else -1) for name, one in so_far.items()}
    layers = _layers(
        terms, so_far, {name: one for name, one in sizes.items() if abs(one) > _VISIBLE * height}, _MOST_BY_PROCESS
    )
    has_sinks = any(np.nanmin(values) < -_VISIBLE * height for values, _ in layers.values())
    what = " gained and lost so far" if has_sinks else " by pathway" * bool(layers)
    initial = mean(amount_of(contents, pool) * factor) - net
    remarks: Key = []
    if not has_sinks and layers and height < _DWARFED * peak(initial):
        remarks = [(None, f"on top of {number_label(initial[0])} {unit_label(unit)}")]
    elif not has_sinks and (peak(initial) > _VISIBLE * height or not layers):
        layers = {"initial": (initial, PALE), **layers}

    def draw(ax: Axes) -> None:
        key = stack(ax, positions(contents), layers)
        if has_sinks:
            ax.axhline(0, color=INK, linewidth=0.5)
            key.append((ax.plot(positions(contents), net, color=INK, linewidth=1.1)[0], "net change"))
        else:
            ax.set_ylim(bottom=0)
        ax.set_ylabel(literal(unit_label(unit)))
        legend(ax, key + remarks)

    return Panel(_name(pool) + what + ", mean" * bool(contents.members), draw)


def turnover_panel(contents: Contents, pool: Pool, unit: str | None = None, top: int = USUAL_LAYERS) -> Panel:
    """The mean rate of each source and sink from one output to the next, with the mechanism's reactions one by one."""
    unit = unit or ("M/s" if pool.phase == "drops" else "ppb/h")
    at = thinned(len(contents.times))
    factor = contents.rate_factor(pool.name, unit)[:, at]
    # A value per litre is known at one end only of an interval in which fog forms or ends.
    ends = np.where(np.isnan(factor[:, 1:]), factor[:, :-1], factor[:, 1:])
    factor = np.nan_to_num(np.where(np.isnan(between := midpoints(factor)), ends, between))
    terms = terms_of_pool(contents, pool, by_reaction=pool.phase != TOTAL or is_kept(contents, pool))
    hours = np.diff(contents.times[at]) / 3600
    rates = {name: mean(np.diff(term.so_far()[:, at]) * factor) / hours for name, term in terms.items()}
    sizes = {name: float(np.abs(one) @ hours) * (1 if one @ hours >= 0 else -1) for name, one in rates.items()}
    layers = _layers(terms, rates, sizes, top, least=_VISIBLE * sum(map(abs, sizes.values())))

    def draw(ax: Axes) -> None:
        steps = {label: (np.repeat(values, 2), colour) for label, (values, colour) in layers.items()}
        legend(ax, stack(ax, np.repeat(positions(contents)[at], 2)[1:-1], steps), width=_LABEL_WIDTH)
        ax.axhline(0, color=INK, linewidth=0.5)
        ax.set_ylabel(literal(unit_label(unit)))

    return Panel(f"Sources and sinks of {_name(pool)}" + ", mean" * bool(contents.members), draw, is_wide=True)


def _name(pool: Pool) -> str:
    return family_name(pool.plain) + _PLACES[pool.phase]


def _layers(
    terms: Mapping[str, Term], values: Mapping[str, Array], sizes: Mapping[str, float], most: int, least: float = 0.0
) -> dict[str, tuple[Array, str]]:
    """By label. `sizes` ranks them, and is negative for a sink."""
    groups = leading(sizes, most)
    groups = {name: members for name, members in groups.items() if abs(sum(sizes[one] for one in members)) > least}
    colours = process_colours([name for name, term in terms.items() if not term.equation])
    used = {colours[name] for name in groups if name in colours}
    spare = itertools.cycle(colour for colour in PALETTE + SPARE_COLOURS if colour not in used)
    layers = {}
    for name, members in groups.items():
        if name not in terms:
            label, colour = name, PALE if name.endswith(OTHERS[True]) else GREY
        elif equation := terms[name].equation:
            label, colour = equation_label(equation, _LABEL_WIDTH), next(spare)
        else:
            label, colour = process_label(name), colours[name]
        layers[f"{name}: {label}" if label in layers else label] = (sum(values[one] for one in members), colour)
    return layers  # type: ignore[return-value]
