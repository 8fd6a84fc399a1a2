"""Matches the columns and the times of a table of measurements to those of a result."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.model.catalog import BY_SIZE, COLLECTED, Catalog
from aqbox.processes.contributions import Array
from aqbox.quantities.units import parse_unit
from aqbox.results.contents import Contents
from aqbox.results.periods import interpolated, midpoints, time_text
from aqbox.tables.column import Column
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.reader import read_table
from aqbox.tables.sites import seeming_sites, several_sites
from aqbox.tables.table import Table
from aqbox.tables.time_columns import holds_times_of_day
from aqbox.tables.times import find_times, read_times

_SAMPLED = ("drops.", f"{COLLECTED}.")
_RUNNING_TOTALS = ("ground.", "budget.", "outside.")


@attrs.frozen(eq=False)
class Observed:
    """The usable rows of one column. Times are seconds from the run's start; an instant ends when it starts."""

    label: str  # the column's name in the table
    name: str  # in the result
    unit: str
    starts: Array
    ends: Array
    values: Array
    rows: NDArray[np.intp]  # places in the table, from 0


def is_ph(name: str) -> bool:
    return name.rpartition(".")[2] in ("pH", "pH_free", "pH_mixed")


def read_observations(
    source: Any,
    options: TableOptions | None,
    contents: Contents,
    *,
    notes: list[str] | None = None,
    also: Callable[[str], bool] | None = None,
) -> list[Observed]:
    """What is left out is told in `notes`. Columns that `also` accepts by name are returned as they are written."""
    table, faults, notes = read_table(source, options), Faults(), [] if notes is None else notes
    notes += table.notes
    starts, ends, time_columns = _times(table, contents, notes)
    inside = (starts >= 0) & (ends <= contents.times[-1])
    found, unknown = [], []
    for column in (one for one in table.columns if one not in time_columns and not one.is_spare):
        with faults.at():
            if match := _match(table, column, contents, also):
                rows, values = _usable(table, column, inside, notes)
                found.append(Observed(column.name, *match, starts[rows], ends[rows], values[rows], rows))
                _check_unit(table, column, found[-1], contents)
                notes += table.flag_notes(column)
            else:
                unknown.append(column)
    faults.raise_any()
    if not found:
        raise InputError(_nothing_matches(table, unknown, contents.catalog))
    if unknown:
        names = ", ".join(quote(column.name) for column in unknown[:12]) + ", ..." * (len(unknown) > 12)
        notes.append(f"{table.origin}: left out, since no quantity of the run matches: {names}.")
    if not any(len(one.values) for one in found):
        raise InputError(f"{table.origin}: no row within the run has a value that can be compared.")
    return [one for one in found if len(one.values)]


def is_increment(contents: Contents, observed: Observed) -> bool:
    """Whether the rows give the rise of a running total over each sample, or its mean rate."""
    is_total = observed.name.startswith(_RUNNING_TOTALS) and contents.catalog.find(observed.name).substance
    return bool(is_total) and (_per_time(observed.unit) or bool((observed.ends > observed.starts).any()))


def modelled(contents: Contents, observed: Observed) -> Array:
    """What the run gives for each row: (member, row). A sample of drops is weighted by water, its pH as H+."""
    starts, ends, label = observed.starts, observed.ends, f"{observed.name} [{observed.unit}]"
    times = np.unique([*contents.times, *starts, *ends])
    first, last = np.searchsorted(times, starts), np.searchsorted(times, ends)
    if is_increment(contents, observed):
        per_time = _per_time(observed.unit)
        total = contents.values(f"{observed.name} [{_times_second(observed.unit)}]" if per_time else label)[0]
        total = interpolated(contents.times, total, times)
        return (total[:, last] - total[:, first]) / ((ends - starts) if per_time else 1)
    values, as_h = contents.values(label)[0], is_ph(observed.name)
    weights = np.isfinite(values).astype(float)
    if observed.name.startswith(_SAMPLED) and _is_of_water(contents, observed):
        weights = weights * contents.water_of(observed.name)

    def integral(at_outputs: Array) -> Array:
        pieces = midpoints(interpolated(contents.times, at_outputs, times)) * np.diff(times)
        running = np.cumsum(np.pad(pieces, ((0, 0), (1, 0))), axis=1)
        return running[:, last] - running[:, first]

    with np.errstate(divide="ignore", invalid="ignore"):
        means = integral(weights * np.nan_to_num(10**-values if as_h else values)) / integral(weights)
        means = -np.log10(means) if as_h else means
    return np.where(ends > starts, means, interpolated(contents.times, values, starts))


def _times(table: Table, contents: Contents, notes: list[str]) -> tuple[Array, Array, tuple[Column, ...]]:
    last = contents.times[-1]
    if not last and not find_times(table):
        return np.zeros(len(table)), np.zeros(len(table)), ()
    times = read_times(table)
    if times.origin and not contents.start:
        notes.append(f"{table.origin}: the run has no time.start, so times count from the earliest row.")
    if not times.origin and holds_times_of_day(table, times.columns[0]):
        if contents.start:
            raise InputError(
                f"{table.where(times.columns[0])}: could be times of day or times into the run; add the dates."
            )
        notes.append(f"{table.where(times.columns[0])}: was read as hours and minutes into the run.")
    with (faults := Faults(table.origin)).at():
        times = times.since(contents.start)
    faults.raise_any()
    starts, ends = (
        np.where(np.abs(one - last) <= 1e-9 * last, last, one)
        for one in (times.starts, times.starts if times.ends is None else times.ends)
    )
    timeless, outside = np.isnan(starts + ends), (starts < 0) | (ends > last)
    span = f"the run, which lasts {time_text(last)}"
    span += f" from {contents.start:%Y-%m-%d %H:%M}" if contents.start else ""
    if (timeless | outside).all():
        raise InputError(f"{table.origin}: no row lies wholly within {span}.")
    for rows, reason in ((timeless, "without a time"), (outside & ~timeless, f"not wholly within {span}")):
        notes += [f"{table.origin}: left out {_count(rows)} {reason}."] if rows.any() else []
    rows = np.flatnonzero(~timeless & ~outside)
    if (sites := several_sites(table, rows) or seeming_sites(table, rows, times)) and not sites.were_picked:
        notes.append(sites.problem("whose rows are all compared with the one run"))
    return starts, ends, times.columns


def _usable(
    table: Table, column: Column, inside: NDArray[np.bool_], notes: list[str]
) -> tuple[NDArray[np.intp], Array]:
    numbers = table.numbers(column)
    censored = inside & (numbers.below | numbers.above)
    missing = inside & ~censored & np.isnan(numbers.values)
    reasons = (
        (missing & ~numbers.invalid, "without a value"),
        (missing & numbers.invalid, "flagged as invalid"),
        (censored, "beyond a detection limit"),
    )
    if left_out := [f"{_count(rows)} {reason}" for rows, reason in reasons if rows.any()]:
        notes.append(f"{table.where(column)}: left out {' and '.join(left_out)}.")
    return np.flatnonzero(inside & ~censored & ~missing), numbers.values


def _match(
    table: Table, column: Column, contents: Contents, also: Callable[[str], bool] | None
) -> tuple[str, str] | None:
    """The name in the result, and the column's unit."""
    name = _result_name(table, column, contents.catalog)
    if name is None:
        return (column.name, column.unit or "1") if also and also(column.name) else None
    is_number = contents.catalog.find(name).unit == "1"
    return name, "1" if is_ph(name) or (is_number and not column.unit) else table.unit(column)


def _result_name(table: Table, column: Column, catalog: Catalog) -> str | None:
    folded = column.subject.casefold().replace(" ", "_")
    same_letters = [name for name in catalog.units if name.casefold() in (folded, f"air.{folded}")]
    if name := _first_known(catalog, column.subject, *same_letters):
        return name
    gas = _first_known(catalog, f"gas.{column.subject}", f"gas.{column.subject.upper()}", f"gas.{column.ion}")
    if gas and not (column.unit and _per_litre(table.unit(column))) and (column.unit or not column.ion):
        return gas
    solute = column.ion or catalog.standard(column.subject) or column.subject
    sampled = COLLECTED if catalog.has_collector else "drops"
    if not (name := _first_known(catalog, f"{sampled}.{_as_analysed(catalog, solute)}")):
        return None
    if catalog.find(name).substance and not _per_litre(table.unit(column)):
        total = quote(f"total.{solute}")
        raise InputError(
            f"{table.where(column)}: in {column.unit} it could be in drops, in aerosol or in all. Name it "
            f"{name}, aerosol.{solute} or total.{solute}, in the header or with "
            f"{hint('rename', f'{{ {quote(table.handle(column))} = {total} }}')}."
        )
    return name


def _as_analysed(catalog: Catalog, solute: str) -> str:
    """An analysis for an ion finds its whole family: sulfate includes HSO4- and the complexes."""
    family, substance = catalog.counted.get(solute, ("", None))
    if substance and family in catalog.families:
        whole = catalog.counted[family][1]
        if whole.equivalents == substance.equivalents and math.isclose(whole.molar_mass, substance.molar_mass):
            return family
    return solute


def _first_known(catalog: Catalog, *names: str) -> str | None:
    for name in names:
        try:
            if not name.startswith(BY_SIZE) and catalog.find(name).variable:
                return name
        except InputError:
            continue
    return None


def _check_unit(table: Table, column: Column, observed: Observed, contents: Contents) -> None:
    if not contents.has(observed.name):  # a fit matches its table before it has kept anything
        return
    is_rate = is_increment(contents, observed) and _per_time(observed.unit)
    if is_rate and (observed.ends == observed.starts).any():
        remedy = hint("end_column", quote("..."))
        raise InputError(f"{table.where(column)}: a flux needs the end of each sample; add {remedy}.")
    table.check_unit(
        column,
        observed.unit,
        lambda unit: contents.values(f"{observed.name} [{_times_second(unit) if is_rate else unit}]"),
    )


def _nothing_matches(table: Table, unknown: list[Column], catalog: Catalog) -> str:
    offers = [(column, suggest(column.name, catalog.units)) for column in unknown[:12]]
    close = [f" For {quote(column.name)}:{offer}" for column, offer in offers if "Did you mean" in offer]
    return (
        f"{table.origin}: no column matches a quantity of the run. Name them like 'pH', 'SO4-- [ueq/L]' or "
        f"'gas.SO2 [ppb]', in the header or with {hint('rename', '{ OLD = NEW }')}.{''.join(close[:1])}"
    )


def _is_of_water(contents: Contents, observed: Observed) -> bool:
    """An amount in a volume of air is not, be it of a solute, of the water or of the drops."""
    if contents.catalog.find(observed.name).substance:
        return _per_litre(observed.unit)
    return ("length", -3.0) not in parse_unit(observed.unit).dimensions


def _per_litre(unit: str) -> bool:
    return ("water", -1.0) in parse_unit(unit).dimensions


def _per_time(unit: str) -> bool:
    return ("time", -1.0) in parse_unit(unit).dimensions


def _times_second(unit: str) -> str:
    return f"{unit}/s^-1"


def _count(rows: NDArray[np.bool_]) -> str:
    return f"{rows.sum()} row{'s' * int(rows.sum() != 1)}"
