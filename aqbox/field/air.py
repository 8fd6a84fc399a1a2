"""What samples say of their air: loadings, and the sulfate made between one and the next."""

import numpy as np

from aqbox.field.balances import equivalents, quotient, waldman_sums
from aqbox.field.circumstances import Circumstances
from aqbox.field.measurements import Measurements
from aqbox.processes.contributions import Array
from aqbox.tables.solutes import charge_of

# Jacob, Waldman, Munger and Hoffmann 1984, Table 2.
LEAST_SO2 = 10e-9  # mol/mol
WORST_BALANCE = 0.3
LONGEST_PAUSE = 3 * 3600.0  # between samples of one fog, where no column names the events


def loadings(data: Measurements, around: Circumstances) -> dict[str, Array]:
    """Moles of each solute in a m3 of air."""
    if data.medium != "water":
        return data.amounts.get("volume", {})
    if around.water is None:
        return {}
    solutes = ({} if np.isnan(data.ph).all() else {"H+": 10**-data.ph}) | data.amounts["water"]
    return {name: values * around.water for name, values in solutes.items()}


def in_equivalents(amounts: dict[str, Array], label: str, scale: float) -> dict[str, Array]:
    """`label` takes the name and the counting unit: `eq`, or `mol` for what has no single charge."""
    columns = {}
    for name, values in amounts.items():
        charge = abs(charge_of(name)) * (name != "S(IV)")
        columns[label.format(name, "eq" if charge else "mol")] = values * scale * (charge or 1)
    return columns


def sulfate_production(data: Measurements, around: Circumstances) -> Array:
    """Per cent of the SO2 each hour, since the sample before: Jacob et al. 1984, Eq. 7."""
    ions, so2, water, times = data.ions, around.sulfur_dioxide, around.water, around.times
    assert so2 is not None
    assert water is not None
    ends = times.starts if times.ends is None else np.fmax(times.starts, times.ends)
    middles, group = (times.starts + ends) / 2, around.groups[0]
    order = np.lexsort((middles, group))
    first, second = order[:-1], order[1:]
    paired = (group[first] == group[second]) & (group[first] >= 0) & (middles[second] > middles[first])
    if not around.event_column:
        paired &= times.starts[second] - ends[first] <= LONGEST_PAUSE
    first, second = first[paired], second[paired]

    # The other ions trace dilution and deposition, so both samples must count the same ones.
    others = {name: values for name, values in ions.items() if name != "SO4-2"} | {"H+": 10**-data.ph}
    if "S(IV)" in ions:
        others.pop("HMSA", None)
    before, after = (
        equivalents({name: values[own] + 0 * values[other] for name, values in others.items()}, others)
        for own, other in ((first, second), (second, first))
    )
    made = water[first] * (ions["SO4-2"][second] * quotient(before, after) - ions["SO4-2"][first])
    rates = 200 * 3600 / (middles[second] - middles[first]) * quotient(made, so2[first] + so2[second])

    for reason, fails in (
        ("SO2 under 10 ppb", so2 / around.air_density < LEAST_SO2 * (1 - 1e-9)),
        ("ions off by over 30 %", np.abs(quotient(*waldman_sums(ions, data.ph)) - 1) > WORST_BALANCE),
    ):
        rejected = np.zeros(len(so2), bool)
        rejected[second] = fails[first] | fails[second]
        data.flags.add(f"no sulfate production: {reason}", rejected)
        rates[rejected[second]] = np.nan
    production = data.blank()
    production[second] = rates
    return production
