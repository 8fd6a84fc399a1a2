import sys

import pytest
from support.small_box import box

import aqbox

SOURCE = """
import aqbox

class Marker(aqbox.Process):
    name = {name!r}
    value = aqbox.diagnostic("my.marker")(lambda _: 7.0)

@aqbox.hookimpl
def aqbox_processes():
    return [Marker]
"""
MARKER = SOURCE.format(name="marker")
AIR = {"gas.SO2": "5 ppb", "gas.H2O2": "1 ppb"}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays out a distribution as pip would, in a folder on sys.path."""
    modules = []

    def install(package, source):
        module = package.replace("-", "_")
        info = tmp_path / package / f"{module}-1.2.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[aqbox]\n{module} = {module}\n")
        (info.parent / f"{module}.py").write_text(source)
        monkeypatch.syspath_prepend(info.parent)
        modules.append(module)

    yield install
    for module in modules:
        sys.modules.pop(module, None)


def test_an_installed_plugin_runs_only_where_it_is_named(install):
    before = aqbox.run(box(AIR)).to_dataset()
    install("fog-marker", MARKER)
    assert aqbox.run(box(AIR)).to_dataset().identical(before)
    named = aqbox.run(box({"process.marker": {}}))
    assert (named["my.marker"] == 7).all()
    assert named.versions["fog-marker"] == "1.2"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_module", "no_such_module"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (MARKER.replace("[Marker]", "1 / 0"), "ZeroDivisionError"),
        (MARKER.replace("[Marker]", "[Marker()]"), "subclass"),
        (MARKER.replace("aqbox_processes", "aqbox_proceses"), "aqbox_proceses"),
        (MARKER + "AQBOX_API = 99", "API 99"),
    ],
    ids=["import", "syntax", "exit", "hook", "instance", "misspelt", "newer"],
)
def test_a_broken_package_is_named_and_stops_nothing_else(install, source, cause):
    install("fog-broken", source)
    assert aqbox.run(box(AIR))["total.S(VI)"][-1] > 0
    with pytest.raises(aqbox.InputError, match=f"fog-broken.*{cause}"):
        box({"process.marker": {}})


def test_two_packages_that_clash_are_both_named(install):
    install("fog-one", MARKER)
    install("fog-two", MARKER)
    assert aqbox.run(box(AIR))["total.S(VI)"][-1] > 0
    with pytest.raises(aqbox.InputError, match=r"marker.*fog-one and fog-two"):
        box({"process.marker": {}})


def test_a_package_that_takes_a_built_in_name_stops_no_scenario_that_does_not_name_it(install):
    before = aqbox.run(box(AIR)).to_dataset()
    install("fog-rival", SOURCE.format(name="ventilation"))
    assert aqbox.run(box(AIR)).to_dataset().identical(before)
    with pytest.raises(aqbox.InputError, match=r"ventilation.*aqbox and fog-rival"):
        box({"process.ventilation.timescale": "1 h"})


def test_a_new_law_of_a_built_in_process_leaves_its_default_alone(install):
    settings = AIR | {"air.mixing_height": "100 m", "process.droplet_deposition": {}}
    before = aqbox.run(box(settings)).to_dataset()
    install("fog-law", SOURCE.format(name="droplet_deposition").replace("    value", "    law = 'mine'\n    value"))
    assert aqbox.run(box(settings)).to_dataset().identical(before)
    assert "my.marker" in aqbox.run(box(settings | {"process.droplet_deposition.law": "mine"}))


@pytest.mark.parametrize(
    ("name", "law"), [("collector", "default"), ("optics", "default"), ("oxidation_o3", "ionic_strength")]
)
def test_a_package_keeps_a_name_that_aqbox_took_later(install, name, law):
    install("fog-first", SOURCE.format(name=name).replace("    value", f"    law = {law!r}\n    value"))
    settings = {} if law == "default" else {"law": law}
    assert "my.marker" in aqbox.run(box({f"process.{name}": settings}))


def test_a_package_keeps_the_names_of_its_files(install, tmp_path):
    (tmp_path / "multiphase.toml").write_text('format = 1\nextends = "standard"\nreference = "Mine"')
    (tmp_path / "sea-salt.toml").write_text(
        'format = 1\ntitle = "Mine"\nmechanism = "multiphase"\ntime.duration = "0 s"\nair.temperature = "280 K"'
    )
    hooks = [
        f"@aqbox.hookimpl\ndef aqbox_{kind}():\n    return [{str(tmp_path / f'{stem}.toml')!r}]"
        for kind, stem in (("mechanisms", "multiphase"), ("examples", "sea-salt"))
    ]
    install("fog-first", "\n".join(["import aqbox", *hooks]))
    result = aqbox.run(aqbox.example("sea-salt"))
    assert result.title == "Mine"
    assert "Mine" in result.references


@pytest.mark.parametrize("name", ["collector", "condensation", "first_order_loss"])
def test_a_reaction_keeps_a_name_that_aqbox_took_later(name):
    reaction = {name: {"equation": "HSO3- + H2O2 -> SO4-2 + H+ + H2O", "k": "1e3 1/M/s"}}
    result = aqbox.run(box(AIR | {"mechanism": {"extends": "standard", "reaction": reaction}}))
    assert result[f"budget.S(VI).{name}"][-1] > 0
