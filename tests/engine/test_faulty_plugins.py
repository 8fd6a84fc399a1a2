import numpy as np
import pytest
from support.small_box import box, process

import aqbox

AIR = {"gas.SO2": "5 ppb", "gas.O3": "30 ppb"}
EQUATION = "HSO3- + O3 -> SO4-2 + H+ + O2"


def faulty(rate, needs=("drops.HSO3- [M]",)):
    return process("faulty", rate=aqbox.reaction(EQUATION, needs=needs)(lambda _, *given: rate(*given)))


def mutate(amount):
    amount *= 2
    return amount


def fail(_):
    raise KeyError("my own slip")


@pytest.mark.parametrize("method", ["default", "scipy"])
@pytest.mark.parametrize(
    ("rate", "named"),
    [
        (fail, "KeyError.*my own slip"),
        (lambda amount: amount * np.nan, "not finite"),
        (lambda amount: amount / 0, "not finite"),
        (lambda amount: None, "None"),
        (lambda amount: "fast", "faulty"),
        (lambda amount: amount * 1j, "real numbers"),
        (lambda amount: np.zeros((3, 7)), "shape"),
        (lambda amount: -1e-3 * amount, "negative"),
        (mutate, "read-only"),
    ],
    ids=["raises", "nan", "infinite", "none", "text", "complex", "shape", "negative", "mutates"],
)
def test_a_faulty_rate_is_named_with_the_time(rate, named, method):
    with pytest.raises(aqbox.SolverError, match=named) as caught:
        aqbox.run(box(AIR | {"solver.method": method}, faulty(rate)))
    assert "faulty" in str(caught.value)
    assert "at 0 s" in str(caught.value)


@pytest.mark.parametrize(("value", "named"), [(np.nan, "not finite"), (-1e-9, "negative")])
def test_a_rate_that_goes_wrong_later_is_named_with_that_time(value, named):
    late = faulty(lambda time: np.where(time < 200, 0.0, value), ["time.elapsed [s]"])
    with pytest.raises(aqbox.SolverError, match=f"at (200|199.9+) s.*faulty.*{named}"):
        aqbox.run(box(AIR, late))


def test_a_faulty_diagnostic_is_blamed_and_not_its_user():
    source = process("source", value=aqbox.diagnostic("my.k", needs=["air.fog"])(lambda _, fog: fog * np.nan))
    with pytest.raises(aqbox.SolverError, match=r"source \(my.k\)"):
        aqbox.run(box(AIR, source, faulty(lambda k: k, ["my.k"])))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_diagnostic_that_nothing_uses_must_be_finite_too(value):
    source = process("source", value=aqbox.diagnostic("my.k")(lambda _: value))
    with pytest.raises(aqbox.SolverError, match=r"source.*not finite"):
        aqbox.run(box(AIR, source))


def test_a_plugin_that_fails_while_it_declares_itself_is_named():
    with pytest.raises(aqbox.InputError, match=r"faulty.*KeyError"):
        box(AIR, process("faulty", contributions=lambda _, known: fail(known)))


def test_a_plugin_file_that_cannot_be_imported_is_named(tmp_path):
    (tmp_path / "mine.py").write_text("import no_such_module\n")
    with pytest.raises(aqbox.InputError, match=r"mine\.py.*no_such_module"):
        box(AIR, tmp_path / "mine.py")


def raise_when_warm(amount, temperature):
    if (temperature > 300).any():
        raise ValueError("too warm")
    return 1e-2 * amount


@pytest.mark.parametrize(
    "rate",
    [
        raise_when_warm,
        lambda amount, temperature: np.where(temperature > 300, np.nan, 1e-2 * amount),
        lambda amount, temperature: np.where(temperature > 300, -1e-2, 1e-2) * amount,
    ],
    ids=["raises", "nan", "negative"],
)
def test_one_failing_member_loses_no_other(rate):
    scenario = box(AIR, faulty(rate, ["drops.HSO3- [M]", "air.temperature [K]"]))
    temperatures = np.linspace(270, 290, 40)
    sound = aqbox.run(scenario, {"air.temperature [K]": temperatures})
    temperatures[17] = 305
    mixed = aqbox.run(scenario, {"air.temperature [K]": temperatures})

    assert list(mixed.failures) == [17]
    assert "faulty" in mixed.failures[17]
    for name in ("drops.pH", "total.S(VI)", "budget.S(VI).faulty"):
        assert mixed[name][17].isnull().all()
        np.testing.assert_allclose(mixed[name].drop_isel(member=17), sound[name].drop_isel(member=17), rtol=1e-9)
