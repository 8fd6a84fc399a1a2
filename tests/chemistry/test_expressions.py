import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aqbox.chemistry import expressions as ex
from aqbox.errors import InputError


def value(node, names=None):
    parts = [value(part, names) for part in node.parts]
    match node.kind:
        case "number":
            return node.value
        case "name" | "amount":
            return names[node.value]
        case "call":
            return getattr(math, node.value)(*parts)
    return {
        "sum": sum,
        "product": math.prod,
        "minus": lambda x: -x[0],
        "inverse": lambda x: 1 / x[0],
        "power": lambda x: x[0] ** x[1],
    }[node.kind](parts)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("1.4D-12", 1.4e-12),
        ("1.E8 + .5 + 0._dp", 1e8 + 0.5),
        ("- 120.0e0", -120),
        ("2**3**2", 512),
        ("-2**2", -4),
        ("(T/300)**-2.6*O2", 2**-2.6 * 7),
        ("(T/300)@-2*O2", 7 / 4),
        ("8/4/2 - 1 - 1", -1),
        ("2*-3", -6),
        ("EXP(-600/T)", math.exp(-1)),
        ("2*[[O]OC(g)]^2", 18),
    ],
)
def test_it_reads_as_fortran_does(text, wanted):
    assert value(ex.parse_expression(text), {"T": 600, "O2": 7, "[O]OC(g)": 3}) == pytest.approx(wanted, rel=1e-15)


def test_an_indexed_name_has_one_spelling():
    for text in ("J(4)", "J( 04 )", "J<4>"):
        assert ex.with_indexed_names(ex.parse_expression(text)) == ex.name("J(4)")


@pytest.mark.parametrize("text", ["1/2*T", "T**(1/3)", "(1+2)/2", "-3/2"])
def test_integers_that_fortran_would_truncate_are_refused(text):
    ex.parse_expression(text)
    with pytest.raises(InputError, match="remainder"):
        ex.parse_expression(text, whole_division=False)


@pytest.mark.parametrize("text", ["T*1/2", "1./2", "4/2", "12*3600", "1/0"])
def test_other_quotients_are_not(text):
    assert ex.parse_expression(text, whole_division=False) == ex.parse_expression(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "at its end"),
        ("2 T", "an operator at 'T'"),
        ("(1", r"or \)"),
        ("[O3", "a species"),
        ("1e999", "range"),
        ("1e-999", "range"),
        ("9**9999", "power above"),
        ("(" * 5000 + "1" + ")" * 5000, "nests"),
        ("-" * 5000 + "1", "nests"),
        ("2^" * 5000 + "2", "nests"),
        ("1+" * 300_000 + "1", "at most"),
        ("exp(1, 2)", "takes 1"),
        ("ARR(2*T)", "not a function"),
        ("__import__('os')", "wanted a number"),
    ],
    ids=lambda text: text[:12],
)
def test_faults_are_named(text, words):
    with pytest.raises(InputError, match=words):
        ex.with_indexed_names(ex.parse_expression(text))


def test_a_long_sum_needs_no_recursion():
    text = " + ".join(f"[R{at}(g)]" for at in range(12_000))
    tree = ex.parse_expression(text)
    assert len(tree.parts) == 12_000
    assert ex.printed(ex.rewritten(tree, lambda node: node)) == text


def test_a_tree_that_doubles_at_each_level_is_refused_when_printed():
    tree = ex.name("x")
    for _ in range(60):
        tree = ex.product(tree, tree)
    with pytest.raises(InputError, match="too long"):
        ex.printed(tree)


PIECES = [*"+-*/^@()[]<>,. _é\n", "**", "1", "0", "2.5D-3", "1e400", "T", "exp", "J", "max", "air.light", "[H+]"]


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), st.booleans())
def test_any_text_is_read_or_refused(text, whole_division):
    try:
        tree = ex.parse_expression(text, whole_division=whole_division)
    except InputError:
        return
    assert ex.parse_expression(ex.printed(tree)) == tree


def branches(inner):
    several = st.lists(inner, min_size=2, max_size=3).map(tuple)
    return st.one_of(
        st.builds(ex.Node, st.sampled_from(["sum", "product"]), st.none(), several),
        st.builds(ex.Node, st.sampled_from(["minus", "inverse"]), st.none(), st.tuples(inner)),
        st.builds(ex.Node, st.just("power"), st.none(), st.tuples(inner, st.sampled_from([-2, 3]).map(ex.number))),
    )


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.recursive(st.sampled_from([-1.5, math.pi, math.e]).map(ex.number), branches, max_leaves=8))
def test_a_printed_tree_has_the_same_value(tree):
    try:
        wanted = value(tree)
    except ZeroDivisionError:
        return
    assert value(ex.parse_expression(ex.printed(tree))) == pytest.approx(wanted, rel=1e-12)


def test_text_from_a_web_page_reads_as_typed():
    assert ex.parse_expression("1.4e−12\u00a0× exp(–1310\u2009/ T)") == ex.parse_expression("1.4e-12 * exp(-1310 / T)")
