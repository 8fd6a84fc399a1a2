"""The state at the start of a run, and the forcing that will drive it."""

import numpy as np

from aqbox.chemistry.kernel_plan import Floats
from aqbox.engine.arrays import Forcing
from aqbox.engine.batch import Batch
from aqbox.engine.model import Model
from aqbox.engine.names import ELAPSED
from aqbox.engine.routes import DROPS, GAS
from aqbox.errors import InputError
from aqbox.quantities.amounts import Basis, measure
from aqbox.quantities.units import convert
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.setup import Setup

BALANCED = 1e-6  # of all the ions; a gap below this is rounding in the scenario's numbers
# A rate that is zero wherever a step samples it shows no error, so steps may not stride far over the forcing: at most
# an eighth of any input's whole range, and half an hour if a process reads the clock.
STEPS_OVER_RANGE = 8
CLOCK_STRIDE = 1800.0
MOST_CLOCK_STRIDES = 20_000


def changing_inputs(model: Model) -> list[str]:
    needed = {name for name, _ in model.names.inputs}
    return sorted(name for name in needed if name == ELAPSED or model.setup.inputs[name].varies_in_time)


def build_forcing(model: Model, setup: Setup) -> Forcing:
    names, members, span = changing_inputs(model), setup.members, np.array([0.0, setup.timing.duration + 1])
    inputs = [setup.inputs.get(name) or Input("s", np.ones(1), (Curve(span, span),)) for name in names]
    curves = [curve for one in inputs for curve in one.curves]
    first_curve = np.cumsum([0, *(len(one.curves) for one in inputs)])

    def by_member(columns: list[Floats], dtype: type = float) -> Floats:
        return np.array([np.broadcast_to(one, members) for one in columns], dtype).reshape(-1, members).T.copy()

    clock_stride = max(min(CLOCK_STRIDE, span[1] / STEPS_OVER_RANGE), span[1] / MOST_CLOCK_STRIDES)
    event_times = [event_time(setup, one.when) for one in model.occasions]
    return Forcing(
        np.cumsum([0, *(len(curve.times) for curve in curves)], dtype=np.int64),
        np.concatenate([[], *(curve.times for curve in curves)]),
        np.concatenate([[], *(curve.values for curve in curves)]),
        np.array([clock_stride if one.values is span else np.ptp(one.values) / STEPS_OVER_RANGE for one in curves]),
        by_member(
            [first + np.arange(len(one.curves)) for first, one in zip(first_curve, inputs, strict=False)], np.int64
        ),  # type: ignore[arg-type]
        by_member([one.scale for one in inputs]),
        names.index("air.lwc") if "air.lwc" in names else -1,
        by_member([setup.inputs["air.lwc"].scale]).ravel(),
        by_member([setup.inputs["air.lwc_threshold"].scale]).ravel(),
        by_member(event_times),
        setup.timing.duration,
    )


def event_time(setup: Setup, when: str | float) -> Floats:
    """NaN for an event that has a trigger."""
    if isinstance(when, float):
        return np.array([when])
    if given := setup.inputs.get(when):
        return convert(given.scale, given.unit, "s")
    return np.array([np.nan])


def initial_rows(model: Model) -> dict[str, int]:
    """The conversions that the initial amounts need, by basis."""
    setup, names = model.setup, model.names
    initial = [stock for stock in setup.composition.stocks if stock.role == "initial"]
    bases: set[Basis] = {
        "volume",
        *(measure(setup.inputs[one.name].unit, one.matter.substance).basis for one in initial),
    }
    rows: dict[str, int] = {basis: names.per_air(basis) for basis in sorted(bases)}
    return rows | {"share": names.row("drops.water_share", "1")}


def initial_state(model: Model, setup: Setup, batch: Batch, rows: dict[str, int]) -> tuple[Floats, list[str]]:
    """Each member's state before any event, and notes on it. `batch` holds `rows` at the first instant."""
    layout, system = model.names.layout, setup.system
    state, share = np.zeros((setup.members, layout.size)), batch.values[rows["share"]]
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
        per_air = batch.values[rows[found.basis]]
        amount = given.scale * found.scale * (per_air.sum(axis=1) if found.basis == "water" else per_air[:, 0])
        if stock.reservoir == DROPS and not batch.values[model.names.fog].all():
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
        size = abs(gap[worst]) / batch.values[rows["volume"], worst, 0] * 1e9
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
