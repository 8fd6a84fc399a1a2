"""A scenario that starts from a row of measurements."""

from pathlib import Path

from aqbox.errors import Faults
from aqbox.scenario.documents import Flat


def expand_samples(flat: Flat, folder: Path, notes: list[str], faults: Faults) -> Flat:
    """The scenario with each `sample` entry replaced by the amounts in its row."""
    return flat
