"""Words for a member that could not go on."""

from collections.abc import Sequence

from aqbox.chemistry.formulas import split_phase
from aqbox.model.arrays import NEGATIVE_RATE, NOT_FINITE, NOTHING_LEFT, UNSOLVED, Track
from aqbox.model.batch import Batch
from aqbox.model.ledger import Flux, FluxPlan
from aqbox.model.model import Model
from aqbox.model.routes import Place


def describe_fault(batch: Batch, track: Track, box: int, plan: FluxPlan, ledger: Sequence[Flux]) -> str:
    model, member = batch.model, batch.members[box]
    kind, at, slot = track.fault[member]
    flux = ledger[plan.entry[at]] if len(plan.entry) else None
    if kind == UNSOLVED and model.names.aqueous:
        source = batch.first_not_finite([model.names.aqueous.ph], box)
        return not_finite(source.label) if source else "the equilibrium solve did not converge."
    if flux and kind == NOT_FINITE:
        source = batch.first_not_finite([flux.rate, flux.weight], box)
        return not_finite(source.label if source else flux.process)
    if flux and kind == NEGATIVE_RATE:
        return f"{flux.process} gave a negative rate. Only a reaction written with <=> may run backwards."
    if slot < 0:
        return "the steps became too short to follow the pH. A larger solver.rtol may help."
    place = model.names.layout.place(slot)
    if flux and kind == NOTHING_LEFT and plan.entry[at] >= len(model.fluxes):
        return f"an event of {flux.process} takes more {_name(model, place)} than there is. A share is at most 1."
    if flux and kind == NOTHING_LEFT:
        return takes_what_is_absent(model, flux, place)
    users = sorted({one.process for one in model.fluxes if any(part == place[1] for _, part in one.counts)})
    return (
        f"the steps became too short to follow {_name(model, place)}, which {', '.join(users)} changes. "
        "A rate law with a jump in it can cause this."
    )


def not_finite(who: str) -> str:
    return f"{who} returned a value that is not finite (NaN or infinity)."


def takes_what_is_absent(model: Model, flux: Flux, place: Place) -> str:
    return f"{flux.process} takes {_name(model, place)} when there is none left. Its rate must fall to zero with it."


def _name(model: Model, place: Place) -> str:
    system, part = model.setup.system, place[1]
    families = [name for name, family in system.families.items() if part in family.components and "(" in name]
    return split_phase(part)[0] + (f" ({families[0]})" if families else "")


def at_time(seconds: float) -> str:
    return f"at {seconds:.6g} s" + (f" ({seconds / 3600:.4g} h)" if seconds >= 3600 else "")
