import pickle
import subprocess
import sys

import attrs
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013
from support.boxes import CLOUD, VALLEY, cloud, run, spectrum, urban_fog, valley
from support.figures import collisions, key

import aqbox
from aqbox.figures.style import process_colours, save_figure
from aqbox.figures.typesetting import axis_label, equation_label, estimate_label, formula, number_label, unit_label

INSTANT = {"time.duration": "0 s"}


def titles(figure):
    return [
        ax.get_title("left").split(") ", 1)[-1] if len(figure.axes) > 1 else ax.get_title("left") for ax in figure.axes
    ]


def top(ax):
    return max(path.vertices[:, 1].max() for area in ax.collections for path in area.get_paths())


def test_the_default_figure_of_the_urban_fog():
    result = urban_fog()
    figure = result.plot()
    assert titles(figure) == [
        "pH", "Sulfate by pathway", "Gases left", "Main ions", "Forms of S(IV) in drops", "Forms of Fe(III) in drops",
    ]  # fmt: skip
    ph, sulfate, gases, _, sulfite, iron = figure.axes
    assert ph.lines[0].get_xydata()[-1] == approx([180, float(result["drops.pH"][-1])])
    assert key(sulfate) == ["soot", "O₃", "H₂O₂", "O₂ + Fe, Mn", "initial"]
    assert top(sulfate) == approx(float(result["drops.S(VI)"][-1]), rel=1e-3)
    assert "SO₂" in key(gases)
    assert {"HMSA", "HSO₃⁻", "FeSO₃⁺"} <= {*key(sulfite)}
    assert "FeSO₄⁺" not in key(sulfite)
    assert "Fe(OH)₃(s)" in key(iron)
    assert key(gases)[-1] == "HNO₃ < 1 %"
    assert not collisions(figure)


def test_intermittent_fog_is_shaded_and_sinks_lie_below_zero():
    ph, _, budget, _, ground = valley().plot().axes
    sodium = ground.lines[key(ground).index("Na")]
    assert sodium.get_ydata() == approx(valley()["ground.Na [ueq/m2]"].values)
    (shade,) = ph.collections[0].get_paths()
    edges = [f"{mpl.dates.num2date(round(x * 1440) / 1440):%H:%M}" for x in shade.get_extents().intervalx]
    assert edges == ["20:05", "02:05"]
    assert key(budget)[:2] == ["gas conversion", "droplet deposition"]
    lowest = min(path.vertices[:, 1].min() for layer in budget.collections for path in layer.get_paths())
    assert lowest == approx(valley().budget("S(VI) [nmol/m3]").clip(upper=0).sum(axis=1).min())


def test_size_classes_are_drawn_against_radius():
    ax = spectrum().plot().axes[-2]
    ph = spectrum()["drops_by_size.pH"]
    assert ax.lines[-1].get_xydata() == approx(np.column_stack([ph["radius"], ph[-1]]))


@pytest.mark.parametrize(
    ("text", "changes", "options", "expected"),
    [
        (VALLEY, {"air.lwc": "0 g/m3"}, {}, ["Sulfate gained and lost so far", "Gases left"]),
        (VALLEY, {"gas.SO2": "0 ppb"}, {}, ["pH"]),
        (CLOUD, INSTANT, {}, ["Main ions at pH", "Sulfate production", "Forms of S(IV)"]),
        (CLOUD, INSTANT | {"air.lwc": "0 g/m3"}, {}, ["H₂O₂(g)"]),
        (CLOUD, {}, {"select": ["gas.SO2", "drops.pH"]}, ["SO₂(g)", "pH"]),
        (CLOUD, {}, {"select": ["gas.*", "drops.*"]}, ["pH", "Gases"]),
        (CLOUD, {}, {"select": ["air.lwc"]}, ["Liquid water"]),
        (CLOUD, {}, {"members": {"gas.SO2 [ppb]": [1]}}, ["pH", "Sulfate by pathway"]),
        (CLOUD, INSTANT, {"members": {"gas.SO2 [ppb]": [1, 2, 3]}, "select": ["drops.pH"]}, ["pH"]),
        (CLOUD, INSTANT, {"members": {"gas.SO2 [ppb]": [1, 2, 3], "gas.O3 [x]": [3, 1, 2]}}, ["pH"]),
        (VALLEY, {}, {"members": {"air.lwc [x]": [0, 1, 2]}}, ["pH", "Total S(VI)"]),
    ],
)
def test_the_figure_adapts_to_what_a_run_has(text, changes, options, expected):
    figure = run(text, changes, **options).plot()
    assert [title[: len(start)] for title, start in zip(titles(figure), expected, strict=False)] == expected


def test_a_plugins_pathway_appears():
    @attrs.frozen
    class OxidationMystery(aqbox.Process):
        """A pathway that aqbox has never heard of."""

        @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=["drops.HSO3- [M]"])
        def rate(self, bisulfite):
            return 0.01 * bisulfite

    assert "mystery" in key(run(CLOUD, plugins=[OxidationMystery]).plot().axes[1])


def test_an_ensemble_is_a_median_and_bands():
    result = run(CLOUD, members={"gas.SO2 [ppb]": np.linspace(1, 20, 9)})
    ax = result.plot("gas.SO2").axes[0]
    assert key(ax) == ["median", "25–75 %", "5–95 %"]
    assert ax.lines[0].get_ydata() == approx(result["gas.SO2"].median("member").values)
    assert top(ax) == approx(float(result["gas.SO2"].quantile(0.95, "member").max()))
    ax = result.plot("gas.SO2", over="gas.SO2 [ppm]").axes[0]
    assert ax.lines[0].get_xydata()[-1] == approx([0.02, float(result["gas.SO2"][-1, -1])])


def test_each_law_has_its_band():
    laws = ["hoffmann_calvert", "martin_damschen"]
    result = run(CLOUD, members={"process.oxidation_h2o2.law": laws * 3, "gas.SO2 [ppb]": [1, 1, 2, 2, 3, 3]})
    ax = result.plot().axes[0]
    assert key(ax) == [*laws, "5–95 %"]
    middle, low, high = (line for line in ax.lines if line.get_color() == ax.lines[-1].get_color())
    assert middle.get_ydata() == approx(result["drops.pH"][3].values)
    edges = result["drops.pH"][1::2].quantile([0.05, 0.95], "member").values
    assert np.array([low.get_ydata(), high.get_ydata()]) == approx(edges)
    assert not ax.collections  # two fills would blend to grey


def test_a_grid_of_members_is_a_map():
    members = {"gas.SO2 [ppb]": [1, 2, 3, 1, 2, 3], "air.lwc": ["0.4 g/m3"] * 3 + ["200 mg/m3"] * 3}
    result = run(CLOUD, members=members)
    ph = result["drops.pH"].values[:, -1].reshape(2, 3)[::-1]
    assert result.plot().axes[2].collections[0].get_array().data == approx(ph)
    assert result.plot("drops.pH", over=("air.lwc", "gas.SO2")).axes[0].collections[0].get_array().data == approx(ph.T)
    with pytest.raises(aqbox.InputError, match=r"Did you mean 'air\.lwc'"):
        result.plot(over="air.lcw")


def test_pathways_against_a_held_ph():
    result = run(CLOUD, INSTANT | {"drops.pH": {"held": 4}}, {"drops.pH": [6, 2, 4]})
    (ax,) = result.plot().axes
    assert (ax.get_yscale(), ax.get_xlabel(), key(ax)) == ("log", "pH", ["all", "O₃", "H₂O₂"])
    assert ax.lines[1].get_ydata() == approx(result["rate.S(VI).oxidation_o3 [M/s]"].values[[1, 2, 0], 0], abs=0)


def test_chosen_names_take_their_units():
    gas, budget = cloud().plot("gas.SO2 [ug/m3]", "budget.S(IV) [ppt]").axes
    assert gas.get_ylabel() == "µg m⁻³"
    assert gas.lines[0].get_ydata() == approx(cloud()["gas.SO2 [ug/m3]"].values)
    assert budget.lines[-1].get_ydata() == approx(cloud().budget("S(IV) [ppt]").sum(axis=1).values)


def test_very_small_values_carry_their_power_of_ten():
    (ax,) = cloud().plot("gas.H2O2 [mol/mol]").axes
    assert [label.get_text() for label in ax.get_yticklabels()][:2] == ["0", "0.5×10⁻¹⁰"]


def test_observations_are_converted_to_the_panels_unit():
    table = pd.DataFrame({"time [min]": [2, 20], "SO4 [ueq/L]": [100, 1]})
    with pytest.warns(UserWarning, match="left out 1 row"):
        (ax,) = cloud().plot("drops.S(VI) [uM]", observations=table).axes
    assert ax.lines[1].get_xydata().tolist() == [[2, 50]]
    assert key(ax) == ["model", "observed"]
    with pytest.raises(aqbox.InputError, match="does not convert"):
        cloud().plot("drops.S(VI) [nmol/m3]", observations=table)
    with pytest.raises(aqbox.InputError, match="none of the quantities named"):
        cloud().plot("drops.pH", observations=table)


@pytest.mark.parametrize(
    ("names", "keywords", "message"),
    [
        (("drops.ph", "gas.S02"), {}, "2 problems"),
        ((["drops.pH"],), {}, "not a name"),
        (("drops.pH",) * 25, {}, "limit of 24"),
        ((), {"over": "gas.SO2"}, "single run"),
        ((), {"path": "figure.doc"}, r"\.png or \.pdf or \.svg"),
        ((), {"pth": "figure.png"}, "unknown key"),
        ((), {"ion_unit": "mg/L"}, "no observations"),
    ],
)
def test_bad_requests_are_refused(names, keywords, message):
    with pytest.raises(aqbox.InputError, match=message):
        cloud().plot(*names, **keywords)


def test_a_title_is_drawn_as_it_was_typed_whatever_the_users_settings(tmp_path):
    title = r"Costs $5 and $\bad{_^ 霧"
    with mpl.rc_context({"text.usetex": True}):
        figure = run(CLOUD, {"title": title}).plot("drops.pH", path=tmp_path / "a.svg")
        assert mpl.rcParams["text.usetex"]
    assert figure.get_suptitle() == title.replace("$", r"\$")
    assert (tmp_path / "a.svg").stat().st_size


def test_a_figure_that_fails_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.png").write_bytes(b"old")
    figure = cloud().plot("drops.pH")
    figure.text(0, 0, r"$\bad$")
    with pytest.raises(ValueError, match="bad"):
        save_figure(figure, path)
    assert [(one.name, one.read_bytes()) for one in tmp_path.iterdir()] == [("a.png", b"old")]


def test_a_figure_shows_in_a_notebook_and_can_be_pickled():
    assert pickle.loads(pickle.dumps(cloud().plot("drops.pH")))._repr_png_().startswith(b"\x89PNG")


def test_only_a_figure_loads_matplotlib_and_none_needs_pyplot_or_pandas(tmp_path):
    cloud().save(tmp_path / "a.nc")
    code = (
        "import sys, aqbox, aqbox.cli; from aqbox.results import report; r = aqbox.open('a.nc'); "
        "report.summary_text(r._contents); report.budget_text(r._contents, 'S'); "
        "print('matplotlib' in sys.modules); r.plot(); "
        "print({'matplotlib.pyplot', 'pandas', 'xarray'} & {*sys.modules})"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout == "False\nset()\n"


def test_processes_keep_their_colours_and_share_none():
    colours = process_colours(["oxidation_o3", "emissions", "a", "b", "c", "d"])
    assert len({*colours.values()}) == 6
    assert colours["oxidation_o3"] == process_colours(["oxidation_o3"])["oxidation_o3"]


@pytest.mark.parametrize(
    ("typeset", "plain", "printed"),
    [
        (formula, "SO4-2", "SO₄²⁻"),
        (formula, "Fe2(OH)2+4", "Fe₂(OH)₂⁴⁺"),
        (formula, "NH4+", "NH₄⁺"),
        (formula, "S(IV)", "S(IV)"),
        (formula, "dye2", "dye2"),
        (formula, "C537O2", "C537O2"),
        (unit_label, "ueq/m2/h", "µeq m⁻² h⁻¹"),
        (unit_label, "ug m-3", "µg m⁻³"),
        (unit_label, "1/M/s", "M⁻¹ s⁻¹"),
        (unit_label, "kg N/ha", "kg N ha⁻¹"),
        (number_label, 5.2213e-7, "5.22×10⁻⁷"),
        (number_label, 7812.3, "7810"),
        (lambda one: estimate_label(*one), (12.791, 0.913, "%/h"), "12.8 ± 0.9 % h⁻¹"),
        (lambda one: estimate_label(*one), (0.6, 0.123, "1"), "0.60 ± 0.12"),
        (lambda one: estimate_label(*one), (7.456e7, 1.2e6, "1/M/s"), "(7.46 ± 0.12)×10⁷ M⁻¹ s⁻¹"),
        (lambda one: estimate_label(*one), (2.5, np.inf, "ppb"), "2.5 ppb (not constrained)"),
        (lambda one: estimate_label(*one), (2.5, np.nan, "x"), "2.5 times (error unknown)"),
        (lambda one: equation_label(one, 20), "O3(g) + NO(g) -> NO2(g) + 0.5 O2(g) + O(g)", "O₃ + NO → NO₂ + …"),
        (axis_label, "air.temperature [degC]", "temperature (°C)"),
    ],
)
def test_typesetting(typeset, plain, printed):
    assert typeset(plain) == printed


def test_a_very_short_run_from_nothing_has_a_plain_axis_and_key():
    figure = aqbox.run(aqbox.example("cloud-box").set({"time.duration": "1 ms"})).plot("budget.S(VI)")
    words = {text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text"))}
    assert "Time (ms)" in words
    assert "initial" not in words
