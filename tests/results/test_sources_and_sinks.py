from pathlib import Path

import numpy as np
import pytest
from support.boxes import CLOUD, cloud, run
from support.scenario_files import command

import aqbox

# A gas that twelve reactions take, at 1 to 12 times 1e-5 /s, and that dissolves and is taken in the drops too.
SINKS = "\n".join(
    f'r{n} = {{ process = "decay", equation = "O3(g) -> 1.5 O2(g)", k = "{n}e-5 1/s" }}' for n in range(1, 13)
)
MANY = f"""
format = 1
time.duration = "1 h"
air = {{ temperature = "288 K", drop_radius = "10 um" }}
gas.O3 = "50 ppb"
process.emissions.gas.O3 = "10 ppb/h"
[mechanism]
extends = "standard"
[mechanism.reaction]
wet = {{ equation = "2 O3 -> 3 O2", k = "1e13 1/M/s" }}
{SINKS}
"""
FOG = {"air.lwc": "0.5 g/m3", "process.ventilation.timescale": "2 h"}


def test_the_largest_are_named_and_the_rest_summed():
    table = run(MANY).sources_and_sinks("gas.O3", top=3)
    assert list(table.index) == ["emissions", "r12", "r11", "r10", "9 other sinks"]
    k = 78e-5
    lost = 50 + 10 - (50 * np.exp(-k * 3600) + 10 / 3600 / k * (1 - np.exp(-k * 3600)))
    assert table["amount"].values == pytest.approx([10, *(-lost * n / 78 for n in (12, 11, 10, 45))], rel=1e-3)
    assert table["share"].values == pytest.approx([100, *(100 * n / 78 for n in (12, 11, 10, 45))])
    assert table.loc["emissions", "rate"] == pytest.approx(10 / 3600)
    assert tuple(table.loc["r12", ["process", "equation"]]) == ("decay", "O3(g) -> 1.5 O2(g)")


@pytest.mark.parametrize(("law", "uptake"), [("kinetic", "gas_absorption"), ("equilibrium", "equilibrium_uptake")])
def test_each_phase_closes_and_the_phases_add_up(law, uptake):
    result = run(MANY, FOG | {"process.gas_absorption.law": law, "process.drop_spectrum.classes": 2})
    gas, drops, whole = (result.sources_and_sinks(f"{at}O3", top=None)["amount"] for at in ("gas.", "drops.", ""))
    assert set(drops.index) == {uptake, "wet", "ventilation"}
    assert gas[uptake] < -1
    assert gas.sum() == pytest.approx(np.diff(result["gas.O3"].values[[0, -1]]).item(), rel=1e-10)
    both = gas.add(drops, fill_value=0)
    assert both.pop(uptake) == pytest.approx(0, abs=1e-9)
    assert both.to_dict() == pytest.approx(whole.to_dict())
    assert abs(result.budget_summary("drops.O3 [uM]").loc["residual"].item()) < 1e-6
    assert result.budget("gas.O3")["decay"].iloc[-1] == pytest.approx(result["budget.O3.decay"][-1].item())


def test_a_held_gas_has_its_supply():
    table = run(MANY, FOG | {"gas.O3": {"held": "50 ppb"}, "process.emissions": None}).sources_and_sinks("O3(g)")
    assert table.index[0] == "held"
    assert table["amount"].sum() == pytest.approx(0, abs=1e-9)


def test_the_advice_for_what_was_not_kept_works():
    with pytest.raises(aqbox.InputError, match=r'select=\["\*", "budget.gas.SO2"\], or ask for .SO2. in all'):
        cloud().sources_and_sinks("gas.SO2")
    assert cloud().sources_and_sinks("SO2").index[0] == "oxidation_h2o2"
    assert list(run(CLOUD, select=["*", "budget.gas.SO2"]).sources_and_sinks("gas.SO2").index) == ["equilibrium_uptake"]
    lean = run(MANY, FOG, {"gas.O3 [ppb]": [40, 60]}, select=["budget.gas.O3"])
    each = lean.budget("gas.O3", by="reaction")["r1"].xs(3600, level="time")
    assert lean.sources_and_sinks("gas.O3", top=None).loc["r1", "amount"] == pytest.approx(each.mean())


def test_a_saved_result_gives_the_table_and_the_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(MANY, FOG)
    result.save("run.nc")
    assert aqbox.open("run.nc").sources_and_sinks("drops.O3").equals(result.sources_and_sinks("drops.O3"))
    done = command("budget", "run.nc", "gas.O3", "--top", "3", "--from", "30 min", "--plot", "o3.png")
    assert done.status == 0, done.err
    assert "gas.O3 budget in ppb, 30 min to 60 min" in done.out
    assert "O3(g) -> 1.5 O2(g)" in done.out
    assert "11 other sinks" in done.out
    assert Path("o3.png").exists()
    refused = command("budget", "run.nc", "gas.o3")
    assert (refused.status, "Did you mean" in refused.err) == (2, True)


def test_the_figure_stacks_the_rates():
    (axes,) = run(MANY).plot("rate.gas.O3").axes
    labels = [text.get_text() for text in axes.get_legend().get_texts()]
    assert (labels[:2], labels[-1]) == (["emissions", "O₃ → 1.5 O₂"], "7 other sinks")
    assert (axes.dataLim.y0, axes.dataLim.y1) == pytest.approx((-50 * 78e-5 * 3600, 10), rel=0.02)


def test_a_run_of_many_gases_is_summed_up_in_a_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = ["format = 1", 'time.duration = "1 h"', 'air.temperature = "288 K"', 'mechanism.extends = "standard"']
    for n in range(2, 150):
        lines += [f'gas.C{n}H{2 * n} = "{n} ppb"']
        lines += [f'mechanism.reaction.r{n} = {{ equation = "C{n}H{2 * n}(g) -> {n} CH2(g)", k = "1e-4 1/s" }}']
    Path("many.toml").write_text("\n".join(lines))
    done = command("run", "many.toml", "-o", "many.nc")
    assert "18 of 149 gases" in done.out
    assert "140 other sources" in done.out
    assert len(done.out.splitlines()) < 45
    titles = [axes.get_title("left") for axes in aqbox.open("many.nc").plot().axes]
    assert titles == ["(a) Gases that change most", "(b) Sources and sinks of CH₂(g)"]
