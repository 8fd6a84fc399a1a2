"""Whatever can be traced gives on the tape what NumPy gives."""

import itertools

import numpy as np
import pytest
from scipy import special

from aqbox.solver.equations import Equations
from aqbox.solver.kernels.evaluation import evaluate
from aqbox.solver.program import Program
from aqbox.solver.workspace import Host
from aqbox.tape.expressions import constant
from aqbox.tracing import compositions
from aqbox.tracing.symbols import Recorder, Untraceable
from aqbox.tracing.trace import trace
from aqbox.tracing.vocabulary import ARITHMETIC, ON_FLAGS, TESTS

SPECIAL = [0.0, 1.0, -1.0, 0.5, -0.5, 2.0, -3.0, 49.0, 1e-9, -1e-200, 1e200, 0.019, 0.021, np.inf, -np.inf, np.nan]
_random = np.random.default_rng(0)
_pairs = [
    *itertools.product(SPECIAL, repeat=2),
    *_random.normal(size=(200, 2)) * 10 ** _random.uniform(-3, 2, (200, 2)),
]
A, B = np.array(_pairs).T

UFUNCS = {
    name: getattr(np, name, None) or getattr(special, name) for name in (*ARITHMETIC, *TESTS, *compositions.UFUNCS)
}
FORMULAS = {
    "where": lambda a, b: np.where(a, b, 7),
    "clip": lambda a, b: np.clip(a, -1, b),
    "clip above": lambda a, b: a.clip(max=b),
    "clip below": lambda a, b: np.clip(a, a_min=b, a_max=None),
    "interp": lambda a, b: np.interp(a, [-1, 0.5, 2], np.array([3.0, -1.0, 4.0])),
    "interp with ends": lambda a, b: np.interp(a, (-1, 2), (3, 4), left=0, right=9),
    "select": lambda a, b: np.select([a > 1, a > b], [a, 2], default=b),
    "polyval": lambda a, b: np.polyval([2, -1, 0.5], a),
    "nan_to_num": lambda a, b: np.nan_to_num(a),
    "nan_to_num with values": lambda a, b: np.nan_to_num(a, nan=1, posinf=2, neginf=3),
    "like": lambda a, b: np.zeros_like(a) + np.ones_like(a, dtype=float) + np.full_like(a, 0.5),
    "copy": lambda a, b: a.copy() + (b > 0).astype(float),
    "times zero": lambda a, b: a * 0,
    "less itself": lambda a, b: a - a,
    "operators": lambda a, b: (2 - a) * (3 / b) + abs(-a) + 2**b + (+a) % 3,
    **{f"power {power}": lambda a, b, power=power: a**power for power in (0, 1, 2, 3, -1, -2, 0.5, 1.5)},
}


def on_tape(function, *, is_literal=True, b=None):
    """At A and B, or at A and a constant."""
    equations = Equations(1, 0)
    given = {0: equations.parameter(), 1: equations.parameter()} | ({} if b is None else {1: constant(b)})
    with np.errstate(all="ignore"):
        record = trace(lambda symbol: [function(symbol(0), symbol(1))], Recorder(1))
        (term,) = record.replay(equations.graph, given, is_literal=is_literal)
        program = Program(equations, steps=False)
        readout = program.readout([(term, False)])
    host, rows = Host(program, 1, None), np.zeros((len(A), program.algebra.accounts))
    rows[:, -2], rows[:, -1] = A, B
    found, outcomes = np.empty((1, len(A))), np.empty(len(A), np.int64)
    evaluate(
        host.machine, program.algebra, host.iteration, (readout.section, readout.first, 0.0), rows, found, outcomes
    )
    return found[0]


def assert_as_numpy(function, where=True, **options):
    found = on_tape(function, **options)
    with np.errstate(all="ignore"):
        wanted = np.array(function(A, B if options.get("b") is None else np.full_like(B, options["b"])), dtype=float)
    wrong = ~np.isclose(found, wanted, rtol=2e-13, atol=0, equal_nan=True) & where
    assert not wrong.any(), list(zip(A[wrong], B[wrong], found[wrong], wanted[wrong], strict=True))[:5]


def of_two(ufunc):
    return lambda a, b: ufunc(*(a, b)[: ufunc.nin])


@pytest.mark.parametrize("name", UFUNCS)
def test_each_ufunc(name):
    function = of_two(UFUNCS[name])
    assert_as_numpy(function)
    for b in (0.0, -3.0, np.nan) if UFUNCS[name].nin == 2 else ():
        assert_as_numpy(function, b=b)
    # The graph's algebra, which aqbox's own functions get, is for ordinary numbers.
    assert_as_numpy(function, (abs(A) < 1e3) & (abs(B) < 1e3), is_literal=False)


@pytest.mark.parametrize("label", FORMULAS)
def test_each_function(label):
    assert_as_numpy(FORMULAS[label])


@pytest.mark.parametrize("name", [*UFUNCS, *(name for name in ON_FLAGS if name not in UFUNCS)])
def test_flags_and_whole_numbers_are_as_in_numpy_or_are_refused(name):
    ufunc, compared = getattr(np, name, None) or UFUNCS[name], 0
    kinds = (lambda x: x > 0, lambda x: np.where(x > 0, 3, -2), lambda x: np.where(x > 0, 0.25, 2.0))
    for first, second in itertools.product(kinds, kinds[: 1 + 2 * (ufunc.nin - 1)]):
        try:
            # Doubling a flag tells it from a number.
            assert_as_numpy(lambda a, b: (one := of_two(ufunc)(first(a), second(b))) + one)  # noqa: B023
            compared += 1
        except Untraceable:
            continue
    assert compared


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: np.interp(a, [2, 1], [0, 1]),
        lambda a, b: np.interp(a, [1, 2], [0, 1], period=3),
        lambda a, b: np.interp(a, [1, 2], [0, b]),
        lambda a, b: np.interp(a, np.arange(1000), np.arange(1000)),
        lambda a, b: np.full_like(a > 0, 0.5),
        lambda a, b: np.zeros_like(a, dtype=int),
        lambda a, b: np.nan_to_num(a, copy=False),
        lambda a, b: np.clip(a, 0, 1, out=b),
        lambda a, b: np.add(a, b, where=a > 0),
        lambda a, b: np.frompyfunc(abs, 1, 1)(a),
        lambda a, b: a // b,
    ],
)
def test_other_uses_are_refused(function):
    with pytest.raises(Untraceable):
        on_tape(function)
