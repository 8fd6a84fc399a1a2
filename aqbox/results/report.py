"""A result in words, for the terminal. Of an ensemble, each number is the median of its sound members."""

import collections
import functools
import html
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from aqbox.model.catalog import COLLECTED, COLLECTED_WATER
from aqbox.model.pools import TOTAL, pool_of
from aqbox.model.routes import DROPS
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import parse_unit
from aqbox.results import budgets, featured
from aqbox.results.columns import aligned, shortened
from aqbox.results.contents import Contents
from aqbox.results.featured import HAZE_SOLUTES
from aqbox.results.highlights import (
    MOST_GASES,
    gas_fate,
    gases,
    is_gas_chemistry,
    leading_gases,
    main_ions,
    mean,
    median,
    pathway_rates,
    peak,
    selected_labels,
    wet_populations,
)
from aqbox.results.periods import WEATHERS, Moment, Period, period_of, time_text
from aqbox.results.sources import USUAL_COUNT, main_lines
from aqbox.results.spectra import is_reacting
from aqbox.results.terms import is_kept
from aqbox.tables.writing import printable

_EQUATION_WIDTH = 70
_MOST_SELECTED = 24
_aligned = functools.partial(aligned, left=1, gap=3)


def summary_text(contents: Contents, select: Iterable[str] = ()) -> str:
    lines = [printable(" ".join(contents.title.split()))] if contents.title else []
    lines += _aligned(
        [*_extent(contents), *_fog_facts(contents), *_haze_facts(contents), *_extremes(contents), *_sample(contents)],
        left=2,
    )
    lines += ["  Each number is the median of the members."] if contents.members else []
    gas_rows = _main_gas_rows(contents) if is_gas_chemistry(contents) else _gas_rows(contents)
    for table in (_ion_rows(contents), _particle_rows(contents), gas_rows):
        lines += ["", *_aligned(table)] if len(table) > 1 else []
    if any(cell.endswith("%") for row in table for cell in row):
        lines.append("  Shares are of the start plus sources, in all forms; taken up is in drops or aerosol.")
    for table in (_rate_rows(contents), _selected_rows(contents, select)):
        lines += ["", *_aligned(table)] if len(table) > 1 else []
    return "\n".join(lines)


def result_text(contents: Contents) -> str:
    title = f" {printable(' '.join(contents.title.split()))}" if contents.title else ""
    return "\n".join([f"<aqbox.Result>{title}", *_aligned(_facts(contents), left=2)])


def result_html(contents: Contents) -> str:
    rows = "".join(
        f'<tr><th style="text-align:left">{key}</th><td style="text-align:left">{html.escape(text)}</td></tr>'
        for key, text in _facts(contents)
    )
    title = html.escape(printable(contents.title))
    # The two classes keep a notebook from reading dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>aqbox.Result</b> {title}<table>{rows}</table></div>'


def _facts(contents: Contents) -> list[tuple[str, str]]:
    sections = collections.Counter(name.partition(".")[0] for name in contents.arrays)
    facts = [
        *_extent(contents),
        *(() if contents.members else (*_fog_facts(contents), *_haze_facts(contents))),  # too much to read
        ("Quantities", ", ".join(f"{count} {one}" for one, count in sections.items())),
    ]
    facts += [("Varied", ", ".join(contents.member_inputs))] if contents.member_inputs else []
    return [(key, printable(text)) for key, text in facts + [("Note", note) for note in contents.notes]]


def _extent(contents: Contents) -> Iterator[tuple[str, str]]:
    clock = f" from {contents.start:%Y-%m-%d %H:%M}" if contents.start else ""
    yield "Run", ("one instant" if len(contents.times) == 1 else time_text(contents.times[-1])) + clock
    if contents.members:
        failed = f", of which {len(contents.failures)} failed" if contents.failures else ""
        yield "Members", f"{contents.members}{failed}"


def _fog_facts(contents: Contents) -> Iterator[tuple[str, str]]:
    period = period_of(contents, during="fog")
    fog, water = contents.values("air.fog")[0], contents.values("air.lwc [g/m3]")[0]
    hours = period.seconds / 3600
    if not (fog == 1).any() and not (hours > 0).any():
        yield "Fog", "none"
        return
    always = not (fog == 0).any() and not (period.fog_share < 1).any()
    facts = ["throughout" if always else f"{number(median(hours))} h"]
    if (fog == 1).any():
        facts.append(f"{_span(median(np.where(fog == 1, water, np.nan)), '.3g')} g/m3 of water")
    if contents.catalog.has_classes:
        facts.append(f"{len(contents.class_labels()[0])} size classes")
    yield "Fog", ", ".join(facts)
    if not (fog == 1).any():
        return
    if contents.has("ground.water_flux"):
        flux = np.where(fog == 1, contents.values("ground.water_flux [mm/h]")[0], np.nan)
        yield "Water flux", f"{number(mean(median(flux)))} mm/h to the ground, on average in fog"
    if contents.has("drops.pH"):
        each = np.where(fog == 1, contents.values("drops.pH")[0], np.nan)
        ph = median(each)[np.isfinite(median(each))]
        if len(ph) < len(contents.times):
            pooled = -np.log10(_in_all_water(contents, 10**-each))
            yield "pH", f"{pooled:.2f} in all the fog water, range {_span(ph, '.2f')}"
            return
        course = f"{ph[0]:.2f} at first, {ph[-1]:.2f} at last" if len(ph) > 1 else f"{ph[0]:.2f}"
        turns = ph.min() < min(ph[0], ph[-1]) - 0.01 or ph.max() > max(ph[0], ph[-1]) + 0.01
        yield "pH", course + (f", range {_span(ph, '.2f')}" if turns else "")


def _haze_facts(contents: Contents) -> Iterator[tuple[str, str]]:
    """Of the outputs that have water but no fog."""
    if not (is_haze := (contents.values("air.fog")[0] == 0) & (contents.water > 0)).any():
        return
    water = median(np.where(is_haze, 1e6 * contents.water, np.nan))
    yield "Haze", " to ".join(dict.fromkeys(map(number, (np.nanmin(water), np.nanmax(water))))) + " ug/m3 of water"
    is_haze = is_haze & is_reacting(contents, "drops")
    for name, prefix in (wet_populations(contents) or {"": "aerosol"}).items() if is_haze.any() else ():
        spans = [
            f"{_span(median(np.where(is_haze, contents.values(label)[0], np.nan)), '.2f')} of the {what}"
            for kind, what in (("pH", "H+ activity"), ("pH_free", "H+ molality"))
            if contents.has(label := f"{prefix if name else 'drops'}.{kind}")
        ]
        yield from [(f"pH, {name}" if name else "pH in haze", "; ".join(spans))] if spans else []


def _extremes(contents: Contents) -> Iterator[tuple[str, str]]:
    for name, heading, unit, extreme, words in (
        ("air.peak_supersaturation", "Supersaturation", "%", np.max, "at its peak"),
        ("air.drop_number", "Drops", "1/cm3", np.max, "at most"),
        ("air.visibility", "Visibility", "m", np.min, "at worst"),
    ):
        if contents.has(name) and parse_unit(contents.catalog.units[name]).dimensions == parse_unit(unit).dimensions:
            value = median(extreme(contents.values(f"{name} [{unit}]")[0], axis=1))
            yield heading, f"{number(value)} {unit.replace('1/', 'per ')} {words}"


def _sample(contents: Contents) -> Iterator[tuple[str, str]]:
    """What one sample over the whole run would hold."""
    if not contents.catalog.has_collector:
        return
    caught = contents.values(COLLECTED_WATER)[0]
    if not peak(caught):
        yield "Collector", "catches nothing"
        return
    spans = np.diff(contents.times, prepend=0, append=contents.times[-1])
    spans = spans[1:] + spans[:-1] if len(contents.times) > 1 else np.ones(1)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = median(caught @ spans / ((contents.water * contents.values("air.fog")[0]) @ spans))
        facts = [f"catches {number(100 * share)} % of the fog water"]
        for name, words in ((f"{COLLECTED}.pH", "pH {:.2f}"), (f"{COLLECTED}.pH_mixed", "{:.2f} once mixed")):
            if contents.has(name):
                acid = np.nan_to_num(10 ** -contents.values(name)[0] * caught) @ spans / (caught @ spans)
                facts.append(words.format(-np.log10(median(acid))))
    yield "Collector", ", ".join(facts)


def budget_text(
    contents: Contents,
    label: str,
    start: Moment = None,
    end: Moment = None,
    *,
    during: str | None = None,
    top: int = USUAL_COUNT,
) -> str:
    """A table that closes, then the deposition and the oxidation rate. `label` is a pool, and perhaps a unit."""
    period, (name, unit) = period_of(contents, start, end, during), split_unit(label)
    pool = pool_of(contents.catalog, name)
    unit, reason = (unit, "") if unit else budgets.fitting_unit(period, pool)
    budget = budgets.close_budget(period, f"{name} [{unit}]", by_reaction=is_kept(contents, pool))
    rows = {key: float(mean(values)) for key, values in budget.rows().items() if key not in budget.terms}
    table = [["start", number(rows["start"], 4), "", ""]]
    for line in main_lines(budget, top):
        share = f"{line.share:5.1f} % of {'sources' if line.amount > 0 else 'sinks  '}"
        table.append([line.term, number(line.amount, 4, "+"), share, shortened(line.equation, _EQUATION_WIDTH)])
    table += [[key, number(rows[key], 4, "+"), "", ""] for key in budget.others]
    table += [["end", number(rows["end"], 4), "", ""], ["residual", f"{rows['residual'] + 0:.1g}", "", ""]]
    lines = _aligned(row[:3] for row in table)
    widest = max(map(len, lines))
    lines = [f"{text:{widest}}   {row[3]}".rstrip() for text, row in zip(lines, table, strict=True)]
    forms = f" (all forms of {pool.family})" * (pool.phase == DROPS and pool.family != pool.plain)
    heading = f"{pool.label}{forms} budget in {unit}{reason}, {_when(period)}"
    heading += ", mean of the members" if contents.members else ""
    return "\n".join([heading, *lines, *(_removal_lines(period, pool.name) if pool.phase == TOTAL else ())])


def number(value: float | Array, digits: int = 3, sign: str = "") -> str:
    """To so many significant digits, with an exponent only for the very small or large."""
    value = float(value)
    if not np.isfinite(value) or not value:
        return "-" if value else "0"
    order = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if -4 < order < 7:
        return f"{value:{sign}.{max(digits - 1 - order, 0)}f}"
    return f"{value:{sign}.{1 if order < 0 else digits - 1}e}"


def _removal_lines(period: Period, family: str) -> list[str]:
    contents = period.contents
    sinks = budgets.processes_of(contents.catalog, family, "ground")
    kept = all(contents.has(f"ground.{family}.{process}") for process in sinks)
    if len(period.times) == 1 or not kept or (sinks and not contents.has("air.mixing_height")):
        return []
    periods = {WEATHERS.get(period.during or "", "whole period"): period}
    if not period.during and (period.fog_share > 0).any() and (period.fog_share < 1).any():
        periods |= {text: attrs.evolve(period, during=one) for one, text in WEATHERS.items()}
    columns = [budgets.removal_measures(one, family) for one in periods.values()]
    table = []
    for label in columns[0]:
        name, unit = split_unit(label)
        values = [median(column[label]) for column in columns]
        if name == "oxidation_rate":
            name = f"oxidation of {budgets.oxidised_family(contents.catalog, family)}"
            wanted = bool(values[0] > 0)
        else:
            wanted = bool(sinks) and (unit != "umol/m2" or "deposition [ueq/m2]" not in columns[0])
        table += [[f"{name.replace('_', ' ')}, {unit}", *map(number, values)]] if wanted else []
    return ["", *_aligned([["", *periods]] * (len(periods) > 1) + table)] if table else []


def _ion_rows(contents: Contents) -> list[list[str]]:
    wet = np.flatnonzero((contents.values("air.fog")[0] == 1).any(axis=0))
    dropped = contents.catalog.units.keys() - contents.arrays.keys()
    ions = [name for name, one in contents.catalog.species.items() if one.equivalents]
    if not wet.size or any(f"drops.{ion}" in dropped for ion in ions):  # the main ones may be among those
        return []
    if len(wet) < len(contents.times):
        ions = main_ions(contents, wet)
        means = {ion: _in_all_water(contents, contents.values(f"drops.{ion} [ueq/L]")[0]) for ion in ions}
        ranked = sorted(means, key=lambda ion: -means[ion])
        return [["Main ions, ueq/L", "in all the fog water"], *([ion, number(means[ion])] for ion in ranked)]
    at = np.unique(wet[[0, -1]])
    rows = [["Main ions, ueq/L", *(f"at {time_text(time)}" for time in contents.times[at])]]
    for ion in main_ions(contents, at):
        rows.append([ion, *map(number, median(contents.values(f"drops.{ion} [ueq/L]")[0][:, at]))])
    return rows


def _particle_rows(contents: Contents) -> list[list[str]]:
    """Of wet particles, whose concentrations per litre say little."""
    at = np.unique([0, len(contents.times) - 1])
    rows = [["In particles, ug/m3", *(f"at {time_text(time)}" for time in contents.times[at])]]
    for name, prefix in wet_populations(contents).items():
        for solute in (one for one in HAZE_SOLUTES if contents.has(f"{prefix}.{one}")):
            if (values := median(contents.values(f"{prefix}.{solute} [ug/m3]")[0][:, at])).any():
                rows.append([solute + f", {name}" * bool(name), *map(number, values)])
    return rows


def _rate_rows(contents: Contents) -> list[list[str]]:
    """For a run of one instant, which has no budget."""
    rates, unit = pathway_rates(contents, featured.PRODUCT) if len(contents.times) == 1 else ({}, "")
    each = {process: float(median(values)[0]) for process, values in rates.items()}
    ranked = sorted(each, key=lambda process: -each[process])
    return [[f"{featured.PRODUCT} production", unit], *([process, f"{each[process]:.3g}"] for process in ranked)]


def _selected_rows(contents: Contents, select: Iterable[str]) -> list[list[str]]:
    labels, at = selected_labels(contents, select), np.unique([0, len(contents.times) - 1])
    heading = "Selected" + f", {_MOST_SELECTED} of {len(labels):,}" * (len(labels) > _MOST_SELECTED)
    rows = [[heading, *(f"at {time_text(time)}" for time in contents.times[at])]]
    for label in labels[:_MOST_SELECTED]:
        values, unit = contents.values(label)
        name = shortened(printable(split_unit(label)[0]), _EQUATION_WIDTH) + f" [{unit}]" * (unit != "1")
        rows.append([name, *(f"{one:.4g}" if np.isfinite(one) else "-" for one in median(values[:, at]))])
    return rows


def _in_all_water(contents: Contents, values: Array) -> Array:
    """The mean over outputs in fog, weighted by water: the first and the last drops of a fog are far from typical."""
    water = np.where(np.isfinite(values) & (contents.values("air.fog")[0] == 1), contents.water, 0.0)
    in_all = water.sum(axis=1)
    return median(np.nansum(water * values, axis=1) / np.where(in_all > 0, in_all, np.nan))


def _gas_rows(contents: Contents) -> list[list[str]]:
    rows = [["Gases at the end", "ppb", "left", "taken up", "reacted or removed"]]
    for gas in gases(contents):
        shares = [""] * 3
        if (fate := gas_fate(contents, gas)) and fate.held:
            shares[0] = "held"
        elif fate:
            left, total, supplied = fate.gas[:, -1], fate.total[:, -1], fate.supplied[:, -1]
            supplied = np.where(supplied > 0, supplied, np.nan)
            parts = np.maximum([left, total - left, supplied - total], 0)
            shares = [f"{100 * median(part / supplied):.1f} %" for part in parts]
        rows.append([gas, number(median(contents.values(f"gas.{gas}")[0][:, -1])), *shares])
    return rows


def _main_gas_rows(contents: Contents) -> list[list[str]]:
    shown, count = leading_gases(contents, MOST_GASES, featured.OXIDANTS + featured.RADICALS), len(gases(contents))
    rows = [
        [
            f"{len(shown)} of {count:,} gases, ppb" if count > len(shown) else "Gases, ppb",
            "at first",
            "highest",
            "at last",
        ]
    ]
    for gas in shown:
        values = contents.values(f"gas.{gas}")[0]
        rows.append(
            [shortened(gas, 40), *(number(median(one)) for one in (values[:, 0], values.max(axis=1), values[:, -1]))]
        )
    return rows


def _when(period: Period) -> str:
    contents, (start, end) = period.contents, period.times[[0, -1]]
    if contents.start:
        text = " to ".join(f"{moment:%Y-%m-%d %H:%M}" for moment in contents.clock(period.times[[0, -1]]))
    else:
        text = f"{time_text(start) if start else 0} to {time_text(end)}"
    return text + (f", in {WEATHERS[period.during]}" if period.during else "")


def _span(values: Array, style: str) -> str:
    return " to ".join(dict.fromkeys(f"{one:{style}}" for one in (np.nanmin(values), np.nanmax(values))))
