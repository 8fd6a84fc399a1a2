"""Words for a member that could not go on."""

from collections.abc import Iterable

import numpy as np

from aqbox.chemistry.formulas import split_phase
from aqbox.errors import listed
from aqbox.model.ledger import Flux
from aqbox.model.model import Model
from aqbox.model.routes import DROPS, Place
from aqbox.model.scheduler import Call
from aqbox.processes.contributions import Water
from aqbox.scenario.setup import offered
from aqbox.simulation.callbacks import acts
from aqbox.simulation.plan import Plan
from aqbox.solver.integrator import Integrator
from aqbox.solver.kernels.arrays import NEGATIVE_RATE, NOT_FINITE, NOTHING_LEFT, UNSOLVED, Integers
from aqbox.solver.kernels.newton import PRECISE
from aqbox.tape.assembler import Floats

NOT_SOLVED = "the equilibrium solve did not converge."
_STIFF_REACTIONS = (
    " So can a fast equilibrium as two reactions: write it as one, with <=> and `reverse`. So can a very fast reaction "
    "of a few molecules: set solver.rtol = 1e-6."
)


def describe_fault(plan: Plan, integrator: Integrator, row: Floats, fault: Integers) -> str:
    """`row` is where it was found, as (1, cell)."""
    model, layout = plan.model, plan.model.names.layout
    kind, cell, slot = fault[0], fault[1], fault[2] - 1
    if kind == UNSOLVED:
        return why_unsolved(plan, integrator, row)
    entry = plan.entry_of_cell[cell] if plan.entry_of_cell else None
    flux = None if entry is None else model.ledger[entry]
    if flux and kind == NOT_FINITE:
        return first_not_finite(plan, integrator, row, [flux.rate, flux.weight]) or not_finite(flux.process)
    if flux and kind == NEGATIVE_RATE:
        who = f"{flux.process} ({flux.equation})" if flux.equation else flux.process
        return f"{who} gave a negative rate. Only a reaction written with <=> may run backwards."
    if not 0 <= slot < layout.size and model.names.schedule.awaited():
        advice = _endless(model) or " At low humidity, the activity model may have no smooth answer for this mixture."
        return f"the steps became too short to follow the water and its pH.{advice}"
    if not 0 <= slot < layout.size and (owner := next(offered(model.setup, Water), None)):
        return f"the steps became too short to follow the pH. The water that {owner[0].name} gives must be above zero."
    if not 0 <= slot < layout.size:
        return "the steps became too short to follow the pH. A larger solver.rtol may help."
    place = layout.place(slot)
    if flux and kind == NOTHING_LEFT and entry is not None and entry >= len(model.fluxes):
        return f"an event of {flux.process} takes more {_name(model, place)} than there is. A share is at most 1."
    if flux and kind == NOTHING_LEFT:
        return takes_what_is_absent(model, flux, place)
    users = sorted({one.process for one in model.fluxes if any(part == place[1] for _, part in one.counts)})
    if place[1] in model.owned and model.owned[place[1]].positive:
        return f"the steps became too short to follow {place[1]}, which {', '.join(users)} must keep above zero."
    return (
        f"the steps became too short to follow {_name(model, place)}, which {', '.join(users)} changes. "
        "A rate law with a jump in it can cause this."
        + _STIFF_REACTIONS
        * any(one.equation and place in one.counts for one in model.fluxes)
    )


def why_unsolved(plan: Plan, integrator: Integrator, row: Floats) -> str:
    """A function that the solve needs is at fault if it has no value even at the first guess."""
    algebra, aqueous, row = plan.program.algebra, plan.model.names.aqueous, row.copy()
    row[:, algebra.unknowns : algebra.parameters] = 0.0
    rows = aqueous.found_together if aqueous else []
    advice = _endless(plan.model) or _rival_populations(plan.model)
    return first_not_finite(plan, integrator, row, rows, tolerance=np.inf) or NOT_SOLVED + advice


def _rival_populations(model: Model) -> str:
    """Advice, where solutions that are nearly alike leave it open which of them takes a gas."""
    layout = model.names.layout
    if not (layout.is_by_population and layout.classes > 1 and layout.shared - layout.held.keys()):
        return ""
    return (
        ' The populations share their gases at once, which may have no single answer. Set law = "kinetic" under '
        "[process.gas_absorption], or join them into one."
    )


def _endless(model: Model) -> str:
    """Advice, where water that follows its solutes can take up a held gas."""
    layout, composition = model.names.layout, model.setup.composition
    gases = [
        part for part in layout.held if (DROPS, part) in layout.reached and part[:-3] not in composition.usually_held
    ]
    held = sorted(layout.held[part].name for part in gases if model.setup.system.counted_as[part].charge)
    if not (held and model.names.schedule.awaited()):
        return ""
    return (
        f" Haze may take up a held gas, and so water, without end. Give {listed(held)} an initial amount in place of "
        "a held one, or lower the humidity."
    )


def first_not_finite(
    plan: Plan, integrator: Integrator, row: Floats, behind: Iterable[int], tolerance: float = PRECISE
) -> str:
    """Words for the earliest function behind these rows whose value at `row` is not a number, if there is one."""
    names, wet = plan.model.names, row[:, plan.program.algebra.parameters]
    for node in names.schedule.order(behind):
        if isinstance(node, Call) and node.process and acts(names, node, wet).all():
            values, _ = integrator.evaluate(plan.of_function(node), row.copy(), tolerance)
            if not np.isfinite(values).all():
                return not_finite(node.label)
    return ""


def not_finite(who: str) -> str:
    return f"{who} returned a value that is not finite (NaN or infinity)."


def takes_what_is_absent(model: Model, flux: Flux, place: Place) -> str:
    if flux.equation:
        return (
            f"{flux.process} ({flux.equation}) takes {_name(model, place)} when none is left. A negative yield or a "
            "spectator is not in the rate, so give it an amount that lasts, or hold it."
        )
    return f"{flux.process} takes {_name(model, place)} when there is none left. Its rate must fall to zero with it."


def _name(model: Model, place: Place) -> str:
    system, part = model.setup.system, place[1]
    families = [name for name, family in system.families.items() if part in family.components and "(" in name]
    return split_phase(part)[0] + (f" ({families[0]})" if families else "")


def at_time(seconds: float) -> str:
    return f"at {seconds:.6g} s" + (f" ({seconds / 3600:.4g} h)" if seconds >= 3600 else "")
