"""Workbooks and ICARTT files."""

from datetime import UTC, datetime, time

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from aqbox.errors import InputError
from aqbox.tables.formats import workbook
from aqbox.tables.options import TableOptions
from aqbox.tables.reader import read_table
from aqbox.tables.times import read_times

ICARTT = """18, 1001
Lastname, Firstname
Institute
Fog monitor
Campaign
1, 1
2017, 01, 21, 2018, 02, 22
0
Start_UTC, seconds
2
1, 0.1
-9999, -555
Stop_UTC, s
SO2, ppbv, sulfur dioxide
0
2
LLOD_FLAG: -888888
 Start_UTC, Stop_UTC, SO2
3600,  3660,  25
3660,  3720,  -555
3720,  3780,  -888888
3780,  3840,  -7777
"""


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_workbook_with_notes_a_title_and_typed_dates(tmp_path):
    rows = [["Fog"], [], ["Date", "Time", "SO4 (mg/L)"]]
    rows += [[datetime(2020, 1, 2), time(23, 30), 1.234], [datetime(2020, 1, 3), time(0, 30), "<0,05"]]
    table = read_table(save(tmp_path, notes=[["Read me"]], data=rows))
    assert table.numbers("SO4").values.tolist() == [1.234, 0.05]
    assert table.where("SO4", 1).endswith("book.xlsx, sheet 'data', row 5, column 'SO4'")
    times = read_times(table).since(None)
    assert (times.origin, times.starts.tolist()) == (datetime(2020, 1, 2, 23, 30), [0, 3600])


def test_rival_sheets_need_the_option(tmp_path):
    path = save(tmp_path, north=[["x"], [1]], south=[["x"], [2]])
    with pytest.raises(InputError, match="--sheet"):
        read_table(path)
    for sheet in ("South", 2):
        assert read_table(path, TableOptions(sheet=sheet)).numbers("x").values[0] == 2
    with pytest.raises(InputError, match="Did you mean 'south'"):
        read_table(path, TableOptions(sheet="sout"))


def test_a_formula_never_calculated_is_not_taken_as_missing(tmp_path):
    table = read_table(save(tmp_path, data=[["x", "y"], [1, "=A2*2"]]))
    with pytest.raises(InputError, match=r"row 2, column 'y'.*FORMULA"):
        table.numbers("y")


def test_unzipped_size_is_limited(tmp_path, monkeypatch):
    path = save(tmp_path, data=[["x"], [1]])
    monkeypatch.setattr(workbook, "MAX_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="once unzipped"):
        read_table(path)


def test_icartt_scales_codes_and_times(read):
    table = read(ICARTT)
    numbers = table.numbers("SO2")
    assert_array_equal(numbers.values, [2.5, np.nan, np.nan, np.nan])
    assert (np.flatnonzero(numbers.below).tolist(), np.flatnonzero(numbers.above).tolist()) == ([2], [3])
    assert (table.unit("SO2"), table.row_numbers[0]) == ("ppbv", 19)
    times = read_times(table).since(None)
    assert (times.origin, times.ends[0]) == (datetime(2017, 1, 21, 1, tzinfo=UTC), 60)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1001", "2110", "only 1001"),
        ("18,", "90,", "ends inside"),
        ("18,", "17,", "row 17"),
        ("1, 0.1", "1", "row 11"),
        ("01, 21", "13, 21", "row 7"),
    ],
)
def test_broken_icartt_headers(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(ICARTT.replace(old, new, 1))
