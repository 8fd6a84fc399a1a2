"""Random mechanisms whose reactions do not balance, and random text where an equation or a table should be."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.written import scenario

import aqbox
from aqbox.chemistry.reactions import parse_reaction
from aqbox.testing import check_result

# Each with its nitrogen and its charge.
GASES = {"NO(g)": (1, 0), "NO2(g)": (1, 0), "N2O5(g)": (2, 0), "O3(g)": (0, 0), "ISOP(g)": (0, 0)}
SOLUTES = {"NO3-": (1, -1), "NH4+": (1, 1), "SO4-2": (0, -2), "Na+": (0, 1)}
MAKE_UP = GASES | SOLUTES


@st.composite
def reactions(draw):
    in_water = draw(st.booleans())
    left = draw(st.lists(st.sampled_from(list(SOLUTES if in_water else GASES)), min_size=1, max_size=2))
    right = draw(st.dictionaries(st.sampled_from(list(MAKE_UP)), st.sampled_from([0.1, 0.35, 0.5]), max_size=2))
    k = draw(st.sampled_from([1e-4, 1e-3, 1.0])) / (1e-4 if in_water else 2.5e10) ** (len(left) - 1)
    equation = " + ".join(left) + " -> " + " + ".join(f"{count} {name}" for name, count in right.items())
    lost = [
        sum(MAKE_UP[one][at] for one in left) - sum(n * MAKE_UP[one][at] for one, n in right.items()) for at in (0, 1)
    ]
    return {"equation": equation, "expression": k, "lumped": True, "process": draw(st.sampled_from("ab"))}, lost


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(reactions(), min_size=1, max_size=6), st.booleans())
def test_budgets_close_with_the_remainder_shown(drawn, as_written):
    mechanism = {
        **({"as_written": True} if as_written else {"extends": "standard"}),
        "species": [name for name in MAKE_UP if name != "ISOP(g)"],
        "named_species": {"ISOP(g)": {}},
        "reaction": {f"r{at}": table for at, (table, _) in enumerate(drawn)},
    }
    entries = {f"gas.{name[:-3]}": "1 ppb" for name in GASES} | {f"drops.{name}": "100 uM" for name in SOLUTES}
    entries |= {"air.lwc": "0.2 g/m3", "air.mixing_height": "300 m", "process.dry_deposition.gas.NO2": "1 cm/s"}
    box = scenario(mechanism, entries | {"process.emissions.gas.NO": "1 ppb/h", "solver.rtol": 1e-3})
    check_result(result := aqbox.run(box), box)

    def ppb(name):
        return result[f"{name} [ppb]"].values

    for at, what in enumerate(("N", "charge")):
        wanted = sum(lost[at] * ppb(f"extent.r{number}") for number, (_, lost) in enumerate(drawn))
        assert ppb(f"lumped.{what}") == pytest.approx(wanted, abs=1e-12)
    kept = ppb("total.N") + ppb("outside.N") + ppb("lumped.N") - ppb("budget.N.dry_deposition")
    assert np.ptp(kept) < 1e-10 * kept[0]


WORDS = [
    "+",
    "-",
    "->",
    "<=>",
    "(+",
    ")",
    "(+ M)",
    "M",
    "hv",
    "products",
    "2",
    "1e-3",
    "0",
    ".",
    "A",
    "O2(g)",
    "[O]",
    "\n",
]
TEXT = st.lists(st.sampled_from([*WORDS, " ", " ", " "]), max_size=14).map("".join)
SPACED = st.lists(st.sampled_from(WORDS), max_size=8).map(" ".join)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(TEXT | SPACED)
def test_any_equation_is_read_or_refused(text):
    with contextlib.suppress(aqbox.InputError):
        assert all(name.strip() and 0 < abs(count) < 1000 for name, count in parse_reaction(text).equation.terms)


VALUES = st.sampled_from(
    [
        True,
        -1,
        0,
        1e300,
        float("nan"),
        10**400,
        "",
        "x",
        "1 1/s",
        "T",
        "[B(g)]",
        "log(0)",
        "J(1)",
        "air.x",
        [],
        {},
        ["a"],
    ]
)
KEYS = ["k", "expression", "uptake_coefficient", "reverse", "lumped", "process", "equation", "valid", "B", "source"]
TABLES = ["variables", "fixed", "defaults", "named_species", "aliases", "notes", "as_written"]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(KEYS + TABLES), VALUES, st.sampled_from([None, "A(g)", "K", "gas", "charge"]))
def test_any_value_in_a_mechanism_runs_or_is_refused(key, value, inner):
    reaction = {"equation": "A(g) -> B(g)", "expression": "K", "lumped": True}
    mechanism = {"as_written": True, "named_species": {"A(g)": {}, "B(g)": {}}, "variables": {"K": 1e-3}}
    if key in KEYS:
        reaction[key] = value
    elif inner and isinstance(table := mechanism.setdefault(key, {}), dict):
        table.update({"A(g)": {inner: value}} if key == "named_species" else {inner: value})
    else:
        mechanism[key] = value
    with contextlib.suppress(aqbox.InputError, aqbox.SolverError):
        result = aqbox.run(scenario(mechanism | {"reaction": {"r": reaction}}, {"gas.A": "1 ppb"}))
        assert np.isfinite(result["gas.A"].values).all()
