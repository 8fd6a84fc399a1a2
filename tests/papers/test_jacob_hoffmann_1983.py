import pytest
from support import fog_event
from support import jacob1983 as paper
from support.chemistry import agrees, at, run_example

import aqbox


def at_the_end(example, name):
    return run_example(example)[f"{name} [uM]"].values[-1]


class TestSolvedValues:
    @pytest.mark.parametrize("gas", paper.INITIAL_PPB)
    def test_table_4_scavenging_at_283_k(self, gas):
        solved = paper.SOLVED_SCAVENGED["urban-fog"][gas]
        assert paper.scavenged("urban-fog", gas) == pytest.approx(solved, abs=0.3)

    @pytest.mark.parametrize("gas", paper.INITIAL_PPB)
    def test_table_5_scavenging_at_274_k(self, gas):
        solved = paper.SOLVED_SCAVENGED["urban-fog-cold"][gas]
        assert paper.scavenged("urban-fog-cold", gas) == pytest.approx(solved, abs=0.3)

    @pytest.mark.parametrize(("example", "solved"), paper.SOLVED_PH.items())
    def test_figures_1_4_and_6_ph(self, example, solved):
        ph = at(run_example(example), "drops.pH", list(solved))
        assert ph == pytest.approx(list(solved.values()), abs=0.02)

    @pytest.mark.parametrize(("example", "name", "solved"), paper.SOLVED_AT_THE_END)
    def test_figures_1_3_6_and_8_sulfur(self, example, name, solved):
        assert agrees(at_the_end(example, name), solved)

    @pytest.mark.parametrize(("other_path", "solved"), [("k_h2o2", "8.7e-8"), ("k_o3", "6.1e-11")])
    def test_table_2_nitrate_by_each_oxidant(self, other_path, solved):
        members = {f"process.nitrite_oxidation.{other_path} [x]": [0]}
        result = aqbox.run(aqbox.example("urban-fog"), members=members)
        assert agrees(result["budget.N(V).nitrite_oxidation [M]"].values[0, -1], solved)

    def test_figure_10_fog_event(self):
        minutes, result = (15, 60, 120, 180, 240), run_example("urban-fog-event")
        ph, made = fog_event.solve(minutes)
        sulfate = at(result, "total.S(VI) [ppb]", minutes) - at(result, "total.S(VI) [ppb]", 0)
        assert at(result, "drops.pH", minutes) == pytest.approx(ph, abs=0.002)
        assert sulfate == pytest.approx(made, rel=0.002)

    def test_held_so2_brings_two_protons_for_each_sulfate(self):
        # Resupplied as HSO3- it would bring one, and the event would be 0.4 to 0.7 less acid.
        result = run_example("urban-fog-event")
        acids = {"H+": 1, "HSO4-": 1, "NH3": -1, "FeOH+2": -1, "Fe(OH)2+": -2, "Fe2(OH)2+4": -2}
        acids |= {"Fe(OH)3(s)": -3, "HSO3-": -1, "HMSA": -1, "SO3-2": -2, "FeSO3+": -2, "NO2-": -1}
        protons = sum(count * at(result, f"drops.{name} [ppb]", [60, 180]) for name, count in acids.items())
        protons += at(result, "gas.HNO3", [60, 180]) - at(result, "gas.NH3", [60, 180])
        sulfate = at(result, "total.S(VI) [ppb]", [60, 180])
        assert (protons[1] - protons[0]) / (sulfate[1] - sulfate[0]) == pytest.approx(2, rel=0.001)


class TestPublishedStatements:
    def test_figure_1_peroxide_and_metals_lead(self):
        made = run_example("urban-fog").budget("S(VI)").iloc[-1]
        assert set(made.nlargest(2).index) == {"oxidation_h2o2", "oxidation_metals"}
        assert 0.03 < made["oxidation_o3"] / made.sum() < 0.05
        assert made["oxidation_soot"] / made.sum() < 0.05

    def test_figure_2_iron_dissolves_below_ph_4(self):
        solid = at(run_example("urban-fog"), "drops.Fe(OH)3(s)", [0, 180])
        dissolved = at(run_example("urban-fog"), "drops.Fe(III)", [0, 180])
        assert solid[0] > 100 * dissolved[0]
        assert dissolved[1] == pytest.approx(solid[0] + dissolved[0])

    def test_figure_3_hmsa_holds_the_s_iv_but_hardly_slows_oxidation(self):
        base, without = "urban-fog", "urban-fog-no-formaldehyde"
        assert at_the_end(base, "drops.HMSA") > 0.9 * at_the_end(base, "drops.S(IV)")
        assert at_the_end(without, "drops.S(IV)") < 0.1 * at_the_end(base, "drops.S(IV)")
        assert at_the_end(without, "drops.S(VI)") == pytest.approx(at_the_end(base, "drops.S(VI)"), rel=0.02)

    def test_figure_4_only_peroxide_matters_on_acid_nuclei(self):
        made = run_example("urban-fog-acid-nuclei").budget("S(VI)").iloc[-1]
        assert made["oxidation_h2o2"] > 0.9 * made.sum()

    def test_figure_10_ph_holds_near_3_5_as_the_fog_grows_and_falls_as_it_dries(self):
        result = run_example("urban-fog-event")
        assert at(result, "drops.pH", [20, 40, 60]) == pytest.approx(3.5, abs=0.1)
        assert at(result, "drops.pH", 240) < at(result, "drops.pH", 180) - 0.5

    def test_figure_10_half_the_sulfate_of_the_grown_fog_is_new(self):
        start, grown = at(run_example("urban-fog-event"), "total.S(VI)", [0, 60])
        assert 1 - start / grown == pytest.approx(0.5, abs=0.05)
