"""Small tables of samples."""

from pathlib import Path

import pytest

import aqbox

DATA = Path(__file__).parents[1] / "data"
COLLECTOR = {"air_flow": "5 m3/min", "efficiency": 0.6}  # Waldman's rotating arm


@pytest.fixture
def analyse(tmp_path):
    """`aqbox.samples` on a file with this text."""

    def run(text, **options):
        path = tmp_path / "samples.csv"
        path.write_text("\n".join(line.strip() for line in text.strip().splitlines()), encoding="utf-8")
        return aqbox.samples(path, **options)

    return run
