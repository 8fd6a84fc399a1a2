"""What a table says of the particles and of the gases that they exchange, in moles per m3 of air."""

import re
from typing import NamedTuple

import numpy as np

from aqbox.errors import InputError
from aqbox.field.circumstances import Circumstances
from aqbox.field.flags import Mask
from aqbox.field.measurements import Measurements
from aqbox.processes.contributions import Array
from aqbox.tables.column import Column
from aqbox.tables.ions import identify
from aqbox.tables.table import Table

GAS_OF = {"NH4+": "NH3", "NO3-": "HNO3", "Cl-": "HCl"}
IONS = (*GAS_OF, "SO4-2", "Na+", "K+", "Ca+2", "Mg+2")
_REQUIRED = ("SO4-2", "NH4+")

# A column that names one of these is weighed as that.
_ION_OF = {gas.upper(): (ion, gas) for ion, gas in (GAS_OF | {"SO4-2": "H2SO4"}).items()}
_PLACE = re.compile(r"(total|particle)[ ._]+(.+)", re.IGNORECASE)


class Split(NamedTuple):
    total: Array  # of the particles and the gas, so far as they are known
    particle_share: Array  # NaN where either was not measured
    has_gas: Mask  # where the total includes some
    has_gap: Mask  # in a column of the particles or of the total


def placed_columns(table: Table) -> dict[tuple[str, str], tuple[Column, str]]:
    """Those such as `total NH3`, by their place and ion, with the formula that they are weighed as."""
    found: dict[tuple[str, str], tuple[Column, str]] = {}
    for column in table.columns:
        if match := _PLACE.fullmatch(column.subject):
            named = identify(match[2])[0] or ""
            ion, formula = _ION_OF.get(match[2].upper()) or (named, named)
            if ion in IONS and (first := found.setdefault((match[1].lower(), ion), (column, formula))[0]) is not column:
                raise table.rivalry(first, column, f"hold {ion}")
    return found


def read_splits(data: Measurements, around: Circumstances) -> dict[str, Split]:
    """Of each ion that has a column, or whose gas has."""
    placed = {key: around.in_air(*one) for key, one in placed_columns(data.table).items()}
    ions, splits = data.amounts.get("volume", {}), {}
    for ion in IONS:
        particle, gas = placed.get(("particle", ion), ions.get(ion)), around.gas(GAS_OF[ion]) if ion in GAS_OF else None
        total = placed.get(("total", ion))
        has_column = total is not None or particle is not None
        if not has_column and (gas is None or ion in _REQUIRED):
            continue
        particle, gas = (data.blank() if one is None else np.maximum(one, 0) for one in (particle, gas))
        particle = np.where(data.undetected.get(ion, False), 0.0, particle)
        known = particle + gas if total is None else np.maximum(total, 0)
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
