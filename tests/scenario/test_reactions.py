"""Reactions as papers write them, each against its closed form."""

import math

import numpy as np
import pytest
from support.written import AIR, last, scenario

import aqbox
from aqbox.quantities.names import split_unit
from aqbox.testing import check_result

HOUR = 3600.0


def with_reactions(reactions, entries=(), **tables):
    return scenario({"extends": "standard", "reaction": reactions, **tables}, entries)


def decay(equation, entries=(), tables=(), gas="NO2", **keys):
    """The mean frequency of loss over an hour."""
    box = with_reactions(
        {"r": {"equation": equation, **keys}}, {f"gas.{gas}": "1 ppb", **dict(entries)}, **dict(tables)
    )
    check_result(result := aqbox.run(box), box)
    return -math.log(last(result, f"gas.{gas} [ppb]")) / HOUR


def approx(value):
    return pytest.approx(value, rel=2e-5)


def test_light_multiplies_photolysis_and_a_spectator_is_not_in_the_rate():
    equation = "NO2(g) + hv (+ O2(g)) -> NO(g) + O3(g)"
    assert decay(equation, k="2e-4 1/s") == approx(2e-4)
    assert decay(equation, {"air.light": 0.25}, k="2e-4 1/s") == approx(5e-5)


def test_a_third_body_is_in_the_rate_unless_it_is_in_brackets():
    assert decay("NO2(g) + M -> NO(g) + O(g) + M", k="1e-23 cm3/molec/s") == approx(1e-23 * AIR)
    assert decay("NO2(g) (+ M) -> NO(g) + O(g) (+M)", k="1e-4 1/s") == approx(1e-4)


def test_water_vapour_and_nitrogen_are_simply_there():
    equation, k = "N2O5(g) + H2O(g) -> 2 HNO3(g)", "1e-21 cm3/molec/s"
    assert decay(equation, {"air.water_vapour": "1 %"}, gas="N2O5", k=k) == approx(1e-23 * AIR)
    # Water's vapour pressure at 25 degC is 3169 Pa.
    humid = decay(equation, {"air.relative_humidity": "50 %"}, gas="N2O5", k=k)
    assert humid == pytest.approx(1e-21 * AIR * 0.5 * 3169 / 101325, rel=2e-3)
    assert decay("NO2(g) -> NO(g) + O(g)", expression="1e-23 * (N2 + O2)") == approx(0.99e-23 * AIR)
    with pytest.raises(aqbox.InputError, match=r"relative_humidity.*water_vapour"):
        decay(equation, gas="N2O5", expression=1e-21)


def coefficient(expression, entries=(), **tables):
    box = with_reactions({"r": {"equation": "NO2(g) ->", "expression": expression}}, entries, **tables)
    return last(aqbox.run(box.set({"time.duration": "0 s"}), select=["rate_coefficient.*"]), "rate_coefficient.r")


T = 298.15


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("arrhenius(2, -1.5, 600)", 2 * (T / 300) ** -1.5 * math.exp(600 / T)),
        ("falloff(3, 30, 0.6, 1)", 3 / 1.1 * 0.6**0.5),
        ("falloff(5, 5, 0.3)", 2.5 * 0.3),
        ("falloff(50, 5, 0.1)", 50 / 11 * 0.1 ** (1 / (1 + 2.02**-2))),
        ("falloff(0, 5, 0.6)", 0),
        ("clear_sky(2, 0.5, 0.3)", 2 * 0.5**0.5 * math.exp(-0.6)),
        ("where(T - 300, 1, 2) + min(3, 4, 5) + max(-1, abs(-2)) + mod(-1, 24)", 30),
        ("LOG10(air.pressure) * sqrt(cos(air.solar_zenith)) * sin(pi / 2)", math.log10(101325) * 0.5**0.5),
        ("mod(time.since_midnight / 3600, 24)", 13.5),
        ("[O3(g)] / M * 1e9", 40),
    ],
)
def test_functions_and_names(expression, wanted):
    entries = {"air.solar_zenith": "60 deg", "gas.O3": "40 ppb", "time.start": "2020-06-01T13:30"}
    assert coefficient(expression, entries) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "value", "wanted"),
    [("J(4)", "36 1/h", 0.01), ("X", 3, 3), ("X", "1 ppb", 1e-9 * AIR), ("X", "2 m3/mol/s", 2e6 / 6.02214076e23),
     ("M", "2e19 1/cm3", 2e19), ("H2O", "2 %", 0.02 * AIR), ("X", "90 deg", math.pi / 2), ("X", "5 uM", 5e-6)],
)  # fmt: skip
def test_a_variable_with_a_unit_is_converted(name, value, wanted):
    assert coefficient(name, {f"variables.{name}": value}) == pytest.approx(wanted, rel=1e-12)


def test_a_measured_series_replaces_a_computed_variable():
    tables = {"variables": {"J": "2 * J0", "J0": "clear_sky(1e-4, 0, 0)"}}
    equation = "NO2(g) + hv -> NO(g) + O(g)"
    assert decay(equation, {"air.solar_zenith": "0 deg"}, tables, expression="J") == approx(2e-4)
    ramp = {"variables.J": {"at": {"0 h": "0 1/s", "1 h": "6e-4 1/s"}}}
    assert decay(equation, ramp, tables, expression="J") == approx(3e-4)


def test_all_undefined_names_are_listed_together():
    reactions = {
        "a": {"equation": "NO2(g) ->", "expression": "KMT01 * K"},
        "b": {"equation": "O3(g) ->", "expression": "J(41) + [XO2(g)]"},
    }
    with pytest.raises(aqbox.InputError, match=r"(?s)KMT01, J\(41\) and DEEP.*\[XO2\(g\)\]"):
        with_reactions(reactions, variables={"K": "DEEP", "UNUSED": "NEVER"})
    with pytest.raises(aqbox.InputError, match=r"variables.kmt01.*Did you mean 'KMT01'"):
        with_reactions(reactions, {"variables.kmt01": 1})


def test_a_long_chain_of_variables_runs_and_a_cycle_is_refused():
    chain = {f"K{at}": f"K{at + 1} + 1" for at in range(99)} | {"K99": 1}
    assert coefficient("K0", variables=chain) == 100
    with pytest.raises(aqbox.InputError, match="cycle"):
        coefficient("K0", variables=chain | {"K99": "K3"})


def test_a_sum_of_radicals_follows_the_state():
    names = [f"R{at}" for at in range(40)]
    box = with_reactions(
        {name: {"equation": f"{name}(g) ->", "expression": "1e-14 * RO2", "process": "loss"} for name in names},
        {f"gas.{name}": "0.1 ppb" for name in names},
        named_species={f"{name}(g)": {} for name in names},
        variables={"RO2": " + ".join(f"[{name}(g)]" for name in names)},
    )
    result = aqbox.run(box, select=["gas.R7", "variables.RO2"])
    assert last(result, "gas.R7 [ppb]") == approx(0.1 / (1 + 1e-14 * 4e-9 * AIR * HOUR))
    assert last(result, "variables.RO2") == approx(40 * last(result, "gas.R7 [molec/cm3]"))


def test_what_a_lumped_reaction_loses_is_shown():
    reaction = {"equation": "NO2(g) -> 0.25 NO(g) - 0.5 O3(g) + products", "k": "1 1/h"}
    box = with_reactions({"r": reaction}, {"gas.NO2": "1 ppb", "gas.O3": "1 ppb"})
    check_result(result := aqbox.run(box), box)
    gone = 1 - math.exp(-1)
    assert last(result, "gas.O3 [ppb]") == approx(1 - 0.5 * gone)
    assert last(result, "lumped.N [ppb]") == approx(0.75 * gone)
    assert last(result, "lumped.O [ppb]") == approx(3.25 * gone)
    assert any(note.startswith("lumped") and "0.474 ppb of N" in note for note in result.notes)


def test_a_gas_reacts_into_drops_with_its_uptake_coefficient():
    entries = {"air.lwc": "0.01 g/m3", "air.drop_radius": "10 um"}
    tables = {"gas": {"N2O5": {"diffusivity": "1e-5 m2/s"}}}
    speed = math.sqrt(8 * 8.314462618 * T / (math.pi * 0.10801))
    wanted = 3e-8 / (1e-10 / 1e-5 + 4e-5 / (1e-3 * speed))
    found = decay("N2O5(g) + H2O -> 2 NO3- + 2 H+", entries, tables, gas="N2O5", uptake_coefficient=1e-3)
    assert found == pytest.approx(wanted, rel=1e-4)


def test_an_expression_in_drops_reads_the_acidity():
    law = {"equation": "HCOOH (+ 0.5 O2) -> CO2 + H2O", "expression": "2 * [H+] / (1 + 13 * [H+])"}
    entries = {"air.lwc": "0.3 g/m3", "drops.pH": {"held": 3}, "gas.HCOOH": {"held": "1 ppb"}}
    result = aqbox.run(with_reactions({"r": law}, entries | {"process.speciation.activity": "ideal"}))
    assert last(result, "budget.formate.r [M]") == approx(-2e-3 / 1.013 * last(result, "drops.HCOOH [M]") * HOUR)


def test_factors_and_variables_vary_by_member():
    reactions = {gas: {"equation": f"{gas}(g) ->", "expression": "K", "process": "loss"} for gas in ("NO2", "O3")}
    box = with_reactions(reactions, {"gas.NO2": "1 ppb", "gas.O3": "1 ppb"}, variables={"K": 1 / HOUR})
    members = {"variables.K [x]": [1, 2], "process.loss.factor [x]": [1, 0.25], "process.loss.factors.O3": [3, 1]}
    result = aqbox.run(box, members)
    assert result["gas.NO2 [ppb]"][:, -1].values == approx(np.exp([-1, -0.5]))
    assert result["gas.O3 [ppb]"][:, -1].values == approx(np.exp([-3, -0.5]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"equation": "NO2(g) -> 0.5 NO(g)", "expression": 1}, "unbalanced"),
        ({"equation": "NO2(g) ->", "expression": 1, "k": "1 1/s"}, "keep one"),
        ({"equation": "NO2(g) ->", "expression": 1, "B": "1 K"}, "go with k"),
        ({"equation": "NO2(g) ->", "expression": "2 *"}, "expression: the expression"),
        ({"equation": "NO2(g) <=> NO(g) + O(g)", "expression": 1}, "reverse"),
        ({"equation": "NO2(g) (+ O2(g) -> NO(g)", "expression": 1}, "spectator"),
        ({"equation": "NO2(g) - O2(g) -> NO(g)", "expression": 1}, "that side"),
        ({"equation": "NO2(g) ->", "expression": 1, "process": "emissions"}, "built-in"),
    ],
)
def test_a_faulty_reaction_is_named(keys, words):
    with pytest.raises(aqbox.InputError, match=rf"\.r: .*{words}"):
        with_reactions({"r": keys})


@pytest.mark.parametrize(("expression", "words"), [("-1e-3", "negative"), ("1 / (T - T)", "not finite")])
def test_a_coefficient_that_cannot_be_used_names_its_reaction(expression, words):
    box = with_reactions(
        {"r7": {"equation": "NO2(g) ->", "expression": expression, "process": "p"}}, {"gas.NO2": "1 ppb"}
    )
    with pytest.raises(aqbox.SolverError, match=rf"(r7|NO2\(g\) ->).*{words}"):
        aqbox.run(box)


def test_a_variable_that_nothing_reads_is_noted_and_never_made_up():
    box = with_reactions(
        {"r": {"equation": "NO2(g) ->", "expression": "K"}}, {"variables.K": 1}, variables={"SPARE": "2 * OPEN"}
    )
    assert any(note.startswith("variables.K: no effect") for note in aqbox.run(box).notes)
    with pytest.raises(aqbox.InputError, match="nothing defines OPEN"):
        aqbox.run(box, select=["variables.SPARE"])


@pytest.mark.parametrize(
    ("label", "unit"),
    [("gas.CC[O]", None), ("gas.[O2]", None), ("drops.aC[O-] [M]", "M"), ("SO2[PPB]", "PPB"), ("T[K]", "K")],
)
def test_brackets_at_the_end_of_a_name_are_a_unit_if_they_can_be(label, unit):
    assert split_unit(label)[1] == unit


PHOTOLYSIS = "NO2(g) + hv (+ O2(g)) -> NO(g) + O3(g)"


def test_a_coefficient_by_mixing_ratio_is_converted():
    entries = {"gas.O3": {"held": "100 ppb"}, "variables.K": "0.06 1/ppm/min"}
    assert decay("NO2(g) + O3(g) -> NO3(g) + O2(g)", entries, expression="K") == approx(1e-4)


def test_a_radiometers_noise_counts_as_zero(tmp_path):
    (tmp_path / "j.csv").write_text("time [h],J [1/s]\n0,-2e-7\n1,2e-4\n")
    entries = {"variables.J": {"file": str(tmp_path / "j.csv"), "column": "J"}}
    assert decay(PHOTOLYSIS, entries, {"units": {"J": "1/s"}}, expression="J") == approx(1e-4)


@pytest.mark.parametrize(
    ("expression", "entries", "words"),
    [
        ("1e-13 * [NO2]", {}, "reads [NO2] in the drops, so it runs only in fog"),
        ("1e-22 * H2O", {"air.water_vapour": "80 %"}, "A humidity is air.relative_humidity"),
        ("1e-22 * H2O + 1e-13 * [NO2(g)]", {"air.water_vapour": "3 %"}, ""),
    ],
)
def test_a_likely_slip_is_noted(expression, entries, words):
    box = with_reactions({"r": {"equation": PHOTOLYSIS, "expression": expression}}, {"gas.NO2": "1 ppb", **entries})
    notes = " ".join(aqbox.run(box).notes)
    assert words in notes
    assert bool(words) == bool(notes)


@pytest.mark.parametrize(
    ("keys", "words"), [({"expression": "ln(T)"}, "not a function"), ({"uptake_coefficient": 2}, "at most 1")]
)
def test_a_coefficient_that_means_nothing_is_refused(keys, words):
    with pytest.raises(aqbox.InputError, match=words):
        with_reactions({"r": {"equation": "N2O5(g) + H2O -> 2 NO3- + 2 H+", **keys}})
