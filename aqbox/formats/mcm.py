"""What the Master Chemical Mechanism's exports leave to other files: photolysis rates, and constants_mcm.f90."""

import re
import tomllib
from collections.abc import Iterator
from importlib import resources

import attrs

from aqbox.chemistry import expressions
from aqbox.chemistry.expressions import Node
from aqbox.errors import InputError, listed, quote
from aqbox.formats.dependence import named, tree_of
from aqbox.formats.scheme import Scheme
from aqbox.formats.source import Source

CONSTANTS_FILE = "constants_mcm.f90"
_CONSTANTS_PLACE = f"{CONSTANTS_FILE}. It is in examples/mcm of github.com/KineticPreProcessor/KPP."
CONSTANTS_ADVICE = (
    f"The MCM's newer KPP export takes its named coefficients from {_CONSTANTS_PLACE} "
    "Put it beside the export, or name it in `include`."
)
# Such an export does not call for that file, and may be of another version, so the file is never taken unasked.
BARE_EXPORT_ADVICE = (
    f"This export of the MCM lacks the generic rate coefficients. Those of v3.3.1 are in {_CONSTANTS_PLACE} "
    "Name both files: after `aqbox mechanism`, or as mechanism.include = [...] in a scenario."
)
CONSTANTS_CALL, PHOTOLYSIS_CALL = "DEFINE_CONSTANTS_MCM", "MCM_CONSTANTS"  # of the newer export, and of the older
# Just short of 90 degrees, where the MCM's formula for J gives exactly zero. Beyond, it gives no number.
ZENITH_BY_DAY = "min(air.solar_zenith, 1.5707963)"
COEFFICIENT = re.compile(r"KMT\d\d|KRO2(?:NO|HO2|NO3)", re.IGNORECASE)
PHOTOLYSIS = re.compile(r"J(?:\((\d+)\)|(\d+)|\(J_\w+\))", re.IGNORECASE)

_HEADER = re.compile(r"^[ \t#*!]*+j[\s,;]++l[\s,;]++m[\s,;]++n\b.*", re.IGNORECASE | re.MULTILINE)
_MODULE = re.compile(r"^[ \t]*+(?:module|subroutine)[ \t]++\w", re.IGNORECASE | re.MULTILINE)

Table = dict[int, str]


def recognises_table(text: str) -> bool:
    return bool(_HEADER.search(text, 0, 5000))


def recognises_module(text: str) -> bool:
    return bool(_MODULE.search(text))


def read_table(source: Source) -> Table:
    """AtChem2's columns: j, l, m and n, then perhaps a name and tau, a factor."""
    header = _HEADER.search(source.text)
    assert header
    table, first = {}, source.text.count("\n", 0, header.start()) + 2
    for number, line in enumerate(source.text[header.end() + 1 :].split("\n"), first):
        if not (cells := re.findall(r"[^\s,;]+", line)) or cells[0][0] in "#*!":
            continue
        try:
            index, values = int(cells[0]), [float(one.lower().replace("d", "e")) for one in (*cells[1:4], *cells[5:])]
        except ValueError:
            index, values = 0, []
        if len(values) not in (3, 4) or not all(0 <= value <= 100 for value in values) or index in table:
            wanted = "a new number j, then l, m and n, such as 4 1.165D-02 0.244 0.267"
            raise InputError(f"{source.line(number)}: wanted {wanted}; got {quote(line.strip())}.")
        table[index] = _formula(*values)
    return table


def _formula(size: float, power: float, depth: float, factor: float = 1.0) -> str:
    return f"clear_sky({size * factor!r},{power!r},{depth!r})"


def supply_photolysis(scheme: Scheme, table: Table | None) -> None:
    """Define the numbered rates that are wanted, from the user's table or else from the published one."""
    if is_published := table is None:
        shipped = tomllib.loads(resources.files(__package__).joinpath("mcm_photolysis.toml").read_text("utf-8"))
        table = {int(number): _formula(*values) for number, values in shipped["parameters"].items()}
    assert table is not None
    found = {name: table[number] for name, number in _numbered(scheme) if number in table}
    scheme.definitions |= found
    scheme.wanted = {name: place for name, place in scheme.wanted.items() if name not in found}
    if found and is_published:
        scheme.notes.append(
            f"{listed(list(found), most=4)}: unless given under [variables], for a clear sky from {shipped['source']}."
        )


def _numbered(scheme: Scheme) -> Iterator[tuple[str, int]]:
    for name in scheme.wanted:
        if (found := PHOTOLYSIS.fullmatch(name)) and len(digits := found[1] or found[2] or "") in range(1, 9):
            yield name, int(digits)


def mark_photolysis(scheme: Scheme) -> None:
    """The older export and FACSIMILE write no hv, so a rate that is in proportion to a J tells of it."""
    sunlit = {name for name in (*scheme.definitions, *scheme.wanted) if PHOTOLYSIS.fullmatch(name)}
    scheme.units |= dict.fromkeys(sorted(sunlit), "1/s")

    def is_sunlit(node: Node) -> bool:
        if node.kind in ("sum", "product"):
            return (all if node.kind == "sum" else any)(map(is_sunlit, node.parts))
        return node.kind == "name" and node.value in sunlit

    def dimmed(node: Node) -> Node:
        is_rate = node.kind == "name" and node.value in sunlit
        return expressions.product(expressions.name("air.light"), node) if is_rate else node

    for name, text in scheme.definitions.items():
        if is_sunlit(tree_of(text)):
            sunlit.add(name)
    for index, reaction in enumerate(scheme.reactions):
        if not reaction.is_photolysis and not sunlit.isdisjoint(named(reaction.rate).names):
            if is_sunlit(tree := tree_of(reaction.rate)):
                scheme.reactions[index] = attrs.evolve(reaction, is_photolysis=True)
            else:
                rate = expressions.printed(expressions.rewritten(tree, dimmed))
                scheme.reactions[index] = attrs.evolve(reaction, rate=rate)
