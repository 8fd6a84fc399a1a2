"""What every result must obey, worked out from the species that it reports and their formulas."""

import math

import numpy as np

from aqbox.chemistry.equilibria import REFERENCE_TEMPERATURE, Equilibrium, temperature_terms
from aqbox.chemistry.formulas import PROTON, WATER, split_phase
from aqbox.errors import Faults
from aqbox.model.catalog import BUDGET_BY_SIZE, BY_SIZE
from aqbox.model.speciation import DEBYE_HUCKEL_A, activity_model
from aqbox.processes.contributions import Array, InstantUptake, Speciation
from aqbox.scenario.scenario import Scenario, setup_of
from aqbox.scenario.setup import Setup, offered
from aqbox.studies.result import Result
from aqbox.testing._reported import Reported, largest

_CONSERVED = 1e-10
_ROUNDING = 1e-13  # of all that a mechanism's reactions have made and taken
_HELD_SHARE = 1e-3
_NEUTRAL = 1e-8
_MASS_ACTION = 1e-6  # in ln K
_TRACE = 1e-25  # ppb; less than a molecule in a hundred cubic metres
_UNDERFLOW = 1e-250  # M or atm


def check_result(result: Result, scenario: Scenario) -> None:
    """Raise AssertionError, naming what is off and when, unless a run of `scenario` without `select` is sound.

    Nothing may be negative, elements must be conserved, budgets must close, each phase must be electroneutral, and
    mass action must hold. Members that failed are left out.
    """
    check_nonnegative(result)
    check_conservation(result)
    check_budgets(result)
    check_electroneutrality(result)
    check_mass_action(result, scenario)


def check_nonnegative(result: Result) -> None:
    """Every amount in gas, aerosol and drops is a finite number, zero or more. Acidity has a sign."""
    run = Reported(result)
    for name in run.catalog.units:
        section = name.split(".")[0]
        is_acidity = section == "aerosol" and name.endswith(f".{PROTON}")
        if (
            section in ("gas", "aerosol", "total", "drops", BY_SIZE)
            and not is_acidity
            and not name.startswith(BUDGET_BY_SIZE)
            and run.catalog.find(name).substance
        ):
            values = np.where(run.wet, run[name], 0.0) if section.startswith("drops") else run[name]
            run.require(np.isfinite(values) & (values >= 0), f"{name} is negative or not finite", value=values)


def check_conservation(result: Result) -> None:
    """Each element but H and O is conserved to 1e-10 over air, ground, outside, held supplies and remainders.

    Where the mass of air over the ground changes, a deposit has no fixed worth in ppb, so the budget
    of the depositing process stands for it.
    """
    run = Reported(result)
    column = run.steady_column()
    for element in run.elements:
        air, supplied = run.in_air(element), run.counted("budget", element, "ppb", ".held")
        ground, outside = run.counted("ground", element, "umol/m2"), run.counted("outside", element, "ppb")
        left = outside + (_deposited(run, element) if column is None else ground * 1e3 / column)
        left = left + (run[f"lumped.{element}"] if run.has(f"lumped.{element}") else 0.0)
        gap = air + left - supplied - air[:, :1]
        # Held CO2 would hide a fault in all the other carbon, so a held gas counts only for its rounding.
        free = air - (1 - _HELD_SHARE) * run.held(element)
        allowed = _CONSERVED * largest(free, left, supplied, outside) + _TRACE
        run.require(np.abs(gap) <= allowed, f"{element} is not conserved", ppb_gained=gap, ppb_in_air=air)


def _deposited(run: Reported, element: str) -> Array:
    """In ppb, from the budgets of the processes that reach the ground."""
    family = run.catalog.stored_family(element)
    depositing = [one for one in run.catalog.processes if run.has(f"ground.{family}.{one}")]
    if depositing and set(run.contents.versions) != {"aqbox"}:
        # A stranger's process may deposit and emit alike, and its one budget term then holds both.
        accounted = run[f"budget.{family}.held [ppb]"] - run[f"outside.{family} [ppb]"]
        return accounted - sum(run.budget(family))
    return -sum((run[f"budget.{family}.{one} [ppb]"] for one in depositing), np.zeros(run.wet.shape))


def check_budgets(result: Result) -> None:
    """The terms of each budget sum to the change in its total, and an element's total is its species'."""
    run, passed = Reported(result), dict[str, Array]()
    for reaction, step in run.catalog.reactions.items():
        for (_, part), count in step.counts.items():
            passed[part] = passed.get(part, 0.0) + largest(count * run[f"extent.{reaction}"])
    for name in (name for name in run.catalog.units if name.startswith("total.")):
        family = name.removeprefix("total.")
        total, terms = run[f"{name} [ppb]"], run.budget(family)
        change, booked = total - total[:, :1], sum(terms, np.zeros(total.shape))
        # A term may be the small difference of a process's large fluxes, and keeps their rounding.
        atoms = run.catalog.counted[family][1].elements if family in run.catalog.counted else {}
        pools = [largest(run[f"total.{one} [ppb]"]) for one in atoms if one in run.elements]
        scale = largest(total, *terms) + (np.min(pools, axis=0) if pools else 0.0)
        parts = {part for phase in run.catalog.phases.get(family, {}).values() for part in phase}
        closes = (
            np.abs(change - booked)
            <= _CONSERVED * scale + _ROUNDING * sum(passed.get(one, 0.0) for one in parts) + _TRACE
        )
        run.require(closes, f"the budget of {family} does not close", change=change, sum_of_terms=booked)
    for element in run.elements:
        total, air = run[f"total.{element} [ppb]"], run.in_air(element)
        agrees = np.abs(total - air) <= _CONSERVED * largest(total) + _TRACE
        run.require(agrees, f"total.{element} is not the sum of its species", total=total, species=air)


def check_electroneutrality(result: Result) -> None:
    """Each class (unless pH is held), aerosol, ground and outside are neutral to 1e-8 of their ions."""
    run = Reported(result)
    if run.is_as_written:
        return
    charges = {}
    if run.is_speciated and "pH" not in run.document.get("drops", {}):
        charges["drops"] = [z * run.molar(name) for name in run.in_drops if (z := run.charge(name))]
    for section in (*(f"aerosol.{name}" for name in run.catalog.populations), "ground", "outside"):
        ions = (PROTON, *run.components)
        charges[section] = [z * run[f"{section}.{name}"] for name in ions if (z := run.charge(name))]
    for section, terms in charges.items():
        net, ions_in_all = np.sum(terms, axis=0), np.abs(terms).sum(axis=0)
        # Outside is the difference of what came and what went, and keeps the rounding of both.
        scale = largest(ions_in_all) if section == "outside" else ions_in_all
        run.require(np.abs(net) <= _NEUTRAL * scale, f"{section}: charges do not balance", net=net, ions=ions_in_all)


def check_mass_action(result: Result, scenario: Scenario) -> None:
    """Each equilibrium holds in each class, no solid is supersaturated, and pH follows from the ions."""
    run, setup = Reported(result), setup_of(scenario)
    given = [one for process in setup.processes for one in process.contributions]
    if not (model := next((one for one in given if isinstance(one, Speciation)), None)):
        return
    activity = _activities(run, model, setup)
    for gas in (gas for one in given if isinstance(one, InstantUptake) for gas in one.gases):
        name = setup.system.gas(gas)
        activity[name] = run[f"gas.{split_phase(name)[0]} [ppb]"] * 1e-9 * run["air.pressure [atm]"]

    ph, own = run[f"{run.drops}.pH"], -np.log10(np.where(run.wet, activity[PROTON], 1.0))
    run.require(~run.wet | (np.abs(ph - own) <= _MASS_ACTION), "pH is not that of H+", reported=ph, from_ions=own)
    for one in setup.system.equilibria:
        terms = [(str(setup.system.spellings.find(name)), count) for name, count in one.equation.terms]
        if all(name in activity for name, _ in terms):
            _check_equilibrium(run, one, terms, activity)


def _activities(run: Reported, model: Speciation, setup: Setup) -> dict[str, Array]:
    """A solid keeps its amount, which only says whether it is there."""
    molar = {name: run.molar(name) for name in run.in_drops}
    strength = 0.5 * np.sum([run.charge(name) ** 2 * one for name, one in molar.items()], axis=0)
    reported = run[f"{run.drops}.ionic_strength [M]"]
    agrees = ~run.wet | (np.abs(reported - strength) <= _MASS_ACTION * strength)
    run.require(agrees, "the ionic strength is not that of the ions", reported=reported, from_ions=strength)
    solver = next(process.name for process, _ in offered(setup, Speciation))
    owner, own = activity_model(setup, solver, Faults()) or (None, None)
    # aqbox's Davies equation is checked against the formula that `Speciation` states, and not against its code.
    if owner and own and ((owner.name, owner.offer.package) != (solver, "aqbox") or DEBYE_HUCKEL_A not in own.needs):
        process = owner.bound(lambda name: run[name])
        with np.errstate(all="ignore"):
            given = own.function(process, *(run.need(label) for label in own.needs))
        factors = {
            str(setup.system.spellings.find(name)): np.where(run.wet, np.exp(one), 1.0) for name, one in given.items()
        }
        return {name: one * factors.get(name, 1.0) for name, one in (molar | {WATER: np.ones(strength.shape)}).items()}
    capped = np.minimum(strength, model.max_ionic_strength)
    slope = run[DEBYE_HUCKEL_A] if run.has(DEBYE_HUCKEL_A) else 0.0
    log_gamma = -slope * (np.sqrt(capped) / (1 + np.sqrt(capped)) - model.linear_term * capped)
    activity = {name: one * 10 ** (run.charge(name) ** 2 * log_gamma) for name, one in molar.items()}
    return activity | {WATER: np.ones(strength.shape)}


def _check_equilibrium(
    run: Reported, law: Equilibrium, terms: list[tuple[str, float]], activity: dict[str, Array]
) -> None:
    solids = [(name, count) for name, count in terms if split_phase(name)[1] == "s"]
    if len(solids) > 1:
        return
    # ln of each side, where a side that lacks a species is minus infinity.
    left, right = np.zeros(run.wet.shape), -_log_constant(run, law)
    for name, count in (term for term in terms if term not in solids):
        with np.errstate(divide="ignore", invalid="ignore"):
            part = abs(count) * np.log(activity[name])
        left, right = (left + part, right) if count < 0 else (left, right + part)
    floor = math.log(_UNDERFLOW)
    excess = np.maximum(right, floor) - np.maximum(left, floor)
    holds = np.abs(excess) <= _MASS_ACTION
    for name, count in solids:
        holds |= (activity[name] == 0) & (excess * count > 0)
    run.require(holds | ~run.wet, f"{law.name} ({law.equation.text}) does not hold", ln_Q_over_K=excess)


def _log_constant(run: Reported, law: Equilibrium) -> Array:
    temperature, known = run["air.temperature [K]"], {*run.catalog.units, *run.catalog.constants}
    logarithm = np.tensordot(law.coefficients, temperature_terms(temperature), 1)
    if (name := f"constants.{law.name}") in known:
        logarithm = logarithm + np.log(run[name] / law.reference_value)
    if (name := f"constants.{law.name}.B") in known:
        logarithm = logarithm + (run[name] - law.reference_slope) * (1 / temperature - 1 / REFERENCE_TEMPERATURE)
    return logarithm
