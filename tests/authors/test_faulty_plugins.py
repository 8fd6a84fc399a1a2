"""Each check of the contract has a faulty plugin that it catches."""

import itertools
import math
import subprocess
import sys

import attrs
import numpy as np
import pytest

import aqbox
from aqbox.studies.result import contents_of
from aqbox.testing import check_process, contract

EQUATION = "HSO3- + H2O2 -> SO4-2 + H+ + H2O"
NEEDS = ["drops.HSO3- [M]", "drops.H2O2 [M]"]
CALLS = itertools.count(1)


def faulty(*contributions, **fields):
    body = {f"part_{at}": one for at, one in enumerate(contributions)}
    fields = {"k": aqbox.parameter("1e3 1/M/s"), **fields}
    return attrs.make_class("Faulty", fields, bases=(aqbox.Process,), class_body=body, frozen=True)


def sound(self, s, p):
    return self.k * s * p


def law(rate=sound, equation=EQUATION, needs=NEEDS, unit="M/s", **fields):
    return faulty(aqbox.reaction(equation, needs=needs, unit=unit)(rate), **fields)


def changes_its_argument(self, s, p):
    s *= self.k
    return s * p


def remembers(self, s, p):
    self.k = 1.0
    return s * p


FAULTS = {
    "a need with no unit": (law(needs=["drops.HSO3-", NEEDS[1]]), "has no unit"),
    "a need in a wrong unit": (law(needs=["drops.HSO3- [m/s]", NEEDS[1]]), "wanted an amount"),
    "a rate in a wrong unit": (law(unit="ppb/s"), "wanted a unit like M/s"),
    "a field with no unit": (law(q=attrs.field(default=2.0)), "q has no declared unit.*aqbox.parameter"),
    "a required parameter": (law(q=aqbox.parameter(unit="s")), "q: missing.*`settings`"),
    "an unknown need": (law(needs=["drops.HSO4 [M]", NEEDS[1]]), "no process provides"),
    "no contribution": (faulty(), "gives nothing"),
    "atoms lost": (law(equation="HSO3- + H2O2 -> SO4-2 + H+"), "balance"),
    "charge lost": (law(equation="HSO3- + H2O2 -> SO4-2 + 3 H+ + 0.5 O2"), "charge"),
    "zero over zero": (law(lambda self, s, p: self.k * s * p * p / p), r"not finite.*H2O2 \[M\] = 0"),
    "infinite in clear air": (
        faulty(aqbox.transfer("gas", "outside", needs=["air.lwc [g/m3]"])(lambda _, w: 1e-6 / w)),
        r"not finite, where air.lwc \[g/m3\] = 0",
    ),
    "a diagnostic that is NaN in the cold": (
        faulty(aqbox.diagnostic("my.root", needs=["air.temperature [degC]"])(lambda _, t: np.sqrt(t))),
        "my.root.* not finite",
    ),
    "if on an array": (law(lambda self, s, p: self.k * s * p if s > 0 else 0.0), "np.where"),
    "math on a parameter": (law(lambda self, s, p: math.sqrt(self.k) * s * p), "np.exp"),
    "a parameter taken for an array": (law(lambda self, s, p: self.k.clip(0) * s * p), "plain numbers"),
    "a mean over members": (law(lambda self, s, p: np.mean(self.k) * s * p), "a member alone"),
    "a mean over classes": (
        law(lambda self, s, p: self.k * s.mean(axis=-1, keepdims=True) * p),
        "a class alone",
    ),
    "no return": (law(lambda self, s, p: None), "`return` missing"),
    "a misspelt parameter": (law(lambda self, s, p: self.kk * s * p), r"no attribute 'kk'\.$"),
    "a hidden counter": (law(lambda self, s, p: next(CALLS) * s * p), "not pure"),
    "an argument changed": (law(changes_its_argument), "change neither"),
    "itself changed": (law(remembers), "change neither"),
    "a negative rate": (law(lambda self, s, p: -self.k * s * p), "negative rate"),
    "a reactant ignored": (law(lambda self, s, p: 1e-3 * s), "takes H2O2 when there is none"),
    "a product ignored going back": (
        law(lambda self, s, p: -1e-12 + 0 * s, equation=EQUATION.replace("->", "<=>")),
        r"takes .*S\(VI\).* when there is none",
    ),
    "a fixed sink": (
        faulty(aqbox.transfer("gas", "outside", of="N2O(g)", unit="ppb/h")(lambda _: 1e-9)),
        "takes N2O when there is none",
    ),
    "an event that takes more than all": (
        faulty(aqbox.event("30 s", "gas", "outside")(lambda _: 2.0)),
        "takes more than there is",
    ),
    "infinite at the first instant of a run": (
        faulty(aqbox.transfer("gas", "outside", needs=["time.elapsed [s]"])(lambda _, t: 1e-3 / t)),
        "a run with it failed.*at 0 s.*not finite",
    ),
}


@pytest.mark.parametrize(("process", "message"), FAULTS.values(), ids=FAULTS)
def test_is_caught(process, message):
    with pytest.raises(AssertionError, match=rf"(?s)^Faulty \(process faulty\) breaks the contract: .*{message}"):
        check_process(process)


def test_the_law_that_they_spoil_passes():
    check_process(law())
    check_process(law()(k="5 1/M/s"), examples=1)


@pytest.mark.parametrize(("name", "message"), [("gas.SO2", "not conserved"), ("drops.OH-", "charges")])
def test_a_result_that_leaks_is_caught(monkeypatch, name, message):
    """No plugin can make the engine leak, so the result is spoiled after the run."""

    def leaking(scenario):
        result = aqbox.run(scenario)
        contents_of(result).arrays[name][:, -1] += 1
        return result

    monkeypatch.setattr(contract, "run", leaking)
    with pytest.raises(AssertionError, match=f"Faulty.*{message}"):
        check_process(law())


def test_a_condition_of_its_own_comes_from_entries():
    process = faulty(aqbox.transfer("gas", "outside", of="NO2", needs=["air.photolysis [1/s]"])(lambda _, j: j))
    with pytest.raises(AssertionError, match=r"air\.photolysis.*`entries`"):
        check_process(process)
    with pytest.warns(UserWarning, match="nothing reads k"):
        check_process(process, entries={"air.photolysis": "1e-3 1/s"}, examples=2)


def test_a_process_may_provide_a_condition():
    cooling = aqbox.diagnostic("air.temperature [K]", needs=["time.elapsed [h]"])(lambda _, hours: 285 - hours)
    with pytest.warns(UserWarning, match="nothing reads k"):
        check_process(faulty(cooling), examples=2)


@pytest.mark.parametrize("arguments", [{"process": "hmsa"}, {"settings": ["k"]}, {"entries": "x"}, {"examples": 0}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(aqbox.InputError, match=r"check_process: .*wanted"):
        check_process(**{"process": law()} | arguments)


def test_a_process_that_is_turned_off_does_not_pass():
    with pytest.raises(AssertionError, match="turn it off"):
        check_process(law(), {"enabled": False})


def test_without_hypothesis_the_message_says_what_to_install():
    script = "import sys; sys.modules['hypothesis'] = None; import aqbox.testing"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.strip().endswith("Install it with: python -m pip install hypothesis")
