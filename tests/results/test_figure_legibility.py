"""What a reader can make out: no line flattened or hidden, no false join, and labels as a paper would have them."""

import functools

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013
from support.boxes import CLOUD, VALLEY, cloud, run, urban_fog
from support.figures import collisions, key
from support.scenario_files import command

import aqbox
from aqbox.figures import choice
from aqbox.results.periods import time_text

NO_AMMONIA = {"aerosol.(NH4)2SO4": "0 ug/m3"}
OPEN = NO_AMMONIA | {"process.emissions.gas.SO2": "1 ppb/h"}
HAZE = pd.DataFrame({
    "T [degC]": [2, 9, 17],
    "RH [%]": [88, 66, 47],
    "NH3 [ppb]": [9, 12, 10],
    "NH4 [ug/m3]": [9.4, 8.1, 5.6],
    "SO4 [ug/m3]": [11, 10, 9],
})  # fmt: skip


def panel(figure, title):
    (found,) = (ax for ax in figure.axes if title in ax.get_title("left"))
    return found


def heights(ax):
    """Of each line's peak, as a share of the panel."""
    low, high = ax.yaxis.get_transform().transform(np.array(ax.get_ylim()))
    peaks = ax.yaxis.get_transform().transform(np.array([np.nanmax(line.get_ydata()) for line in ax.lines]))
    return (peaks - low) / (high - low)


def test_a_gas_held_steady_is_given_by_its_value():
    gases = panel(run(CLOUD, NO_AMMONIA | {"gas.O3": {"held": "40 ppb"}, "gas.SO2": "1 ppb"}).plot(), "Gases")
    assert key(gases) == ["SO₂", "H₂O₂", "O₃ held at 40 ppb"]
    assert (len(gases.lines), gases.get_yscale()) == (2, "linear")
    assert gases.get_ylim()[1] < 1.1


@pytest.mark.parametrize("ozone", ["40 ppb", {"held": {"at": {"0 min": "20 ppb", "10 min": "40 ppb"}}}])
def test_a_dominant_gas_flattens_no_other(ozone):
    gases = panel(run(CLOUD, OPEN | {"gas.O3": ozone, "gas.SO2": "0.1 ppb"}).plot(), "Gases")
    assert (len(gases.lines), gases.get_yscale()) == (3, "log")
    assert (heights(gases) > 0.1).all()


def test_initial_sulfate_does_not_dwarf_what_is_made():
    result = run(CLOUD, {"aerosol.(NH4)2SO4": "100 ug/m3"})
    (ax,) = result.plot("budget.S(VI) [ppb]").axes
    total = result["total.S(VI)"].values
    assert key(ax)[-1] == f"on top of {total[0]:.3g} ppb"
    assert ax.dataLim.y1 == approx(total[-1] - total[0], rel=3e-3)


def test_a_slight_change_fills_its_panel_and_a_large_one_is_shown_from_zero():
    slight, large = cloud().plot("gas.SO2", "drops.S(VI)").axes
    assert slight.get_ylim()[0] > 8
    assert large.get_ylim()[0] == 0


def test_an_ensemble_shows_the_gases_in_which_members_differ():
    ozone = {"gas.O3": {"held": {"at": {"0 min": "0 ppb", "10 min": "40 ppb"}}}}
    titles = [ax.get_title("left") for ax in run(CLOUD, ozone, {"gas.H2O2 [ppb]": [1, 2, 3]}).plot().axes]
    assert {title[4:] for title in titles[2:]} == {"H₂O₂(g)", "SO₂(g)"}


def test_a_line_that_lies_on_another_lets_it_show():
    same, different = run(CLOUD, members={"gas.H2O2 [ppb]": [1, 3]}).plot("air.lwc", "drops.pH").axes
    assert [line.get_linestyle() for line in same.lines + different.lines] == ["-", "--", "-", "-"]


def test_one_form_alone_gets_no_panel():
    titles = [ax.get_title("left") for ax in run(CLOUD, {"gas.H2O2": "0.1 ppb"}).plot().axes]
    assert titles == ["(a) pH", "(b) Sulfate by pathway", "(c) Gases left", "(d) Main ions"]


def test_an_ion_has_one_colour_everywhere():
    def sulfate(ax):
        return ax.lines[key(ax).index("SO₄²⁻")].get_color()

    assert sulfate(panel(cloud().plot(), "Main ions")) == sulfate(panel(urban_fog().plot(), "Main ions"))


@pytest.mark.parametrize(
    ("seconds", "span", "text"),
    [
        (410, 0, "6 min 50 s"),
        (450, 0, "7.5 min"),
        (19200, 0, "5 h 20 min"),
        (21599.9, 0, "6 h"),
        (4.25 * 86400, 0, "4 d 6 h"),
        (60, 600, "1 min"),
        (20, 600, "20 s"),
        (0.25, 0, "0.25 s"),
    ],
)
def test_times_are_told_as_on_a_clock(seconds, span, text):
    assert time_text(seconds, span) == text


def test_clock_times_fit_a_narrow_panel():
    night = {"time.start": "1985-01-02T20:15:00", "time.duration": "14 h", "time.output_every": "1 h"}
    assert not collisions(run(CLOUD, night).plot())


def by_size(classes, changes=None):
    listed = [{"radius": f"{radius} um", "water": 1 / len(classes), **more} for radius, more in classes.items()]
    changes = {"process.drop_spectrum": {"law": "given", "classes": listed}} | (changes or {})
    return run(CLOUD, changes).plot("drops_by_size.pH").axes[0]


@pytest.mark.parametrize(
    ("radii", "joined"),
    [
        ([6, 20], [6, np.nan, 20]),
        ([2, 3, 15, 18], [2, 3, np.nan, 15, 18]),
        ([1, 5, 25], [1, 5, 25]),
        ([0.5, 1.5, 2.5], [0.5, 1.5, 2.5]),
    ],
)
def test_no_line_joins_two_modes(radii, joined):
    line = by_size(dict.fromkeys(radii, {})).lines[-1]  # noqa: RUF024
    assert line.get_xdata() == approx(joined, nan_ok=True)
    assert line.get_marker() == "o"


def test_drops_on_other_nuclei_are_another_mode_and_are_drawn_at_round_times():
    salts = {"aerosol.fine.NH4HSO4": "1 ug/m3", "aerosol.coarse.NaCl": "1 ug/m3"}
    times = {"time.duration": "68 min", "time.output_every": "10 s"}
    ax = by_size({3: {"nuclei": "fine"}, 6: {"nuclei": "fine"}, 12: {"nuclei": "coarse"}}, salts | times)
    assert ax.lines[-1].get_xdata() == approx([3, 6, np.nan, 12], nan_ok=True)
    assert key(ax) == ["start", "5 min", "20 min", "68 min"]


@functools.cache
def fitted():
    scenario = aqbox.loads(VALLEY).set({"time.duration": "2 h"})
    table = pd.DataFrame({"time [h]": [2], "gas.SO2 [ppb]": [8.0], "total.S(IV) [nmol/m3]": [348.0]})
    return aqbox.fit(scenario, "process.gas_conversion.SO2", table, uncertainty="2 %")


def test_a_fit_shows_its_value_and_uncertainty():
    """Two values known to 2 % fix the decay over two hours to 2 % / sqrt(2), and so its rate to 0.7 %/h."""
    figure = fitted().plot()
    assert figure.legends[0].get_title().get_text() == "gas conversion SO₂ = 11.2 ± 0.7 % h⁻¹"
    band = figure.axes[0].collections[0].get_paths()[0].vertices
    assert np.ptp(band[band[:, 0] == band[:, 0].max(), 1]) / 2 == approx(8 * 0.02 / np.sqrt(2), rel=0.01)


def test_fits_and_samples_have_the_letters_and_units_of_the_rest():
    water = pd.DataFrame({"pH": [4, 5], "SO4 [ueq/L]": [150, 60], "NH4 [ueq/L]": [50, 50]})
    fit, samples = fitted().plot(), aqbox.samples(water).plot()
    assert [ax.get_title("left") for ax in fit.axes] == ["(a) SO₂(g)", "(b) Total S(IV)"]
    assert [ax.get_title("left")[:8] for ax in samples.axes] == ["(a) Ion ", "(b) Acid", "(c) Comp"]
    assert (fit.axes[1].get_ylabel(), samples.axes[0].get_ylabel()) == ("nmol m⁻³", "Anions (µeq L⁻¹)")
    assert not samples.get_suptitle()
    assert not collisions(fit)


DATES = ["2024-01-05 06:00", "2024-01-05 10:00", "2024-01-06 14:00"]


@pytest.mark.parametrize(
    ("times", "label", "places"),
    [
        ({"time": DATES}, "Clock time from 5 January 2024", mpl.dates.datestr2num(DATES)),
        ({"start [h]": [0, 2, 8], "end [h]": [2, 8, 10]}, "Time (h)", [1, 5, 9]),
        ({"time [h]": [0, None, 8]}, "Time (h) (1 without a time left out)", [0, np.nan, 8]),
        ({}, "Sample", [1, 2, 3]),
    ],
)
def test_the_ph_of_haze_samples_is_drawn_against_their_times(times, label, places):
    ax = panel(aqbox.samples(HAZE.assign(**times)).plot(), "Acidity")
    assert ax.get_xlabel() == label
    assert ax.lines[-1].get_xdata() == approx(places, abs=1e-6, nan_ok=True)


def test_the_budget_command_draws_as_many_terms_as_it_lists(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(choice, "save_figure", lambda figure, _: drawn.append(figure))
    urban_fog().save(tmp_path / "fog.nc")
    for top in ("1", "4"):
        assert command("budget", tmp_path / "fog.nc", "S(VI)", "--top", top, "--plot", tmp_path / "a.png").status == 0
    assert [key(figure.axes[0]) for figure in drawn] == [
        ["4 other sources", "O₂ + Fe, Mn"],
        ["soot", "O₃", "H₂O₂", "O₂ + Fe, Mn"],
    ]
