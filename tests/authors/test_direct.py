"""Processes passed from a script or a file."""

import math
import textwrap

import attrs
import numpy as np
import pytest

import aqbox
from aqbox import Array
from aqbox.cli import main
from aqbox.testing import check_process

SCENARIO = """
format = 1
time = { duration = "10 min", output_every = "5 min" }
air = { temperature = "288 K", lwc = "0.5 g/m3", mixing_height = "100 m" }
gas = { SO2 = "10 ppb", N2O = "1 ppb" }
aerosol = { NaCl = "1 ug/m3" }
"""
LEAK = """
@attrs.frozen
class Leak(aqbox.Process):
    k: float = aqbox.parameter("6 1/h", unit="1/s")

    @aqbox.transfer("gas", "outside", of="N2O(g)")
    def rate(self) -> float:
        return self.k * FACTOR
"""
FILES = {
    "plain": "import attrs, aqbox\nFACTOR = 1\n" + LEAK,
    "postponed annotations and a dataclass": textwrap.dedent("""
        from __future__ import annotations
        import dataclasses, attrs, aqbox

        @dataclasses.dataclass
        class Fit:
            factor: float = 1.0

        FACTOR = Fit().factor
        """)
    + LEAK,
    "saved on Windows": "\ufeff" + ("import attrs, aqbox\nFACTOR = 1  # µ\n" + LEAK).replace("\n", "\r\n"),
}


@attrs.frozen
class HypobromiteOxidation(aqbox.Process):
    """S(IV) oxidation by HOBr."""

    k: float = aqbox.parameter("2.6e7 1/M/s")

    @aqbox.reaction("HSO3- + HOBr -> SO4-2 + Br- + 2 H+", needs=["drops.HSO3- [M]", "drops.HOBr [M]"])
    def rate(self, bisulfite: Array, hobr: Array) -> Array:
        return self.k * bisulfite * hobr


@attrs.frozen
class Slower(HypobromiteOxidation):
    law = "slower"

    @aqbox.reaction("HSO3- + HOBr -> SO4-2 + Br- + 2 H+", needs=["drops.HSO3- [M]", "drops.HOBr [M]"])
    def rate(self, bisulfite: Array, hobr: Array) -> Array:
        return super().rate(bisulfite, hobr) / 2


@attrs.frozen
class Steady(aqbox.Process):
    name = "droplet_deposition"
    law = "steady"

    @aqbox.transfer("drops", "ground", unit="cm/s")
    def loss(self):
        return 5.0


def sulfate(plugin, more=""):
    scenario = aqbox.loads(SCENARIO + 'drops = { HOBr = "1 uM" }\n' + more, plugins=plugin)
    return aqbox.run(scenario)["budget.S(VI).hypobromite_oxidation [uM]"][-1].item()


def test_a_dozen_lines_are_a_whole_rate_law():
    assert sulfate(HypobromiteOxidation) == pytest.approx(1, rel=2e-3)
    check_process(HypobromiteOxidation, examples=1)


def test_an_instance_brings_its_values_and_the_scenario_overrides_them():
    by_scenario = sulfate(HypobromiteOxidation, '[process.hypobromite_oxidation]\nk = "10 1/M/s"')
    assert 0 < by_scenario < 0.5
    assert sulfate(HypobromiteOxidation(k="600 1/M/min")) == pytest.approx(by_scenario)
    assert sulfate(HypobromiteOxidation(k=1), '[process.hypobromite_oxidation]\nk = "10 1/M/s"') == by_scenario


def test_a_decorated_method_may_call_super():
    assert sulfate(Slower(k="20 1/M/s")) == pytest.approx(sulfate(HypobromiteOxidation(k="10 1/M/s")))


def test_another_law_takes_the_place_of_a_built_in_for_that_run_only():
    scenario = aqbox.loads(SCENARIO + "[process.droplet_deposition]")
    for plugins, velocity in ((Steady, 0.05), ((), 0.02)):
        sodium = aqbox.run(scenario, plugins=plugins)["total.Na"]
        assert (sodium[-1] / sodium[0]).item() == pytest.approx(math.exp(-velocity * 600 / 100), rel=2e-3)


@pytest.mark.parametrize("source", FILES.values(), ids=FILES)
def test_a_file_on_the_command_line(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my leak.py").write_bytes(source.encode())
    (tmp_path / "fog.toml").write_text(SCENARIO)
    with pytest.raises(SystemExit) as stop:
        main(["run", "fog.toml", "--plugin", "my leak.py", "--set", "process.leak.k=12 1/h", "-o", "fog.nc"])
    assert stop.value.code == 0
    assert aqbox.open("fog.nc")["gas.N2O"][-1].item() == pytest.approx(math.exp(-2), rel=2e-3)


def test_a_file_reaches_the_workers(tmp_path):
    path = tmp_path / "leak.py"
    path.write_text(FILES["postponed annotations and a dataclass"])
    rates = np.array([3.0, 6.0, 9.0, 12.0])
    many = aqbox.run(aqbox.loads(SCENARIO, plugins=path), {"process.leak.k [1/h]": rates}, workers=2)
    np.testing.assert_allclose(many["gas.N2O"][:, -1], np.exp(-rates / 6), rtol=2e-3)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1", "defines no subclass"),
        ("def f(:", "SyntaxError"),
        ("import no_such_module", "no_such_module"),
        ("AQBOX_API = 99\n" + FILES["plain"], "API 99"),
    ],
)
def test_a_bad_file_is_named(source, message, tmp_path):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(aqbox.InputError, match=rf"bad\.py.*{message}"):
        aqbox.loads(SCENARIO, plugins=tmp_path / "bad.py")
