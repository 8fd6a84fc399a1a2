import numpy as np
import pytest
from support.sites import at, close, run_site, series, site

import aqbox

KP = 0.1967  # ppb2 at 278.15 K
SHORT = {"time.duration": "2 h"}


def final(result, *names):
    return [float(result[f"{name} [ppb]"][-1]) for name in names]


def salt(ammonia, nitric_acid, product=KP):
    return min(np.roots([1, -(ammonia + nitric_acid), ammonia * nitric_acid - product]))


@pytest.mark.parametrize(
    ("kelvin", "humidity", "product"),
    [
        (298.15, None, 43.11),
        (278.15, None, 0.1967),
        (298.15, 61, 43.11),
        (298.15, 80, 18.23),
        (298.15, 90, 6.684),
        (278.15, 71, 0.1967),
        (278.15, 80, 0.1397),
        (278.15, 90, 0.05774),
    ],
)
def test_the_gases_over_the_salt_meet_mozurkewichs_constant(kelvin, humidity, product):
    wet = {"process.haze_partitioning.law": "deliquesced", "air.relative_humidity": f"{humidity} %"}
    air = {"air.temperature": f"{kelvin} K", "gas.NH3": "14 ppb", "gas.HNO3": "10 ppb"}
    result = run_site(SHORT, air, wet if humidity else {})
    assert np.prod(final(result, "gas.NH3", "gas.HNO3")) == close(product)
    assert final(result, "aerosol.NO3-", "aerosol.NH4+") == close([salt(14, 10, product)] * 2)


def test_the_constant_is_one_of_partial_pressures():
    result = run_site(SHORT, {"air.pressure": "0.5 atm", "aerosol.NH4NO3": "5 ppb"})
    assert np.prod(final(result, "gas.NH3", "gas.HNO3")) == close(4 * KP)


def test_saturated_air_holds_almost_all_as_salt():
    wet = {"process.haze_partitioning.law": "deliquesced", "air.relative_humidity": "102 %"}
    result = run_site(SHORT, wet, {"gas.NH3": "5 ppb", "gas.HNO3": "5 ppb"})
    assert 0 < final(result, "gas.HNO3")[0] < 0.01


def test_salt_evaporates_in_the_warm_and_returns_in_the_cold():
    temperature = series("degC", {0: 25, 3: 5}, steps=True)
    result = run_site({"air.temperature": temperature, "aerosol.NH4NO3": "5 ppb"})
    assert at(result, "gas.HNO3", 2.5) == close(5)
    assert at(result, "gas.HNO3", 6) == close(KP**0.5)


@pytest.mark.parametrize(("excess", "scarce"), [("NH3", "HNO3"), ("HNO3", "NH3")])
def test_in_the_cold_only_the_one_in_excess_stays_a_gas(excess, scarce):
    result = run_site(SHORT, {f"gas.{excess}": "15 ppb", f"gas.{scarce}": "5 ppb"})
    assert final(result, f"gas.{excess}", f"gas.{scarce}") == close([10.02, KP / 10.02])


@pytest.mark.parametrize("acid", ["aerosol.H2SO4", "aerosol.fine.H2SO4"])
@pytest.mark.parametrize(("ammonia", "nitrate"), [(3, 0), (4, 0), (7, salt(3, 5))])
def test_sulfate_takes_ammonia_first(acid, ammonia, nitrate):
    result = run_site(SHORT, {acid: "2 ppb", "gas.NH3": f"{ammonia} ppb", "gas.HNO3": "5 ppb"})
    expected = [nitrate, min(ammonia, 4) + nitrate, max(4 - ammonia, 0)]
    assert final(result, "aerosol.NO3-", "aerosol.NH4+", "aerosol.H+") == close(expected, abs=1e-3)


def test_acid_particles_draw_ammonia_out_of_another_populations_nitrate():
    particles = {"aerosol.fine.H2SO4": "1 ppb", "aerosol.coarse.NH4NO3": "5 ppb"}
    result = run_site(SHORT, particles)
    assert final(result, "aerosol.fine.NH4+", "aerosol.NO3-") == close([2, salt(3, 5)])
    assert final(result, "aerosol.fine.H+", "aerosol.coarse.H+") == close([0, 0], abs=1e-4)


def test_dust_takes_nitric_acid_and_keeps_it_in_the_warm():
    air = {"air.temperature": "30 degC", "aerosol.dust.CaCO3": "1 ppb", "gas.HNO3": "3 ppb"}
    assert final(run_site(SHORT, air), "aerosol.dust.NO3-", "gas.HNO3") == close([2, 1])


def test_salts_trade_ions_only_within_a_population():
    result = run_site(SHORT, {"aerosol.(NH4)2SO4": "1 ppb", "aerosol.NaNO3": "1 ppb"})
    # One mixed population holds the same ions as NH4NO3 and sodium sulfate; two do not.
    assert final(result, "gas.HNO3") == close([KP**0.5])
    apart = run_site(SHORT, {"aerosol.(NH4)2SO4": "1 ppb", "aerosol.sea.NaNO3": "1 ppb"})
    assert final(apart, "gas.HNO3", "gas.NH3") == close([0, 0])


def test_held_ammonia_neutralises_the_acids_and_its_supply_is_booked():
    result = run_site(SHORT, {"gas.NH3": {"held": "2 ppb"}, "gas.HNO3": "5 ppb", "aerosol.H2SO4": "1 ppb"})
    taken = 2 + 5 - KP / 2
    assert final(result, "gas.HNO3", "aerosol.NH4+", "budget.N(-III).held") == close([KP / 2, taken, taken])
    assert not result.notes


def test_two_gases_held_above_the_constant_have_no_equilibrium_and_the_result_says_so():
    result = run_site({"gas.NH3": {"held": "5 ppb"}, "gas.HNO3": {"held": "2 ppb"}})
    assert any("haze_partitioning" in note for note in result.notes)


def test_unactivated_particles_take_no_gas_in_fog():
    air = {"air.lwc": "0.001001 g/m3", "aerosol.H2SO4": "1 ppb", "gas.NH3": "20 ppb"}
    result = run_site(SHORT, air, {"process.nucleation_scavenging.share": 0})
    assert final(result, "aerosol.NH4+", "aerosol.H+") == close([0, 2])


def test_the_wet_law_asks_for_the_humidity():
    with pytest.raises(aqbox.InputError, match=r"Add relative_humidity = .* under \[air\]"):
        aqbox.run(site({"process.haze_partitioning.law": "deliquesced"}))
