import pytest
from support.small_box import box, process

import aqbox

AIR = {"gas.SO2": "5 ppb", "gas.H2O2": "1 ppb"}
OXIDATION = "HSO3- + H2O2 -> SO4-2 + H+ + H2O"


def gives(name, value, *needs):
    return process(name, value=aqbox.diagnostic(value, needs=needs)(lambda _, *given: 1.0 + sum(given)))


def reacts(equation, unit="M/s", needs=()):
    return process("mine", rate=aqbox.reaction(equation, needs=needs, unit=unit)(lambda _, *given: 0.0))


def moves(*ends, **keywords):
    return process("mine", rate=aqbox.transfer(*ends, **keywords)(lambda _: 0.0))


def refusal(*plugins, settings=None):
    with pytest.raises(aqbox.InputError) as caught:
        aqbox.run(box(AIR | (settings or {}), *plugins))
    return str(caught.value)


def test_providers_run_before_their_users_whatever_their_names():
    chain = gives("alpha", "my.c", "my.b"), gives("beta", "my.b", "my.a"), gives("gamma", "my.a", "air.fog")
    assert (aqbox.run(box(AIR, *chain))["my.c"] == 4).all()


@pytest.mark.parametrize(
    ("plugins", "named"),
    [
        ([gives("selfish", "my.a", "my.a")], ["cycle", "selfish", "my.a"]),
        ([gives("hen", "my.a", "my.b"), gives("egg", "my.b", "my.a")], ["cycle", "hen", "egg", "my.a", "my.b"]),
        ([gives("needy", "my.a", "my.missing")], ["needy", "my.missing", "no process provides"]),
        ([gives("needy", "my.a", "drops.ph")], ["needy", "Did you mean 'drops.pH'"]),
        ([gives("needy", "my.a", "air.mixing_height [m]")], ["needy", "mixing_height", "[air]"]),
        ([gives("needy", "my.a", "air.temperature [m]")], ["needy", "air.temperature"]),
        ([gives("first", "my.a"), gives("second", "my.a")], ["two owners", "my.a", "first", "second"]),
        ([gives("rival", "drops.pH")], ["two owners", "drops.pH", "rival", "speciation"]),
        ([gives("rival", "air.temperature [K]")], ["two owners", "rival", "the scenario"]),
        ([process("rival", solve=aqbox.Speciation())], ["two owners", "rival", "speciation"]),
        ([reacts("HSO3- -> SO4-2 + H+")], ["mine", "HSO3- -> SO4-2 + H+", "O"]),
        ([reacts("HSO3- + H2O2 -> HSO4-2 + H2O")], ["mine", "charge"]),
        ([reacts(OXIDATION, "ppb/s")], ["mine", "ppb/s", "M/s"]),
        ([reacts(OXIDATION, "M")], ["mine", "M/s"]),
        ([reacts("SO2(g) + H2O2(g) -> H2SO4(p)")], ["mine", "M/s", "ppb/s"]),
        ([moves("gas", "outside", unit="ppb/s")], ["mine", "1/s"]),
        ([moves("gas", "outside", of="SO2", unit="kg")], ["mine", "kg"]),
        ([moves("gas", "grund")], ["mine", "Did you mean 'ground'"]),
        ([moves("drops", "gas", of="SO4-2")], ["mine", "gas cannot hold SO4-2"]),
    ],
)
def test_a_model_that_cannot_work_is_refused_by_name(plugins, named):
    message = refusal(*plugins)
    assert [word for word in named if word not in message] == []


def test_a_cycle_through_the_solve_is_refused():
    message = refusal(gives("feedback", "air.pressure [hPa]", "drops.ionic_strength [M]"))
    assert all(word in message for word in ("cycle", "feedback", "speciation"))


def test_a_cycle_through_a_condition_is_refused():
    message = refusal(gives("feedback", "air.pressure [atm]", "drops.pH"))
    assert all(word in message for word in ("cycle", "feedback", "air.pressure"))


def test_chemistry_without_the_solve_says_what_to_turn_on():
    assert "Turn on [process.speciation]" in refusal(settings={"process.speciation.enabled": False})


def test_faults_are_listed_together():
    message = refusal(gives("one", "my.a", "my.x"), gives("two", "my.b", "my.y"))
    assert all(word in message for word in ("2 problems", "my.x", "my.y"))


def test_what_needs_drops_is_not_called_in_clear_air():
    fragile = process("fragile", value=aqbox.diagnostic("my.a", needs=["drops.pH"])(lambda _, ph: 1 / 0))
    assert aqbox.run(box({"air.lwc": "0 g/m3"}, fragile))["my.a"].isnull().all()


def test_one_missing_input_is_reported_once():
    fog = aqbox.example("urban-fog")
    off = {f"process.{name}.enabled": False for name in ("speciation", "gas_absorption")}
    for changes in ({"process.droplet_deposition.law": "stokes", "air.mixing_height": "100 m"}, off):
        with pytest.raises(aqbox.InputError) as refusal:
            aqbox.run(fog.set(changes))
        (problem,) = refusal.value.problems
    assert "Turn on [process.speciation]. That also serves nitrite_oxidation, oxidation_h2o2" in problem


def test_a_process_may_need_a_parameter_or_the_background():
    needs = ["process.ventilation.timescale [h]", "background.gas.SO2 [ppt]"]
    product = aqbox.diagnostic("test.product", needs=needs)(lambda _, hours, ppt: hours * ppt)
    settings = {"process.ventilation.timescale": "2 d", "background.gas.SO2": "1 ppb"}
    assert aqbox.run(box(settings, process("reader", product=product)))["test.product"][-1] == pytest.approx(48_000)


def test_a_budget_is_selected_whole_and_a_bare_name_is_offered_its_section():
    fog = aqbox.example("urban-fog").set({"time.duration": "5 min"})
    assert aqbox.run(fog, select=["budget.SO4--"]).budget("S(VI)").equals(aqbox.run(fog).budget("S(VI)"))
    with pytest.raises(aqbox.InputError, match=r"Did you mean 'drops\.pH'"):
        aqbox.run(fog, select=["pH"])
