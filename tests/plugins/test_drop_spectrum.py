import numpy as np
import pytest
from scipy.integrate import quad

import aqbox

FOG = """
format = 1
time = { duration = "10 min", output_every = "10 min" }
air = { temperature = "283 K", lwc = "0.2 g/m3", mixing_height = "100 m" }
"""
SALT = {"aerosol.Na2SO4": "10 nmol/m3"}  # 100 uM of sodium in all the water
FINE, COARSE = {"radius": "3 um", "water": "20 %"}, {"radius": "12 um", "water": "80 %"}


def fog(changes, **spectrum):
    settings = {f"process.drop_spectrum.{key}": value for key, value in spectrum.items()}
    return aqbox.run(aqbox.loads(FOG).set(changes | settings))


def shares(number, power, edges):
    parts = [quad(lambda r: r**power * number(r), *edges[at : at + 2])[0] for at in range(len(edges) - 1)]
    return np.array(parts) / sum(parts)


@pytest.mark.parametrize("exponent", [1, 2])
@pytest.mark.parametrize(
    ("spectrum", "number", "edges"),
    [
        (
            {"law": "khrgian_mazin", "mean_radius": "4 um"},
            lambda r: r**2 * np.exp(-3 * r / 4),
            np.linspace(0, 25, 7),
        ),
        (
            {"law": "lognormal", "median_radius": "6 um", "geometric_sd": 1.6},
            lambda r: np.exp(-0.5 * (np.log(r / 6) / np.log(1.6)) ** 2) / r,
            np.geomspace(1, 25, 7),
        ),
    ],
    ids=["khrgian_mazin", "lognormal"],
)
def test_water_and_nuclei_follow_the_moments(spectrum, number, edges, exponent):
    sodium = fog(SALT, classes=6, solute_exponent=exponent, **spectrum)["drops_by_size.Na+ [uM]"]
    assert sodium.values[0] == pytest.approx(100 * shares(number, exponent, edges) / shares(number, 3, edges))
    assert ((edges[:-1] < sodium.radius.values) & (sodium.radius.values < edges[1:])).all()


def test_given_classes_grow_on_their_own_nuclei():
    nuclei = {"aerosol.fine.H2SO4": "4 nmol/m3", "aerosol.coarse.CaCO3": "8 nmol/m3", **SALT}
    result = fog(nuclei, law="given", classes=[FINE | {"nuclei": "fine"}, COARSE | {"nuclei": ["coarse"]}])
    assert result["drops_by_size.Na+ [uM]"].values[0] == pytest.approx([100, 100])
    assert result["drops_by_size.S(VI) [uM]"].values[0] == pytest.approx([150, 50])
    assert result["drops_by_size.Ca+2 [uM]"].values[0] == pytest.approx([0, 50])
    ph = result["drops_by_size.pH"].values[0]
    assert ph[0] < 4 < 6 < ph[1]
    assert result["drops.pH"].values[0] == pytest.approx(-np.log10(np.dot([0.2, 0.8], 10**-ph)))


def test_large_drops_settle_faster():
    result = fog(SALT | {"process.droplet_deposition.law": "stokes"}, law="given", classes=[FINE, COARSE])
    start, end = result["drops_by_size.Na+"].values
    speed = 1000 * 9.81 * np.array([6e-6, 24e-6]) ** 2 / (18 * 1.74e-5)
    assert np.log(start / end) == pytest.approx(speed * 600 / 100, rel=0.002)


@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        ({"law": "given"}, "classes: missing"),
        ({"law": "given", "classes": [FINE]}, "sum to 20.0%"),
        ({"law": "given", "classes": [FINE, COARSE | {"radius": "3 um"}]}, "same radius"),
        ({"law": "given", "classes": [FINE, COARSE | {"radius": 12}]}, "class 2"),
        ({"law": "given", "classes": [FINE | {"nuclei": "dust"}, COARSE]}, "class 1.*not a population"),
        ({"law": "given", "classes": [FINE | {"size": "3 um"}, COARSE]}, "class 1.*wanted the keys"),
        ({"law": "given", "classes": [FINE] * 1001}, "limit is 1000"),
        ({"law": "lognormal", "min_radius": "30 um"}, "min_radius must be below max_radius"),
        ({"classes": 0}, "classes"),
    ],
)
def test_bad_classes_are_refused(spectrum, message):
    with pytest.raises(aqbox.InputError, match=message):
        fog(SALT, **spectrum)
