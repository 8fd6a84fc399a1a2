"""Rate expressions as trees: read from text, rewritten and printed again. Nothing here evaluates one."""

import functools
import math
import re
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from aqbox.errors import InputError, quote

MAX_LENGTH = 500_000
MAX_DEPTH = 40  # of brackets, signs and powers within one another
MAX_EXPONENT = 100  # of a power that is written as a number

# The least and the most arguments. Anything else with brackets is an indexed name, such as J(4).
FUNCTIONS: dict[str, tuple[int, int]] = {
    **dict.fromkeys(("exp", "log", "log10", "sqrt", "abs", "sin", "cos"), (1, 1)),
    **dict.fromkeys(("min", "max"), (2, 20)),
    "mod": (2, 2),
    "where": (3, 3),
    "arrhenius": (3, 3),
    "falloff": (3, 4),
    "clear_sky": (3, 3),
}

Kind = Literal["number", "name", "amount", "call", "sum", "product", "minus", "inverse", "power"]


class Node(NamedTuple):
    """A sum or a product has any number of parts: a - b is sum(a, minus(b)), and a / b is product(a, inverse(b))."""

    kind: Kind
    value: Any = None  # the number, the name, the species or the function
    parts: tuple["Node", ...] = ()


def number(value: float) -> Node:
    return Node("minus", None, (Node("number", -float(value)),)) if value < 0 else Node("number", abs(float(value)))


def name(text: str) -> Node:
    return Node("name", text)


def amount(species: str) -> Node:
    return Node("amount", species)


def call(function: str, *arguments: Node) -> Node:
    return Node("call", function.lower() if function.lower() in FUNCTIONS else function, arguments)


def total(*terms: Node) -> Node:
    return Node("sum", None, terms) if len(terms) > 1 else terms[0] if terms else number(0)


def product(*factors: Node) -> Node:
    return Node("product", None, factors) if len(factors) > 1 else factors[0] if factors else number(1)


_TOKEN = re.compile(
    r"\s*+(?:((?:\d++\.?\d*+|\.\d++)(?:[EeDd][+-]?\d++)?(?:_\w++)?)|([A-Za-z_]\w*+(?:\.[A-Za-z_]\w*+)*+)|(\*\*|\S))",
    re.ASCII,
)
_BRACKET = re.compile(r"[\[\]]")
_POWERS = ("**", "^", "@")
_END = ""
# What word processors and web pages put in place of spaces and signs.
_LOOK_ALIKES = dict.fromkeys("\u00a0\u2009\u202f\u3000\u200b\ufeff\f\v", " ") | {"−": "-", "–": "-", "×": "*"}


def plainly_typed(text: str) -> str:
    """Of the same length, so that places in it stay true."""
    for look_alike, plain in () if text.isascii() else _LOOK_ALIKES.items():
        text = text.replace(look_alike, plain)
    return text


@functools.lru_cache(maxsize=2**16)
def parse_expression(text: str, *, whole_division: bool = True) -> Node:
    """Numbers, signs and powers are read as in Fortran.

    There 1/2 is 0; without `whole_division`, a quotient of integers that would lose its remainder is refused.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"an expression has at most {MAX_LENGTH:,} characters.")
    parser = _Parser(plainly_typed(text), whole_division)
    tree = parser.sum(0)
    if parser.token != _END:
        raise parser.fault("an operator")
    return tree


class _Parser:
    """Recursive descent. `token` is the next operator or bracket, or else the node of a number, name or amount."""

    def __init__(self, text: str, whole_division: bool) -> None:
        self.text, self.at, self.end = text, 0, 0
        self.integers: dict[int, Node] | None = None if whole_division else {}  # by id; kept, so that no id is reused
        self.token: Any = _END
        self.advance()

    def advance(self) -> Any:
        passed, self.at = self.token, self.end
        if not (found := _TOKEN.match(self.text, self.at)):
            self.token = _END
            return passed
        self.end = found.end()
        digits, word, sign = found.groups()
        if digits:
            self.token = self.literal(digits)
        elif word:
            self.token = Node("name", word)
        else:
            self.token = self.species() if sign == "[" else sign
        return passed

    def literal(self, digits: str) -> Node:
        plain = digits.partition("_")[0].lower().replace("d", "e")
        value = float(plain)
        if value == math.inf or (not value and plain.partition("e")[0].strip("0.")):
            raise InputError(f"{quote(digits)} is outside the range of numbers, about 1e-308 to 1e308.")
        node = Node("number", value)
        if self.integers is not None and plain.isdigit():
            self.integers[id(node)] = node
        return node

    def species(self) -> Node:
        """Its name may hold brackets of its own."""
        depth = 1
        for bracket in _BRACKET.finditer(self.text, self.end):
            depth += 1 if bracket[0] == "[" else -1
            if not depth:
                inside, self.end = self.text[self.end : bracket.start()].strip(), bracket.end()
                if inside:
                    return Node("amount", inside)
                break
        raise self.fault("a species between [ and ]")

    def fault(self, wanted: str) -> InputError:
        rest = self.text[self.at :].strip()
        where = f"at {quote(rest[:25])}" if rest else "at its end"
        return InputError(f"the expression {quote(self.text.strip())}: wanted {wanted} {where}.")

    def sum(self, depth: int) -> Node:
        terms = [self.product(depth)]
        while self.token in ("+", "-"):
            is_minus, term = self.advance() == "-", self.product(depth)
            terms.append(Node("minus", None, (term,)) if is_minus else term)
        return total(*terms)

    def product(self, depth: int) -> Node:
        factors = [self.signed(depth)]
        whole = self.whole(factors[0])
        while self.token in ("*", "/"):
            divides, factor = self.advance() == "/", self.signed(depth)
            factors.append(Node("inverse", None, (factor,)) if divides else factor)
            if whole is None or not (other := self.whole(factor)):
                whole = None
            elif divides and whole % other:
                raise self.truncation("divides one integer by another")
            else:
                whole = whole / other if divides else whole * other
        return product(*factors)

    def truncation(self, cause: str) -> InputError:
        return InputError(
            f"the expression {quote(self.text.strip())} {cause}, and Fortran would drop the remainder. "
            "Write the numbers with a decimal point, or write the whole number that is meant."
        )

    def whole(self, node: Node) -> float | None:
        """Its value, if Fortran takes it for an integer and that matters."""
        if self.integers is None or node.kind in ("name", "amount", "call"):
            return None
        if node.kind == "number":
            return node.value if id(node) in self.integers else None
        values = [value for part in node.parts if (value := self.whole(part)) is not None]
        if len(values) < len(node.parts) or (node.kind == "inverse" and not values[0]):
            return None
        if node.kind == "power":
            is_small = abs(values[0]) < 1000 and 0 <= values[1] <= MAX_EXPONENT
            return values[0] ** round(values[1]) if is_small else None
        if node.kind in ("sum", "product"):
            return sum(values) if node.kind == "sum" else math.prod(values)
        return -values[0] if node.kind == "minus" else 1 / values[0]

    def signed(self, depth: int) -> Node:
        """A power binds tighter than a sign before it, and takes one signed factor after it."""
        if depth > MAX_DEPTH:
            raise InputError(f"the expression {quote(self.text.strip())} nests more than {MAX_DEPTH} deep.")
        if self.token in ("+", "-"):
            is_minus, inner = self.advance() == "-", self.signed(depth + 1)
            return Node("minus", None, (inner,)) if is_minus else inner
        base = self.atom(depth)
        if self.token not in _POWERS:
            return base
        self.advance()
        exponent = size = self.signed(depth + 1)
        while size.kind == "minus":
            size = size.parts[0]
        if size.kind == "number" and size.value > MAX_EXPONENT:
            raise InputError(f"the expression {quote(self.text.strip())} has a power above {MAX_EXPONENT}.")
        if (self.whole(exponent) or 0) < 0 and abs(self.whole(base) or 0) > 1:
            raise self.truncation("raises an integer to a negative integer")
        return Node("power", None, (base, exponent))

    def atom(self, depth: int) -> Node:
        if self.token == "(":
            self.advance()
            inner = self.sum(depth + 1)
            self.expect(")")
            return inner
        if not isinstance(self.token, Node):
            raise self.fault("a number, a name or (")
        node = self.advance()
        if node.kind != "name" or self.token not in ("(", "<"):
            return node
        closing, arguments = ")" if self.advance() == "(" else ">", [self.sum(depth + 1)]
        while self.token == ",":
            self.advance()
            arguments.append(self.sum(depth + 1))
        self.expect(closing)
        return call(node.value, *arguments)

    def expect(self, closing: str) -> None:
        if self.token != closing:
            raise self.fault(f"an operator or {closing}")
        self.advance()


def walk(tree: Node) -> Iterator[Node]:
    """Every node, from left to right."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        waiting += node.parts[::-1]


def rewritten(tree: Node, change: Callable[[Node], Node]) -> Node:
    """With `change` applied to each node, after its parts. What `change` returns is not visited."""
    if tree.parts:
        tree = Node(tree.kind, tree.value, tuple([rewritten(part, change) for part in tree.parts]))
    return change(tree)


_BINDING = {"sum": 1, "product": 2, "inverse": 2, "minus": 3, "power": 4}


def printed(tree: Node) -> str:
    """Text that `parse_expression` reads as the same arithmetic. A tree past its limits is refused."""
    room = MAX_LENGTH

    def text(node: Node, least: int, depth: int) -> str:
        nonlocal room
        room -= 1
        if room < 0 or depth > 4 * MAX_DEPTH:
            raise InputError("an expression is too long, or nests too deeply, once it is written out.")
        kind, value, parts = node
        if kind == "number":
            return repr(value).removesuffix(".0")
        if kind in ("name", "amount"):
            return value if kind == "name" else f"[{value}]"
        if kind == "call":
            return f"{value}({','.join([text(part, 0, depth + 1) for part in parts])})"
        if kind in ("sum", "product"):
            plus, minus, reverse = (" + ", " - ", "minus") if kind == "sum" else ("*", "/", "inverse")
            inner = _BINDING[kind] + 1
            pieces = [text(parts[0], inner, depth + 1)]
            for part in parts[1:]:
                is_reversed = part.kind == reverse
                pieces += minus if is_reversed else plus, text(part.parts[0] if is_reversed else part, inner, depth + 1)
            written = "".join(pieces)
        elif kind == "power":
            written = f"{text(parts[0], 5, depth + 1)}^{text(parts[1], 3, depth + 1)}"
        else:
            written = ("-" if kind == "minus" else "1/") + text(parts[0], 3, depth + 1)
        return f"({written})" if _BINDING[kind] < least else written

    return text(tree, 0, 0)


def with_indexed_names(tree: Node) -> Node:
    """With each call of what is no function as the name that it spells: J(04) and J<4> are "J(4)"."""

    def checked(node: Node) -> Node:
        if node.kind != "call":
            return node
        if node.value not in FUNCTIONS:
            if any(part.kind not in ("number", "name") or part.value == "T" for part in node.parts):
                raise InputError(f"{quote(node.value)} is not a function. They are {', '.join(FUNCTIONS)}.")
            return Node("name", printed(node))
        least, most = FUNCTIONS[node.value]
        if not least <= len(node.parts) <= most:
            wanted = str(least) if least == most else f"{least} to {most}"
            raise InputError(f"{node.value} takes {wanted} argument{'s' * (most > 1)}; got {len(node.parts)}.")
        return node

    return rewritten(tree, checked)


def read_expression(value: object, key: str = "") -> Node:
    """A mechanism's number or expression. A fault starts with the `key`."""
    try:
        if isinstance(value, str):
            return _checked(value)
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
            raise InputError(f"wanted a finite number, or an expression in quotes; got {quote(value)}.")
    except InputError as error:
        raise InputError(f"{key}: {error}" if key else str(error)) from None
    return number(value)


@functools.lru_cache(maxsize=2**16)
def _checked(text: str) -> Node:
    return with_indexed_names(parse_expression(text))
