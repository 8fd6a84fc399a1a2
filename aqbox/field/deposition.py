"""Deposition velocities: a measured flux over what the air held (Waldman 1986, App. C.4 and C.5)."""

from collections.abc import Mapping

import numpy as np

from aqbox.errors import InputError, quote
from aqbox.field.balances import quotient
from aqbox.field.measurements import Measurements
from aqbox.processes.contributions import Array
from aqbox.tables.options import hint
from aqbox.tables.sites import several_sites, site_labels
from aqbox.tables.table import Table
from aqbox.tables.times import Times, read_times

LEAST_COVER = 0.5  # of the time that a surface was exposed


def velocities(fluxes: Mapping[str, Array], in_air: Mapping[str, Array]) -> dict[str, Array]:
    """From mol/m2/s and mol/m3."""
    in_air = _as_deposited(in_air, fluxes)
    return {
        f"deposition_velocity.{name} [cm/s]": 100 * quotient(values, in_air[name])
        for name, values in fluxes.items()
        if name in in_air
    }


def _as_deposited(in_air: Mapping[str, Array], fluxes: Mapping[str, Array]) -> dict[str, Array]:
    """S(IV) is oxidised on the surface, so a flux of sulfate alone is that of all soluble sulfur."""
    pooled = dict(in_air)
    if "S(IV)" not in fluxes and {"S(IV)", "SO4-2"} <= pooled.keys():
        pooled["SO4-2"] = pooled["SO4-2"] + np.nan_to_num(pooled["S(IV)"])
    return pooled


def over_exposures(surfaces: Measurements, samples: Table, in_air: Mapping[str, Array]) -> dict[str, Array]:
    """For each row of `surfaces`, velocities against the time mean of the samples that overlap it."""
    if not (fluxes := surfaces.amounts.get("flux")):
        raise InputError(f"{surfaces.table.origin}: has no column of a flux, such as 'SO4 [ueq/m2/h]'.")
    counted = {*fluxes, *(["S(IV)"] if "SO4-2" in fluxes else [])}  # S(IV) for its flag
    in_air = {name: values for name, values in _as_deposited(in_air, fluxes).items() if name in counted}
    if not in_air.keys() & fluxes.keys():
        raise InputError(f"{surfaces.table.origin}: has no ion in common with {samples.origin}.")
    amounts = np.array(list(in_air.values()))
    sampled, exposed = read_times(samples), read_times(surfaces.table)
    if (sampled.origin is None) != (exposed.origin is None):
        raise InputError(f"{surfaces.table.origin} and {samples.origin}: one has dates, and the other has not.")
    starts, ends = _intervals(samples, sampled)
    exposures = zip(*_intervals(surfaces.table, exposed.since(sampled.origin)), strict=True)
    own_sites, their_sites = np.array(site_labels(samples)), site_labels(surfaces.table)
    by_site = any(own_sites) and any(their_sites)
    if not by_site and (sites := several_sites(samples)) and not sites.were_picked:
        surfaces.notes.append(sites.problem(f"whose samples are pooled, since {surfaces.table.origin} names no site"))
    if by_site and not set(own_sites) & set(their_sites):
        raise InputError(f"{surfaces.table.origin}: has no site in common with {samples.origin}.")

    usable = np.flatnonzero((ends > starts) & ~np.isnan(amounts).all(axis=0))
    usable = usable[np.argsort(starts[usable])]
    opened, closed = starts[usable], np.maximum.accumulate(ends[usable])
    means, cover = np.full((len(in_air), len(surfaces.table)), np.nan), np.zeros(len(surfaces.table))
    partial = np.zeros(means.shape, bool)
    for row, (start, end) in enumerate(exposures):
        near = usable[np.searchsorted(closed, start, "right") : np.searchsorted(opened, end)]
        near = near[(ends[near] > start) & (own_sites[near] == their_sites[row] if by_site else True)]
        if end > start and len(near):
            left, right = np.maximum(starts[near], start), np.minimum(ends[near], end)
            reached = np.maximum.accumulate(np.append(start, right[:-1]))
            cover[row] = np.maximum(right - np.maximum(left, reached), 0).sum() / (end - start)
            known = ~np.isnan(amounts[:, near])
            means[:, row] = quotient(np.nan_to_num(amounts[:, near]) @ (right - left), known @ (right - left))
            partial[:, row] = ~known.all(axis=1)
    enough = cover >= LEAST_COVER
    surfaces.flags.add("samples cover under half of the exposure", ~enough)
    for name, lacking in zip(in_air, partial, strict=True):
        surfaces.flags.add(f"{name} missing in a sample", lacking & enough)
    means[:, ~enough] = np.nan
    averaged = {name: mean for name, mean in zip(in_air, means, strict=True) if name in fluxes}
    return {"covered [%]": 100 * cover, **velocities(fluxes, averaged)}


def _intervals(table: Table, times: Times) -> tuple[Array, Array]:
    if times.ends is None:
        raise InputError(
            f"{table.origin}: deposition velocities need the start and the end of each row; add "
            f"{hint('end_column', quote('...'))}."
        )
    return times.starts, times.ends
