import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from aqbox.errors import InputError
from aqbox.tables import limits
from aqbox.tables.ions import identify
from aqbox.tables.labels import split_label
from aqbox.tables.reader import read_table

ROWS = "a,4.5,1234.5\nb,5,0.25\n"
CLEAN = "site,pH,SO4 [uM]\n" + ROWS
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": "site;pH;SO4 [uM]\na;4,5;1.234,5\nb;5;0,25\n",
    "thousands spaces": "site;pH;SO4 [uM]\na;4,5;1\xa0234,5\nb;5;0,25\n",
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "quoted decimal commas": 'site,pH,SO4 [uM]\na,"4,5","1234,5"\nb,5,"0,25"\n',
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Fog water, winter, all sites\n\n" + CLEAN,
    "padded metadata": "Exported:,2024-01-31,\nLatitude,35.4,\n,,\n" + CLEAN,
    "comments": '# a 5" funnel, rinsed, dried, weighed\n' + CLEAN + "# end\n",
    "commented header": "# " + CLEAN,
    "group row": "Sample,Measured,\n" + CLEAN,
    "full group row": "Details,Values,More\n" + CLEAN,
    "units below": "site,pH,SO4\n,-,uM\n" + ROWS,
    "units above": "Unit,,(uM)\nsite,pH,SO4\n" + ROWS,
    "dashes below": "site,pH,SO4 [uM]\n,-,-\n" + ROWS,
    "units in cells": "site,pH,SO4\na,4.5,1234.5 uM\nb,5,0.25 uM\n",
    "parentheses and case": " SITE , PH , so4 (uM) \n" + ROWS,
    "empty rows and columns": ",,,,\n,site,pH,SO4 [uM],\n,a,4.5,1234.5,\n \n,b,5,0.25,\n,,,,\n",
    "totals": CLEAN + "Total,,1234.75\n",
    "footnote": CLEAN + "\n* sample b was frozen\n",
    "two files joined": "site,pH,SO4 [uM]\na,4.5,1234.5\nsite,pH,SO4 [uM]\nb,5,0.25\n",
    "code fence": "```csv\n" + CLEAN + "```\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(read, form):
    table = read(FORMS[form])
    assert [cell.strip() for cell in table.column("site").cells] == ["a", "b"]
    assert table.numbers("pH").values.tolist() == [4.5, 5]
    assert table.numbers(table.ion("SO4-2")).values.tolist() == [1234.5, 0.25]
    assert table.unit("SO4") == "uM"
    assert len(table.columns) == 3


def test_missing_codes_and_limits(read):
    cells = ["NA", "", "-9999.0", "#N/A", "lost", "-9.000", "<0.05", "< 1", "BDL", ">300", "−0.5"]
    table = read("id,x\n" + "".join(f"s,{cell}\n" for cell in cells), missing=["Lost", -9])
    numbers = table.numbers("x")
    assert_array_equal(numbers.values, [np.nan] * 6 + [0.05, 1, np.nan, 300, -0.5])
    assert np.flatnonzero(numbers.below).tolist() == [6, 7, 8]
    assert np.flatnonzero(numbers.above).tolist() == [9]
    assert list(table.column("x").cells) == cells


def test_flag_columns_mark_only_values_that_exist(read):
    table = read("ph,flagNA,NA\n4.5, ,0.15\n5,<,0.003\n-9,<,-9\n", missing=-9, ion_unit="mg/L")
    assert table.numbers(table.ion("Na+")).below.tolist() == [False, True, False]
    assert [column.unit for column in table.columns] == [None, None, "mg/L"]


@pytest.mark.parametrize("cell", ["about 3", "inf", "1e999", "1_000", "10³", "#DIV/0!", "1.2.3", "(1.5)"])
def test_a_bad_cell_is_named_by_file_row_and_column(read, cell):
    table = read(f'Title\n\nid,x\n"two\nlines",1\nb,{cell}\n')
    with pytest.raises(InputError, match=r"data\.csv, row 6, column 'x'.*missing = "):
        table.numbers("x")


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("x;y\n1,234;1\n", ",", 1.234),
        ("x;y\n1,234;1\n", ".", 1234),
        ("x;y;z\n2.500;0,5;1.5\n3,5;1;1\n", ",", 2500),
    ],
)
def test_thousands_or_decimals_is_not_guessed(read, text, decimal, value):
    with pytest.raises(InputError, match="--decimal"):
        read(text).numbers("x")
    assert read(text, decimal=decimal).numbers("x").values[0] == value


def test_other_cells_settle_the_decimal_mark(read):
    assert read("x;y\n1,234;0,5\n").numbers("x").values[0] == 1.234
    assert read('x,y\n1.234,"1,2"\n2.345,0.5\n').numbers("x").values[0] == 1.234


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows of data"),
        ("1,2\n3,4\n", "header_row"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "row 3: has 3 cells"),
        ('a,b\n1,"open\n2,x\n', "row 2: a quotation mark"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_broken_files(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_rows_left_out_or_cut_short_are_reported(read):
    assert "row 4" in read(FORMS["totals"]).notes[0]
    assert "end early" in read(CLEAN + "c,4\n").notes[0]


@pytest.mark.parametrize("cell", ["NA", "", "BDL", "lost"])
@pytest.mark.parametrize("above", ["", "Fog, winter\n", "Site:,Airport\nHeight:,3\n"])
def test_a_row_without_numbers_is_not_the_header(read, above, cell):
    assert read(f"{above}site,SO4\na,{cell}\nb,3\n", missing="lost").column("site").cells == ("a", "b")


def test_header_row_and_skip_rows(read):
    table = read("a,b,c\nt,x\nSmp,Avg\n1,2\n", header_row=2, skip_rows=3)
    assert (table.numbers("x").values.tolist(), list(table.row_numbers)) == ([2], [4])


def test_lookup(read):
    table = read("CO,Co,Wind Speed,x,x\n1,2,3,4,5\n")
    assert [table.column(name).position for name in ("CO", "Co", "wind_speed", "column 5")] == [1, 2, 3, 5]
    with pytest.raises(InputError, match="Did you mean 'Wind Speed'"):
        table.column("wind sped")
    with pytest.raises(InputError, match="'column 4' or 'column 5'"):
        table.column("x")


def test_units_are_given_never_guessed(read):
    with pytest.raises(InputError, match=r"has no unit.*--units.*--ion-unit"):
        read("SO4,T_K\n1,2\n").unit("SO4")
    assert read("SO4,T_K\n1,2\n").column("T_K").unit is None
    table = read("Sulfat,x [UM]\n1,2\n", rename={"sulfat": "SO4"}, units={"SO4": "mg/L", "x": "uM"})
    assert (table.ion("SO4-2").header, table.unit("SO4"), table.unit("x")) == ("Sulfat", "mg/L", "uM")
    with pytest.raises(InputError, match="as uM, but mg/L was given"):
        read(CLEAN, units={"SO4": "mg/L"})
    with pytest.raises(InputError, match="Did you mean 'SO4'"):
        read(CLEAN, units={"S04": "uM"})


def test_mass_as_an_element_goes_into_the_unit(read):
    table = read("NO3-N,NH4 (as N) [mg/L],SO4-S [uM]\n1,2,3\n", ion_unit="mg/L")
    assert [(c.ion, c.unit) for c in table.columns] == [
        ("NO3-", "mg N/L"),
        ("NH4+", "mg N/L"),
        ("SO4-2", "uM"),
    ]


def test_two_columns_for_one_ion(read):
    with pytest.raises(InputError, match="both 'SO4' and 'Sulfate'"):
        read("SO4,Sulfate\n1,2\n").ion("SO4-2")


def test_musicbox_headers(read):
    table = read("time.s,CONC.O3.mol m-3,CONC.K\n0,1e-6,None\n")
    assert [(c.name, c.unit) for c in table.columns] == [
        ("time", "s"),
        ("CONC.O3", "mol m-3"),
        ("CONC.K", None),
    ]


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("drops.S(VI) [uM]", "drops.S(VI)", "uM"),
        ("S(IV)(µM)", "S(IV)", "µM"),
        ("S (IV)", "S (IV)", None),
        ("NH3(g)", "NH3(g)", None),
        ("drops.Fe(OH)3(s)", "drops.Fe(OH)3(s)", None),
        ("time(s)", "time", "s"),
        ("mass (g)", "mass", "g"),
        ("NH4/(NO3+SO4)", "NH4/(NO3+SO4)", None),
        ("anion/cation ratio", "anion/cation ratio", None),
        ("SO4, mg/L", "SO4", "mg/L"),
        ("[H+] (uM)", "[H+]", "uM"),
        ("Na（mg/L）", "Na", "mg/L"),
    ],
)
def test_labels(header, name, unit):
    assert split_label(header) == (name, unit)


@pytest.mark.parametrize(
    ("standard", "names"),
    [
        ("SO4-2", ["SO4", "so4", "SO42-", "SO4--", "SO4 2-", "SO₄²⁻", "Sulfate", "sulphate", "drops.SO4-2"]),
        ("Na+", ["Sodium", "NA", "Na+", "[Na+]"]),
        ("Ca+2", ["Ca2+", "CA2+", "ca2+", "Ca++"]),
        ("NH4+", ["NH4", "nh4+", "NH4-N", "NH4+-N"]),
        ("NO3-", ["NO3-", "no3-", "NO3-N", "Nitrate as N"]),
        ("pH", ["ph", "PH", "drops.pH"]),
        ("S(IV)", ["S(IV)", "s (iv)"]),
        ("CH2O", ["HCHO", "formaldehyde"]),
        ("HCOO-", ["formate"]),
        ("CH3COO-", ["Acetate"]),
        (None, ["H", "site", "flagCa", "nss-SO4", "NH3(g)", "gas.H2O2", "Na-N", ""]),
    ],
)
def test_ion_names(standard, names):
    assert [identify(name)[0] for name in names] == [standard] * len(names)


@pytest.mark.parametrize(("above", "notes"), [("# Measured in 1985", 0), ("Measured in 1985", 1)])
def test_only_a_title_above_the_header_is_noted(write, above, notes):
    assert len(read_table(write(f"{above}\ntime [h],T [K]\n0,280\n1,281\n")).notes) == notes


def test_a_dataframe_keeps_every_row_and_digit():
    frame = pd.DataFrame({"id": ["a", None, "Total"], "SO4 [uM]": [0.1 + 0.2, np.nan, 1.234], "z": ["0,5", None, "1"]})
    table = read_table(frame)
    assert_array_equal(table.numbers("SO4").values, frame["SO4 [uM]"])
    assert table.where("SO4", 2) == "the DataFrame, row 3, column 'SO4'"


def test_size_limits(read, write, monkeypatch):
    path = write("")
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="100 MB"):
        read_table(path)
    with pytest.raises(InputError, match="5,000 columns"):
        read("a," * 5001 + "\n" + "1," * 5001)
    with pytest.raises(InputError, match="1,100,000 rows"):
        read("a\n" + "1\n" * limits.MAX_ROWS)
    monkeypatch.setattr(limits, "MAX_CELLS", 5)
    with pytest.raises(InputError, match="5 cells"):
        read(CLEAN)
