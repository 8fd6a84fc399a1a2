"""A run goes on from the state in a stored file."""

from compatibility.stored import FOLDER, with_state
from support.small_box import assert_accurate

import aqbox


def test_a_stored_state_gives_what_a_fresh_one_does():
    stored = aqbox.open(FOLDER / "going-on.nc")
    clearing = stored.scenario.set({"air.lwc": {"at": {"0 min": "0.2 g/m3", "8 min": "0 g/m3"}}})
    later = aqbox.run(clearing, start=stored)
    assert_accurate(later, aqbox.run(clearing, start=with_state()))
    assert abs(later["total.S"][:, 0] / stored["total.S"][:, -1] - 1).max() < 1e-12
