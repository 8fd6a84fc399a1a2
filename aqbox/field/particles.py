"""What a table says of the particles and of the gases that they exchange, in moles per m3 of air."""

from typing import NamedTuple

import numpy as np

from aqbox.errors import InputError
from aqbox.field.circumstances import Circumstances
from aqbox.field.flags import Mask
from aqbox.field.measurements import Measurements
from aqbox.processes.contributions import Array
from aqbox.tables.totals import GAS_OF, IONS, placed_columns, total_notes

_REQUIRED = ("SO4-2", "NH4+")


class Split(NamedTuple):
    total: Array  # of the particles and the gas, so far as they are known
    particle_share: Array  # NaN where either was not measured
    has_gas: Mask  # where the total includes some
    has_gap: Mask  # in a column of the particles or of the total


def read_splits(data: Measurements, around: Circumstances) -> dict[str, Split]:
    """Of each ion that has a column, or whose gas has."""
    columns = placed_columns(data.table)
    placed = {key: around.in_air(*one) for key, one in columns.items()}
    data.notes += total_notes(data.table, columns)
    ions, splits = data.amounts.get("volume", {}), {}
    for ion in IONS:
        particle, gas = placed.get(("particle", ion), ions.get(ion)), around.gas(GAS_OF[ion]) if ion in GAS_OF else None
        total = placed.get(("total", ion))
        has_column = total is not None or particle is not None
        if not has_column and (gas is None or ion in _REQUIRED):
            continue
        if gas is not None:
            data.flags.add(f"{GAS_OF[ion]} negative", gas < 0)
        particle, gas = (data.blank() if one is None else np.maximum(one, 0) for one in (particle, gas))
        particle = np.where(data.undetected.get(ion, False), 0.0, particle)
        known = particle + gas if total is None else np.maximum(total, 0)
        data.flags.add(f"{ion} exceeds its total", particle > known)
        with np.errstate(invalid="ignore", divide="ignore"):
            splits[ion] = Split(
                total=np.where(np.isnan(known), np.nan_to_num(particle) + np.nan_to_num(gas), known),
                particle_share=particle / known,
                has_gas=(gas > 0) | (total is not None and np.isfinite(total)),
                has_gap=has_column & np.isnan(known) & np.isnan(particle),
            )
    if lacking := [ion for ion in _REQUIRED if ion not in splits]:
        raise InputError(f"there is no column of {' or '.join(lacking)}.")
    return splits
