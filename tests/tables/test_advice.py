"""Doubtful values name their file, row and column, and the advice works when followed."""

import pytest
from support.advice import keys_advised

from aqbox.errors import InputError
from aqbox.tables.options import hint, without_flags


def hourly(header, *cells):
    return f"time [h],{header}\n" + "".join(f"{hour},{cell}\n" for hour, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("name", "header", "cells"),
    [
        ("gas.O3", "x [ppb]", [3.5, -0.4, 1.5]),
        ("gas.O3", "x [ppb]", [0.2, -0.3, 0.1]),
        ("gas.SO2", "x [ug/m3]", [0.9, -1.1, 0.4]),
        ("air.lwc", "x [g/m3]", [0.2, -0.004, 0.1]),
        ("background.gas.NH3", "x [ppb]", [12, -1, 9]),
    ],
)
def test_noise_below_zero_counts_as_zero(force, name, header, cells):
    read = force(hourly(header, *cells), name, "2 h", column="x")
    assert read.values == [cells[0], 0, cells[2]]
    assert "count as zero" in read.notes


@pytest.mark.parametrize("cells", [[3.5, -5, 1.5], [80, -9, 90], [30, -25.5, 40]])
def test_a_large_negative_names_its_row(force, cells):
    text = hourly("O3 [ppb]", *cells)
    with pytest.raises(InputError, match=r"data\.txt, row 3, column 'O3': must not be negative") as error:
        force(text, "gas.O3", "2 h", column="O3")
    assert force(text, "gas.O3", "2 h", column="O3", **keys_advised(error.value)).values == cells[::2]


def test_frost_is_no_noise(force):
    assert force(hourly("T [degC]", 5, -0.15), "air.temperature", "1 h", column="T").values == [278.15, 273]


@pytest.mark.parametrize("steps", [False, True])
@pytest.mark.parametrize(("name", "header"), [("air.temperature", "x [K]"), ("gas.O3", "x [ppb]")])
def test_a_value_out_of_range_names_its_row(force, name, header, steps):
    with pytest.raises(InputError, match=r"data\.txt, row 4, column 'x': must lie between"):
        force(hourly(header, 280, 281, 9.97e36, 282), name, "3 h", column="x", steps=steps)


def test_a_unit_in_capitals(force):
    text = hourly("DEPTH [M]", 200, 300)
    with pytest.raises(InputError, match=r"data\.txt, column 'DEPTH': is in M") as error:
        force(text, "air.mixing_height", "1 h", column="depth")
    assert force(text, "air.mixing_height", "1 h", column="depth", **keys_advised(error.value)).values == [200, 300]
    with pytest.raises(InputError, match=r"data\.txt, column 'DEPTH': is in M, which is per litre"):
        force(text, "gas.O3", "1 h", column="depth")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (hourly("T [K]", 280, "M", 282, 283, 284, 285), [280, 282, 283, 284, 285]),
        (hourly("T [K]", 280, "", "", "", "", 285), [280, 285]),
        ("time [h],T [K]\n0,280\n0,290\n5,285\n", [280, 285]),
        ("date,T [K]\n01/02/2024 00:00,280\n01/02/2024 05:00,285\n", [280, 285]),
        (
            "Date,Time,Local date,Local time,T [K]\n2024-01-13,0:00,2024-01-13,1:00,280\n"
            "2024-01-13,5:00,2024-01-13,6:00,285",
            [280, 285],
        ),
    ],
)
def test_advice_on_forcing(force, text, values):
    with pytest.raises(InputError, match=r"data\.txt") as error:
        force(text, "air.temperature", "5 h", column="T")
    assert force(text, "air.temperature", "5 h", column="T", **keys_advised(error.value)).values == values


def test_flags_of_a_file_s_own_are_noted(force):
    text = hourly("O3 [ppb],O3_flag", "30,A", "900,X", "32,A").replace(",A", ",")
    read = force(text, "gas.O3", "2 h", column="O3")
    assert "does not know the flag 'X'" in read.notes
    assert force(text, "gas.O3", "2 h", column="O3", **keys_advised(read.notes)).values == [30, 32]


def test_below_an_unstated_limit_is_zero_but_nd_may_be_no_data(force):
    assert force(hourly("O3 [ppb]", 4, "BDL", "ND", 6), "gas.O3", "3 h", column="O3").values == [4, 0, 6]


def test_an_option_is_worded_for_a_file_and_for_a_shell():
    advice = hint("where", "{ 'S(IV) flag' = 'a b' }")
    assert advice.endswith("(--where 'S(IV) flag=a b')")
    assert without_flags(f"add {advice}.") == "add where = { 'S(IV) flag' = 'a b' }."
    assert hint("time_column", "['Date', 'Time']").endswith("(--time-column Date --time-column Time)")
