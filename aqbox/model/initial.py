"""The amounts at the start of a run."""

import numpy as np

from aqbox.chemistry.kernel_plan import Floats
from aqbox.errors import InputError
from aqbox.model.model import Model
from aqbox.model.routes import DROPS, GAS
from aqbox.quantities.amounts import Basis, measure
from aqbox.scenario.setup import Setup

BALANCED = 1e-6  # of all the ions; a gap below this is rounding in the scenario's numbers


def initial_rows(model: Model) -> dict[str, int]:
    """The conversions that the initial amounts need, by basis."""
    setup, names = model.setup, model.names
    initial = [stock for stock in setup.composition.stocks if stock.role == "initial"]
    bases: set[Basis] = {
        "volume",
        *(measure(setup.inputs[one.name].unit, one.matter.substance).basis for one in initial),
    }
    rows: dict[str, int] = {basis: names.per_air(basis) for basis in sorted(bases)}
    return rows | {"share": names.row("drops.water_share", "1"), "fog": names.fog}


def initial_state(model: Model, setup: Setup, values: dict[str, Floats]) -> tuple[Floats, list[str]]:
    """Each member's state before any event, and notes on it. `values` holds the initial rows, as (member, class)."""
    layout, system = model.names.layout, setup.system
    state, share = np.zeros((setup.members, layout.size)), values["share"]
    if not ((share > 0).all() and np.allclose(share.sum(axis=1), 1, rtol=1e-9, atol=0)):
        raise InputError(f"{setup.origin}: drops.water_share must be above zero in each class, and sum to 1.")

    def add(reservoir: str, parts: dict[str, float], amount: Floats) -> None:
        for part, count in parts.items():
            for k in range(layout.classes if reservoir == DROPS else 1):
                if (slot := layout.slot((reservoir, part), k)) is not None:
                    state[:, slot] += count * amount * (share[:, k] if reservoir == DROPS else 1)

    charge: dict[str, Floats] = {}
    ions: dict[str, Floats] = {}
    for stock in (one for one in setup.composition.stocks if one.role == "initial"):
        given = setup.inputs[stock.name]
        found = measure(given.unit, stock.matter.substance)
        per_air = values[found.basis]
        amount = given.scale * found.scale * (per_air.sum(axis=1) if found.basis == "water" else per_air[:, 0])
        if stock.reservoir == DROPS and not values["fog"].all():
            raise InputError(f"{setup.origin}: {stock.name}: there are no drops at the start. Raise air.lwc.")
        add(stock.reservoir, dict(stock.matter.components), amount)
        charge[stock.reservoir] = charge.get(stock.reservoir, 0.0) + stock.matter.charge * amount
        ions[stock.reservoir] = ions.get(stock.reservoir, 0.0) + abs(stock.matter.charge) * amount

    notes = []
    for reservoir, gap in charge.items():
        if reservoir == GAS or (np.abs(gap) <= BALANCED * ions[reservoir]).all():
            continue
        name, closing = reservoir.removesuffix(".default"), setup.composition.balance.get(reservoir)
        worst = np.argmax(np.abs(gap) / np.maximum(ions[reservoir], 1e-300))
        size = abs(gap[worst]) / values["volume"][worst, 0] * 1e9
        excess = f"{'cations' if gap[worst] > 0 else 'anions'} are in excess by {size:.3g} neq/m3"
        if closing:
            add(reservoir, dict(system.matter(closing).components), -gap / system.matter(closing).charge)
            if (state < 0).any():
                raise InputError(f"{setup.origin}: {name}.balance: {excess}, which {closing} cannot balance.")
        closing = closing or ("OH-" if gap[worst] > 0 else "H+")
        notes.append(
            f"{name}: {excess} ({abs(gap[worst]) / ions[reservoir][worst]:.1%} of the ions); {closing} balances them."
        )
    return state, notes
