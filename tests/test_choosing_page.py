"""The examples that docs/choosing.md sends a reader to have the mechanism and the water that it says."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
WATERS = {"drop_spectrum", "condensation", "aerosol_water"}


def test_each_example_fits_its_row():
    section = (ROOT / "docs" / "choosing.md").read_text("utf-8").split("\n## ")[1]
    rows = re.findall(r"^\|.*\? \|(.*)\|(.*)\|(.*)\|$", section, re.MULTILINE)
    assert len(rows) > 10
    for row in rows:
        mechanisms, waters, examples = (re.findall(r"`(.*?)`", cell) for cell in row)
        for name in examples:
            scenario = tomllib.loads((ROOT / "examples" / f"{name}.toml").read_text("utf-8"))
            assert WATERS & scenario.get("process", {}).keys() == set(waters), name
            assert not mechanisms or mechanisms == [scenario["mechanism"]], name
