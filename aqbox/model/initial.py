"""The amounts at the start of a run."""

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.system import Matter
from aqbox.errors import InputError
from aqbox.model.model import Model
from aqbox.model.routes import DROPS, GAS
from aqbox.model.scheduler import ONE, ZERO
from aqbox.quantities.amounts import Basis, measure
from aqbox.scenario.setup import Setup
from aqbox.tape.assembler import Floats

BALANCED = 1e-6  # of all the ions; a gap below this is rounding in the scenario's numbers


def initial_rows(model: Model) -> dict[str, int]:
    """The conversions that the initial amounts need, by basis; and any factor on a reservoir's, by its name."""
    setup, names = model.setup, model.names
    initial = [stock for stock in setup.composition.stocks if stock.role == "initial"]
    bases: set[Basis] = {
        "volume",
        *(measure(setup.inputs[one.name].unit, one.matter.substance).basis for one in initial),
    }
    rows: dict[str, int] = {basis: names.per_air(basis) for basis in sorted(bases)}
    share = names.row("drops.water_share", "1")
    if names.owned_water != ZERO and not any(one.reservoir == DROPS for one in initial):
        # Nothing is shared out, and such water may itself depend on the amounts.
        share = names.schedule.linear([(ONE, 1 / names.layout.classes)])
    for reservoir in names.reservoirs:
        if (scale := f"{reservoir}.initial_scale") in names.diagnostics:
            rows[reservoir] = names.row(scale, "1")
    for reservoir in names.layout.wet:
        rows[f"share of {reservoir}"] = names.row(f"drops.nuclei_share.{reservoir.partition('.')[2]}", "1")
    return rows | {"share": share, "fog": names.wet}


def initial_state(model: Model, setup: Setup, values: dict[str, Floats]) -> tuple[Floats, list[str]]:
    """Each member's state before any event, and notes on it. `values` holds the initial rows, as (member, class)."""
    layout, system = model.names.layout, setup.system
    state, share = np.zeros((setup.members, layout.size)), values["share"]
    if not ((share > 0).all() and (np.abs(share.sum(axis=1) - 1) <= 1e-9).all()):
        raise InputError(f"{setup.origin}: drops.water_share must be above zero in each class, and sum to 1.")

    def add(reservoir: str, parts: dict[str, float], amount: Floats) -> None:
        for part, count in parts.items():
            if slots := layout.slots((reservoir, part)):
                if slots.start < len(layout.box_places):
                    state[:, slots.start] += count * amount
                else:
                    state[:, slots] += count * amount[:, None] * values.get(f"share of {reservoir}", share)

    given: dict[str, list[tuple[Matter, Floats]]] = {}
    for stock in (one for one in setup.composition.stocks if one.role == "initial"):
        entry = setup.inputs[stock.name]
        found = measure(entry.unit, stock.matter.substance)
        per_air = values[found.basis]
        amount = entry.scale * found.scale * (per_air.sum(axis=1) if found.basis == "water" else per_air[:, 0])
        amount = amount * values[stock.reservoir][:, 0] if stock.reservoir in values else amount
        if stock.reservoir == DROPS and not values["fog"].all():
            raise InputError(
                f"{setup.origin}: {stock.name}: there are no drops at the start. Raise air.lwc above air.lwc_threshold."
            )
        add(stock.reservoir, dict(stock.matter.components), amount)
        given.setdefault(stock.reservoir, []).append((stock.matter, amount))

    if system.as_written:
        return state, []
    notes, none = [], np.zeros(setup.members)
    for reservoir in dict.fromkeys(one for one in (*given, *setup.composition.balance) if one != GAS):
        name, closing = reservoir.removesuffix(".default"), setup.composition.balance.get(reservoir)
        entries = given.get(reservoir, [])
        gap = sum((matter.charge * amount for matter, amount in entries), none)
        lone = sum((abs(matter.charge) * amount for matter, amount in entries), none)
        if (np.abs(gap) <= BALANCED * lone).all():
            notes += [f"{name}.balance: has no effect, since the ions balance already."] * bool(closing)
            continue
        ions = lone + sum(2 * matter.substance.equivalents * amount for matter, amount in entries if not matter.charge)
        worst = np.argmax(np.abs(gap) / np.maximum(ions, 1e-300))
        if closing:
            ion = system.matter(closing)
            short = _overdrawn(ion, -gap / ion.charge, entries)
            if short.any() and not any(layout.slots((reservoir, part)) for part in ion.components):
                # A held gas has no amount to take from, so the run is that without the balance.
                notes.append(f"{name}.balance: {closing} cannot be taken away, since its gas is held.")
                closing = None if short[worst] else closing
            elif short.any():
                at = np.argmax(short)
                raise InputError(
                    f"{setup.origin}: {name}.balance: {_excess(gap[at] / values['volume'][at, 0])}, which {closing} "
                    f"cannot balance. Name {'an anion' if gap[at] > 0 else 'a cation'}, or leave balance out."
                )
            add(reservoir, dict(ion.components), -gap / ion.charge)
        closing = closing or ("OH-" if gap[worst] > 0 else "H+")
        excess, share_of_ions = _excess(gap[worst] / values["volume"][worst, 0]), abs(gap[worst]) / ions[worst]
        notes.append(f"{name}: {excess} ({share_of_ions:.1%} of the ions); {closing} balances them.")
    # What the balance takes away whole may end a rounding error below zero.
    return np.maximum(state, 0.0), notes


def _excess(moles_in_m3: float) -> str:
    return f"{'cations' if moles_in_m3 > 0 else 'anions'} are in excess by {abs(moles_in_m3) * 1e9:.3g} neq/m3"


def _overdrawn(ion: Matter, change: Floats, entries: list[tuple[Matter, Floats]]) -> NDArray[np.bool_]:
    """The members in which the balance would take more of its ion than that same reservoir was given."""
    short = np.zeros(change.shape, dtype=bool)
    for part, count in ion.components.items():
        there = sum(matter.components.get(part, 0.0) * amount for matter, amount in entries)
        short |= there * (1 + 1e-12) + count * change < 0
    return short
