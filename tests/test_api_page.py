"""docs/api.md is what docs/write_api.py writes, and holds every name that is pinned."""

import re
import runpy
from pathlib import Path

import pytest

import aqbox

ROOT = Path(__file__).parents[1]
WRITER = runpy.run_path(str(ROOT / "docs" / "write_api.py"))
TEXT = WRITER["PAGE"].read_text("utf-8")


def test_the_page_is_current():
    assert WRITER["page"]() == TEXT, f"docs/api.md is stale. Run: {WRITER['COMMAND']}"


def test_every_pinned_name_is_on_the_page():
    sections = dict(re.findall(r"^### (\S+)\n(.*?)(?=^##|\Z)", TEXT, re.MULTILINE | re.DOTALL))
    pins = (ROOT / "tests/compatibility/pins/python.txt").read_text("utf-8")
    names = set(re.findall(r"^aqbox\.((?:testing\.)?\w+)(?:\.([a-z]\w*))?", pins, re.MULTILINE))
    assert {name for name, _ in names} == sections.keys()
    assert [f"{name}.{key}" for name, key in names if key and not re.search(rf"- `{key}\b", sections[name])] == []


def test_a_new_name_must_be_given_a_group(monkeypatch):
    monkeypatch.setattr(aqbox, "__all__", [*aqbox.__all__, "novelty"])
    with pytest.raises(ValueError, match=r"GROUPS .* novelty"):
        WRITER["page"]()
