"""Each invariant catches a fault that is put into the solver or the ledger."""

import attrs
import numpy as np
import pytest
from support.small_box import box

import aqbox
from aqbox.model import equilibrium, model, routes
from aqbox.model.names import ONE, Names
from aqbox.solver.integrator import Integrator
from aqbox.tape.expressions import constant
from aqbox.testing import invariants

FOG = {
    "mechanism": "jacob1983",
    "air.mixing_height": "50 m",
    "gas.SO2": "10 ppb",
    "gas.H2O2": "1 ppb",
    "gas.CH2O": "5 ppb",
    "aerosol.NaCl": "5 ug/m3",
    "aerosol.Fe(OH)3": "1 ug/m3",
    "process.droplet_deposition": {},
    "process.ventilation.timescale": "1 h",
}


@pytest.fixture(params=[{}, {"process.drop_spectrum.classes": 3}], ids=["bulk", "classes"])
def scenario(request):
    return box(FOG | request.param)


def spoil_the_solve(monkeypatch, species, factor):
    """Every solve then gets one species wrong in the last class."""
    original = equilibrium.Equilibria.__init__

    def faulty(self, equations, names, *given):
        original(self, equations, names, *given)
        graph, row = equations.graph, names.aqueous.concentration[species]
        wrong = graph.table([1.0] * (graph.classes - 1) + [factor])
        self.rows[row] = graph.product(self.rows[row], wrong if graph.classes > 1 else constant(factor))

    monkeypatch.setattr(equilibrium.Equilibria, "__init__", faulty)


def spoil_routes(monkeypatch, maker, reservoir, component, factor):
    """Every flux then brings the wrong amount of a component to a reservoir."""
    original = getattr(model, maker)

    def spoilt(route):
        counts = {at: n * (factor if at == (reservoir, component) and n > 0 else 1) for at, n in route.counts.items()}
        return attrs.evolve(route, counts=counts)

    def faulty(*given):
        made = original(*given)
        return [spoilt(one) for one in made] if isinstance(made, list) else spoilt(made)

    monkeypatch.setattr(model, maker, faulty)


def test_the_sound_engine_passes(scenario):
    invariants.check_result(aqbox.run(scenario), scenario)


def test_a_solve_that_loses_matter(scenario, monkeypatch):
    spoil_the_solve(monkeypatch, "CH2O", 1 - 1e-3)
    with pytest.raises(AssertionError, match=r"C is not conserved at \d+ s"):
        invariants.check_conservation(aqbox.run(scenario))


def test_a_solve_that_leaves_a_charge(scenario, monkeypatch):
    spoil_the_solve(monkeypatch, "Na+", 1 + 1e-6)
    with pytest.raises(AssertionError, match="drops: charges do not balance at 0 s"):
        invariants.check_electroneutrality(aqbox.run(scenario))


def test_a_solve_that_gives_a_negative_ion(scenario, monkeypatch):
    spoil_the_solve(monkeypatch, "OH-", -1)
    with pytest.raises(AssertionError, match="OH- is negative"):
        invariants.check_nonnegative(aqbox.run(scenario))


@pytest.mark.parametrize("law", ["ka_HSO3", "henry_SO2", "ksp_FeOH_3"])
def test_a_solve_with_a_wrong_constant(scenario, monkeypatch, law):
    original = Names.log_constant_terms

    def faulty(names, index):
        return [*original(names, index), (ONE, 1e-4 * (names.system.equilibria[index].name == law))]

    monkeypatch.setattr(Names, "log_constant_terms", faulty)
    with pytest.raises(AssertionError, match=f"{law} .* does not hold at 0 s"):
        invariants.check_mass_action(aqbox.run(scenario), scenario)


def test_a_solve_in_which_a_solid_never_forms(scenario):
    supersaturated = aqbox.run(scenario.set({"constants.ksp_FeOH_3": "1e-20 M4"}))
    contents = supersaturated._contents
    constants = {name: one for name, one in contents.catalog.constants.items() if name != "constants.ksp_FeOH_3"}
    unaware = aqbox.Result(attrs.evolve(contents, catalog=attrs.evolve(contents.catalog, constants=constants)))
    invariants.check_mass_action(supersaturated, scenario)
    with pytest.raises(AssertionError, match="ksp_FeOH_3"):
        invariants.check_mass_action(unaware, scenario)


@pytest.mark.parametrize(
    ("maker", "reservoir", "component", "element"),
    [
        ("reaction_route", routes.DROPS, "SO4-2", "S"),
        ("transfer_routes", routes.GROUND, "Na+", "Na"),
        ("transfer_routes", routes.OUTSIDE, "SO2(g)", "S"),
    ],
)
def test_a_ledger_whose_fluxes_do_not_balance(scenario, monkeypatch, maker, reservoir, component, element):
    spoil_routes(monkeypatch, maker, reservoir, component, 1 + 1e-7)
    with pytest.raises(AssertionError, match=f"{element} is not conserved"):
        invariants.check_conservation(aqbox.run(scenario))


def test_an_unbalanced_reaction_is_caught_under_a_rising_layer_too(monkeypatch):
    spoil_routes(monkeypatch, "reaction_route", routes.DROPS, "SO4-2", 1 + 1e-7)
    rising = {"air.mixing_height": {"at": {"0 min": "50 m", "10 min": "80 m"}}}
    with pytest.raises(AssertionError, match="S is not conserved"):
        invariants.check_conservation(aqbox.run(box(FOG | rising)))


def test_a_ledger_that_forgets_what_it_booked(scenario, monkeypatch):
    original = Integrator.advance

    def forgetful(self, *given):
        original(self, *given)
        self.track.ledger[:] *= 1 - 1e-7

    monkeypatch.setattr(Integrator, "advance", forgetful)
    with pytest.raises(AssertionError, match=r"the budget of .* does not close at 600 s"):
        invariants.check_budgets(aqbox.run(scenario))


@pytest.mark.parametrize("alkali", ["0 ug/m3", "3 ug/m3"])
def test_deposited_acidity_is_the_integral_of_the_drops_own(alkali):
    """The ground's H+ is derived from its other ions; this finds it from the protons in the falling drops."""
    settings = {"time.output_every": "1 s", "air.mixing_height": "50 m", "process.droplet_deposition": {}}
    settings |= {"mechanism": "lin1994", "gas.SO2": "10 ppb", "gas.H2O2": "0.3 ppb", "aerosol.NH4NO3": "5 ug/m3"}
    result = aqbox.run(box(settings | {"aerosol.NaOH": alkali}))
    # Protons over those of the forms in which dry matter is counted: HSO3-, CO2, NH4+ and NO3-.
    protons = {"H+": 1, "OH-": -1, "SO2": 1, "SO3-2": -1, "HCO3-": -1, "CO3-2": -2, "NH3": -1, "HNO3": 1}
    acidity = sum(count * result[f"drops.{name} [uM]"] for name, count in protons.items())
    fallen = (acidity * result["ground.water_flux [mm/h]"] / 3600).cumulative_integrate("time")
    np.testing.assert_allclose(result["ground.H+ [umol/m2]"], fallen, rtol=2e-3)
