"""What processes and results can know of each population whose particles live in the classes of drops."""

import math
from typing import Any

import numpy as np

from aqbox.errors import InputError
from aqbox.model.names import Names, Plain
from aqbox.model.scheduler import ONE, ZERO, Call, Traits
from aqbox.model.wet_particles import FOG_SHARE

HAZE_RADIUS = "drops.haze_radius"


def claim_populations(names: Names) -> None:
    """Once the water has its owner."""
    layout, schedule, populations = names.layout, names.schedule, names.setup.composition.populations
    if names.owned_water == ZERO or FOG_SHARE not in names.diagnostics:
        raise InputError(f"particles can live in the classes only if a process gives their water and {FOG_SHARE}.")
    for name in populations if layout.is_by_population else ():
        is_own = np.array([one == f"aerosol.{name}" for one in layout.wet], dtype=float)
        row = ZERO if not is_own.any() else ONE if is_own.all() else _by_class(names, is_own)
        names.diagnostics[f"drops.nuclei_share.{name}"] = Plain(row, "1")
    if layout.is_by_population and layout.classes > 1:
        places = np.array([populations.index(one.partition(".")[2]) for one in layout.wet], dtype=float)
        names.diagnostics["drops.population"] = Plain(_by_class(names, places), "1")
    if HAZE_RADIUS in names.diagnostics:
        names.diagnostics["drops.radius"] = Plain(_radius(names), "um")
    waters = {one: schedule.linear([(names.owned_water, 1e6)], names.members(one)) for one in layout.wet}
    names.diagnostics["aerosol.water"] = Plain(
        schedule.linear([(names.pooled(row), 1.0) for row in waters.values()]), "ug/m3"
    )
    for reservoir, water in waters.items() if len(populations) > 1 else ():
        names.diagnostics[f"{reservoir}.water"] = Plain(names.pooled(water), "ug/m3")
        if names.aqueous:
            share = schedule.linear([(water, 1.0)], over=names.pooled(water))
            for name in ("pH", "pH_free"):
                names.diagnostics[f"{reservoir}.{name}"] = Plain(pooled_ph(names, f"drops.{name}", share), "1")
            strength = names.pooled(names.aqueous.ionic_strength, share)
            names.diagnostics[f"{reservoir}.ionic_strength"] = Plain(strength, "M")


def _by_class(names: Names, values: Any) -> int:
    row = names.schedule.new_row(Traits(by_class=True))
    names.schedule.add(Call("population", (row,), (), lambda: values[None], 0))
    return row


def pooled_ph(names: Names, name: str, shares: int) -> int:
    """Of the classes' mean H+."""
    ph, call = names.row(name, "1"), names.schedule.call
    if names.layout.classes == 1:
        return ph
    mean = names.pooled(call("H+", lambda ph: np.exp(-math.log(10) * ph), ph), shares)
    return call("pooled pH", lambda mean: -np.log10(mean), mean)


def _radius(names: Names) -> int:
    """That of the mean volume, as haze passes into fog."""
    haze, water = names.row(HAZE_RADIUS, "um"), names.setup.inputs["air.lwc"]
    if not (water.varies or water.scale.any()):
        return haze

    def mixed(haze: Any, fog: Any, share: Any) -> Any:
        return np.cbrt(haze**3 + share * (fog**3 - haze**3))

    return names.schedule.call("radius", mixed, haze, names.row("air.drop_radius", "um"), names.row(FOG_SHARE, "1"))
