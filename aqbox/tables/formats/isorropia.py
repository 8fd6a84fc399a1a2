"""The input files of ISORROPIA, which are read by position as its program `main` does."""

import re

from aqbox.errors import InputError, quote
from aqbox.tables.grid import Grid
from aqbox.tables.layout import tabulate
from aqbox.tables.limits import check_size
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Table

_SIGN = re.compile(r"input\s+units\W+0\s*=\s*[uµμ]mol", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[de][-+]?\d+)?", re.IGNORECASE)
_UNITS = {"0": "umol/m3", "1": "ug/m3"}
# Its masses are those of the acids and of ammonia, and not of their ions.
_SOLUTES = ("Na", "H2SO4", "NH3", "HNO3", "HCl", "Ca", "K", "Mg")
_ORGANIC = ("organic [ug/m3]", "organic kappa", "organic density [g/cm3]")
_LAYOUTS = {7: (5, ()), 10: (8, ()), 13: (8, _ORGANIC)}  # the first version, the second, and the lite one


def read(text: str, origin: str, options: TableOptions) -> Table | None:
    if not _SIGN.search(text[:2000]):
        return None
    check_size(origin, text.count("\n"), 0)
    lines = [
        (number, fields)
        for number, line in enumerate(text.split("\n"), 1)
        if number not in options.skip_rows and _is_data(fields := re.findall(r'[^\s,;"]+', line.partition("!")[0]))
    ]
    if len(lines) < 3 or lines[0][1][0] not in _UNITS or not {*lines[1][1][:2]} <= {"0", "1"}:
        raise InputError(f"{origin}: wanted ISORROPIA's units (0 or 1), its problem type (0 or 1), and then the cases.")
    (_, (unit, *_)), (_, (problem, *state)), *cases = lines
    width = len(cases[0][1])
    for number, fields in cases:
        if len(fields) != width or width not in _LAYOUTS:
            wanted = width if width in _LAYOUTS else "7, 10 or 13"
            raise InputError(f"{origin}, row {number}: wanted {wanted} values; got {quote(' '.join(fields))}.")
    count, organic = _LAYOUTS[width]
    where = "total" if problem == "0" else "particle"
    header = [*(f"{where} {one} [{_UNITS[unit]}]" for one in _SOLUTES[:count]), *organic, "RH [1]", "temperature [K]"]
    notes = ["the water of the organic matter is not counted."] * bool(organic)
    notes += ["it asks for solid salts, but here they stay dissolved."] * (state[:1] == ["0"])
    notes += ["a reverse problem is solved forward, as particles with no gases."] * (problem == "1")
    rows = [[re.sub("[dD]", "e", one) if _NUMBER.fullmatch(one) else one for one in fields] for _, fields in cases]
    numbers = [number for number, _ in cases]
    grid = Grid(origin, rows, numbers, marks=".", notes=tuple(f"{origin}: {note}" for note in notes))
    return tabulate(grid, options, header)


def _is_data(fields: list[str]) -> bool:
    """A case may start with a gap, and a switch may have a remark after it."""
    is_number = [bool(_NUMBER.fullmatch(one)) for one in fields]
    return is_number[:1] == [True] or (len(fields) in _LAYOUTS and sum(is_number) > 1)
