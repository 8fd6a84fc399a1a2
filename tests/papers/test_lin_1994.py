import numpy as np
import pytest
from support import clouds
from support.chemistry import at, run_example
from support.clouds import run_lin_case

import aqbox


class TestSolvedValues:
    @pytest.mark.parametrize("case", clouds.SOLVED_CASES)
    def test_table_5_case(self, case):
        ph, sulfate = clouds.SOLVED_CASES[case]
        assert at(run_lin_case(case), "drops.pH", clouds.CASE_MINUTES) == pytest.approx(ph, abs=0.02)
        assert at(run_lin_case(case), "drops.S(VI) [uM]", 30) == pytest.approx(sulfate, rel=0.02)

    def test_table_5_case_10(self):
        result, solved = run_lin_case(10), clouds.SOLVED_CASE_10
        assert at(result, "drops.pH", 10) == pytest.approx(solved["pH"], abs=0.02)
        assert at(result, "drops.S(VI) [uM]", 10) == pytest.approx(solved["sulfate"], rel=0.02)

    @pytest.mark.parametrize("nuclei", clouds.SOLVED_BY_SIZE)
    def test_ph_by_size(self, nuclei):
        changes, by_class, pooled = clouds.SOLVED_BY_SIZE[nuclei]
        result = aqbox.run(aqbox.example("drop-sizes").set(changes))
        assert at(result, "drops_by_size.pH", 10)[clouds.CLASSES] == pytest.approx(by_class, abs=0.02)
        assert at(result, "drops.pH", 10) == pytest.approx(pooled, abs=0.002)

    def test_every_class_is_the_bulk_when_nuclei_go_as_volume(self):
        result = aqbox.run(aqbox.example("drop-sizes").set({"process.drop_spectrum.solute_exponent": 3}))
        minutes, bulk = [0, 1, 10], run_lin_case(8)
        ph, sulfate = at(result, "drops_by_size.pH", minutes), at(result, "drops_by_size.S(VI)", minutes)
        assert np.ptp(ph, axis=1).max() < 1e-6
        assert np.abs(ph.T - at(bulk, "drops.pH", minutes)).max() < 0.002
        assert np.abs(sulfate.T / at(bulk, "drops.S(VI)", minutes) - 1).max() < 0.002


class TestPublishedStatements:
    def test_figure_1_case_1(self):
        result = run_lin_case(1)
        assert at(result, "drops.pH", 5) < 3.8
        assert at(result, "drops.S(VI) [uM]", 30) > 80
        assert at(result, "total.S(IV) [ppb]", 30) == pytest.approx(9, abs=0.1)

    def test_held_oxidants_use_over_95_percent_of_the_so2(self):
        assert at(run_lin_case(3), "total.S(IV) [ppb]", 30) < 0.5

    def test_sea_salt_leaves_the_ph_alone(self):
        ph = [at(run_lin_case(case), "drops.pH", clouds.CASE_MINUTES) for case in (2, 6)]
        assert ph[1] == pytest.approx(ph[0], abs=0.005)

    def test_small_drops_are_less_acid_and_richer_in_sulfate(self):
        for name in ("pH", "S(VI)"):
            assert (np.diff(at(run_example("drop-sizes"), f"drops_by_size.{name}", 10)) < 0).all()
