import contextlib
import csv
import io
from datetime import datetime

import numpy as np
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from aqbox.errors import InputError
from aqbox.tables.dates import read_date
from aqbox.tables.numbers import MISSING_NUMBERS
from aqbox.tables.options import OPTION_KEYS, TableOptions
from aqbox.tables.reader import parse_table
from aqbox.tables.times import find_times

values = st.none() | st.floats(allow_nan=False, allow_infinity=False).filter(lambda x: x not in MISSING_NUMBERS)
notes = st.text(st.characters(categories=["L", "N", "P", "S"], include_characters=' ,;"\n'), max_size=12)
NAMES = "time|time [h]|date|start|end|Date|Time|year|month|day|hour|SO4 (uM)|flagSO4|t [d since 2020-01-01]|"
CELLS = (
    '0|1|12|2020|-1.5|1,5|1.234|1e308|1e17|<2|NA||"|#|Total|ppb|5 ppb|45322.5|20200131|2020-01-31|13/01/2020|'
    "9999-12-31 24:00|0001-01-01T00:00+14:00|2020-01-31T10:00Z|10:30|99:00|1 Jan 20|²"
)
fragments = st.builds(
    lambda names, rows, mark: "\n".join(mark.join(row[: len(names)]) for row in [names, *rows]),
    st.lists(st.sampled_from(NAMES.split("|")), min_size=1, max_size=4),
    st.lists(st.lists(st.sampled_from(CELLS.split("|")), min_size=4, max_size=4), max_size=3),
    st.sampled_from(",;\t "),
)


@seed(1)
@settings(max_examples=100, deadline=None)
@given(
    st.lists(st.tuples(values, notes), min_size=1, max_size=6),
    st.sampled_from([",.", ";,", "\t.", "\t,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_round_trip(rows, marks, encoding):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=marks[0])
    writer.writerow(["time [s]", "SO4 [µM]", "note"])
    for index, (value, note) in enumerate(rows):
        cell = "" if value is None else repr(value)
        writer.writerow([f"{index}.5".replace(".", marks[1]), cell.replace(".", marks[1]), note])
    table = parse_table(text.getvalue().encode(encoding), "table", TableOptions())
    assert_array_equal(table.numbers("SO4").values, np.array([value for value, _ in rows], float))
    assert [cell.strip() for cell in table.column("note").cells] == [note.strip() for _, note in rows]


@seed(2)
@settings(max_examples=100, deadline=None)
@given(
    st.datetimes(datetime(1900, 1, 1)).map(lambda moment: moment.replace(microsecond=0)),
    st.sampled_from(["%Y/%m/%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M:%S"]),
)
def test_date_round_trip(moment, form):
    assert read_date(moment.strftime(form), day_first=form.startswith("%d")) == moment


@seed(3)
@settings(max_examples=500, deadline=None)
@given(st.binary(max_size=60) | (st.text(max_size=60) | fragments).map(str.encode) | fragments.map(str.encode))
def test_anything_is_read_or_refused_with_an_input_error(data):
    try:
        table = parse_table(data, "table", TableOptions())
    except InputError:
        return
    for column in table.columns:
        assert len(column.cells) == len(table)
        with contextlib.suppress(InputError):
            assert not np.isinf(table.numbers(column).values).any()
    with contextlib.suppress(InputError):
        if times := find_times(table):
            assert not np.isinf(times.since(None).starts).any()


@seed(4)
@settings(max_examples=150, deadline=None)
@given(
    st.sampled_from(sorted(OPTION_KEYS)),
    st.recursive(
        st.text(max_size=4) | st.integers() | st.floats() | st.booleans(),
        lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
        max_leaves=3,
    ),
)
def test_any_option_is_taken_or_refused_with_an_input_error(key, value):
    with contextlib.suppress(InputError):
        options = TableOptions.from_mapping({key: value})
        assert hash(options) == hash(TableOptions.from_mapping({key: value}))
        find_times(parse_table(b"time,x\n0,1\n1,2\n", "table", options))
