"""Files with what later versions added to format 1: a state to go on from, and the export for archives."""

from compatibility.stored import FOLDER
from support.small_box import assert_accurate

import aqbox


def with_state():
    """What `going-on.nc` holds: a run stopped in fog, with classes, two populations and a share activated."""
    return aqbox.run(aqbox.load(FOLDER / "going-on.toml"), {"gas.SO2 [ppb]": [1, 4]}, select=["drops.pH", "total.S"])


def test_a_stored_state_gives_what_a_fresh_one_does():
    stored = aqbox.open(FOLDER / "going-on.nc")
    clearing = stored.scenario.set({"air.lwc": {"at": {"0 min": "0.2 g/m3", "8 min": "0 g/m3"}}})
    later = aqbox.run(clearing, start=stored)
    assert_accurate(later, aqbox.run(clearing, start=with_state()))
    assert abs(later["total.S"][:, 0] / stored["total.S"][:, -1] - 1).max() < 1e-12


def test_an_archive_holds_the_result_that_was_exported():
    archive, result = (aqbox.open(FOLDER / f"{name}.nc") for name in ("ensemble-cf", "ensemble"))
    assert archive.to_dataset().identical(result.to_dataset())
    assert (archive.notes, archive.scenario.to_toml()) == (result.notes, result.scenario.to_toml())
