import re

import pytest
from support.boxes import CLOUD, VALLEY, cloud, run, urban_fog, valley

from aqbox.results import report
from aqbox.results.report import number
from aqbox.studies.result import contents_of


def summary_text(result):
    return report.summary_text(contents_of(result))


def budget_text(result, *arguments, **keywords):
    return report.budget_text(contents_of(result), *arguments, **keywords)


def cells(text, first):
    (line,) = (one.strip() for one in text.splitlines() if one.strip().startswith(first + "  "))
    return re.split(r"\s{2,}", line)[1:]


def test_the_summary_gives_ph_ions_and_gases():
    result = urban_fog()
    text, ph = summary_text(result), result["drops.pH"].values
    assert cells(text, "pH") == [f"{ph[0]:.2f} at first, {ph[-1]:.2f} at last"]
    assert cells(text, "SO4-2")[-1] == f"{float(result['drops.SO4-2 [ueq/L]'][-1]):.0f}"
    assert cells(text, "SO2")[1] == f"{100 * float(result['gas.SO2'][-1]) / 20:.1f} %"
    assert cells(text, "H2O2")[1:] == ["0.0 %", "0.0 %", "100.0 %"]


def test_the_summary_gives_fog_hours_and_the_water_flux():
    text = summary_text(valley())
    assert cells(text, "Fog") == ["6.00 h, 0.2 g/m3 of water"]
    assert cells(text, "Water flux")[0].startswith("0.0144 mm/h")  # 0.2 g/m3 at 2 cm/s
    assert float(cells(text, "Na+")[0]) == pytest.approx(float(valley()["drops.Na+"].mean()), rel=5e-3)


def test_the_printed_budget_adds_up():
    text = budget_text(urban_fog(), "S(VI)")
    assert text.startswith("S(VI) budget in uM, 0 to 180 min")
    gains = [float(one) for one in re.findall(r" (\+\S+)", text)]
    assert float(cells(text, "start")[0]) + sum(gains) == pytest.approx(float(cells(text, "end")[0]), rel=1e-3)


def test_the_printed_budget_sets_fog_beside_clear_air():
    text = budget_text(valley(), "Na", "1 h")
    assert text.startswith("Na budget in nmol/m3, 1985-01-02 19:00 to 1985-01-03 06:00")
    velocities = [float(one) for one in cells(text, "deposition velocity, cm/s")[1:]]
    assert velocities == pytest.approx([2, 0.1], rel=0.01)


def test_the_unit_is_explained_where_conditions_change():
    result = run(CLOUD, {"air.temperature": {"at": {"0 min": "288 K", "10 min": "280 K"}}})
    assert "in ppb (per mole of air, as the air's density changes)" in budget_text(result, "S(VI)")


@pytest.mark.parametrize(
    ("changes", "options", "expected"),
    [
        ({"air.lwc": "0 g/m3"}, {}, "none"),
        ({"time.duration": "0 s"}, {}, "one instant"),
        ({"time.output_every": "12 h"}, {}, "6.00 h"),
        ({"gas.SO2": "0 ppb"}, {}, "Na+"),
        ({"gas.SO2": {"held": "1 ppb"}}, {}, "held"),
        ({}, {"select": ["gas.SO2"]}, "SO2"),
        ({}, {"members": {"gas.SO2 [ppb]": [0, 1, 5]}}, "median of the members"),
    ],
)
def test_any_kind_of_run_has_a_summary(changes, options, expected):
    result = run(VALLEY, changes, **options)
    text = summary_text(result) + ("" if "select" in options else budget_text(result, "S(VI)"))
    assert expected in text
    assert not re.search(r"\b(nan|inf)\b", text)


def test_a_title_stays_text():
    result = run(CLOUD, {"title": "<script>\x1b[31m & co"})
    assert "\x1b" not in summary_text(result) + repr(result)
    assert "&lt;script&gt;" in result._repr_html_()
    assert "<script>" not in result._repr_html_()


def test_a_result_describes_itself():
    assert repr(cloud()).startswith("<aqbox.Result>")
    assert cells(repr(cloud()), "Run") == ["10 min"]


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (9.996, "10.0"), (12345.6, "12346"), (0.001234, "0.00123"), (-2e-9, "-2.0e-09")]
)
def test_numbers(value, text):
    assert number(value) == text
