"""Volume-weighted means of the samples of each event."""

import contextlib
from typing import Any

import numpy as np

from aqbox.errors import InputError, quote
from aqbox.field.air import in_equivalents
from aqbox.field.balances import quotient, waldman_sums
from aqbox.field.circumstances import RAIN, WATER_DENSITY, Circumstances
from aqbox.field.flags import Flags
from aqbox.field.measurements import Measurements
from aqbox.processes.contributions import Array
from aqbox.tables.column import Column
from aqbox.tables.options import hint
from aqbox.tables.solutes import all_named
from aqbox.tables.times import find_times


def event_means(data: Measurements, around: Circumstances) -> dict[str, Any]:
    if data.medium != "water":
        raise InputError(f"{data.table.origin}: event means need concentrations in water.")
    index, keys = around.groups
    if not keys:
        raise InputError(f"{data.table.where(around.event_column)}: names no event in any row.")
    weights, flags = _weights(data, around), Flags(len(keys))

    def total(values: Array) -> Array:
        return np.bincount(index[index >= 0], np.nan_to_num(values[index >= 0]), len(keys)).astype(float)

    def mean(name: str, values: Array, by: Array = weights) -> Array:
        weight = total(by * ~np.isnan(values))
        flags.add(f"{name} from only some samples", (weight > 0) & (total(np.isnan(values) * by) > 0))
        return quotient(total(values * by), weight)

    samples, unweighted = total(np.ones(len(index))), total(np.isnan(weights) * 1.0)
    flags.add("no sample has a weight", unweighted == samples)
    flags.add("samples without a weight left out", (unweighted > 0) & (unweighted < samples))
    columns: dict[str, Any] = {"site": [site for site, _ in keys]} if any(site for site, _ in keys) else {}
    columns |= {
        "event": [event or "all" for _, event in keys],
        **_spans(around),
        "samples": samples.astype(int),
    }
    if around.water is not None:
        # Total water over total air, where the time that each sample took is known.
        try:
            durations = around.duration
        except InputError:
            durations = quotient(weights, around.water)
        columns["LWC [g/m3]"] = mean("LWC", around.water, durations) * WATER_DENSITY
    ph = -np.log10(mean("pH", 10**-data.ph))
    means = {name: mean(name, values) for name, values in data.amounts["water"].items()}
    return columns | {
        "pH": ph,
        **in_equivalents(means, "{} [u{}/L]", 1e6),
        "anion_cation_ratio": quotient(*waldman_sums(means, ph)),
        "flags": flags.by_row(),
    }


def _weights(data: Measurements, around: Circumstances) -> Array:
    if around.settings.weight:
        return _weights_in(data, data.table.column(around.settings.weight))
    if around.volume is not None:
        return around.volume
    if around.water is not None:
        with contextlib.suppress(InputError):
            return around.water * around.duration
    if len(rain := all_named(data.table, RAIN)) == 1:
        data.notes.append(f"The means are weighted by {quote(rain[0].name)}.")
        return _weights_in(data, rain[0])
    raise InputError(
        f"{data.table.origin}: event means need a column such as 'volume [mL]', or LWC with "
        f"each sample's start and end. To weigh by another column, add {hint('weight', quote('...'))}."
    )


def _weights_in(data: Measurements, column: Column) -> Array:
    return data.keep_within(data.read(column, "weight")[0], 0, np.inf, column, "weight")


def _spans(around: Circumstances) -> dict[str, list[str]]:
    try:
        times = find_times(around.table)
    except InputError as error:
        around.data.notes.append(f"The events have no start or end: {error}")
        return {}
    if times is None or times.origin is None:
        return {}
    (index, keys), spans = around.groups, {}
    ends = times.starts if times.ends is None else times.ends
    for name, seconds, extreme in (("start", times.starts, np.fmin), ("end", ends, np.fmax)):
        found = np.full(len(keys), np.nan)
        extreme.at(found, index[index >= 0], seconds[index >= 0])
        spans[name] = [moment.isoformat() if (moment := times.clock(one)) else "" for one in found]
    return spans
