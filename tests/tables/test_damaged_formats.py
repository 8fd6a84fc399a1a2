"""A damaged file of any format is read or refused, and never gives a traceback."""

import contextlib
import random
import re

import pytest
from support import table_files as files

from aqbox.errors import InputError
from aqbox.tables.options import TableOptions
from aqbox.tables.reader import parse_table
from aqbox.tables.times import find_times

TEXTS = {
    "ebas": files.RAIN,
    "ames": files.ames("Time (h) since 2019-03-01", ["T (K)", "O3, ppb"], "0 280 4\n1 281 5"),
    "icartt": files.icartt("0, 5, -8888, 2\n60, -8888, 8, 3", "LLOD_VALUE: 1, NH3_LOD, N/A"),
    "hysplit": files.hysplit("BACKWARD", [(4, 275.0), (3, 276.0)]),
    **{name: getattr(files, name) for name in ("TOA5", "DWD", "UK_AIR", "UK_AIR_SELECTED", "EANET")},
}
PIECES = ["", "", "\n", ",", " ", "0", "-1", "1e999", "nan", "9" * 30, '"', "x", "#", "²", "2.5", "\t"]
TRIALS = 150


@pytest.mark.parametrize("name", TEXTS)
def test_read_or_refused(name):
    chance, tables = random.Random(1), 0
    for _ in range(TRIALS):
        parts = re.findall(r"[^\n]*\n" if chance.random() < 0.3 else r"[\w.]+|\W", TEXTS[name])
        for _ in range(chance.randint(1, 3)):
            parts[chance.randrange(len(parts))] = chance.choice([*PIECES, chance.choice(parts)])
        with contextlib.suppress(InputError):
            table = parse_table("".join(parts).encode(), "damaged", TableOptions())
            tables += 1
            assert all(len(table.plain_cells(column)) == len(table) for column in table.columns)
            find_times(table)
    assert tables > TRIALS / 10
