import re
from importlib import metadata
from pathlib import Path

import attrs
from support.scenario_files import command

from aqbox.cli.process_reference import processes_markdown
from aqbox.processes.registry import Offer, installed

PAGE = Path(__file__).parents[2] / "docs" / "processes.md"


def test_the_page_equals_the_registry():
    built_in = [offer for offer in installed().processes if offer.package == "aqbox"]
    expected = processes_markdown(built_in) + "\n"
    assert command("plugins", "aqbox", "--markdown").out == expected
    assert PAGE.read_text("utf-8") == expected, "run: aqbox plugins aqbox --markdown > docs/processes.md"


def test_every_law_is_listed_with_its_source():
    out = command("plugins").out
    for kind in (offer.item for offer in installed().processes):
        assert f"\n{kind.name}\n" in out
        assert kind.law == "default" or f"law {kind.law}," in out
        assert kind.reference in out
    assert all(f"Mechanism {name} " in out for name in ("standard", "jacob1983", "lin1994"))


def test_one_process():
    out = command("plugins", "droplet_deposition").out
    assert f"law velocity, the default, from aqbox {metadata.version('aqbox')}" in out
    assert re.search(r"velocity +2 cm/s", out)
    assert "Valid range: drops.radius [um]" in out
    assert "oxidation" not in out


def test_a_misspelt_name():
    status, _, err = command("plugins", "hsma")
    assert status == 2
    assert "Did you mean 'hmsa'" in err


def test_broken_plugins_and_clashes_are_named(monkeypatch):
    registry = installed()
    rival = type("Rival", (registry.process("ventilation").item,), {})
    Path("bad.toml").write_text("format = ")
    faulty = attrs.evolve(
        registry,
        processes=(*registry.processes, Offer(rival, "second")),
        mechanisms=(*registry.mechanisms, Offer(Path("bad.toml"), "second")),
        broken=("the package third cannot be loaded",),
    )
    monkeypatch.setattr("aqbox.cli.plugins.installed", lambda: faulty)
    status, out, _ = command("plugins")
    assert status == 0
    for words in ("both aqbox and second", "Broken: bad.toml: line 1", "the package third"):
        assert words in out


def test_version():
    assert command("--version").out == f"aqbox {metadata.version('aqbox')}\n"
