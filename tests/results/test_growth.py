"""Results and figures of classes that move, cross and repeat between populations."""

import functools

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.boxes import cloud, spectrum
from support.small_box import box

import aqbox
from aqbox.results.report import budget_text, summary_text
from aqbox.results.spectra import dry_spectra, hoppel_gap
from aqbox.studies.result import contents_of

PARCEL = {
    "air.lwc": None,
    "time": {"duration": "15 min", "output_every": "30 s"},
    "air": {"temperature": "285 K", "pressure": "950 hPa", "relative_humidity": "97 %"},
    "gas": {"SO2": "1 ppb", "H2O2": "1 ppb"},
    "aerosol.acid.NH4HSO4": "1 ug/m3",
    "process.condensation": {"classes": 24, "median_radius": "0.04 um", "geometric_sd": 2, "number": "300 1/cm3"},
    "process.parcel.updraft": "0.5 m/s",
    "process.collector": {},
}
SELECT = ["*", "drops_by_size.budget.S(VI)"]


@functools.cache
def twins():
    """Two populations of the same sizes."""
    return aqbox.run(box(PARCEL | {"aerosol.salt.NaCl": "1 ug/m3"}), select=SELECT)


def titles(figure):
    return [ax.get_title("left").partition(") ")[2] or ax.get_title("left") for ax in figure.axes]


def test_classes_are_told_apart_in_every_form(tmp_path):
    result, populations = twins(), ["acid"] * 24 + ["salt"] * 24
    ph = result["drops_by_size.pH"]
    assert (ph["radius"].values.tolist(), ph["population"].values.tolist()) == ([*range(1, 49)], populations)
    assert result.budget("S(VI)", by="size").index.is_unique
    for write, name in ((result.save, "own.nc"), (result.export, "cf.nc")):
        write(tmp_path / name)
        assert aqbox.open(tmp_path / name)["drops_by_size.pH"].identical(ph)
        with xr.open_dataset(tmp_path / name) as stored:
            assert stored.coords["population"].values.tolist() == populations
    result.save(tmp_path / "table.csv")
    last = pd.read_csv(tmp_path / "table.csv").iloc[-1]
    assert last["drops_by_size.radius.40 [um]"] == pytest.approx(result["drops_by_size.radius"][-1, 39])


def test_one_population_goes_by_its_first_dry_radii():
    result = aqbox.run(box(PARCEL).set({"time.duration": "0 s"}), select=["drops_by_size.pH"])
    assert result["drops_by_size.pH"]["radius"].values == pytest.approx(result["drops_by_size.dry_radius"].values[0])


def test_a_lone_class_has_values_by_size():
    result = aqbox.run(box(PARCEL).set({"time.duration": "0 s", "process.condensation.classes": 1}))
    assert result["drops_by_size.S(VI) [ppb]"].item() == pytest.approx(result["total.S(VI)"].item())


def test_the_classes_add_up():
    result = twins()
    sulfate = result["drops_by_size.S(VI) [ppb]"]
    assert sulfate.sum("radius").values == pytest.approx(result["drops.S(VI) [ppb]"].values)
    gained = result.budget("S(VI)", by="size").loc[900].sum(axis=1).values
    assert gained == pytest.approx((sulfate[-1] - sulfate[0]).values)
    for name in ("number", "water"):
        caught = result[f"drops_by_size.{name}"] * result["drops_by_size.collection_efficiency"]
        assert result[f"collected.{name}"][-1] == pytest.approx(caught[-1].sum())
    assert "Visibility" in summary_text(contents_of(result))


def test_the_dry_spectrum_keeps_the_number_and_shows_the_gap():
    result = twins()
    edges, ((before, after),) = dry_spectra(contents_of(result))
    assert [one @ np.diff(np.log10(edges)) for one in (before, after)] == pytest.approx([600, 600], rel=0.01)
    assert before.max() == pytest.approx(600 / np.sqrt(2 * np.pi) / np.log10(2), rel=0.03)
    low, high = hoppel_gap(edges, before, after)
    dry, is_drop = result["drops_by_size.dry_radius"].values[-1], result["drops_by_size.radius"].values[-1] > 1
    assert dry[~is_drop].max() < low < high < dry[is_drop].min()
    assert hoppel_gap(edges, before, before) is None


def test_the_figures():
    result = twins()
    figure = result.plot("growth", "dry_spectrum", "size_history", "size_history.Na+ [mg/L]", "drops_by_size.pH")
    named = titles(figure)
    assert named[:5] == ["Supersaturation", "Liquid water", "Dry particles", "pH of each class", "S(VI) of each class"]
    assert set(named[:5]) < set(titles(result.plot()))
    assert "Hoppel gap" in [text.get_text() for text in figure.axes[2].get_legend().get_texts()]
    assert {"acid", "salt"} < {text.get_text() for text in figure.axes[-1].get_legend().get_texts()}
    assert np.isnan(figure.axes[-1].lines[-1].get_xdata()).sum() == 1  # no line joins haze and drops


def test_a_figure_says_what_the_run_lacks():
    with pytest.raises(aqbox.InputError, match=r"process\.condensation"):
        cloud().plot("growth")
    with pytest.raises(aqbox.InputError, match="Did you mean 'dry_spectrum'"):
        twins().plot("dry_spectra")
    assert titles(spectrum().plot("size_history.pH")) == ["pH of each class"]


def test_water_and_number_have_budgets_in_their_usual_units():
    contents = contents_of(aqbox.run(box(PARCEL | {"time.duration": "1 min", "process.condensation.classes": 2})))
    assert budget_text(contents, "water").startswith("water budget in g/m3")
    assert budget_text(contents, "number").split()[3:10:6] == ["1/cm3,", "300.0"]


def test_the_key_of_a_few_members_shows_their_values_whole():
    small = box(PARCEL | {"time.duration": "1 min", "process.condensation.classes": 2})
    result = aqbox.run(small, {"process.condensation.number.acid [1/cm3]": [100, 2000]})
    labels = [text.get_text().removesuffix(" cm⁻³") for text in result.plot("air.lwc").axes[0].get_legend().get_texts()]
    assert labels == ["number, acid 100", "number, acid 2000"]
