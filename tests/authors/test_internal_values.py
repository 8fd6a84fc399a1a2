"""Values that serve other functions, and are no part of a result."""

import pytest
from support.small_box import box, process

import aqbox

TIMER = process(
    "timer",
    first=aqbox.state("air.age [s]", scale=1, internal=True)(lambda _: 0.0),
    change=aqbox.tendency("air.age [s/s]")(lambda _: 1.0),
    half=aqbox.diagnostic("drops.half [s]", needs=["air.age [s]"], internal=True)(lambda _, age: age / 2),
    most=aqbox.diagnostic("air.most [s]", needs=["air.age [s]"], peak=True, internal=True)(lambda _, age: age),
    shown=aqbox.diagnostic("air.shown [s]", needs=["drops.half [s]", "air.most [s]"])(lambda _, a, b: a + b),
)


def test_they_act_and_are_handed_on_but_results_leave_them_out(tmp_path):
    scenario = box({"time.duration": "100 s"})
    aqbox.run(scenario, plugins=TIMER).save(tmp_path / "first.nc")
    later = aqbox.run(scenario, plugins=TIMER, start=tmp_path / "first.nc")
    assert later["air.shown"][-1] == pytest.approx(300)
    assert not [name for name in later if name.endswith((".age", ".half", ".most"))]
    with pytest.raises(aqbox.InputError, match=r"air\.age"):
        aqbox.run(scenario, plugins=TIMER, select=["air.age"])


def test_a_conserved_state_is_always_in_results():
    with pytest.raises(aqbox.InputError, match="Leave internal out"):
        aqbox.state("air.ice [g/m3]", conserved="water", internal=True)


def test_a_note_is_a_method_and_not_its_text():
    with pytest.raises(aqbox.InputError, match="above a method"):
        aqbox.note("the air is thin.")
