import subprocess
import sys

import attrs
import pytest
import typer
from typer.testing import CliRunner

from aqbox.cli.table_options import with_table_options
from aqbox.errors import InputError
from aqbox.tables.options import OPTION_KEYS, TableOptions


def test_all_faults_are_reported_together():
    with pytest.raises(InputError) as error:
        TableOptions.from_mapping({"dayfirst": True, "header_row": 0, "decimal": ";", "units": "mg/L"})
    assert len(error.value.problems) == 4
    assert "Did you mean 'day_first'" in str(error.value)


def test_unquoted_dotted_keys():
    assert TableOptions.from_mapping({"units": {"gas": {"SO2": "ppb"}}}).units == (("gas.SO2", "ppb"),)


def test_every_option_is_a_flag_of_the_same_name():
    app, seen = typer.Typer(), []

    @app.command()
    @with_table_options
    def command(file: str, *, table_options: TableOptions):
        seen.append((file, table_options))

    flags = {flag for parameter in typer.main.get_command(app).params for flag in parameter.opts}
    assert {f"--{key.replace('_', '-')}" for key in OPTION_KEYS} <= flags
    assert set(attrs.fields_dict(TableOptions)) == OPTION_KEYS
    CliRunner().invoke(app, ["a.csv"])
    CliRunner().invoke(app, ["b.csv", "--units", "SO4=mg/L", "--missing", "-9", "--no-day-first"])
    given = TableOptions(units=(("SO4", "mg/L"),), missing=("-9",), day_first=False)
    assert seen == [("a.csv", TableOptions()), ("b.csv", given)]


def test_reading_files_does_not_import_pandas():
    code = "import sys, aqbox.tables.forcing; print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
