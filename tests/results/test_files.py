import csv
import os
import sys

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support.scenario_files import SMALL, assert_same, values

import aqbox
from aqbox.results import files, netcdf

CHANGES = {
    "bulk": {},
    "instant": {"time.duration": "0 s", "title": ""},
    "rich": {
        "title": "Brouillard à Zürich, 霧 🌫",
        "time.start": "1985-01-02T18:00:00",
        "air.lwc": {"at": {"0 h": "0.2 g/m3", "45 min": "0 g/m3"}, "steps": True},
        "aerosol.Na+": "1 ug/m3",
        "process.drop_spectrum.classes": 3,
    },
}


@pytest.fixture(scope="module", params=CHANGES)
def result(request):
    return aqbox.run(aqbox.loads(SMALL).set(CHANGES[request.param]))


@pytest.fixture
def saved(tmp_path):
    aqbox.run(aqbox.loads(SMALL)).save(tmp_path / "fog.nc")
    return tmp_path / "fog.nc"


def test_netcdf_round_trip(result, tmp_path):
    result.save(path := tmp_path / "霧 é.NC")
    opened = aqbox.open(path)
    assert_same(result, opened)
    for part in ("title", "notes", "references", "versions"):
        assert getattr(opened, part) == getattr(result, part)
    xr.testing.assert_identical(opened["drops.S(VI) [mg/L]"], result["drops.S(VI) [mg/L]"])


def test_netcdf_opens_in_xarray_with_units_on_everything(result, tmp_path):
    result.save(path := tmp_path / "fog.nc")
    with netCDF4.Dataset(path) as file:
        assert all(variable.units for variable in file.variables.values())
    with xr.open_dataset(path) as dataset:
        np.testing.assert_array_equal(dataset["drops.pH"], result["drops.pH"])
        assert dataset.attrs["title"] == result.title
        if "clock" in result["drops.pH"].coords:
            np.testing.assert_array_equal(dataset.clock, result["drops.pH"].clock)


def test_csv_holds_every_digit_and_unit(result, tmp_path):
    result.save(path := tmp_path / "霧.csv")
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert all(label.endswith("]") for label in header if label != "clock")
    columns = {label.rpartition(" [")[0]: cells for label, *cells in zip(header, *rows, strict=True)}
    for name in result:
        expected = values(result, name)
        name, expected = (f"{name}.3", expected[:, 2]) if expected.ndim == 2 else (name, expected)
        np.testing.assert_array_equal([float(cell or "nan") for cell in columns[name]], expected)


def test_an_ensemble_round_trip(tmp_path):
    many = aqbox.run(aqbox.loads(SMALL), members={"gas.SO2 [ppb]": [1, 2]}, select=["drops.pH"])
    many.save(tmp_path / "many.nc")
    xr.testing.assert_identical(aqbox.open(tmp_path / "many.nc")["drops.pH"], many["drops.pH"])
    many.save(tmp_path / "many.csv")
    rows = list(csv.DictReader((tmp_path / "many.csv").read_text().splitlines()))
    assert [float(row["member.gas.SO2 [ppb]"]) for row in rows] == [1] * 5 + [2] * 5


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_folder_whose_name_is_not_utf8(saved, tmp_path):
    (folder := tmp_path / os.fsdecode(b"caf\xe9")).mkdir()
    aqbox.open(saved).save(folder / "fog.nc")
    assert_same(aqbox.open(folder / "fog.nc"), aqbox.open(saved))


@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
def test_a_truncated_file(saved, share):
    data = saved.read_bytes()
    saved.write_bytes(data[: int(share * len(data))])
    with pytest.raises(aqbox.InputError, match="not a whole netCDF result"):
        aqbox.open(saved)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda file: file.delncattr("aqbox_format"), "not a result of aqbox"),
        (lambda file: file.setncattr("aqbox_format", 99), "newer aqbox"),
        (lambda file: file.setncattr("catalog", "[]"), "not a whole"),
        (lambda file: file.renameVariable("air.fog", "fog"), "not a whole"),
    ],
)
def test_a_foreign_file(saved, spoil, words):
    with netCDF4.Dataset(saved, "a") as file:
        spoil(file)
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.open(saved)


def test_what_is_no_netcdf_file(tmp_path):
    (tmp_path / "fog.csv").write_text("time [s]\n0\n")
    for path, words in ((tmp_path / "fog.csv", "save the result as .nc"), (tmp_path, "no such file"), (5, "path")):
        with pytest.raises(aqbox.InputError, match=words):
            aqbox.open(path)


@pytest.mark.parametrize("suffix", files.SUFFIXES)
@pytest.mark.parametrize(
    ("fault", "seen"), [(OSError(28, "full"), aqbox.InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failure_while_writing_keeps_the_old_file(saved, monkeypatch, suffix, fault, seen):
    def fail(*arguments):
        assert any(path.name.startswith(".partial") for path in saved.parent.iterdir())
        raise fault

    result = aqbox.open(saved)
    (old := saved.with_name(f"old{suffix}")).write_text("old")
    monkeypatch.setattr(netcdf, "add_variable", fail)
    monkeypatch.setattr(np, "unravel_index", fail)
    with pytest.raises(seen):
        result.save(old)
    assert old.read_text() == "old"
    assert set(saved.parent.iterdir()) == {saved, old}


def test_a_large_file_is_read_as_it_is_needed(saved, monkeypatch):
    whole = aqbox.open(saved)
    monkeypatch.setattr(netcdf, "MAX_BYTES_AT_ONCE", 0)
    lazy = aqbox.open(saved)
    np.testing.assert_array_equal(values(lazy, "drops.S(VI) [ppb]"), values(whole, "drops.S(VI) [ppb]"))
    assert list(lazy) == list(whole)
    whole.save(saved)
    with pytest.raises(aqbox.InputError, match="has changed"):
        lazy["drops.pH"]
