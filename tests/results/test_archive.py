"""netCDF for other tools: long names, the clock's zone, and the export by the CF conventions."""

import datetime as dt
import re
from pathlib import Path

import attrs
import cf_units
import netCDF4
import numpy as np
import pytest
import xarray as xr
from support.boxes import CLOUD, run, valley
from support.ensembles import LAW, Brittle
from support.scenario_files import command

import aqbox
from aqbox.quantities.units import parse_unit
from aqbox.results import netcdf
from aqbox.results.archive import legal_name
from aqbox.results.udunits import _SYMBOLS, udunits
from aqbox.studies.result import contents_of


@attrs.frozen
class Odd(aqbox.Process):
    """Made up, for its names and units."""

    k: float = aqbox.parameter("0.01 M^-0.5/s")

    def contributions(self, box):
        for label in ("air.CO [ueq/L]", "air.Co [kg N/ha]", "air.dew_point [degC]", "drops.haze [molec/cm3]"):
            yield aqbox.diagnostic(label, needs=["air.temperature [K]"])(lambda self, kelvin: kelvin)


MEMBERS = {
    "process.odd.k [M^-0.5/s]": [1, 2.5, 3],
    "process.brittle.k [1/s]": [0.1, 2, 0.1],
    "air.lwc [x]": [1, 2, 3],
    LAW: ["martin_damschen", "martin_damschen", "hoffmann_calvert"],
}
CLASSES = {"process.drop_spectrum.classes": 3}
RUNS = {
    "dated": valley,
    "instant": lambda: run(CLOUD, {"time.duration": "0 s"}, {"gas.SO2 [ppb]": [1]}, select=["drops.pH"]),
    # As many classes as times, so that an exchange of those axes cannot pass unseen.
    "classes": lambda: run(CLOUD, CLASSES | {"time.duration": "2 min"}, select=["drops_by_size.*"]),
    "ensemble": lambda: run(
        CLOUD,
        CLASSES | {"time.start": "2024-01-12T22:00:00-08:00", "title": "Zürich, 霧"},
        MEMBERS,
        select=["drops_by_size.pH", "air.*", "drops.haze", "process.odd.k"],
        plugins=[Odd, Brittle],
    ),
}


@pytest.fixture(scope="module", params=RUNS)
def exported(request, tmp_path_factory):
    result, path = RUNS[request.param](), tmp_path_factory.mktemp("archive") / "cf.nc"
    result.export(path)
    return result, path


def test_an_archive_opens_whole(exported):
    result, path = exported
    opened = aqbox.open(path)
    assert list(opened) == list(result)
    xr.testing.assert_identical(opened.to_dataset(), result.to_dataset())
    for part in ("title", "notes", "references", "versions", "failures", "scenario", "start", "catalog", "members"):
        assert getattr(contents_of(opened), part) == getattr(contents_of(result), part)
    for label, values in contents_of(result).member_inputs.items():
        np.testing.assert_array_equal(contents_of(opened).member_inputs[label], values, strict=True)


def test_a_large_archive_is_read_as_it_is_needed(exported, monkeypatch):
    result, path = exported
    monkeypatch.setattr(netcdf, "MAX_BYTES_AT_ONCE", 0)
    xr.testing.assert_identical(aqbox.open(path)[name := list(result)[-1]], result[name])


def test_an_archive_keeps_the_rules_of_cf(exported):
    with netCDF4.Dataset(exported[1]) as file:
        assert (file.Conventions, bool(file.title), bool(file.history)) == ("CF-1.8", True, True)
        assert len({name.lower() for name in file.variables}) == len(file.variables)
        for name, variable in file.variables.items():
            assert all(re.fullmatch(r"[A-Za-z]\w*|_FillValue", one, re.ASCII) for one in (name, *variable.ncattrs()))
            assert variable.long_name
            assert variable.dtype in (str, np.int32, np.float64)
            assert variable.dtype is str or not cf_units.Unit(variable.units).is_unknown()
            assert not {"time", "elapsed_time"} & set(variable.dimensions[:-1])
            assert set(getattr(variable, "coordinates", "").split()) <= file.variables.keys()
        for name in file.dimensions:
            assert (np.diff(file[name][:]) > 0).all()


def test_another_tool_reads_the_right_amounts_and_dates(tmp_path):
    result = RUNS["ensemble"]()
    result.export(tmp_path / "cf.nc")
    with xr.open_dataset(tmp_path / "cf.nc") as dataset:
        assert dataset.time[0] == np.datetime64("2024-01-13T06:00")
        ph = dataset.drops_by_size_pH.transpose("member", "time", "size_class")
        np.testing.assert_array_equal(ph, result["drops_by_size.pH"])
        np.testing.assert_array_equal(ph.radius, result["drops_by_size.pH"].radius)
        assert cf_units.Unit(dataset.air_lwc.units).convert(float(dataset.air_lwc[2]), "kg m-3") == pytest.approx(
            1.5e-3
        )
        assert (dataset.air_CO.aqbox_name, dataset.air_Co_2.aqbox_name) == ("air.CO", "air.Co")
        assert dataset.air_Co_2.long_name.endswith("as the mass of N")
        assert (dataset.process_odd_k.units, dataset.process_odd_k.long_name[-21:]) == ("1", "divided by 1 M^-0.5/s")


@pytest.mark.parametrize(
    ("ours", "size", "theirs"),
    [
        ("uM", 1e-3, "mol m-3"),
        ("M", 1e3, "mol m-3"),
        ("1/M/s", 1e-3, "m3 mol-1 s-1"),
        ("M^-2 s-1", 1e-6, "m6 mol-2 s-1"),
        ("M/atm", 1e3 / 101325, "mol m-3 Pa-1"),
        ("ppb/h", 1e-9 / 3600, "s-1"),
        ("ppt", 1e-12, "1"),
        ("ppb^2", 1e-18, "1"),
        ("PPBV", 1e-9, "1"),
        ("%/h", 0.01 / 3600, "s-1"),
        ("ueq/m2", 1e-6, "mol m-2"),
        ("µg/m³", 1e-9, "kg m-3"),
        ("ug/m2 s", 1e-9, "kg m-2 s-1"),
        ("G/M3", 1e-3, "kg m-3"),
        ("kg N/ha/yr", 1e-4 / 31557600, "kg m-2 s-1"),
        ("ug S/m3", 1e-9, "kg m-3"),
        ("uS/cm", 1e-4, "S m-1"),
        ("cm3/molec/s", 6.02214076e17, "m3 mol-1 s-1"),
        ("kcal/mol", 4184, "J mol-1"),
        ("mb", 100, "Pa"),
        ("kt", 1852 / 3600, "m s-1"),
        ("1/cm3", 1e6, "m-3"),
        ("°C", 274.15, "K"),
        ("F", 460.67 / 1.8, "K"),
        ("1", 1, "1"),
    ],
)
def test_udunits_reads_a_unit_at_its_true_size(ours, size, theirs):
    assert cf_units.Unit(udunits(ours)).convert(1.0, theirs) == pytest.approx(size, rel=1e-12, abs=0)


def test_every_symbol_kept_as_written_means_the_same_to_udunits():
    bases = {"length": "m", "time": "s", "mass": "g", "temperature": "K", "water": "L", "mixing": "1"}
    for symbol in _SYMBOLS:
        unit, base = parse_unit(symbol), cf_units.Unit("1")
        for dimension, power in unit.dimensions:
            base *= cf_units.Unit(bases.get(dimension, "mol")) ** int(power)
        assert cf_units.Unit(udunits(symbol)).convert(1.0, base) == pytest.approx(unit.scale, rel=1e-12, abs=0), symbol


@pytest.mark.parametrize(
    ("name", "legal"),
    [("drops.SO4-2", "drops_SO4_minus2"), ("total.N(-III)", "total_N_minusIII"), ("2é.H+", "x_2e_H_plus")],
)
def test_legal_names(name, legal):
    assert legal_name(name) == legal


@pytest.mark.parametrize("zone", ["Z", "+05:30", "-08:00", "-03:30", "-00:30", "+14:00", "+00:19:32"])
def test_the_clock_keeps_its_zone(zone, tmp_path):
    start = dt.datetime.fromisoformat(f"2024-01-12T22:00:00{zone}")
    utc = start.astimezone(dt.UTC).replace(tzinfo=None)
    result = run(CLOUD, {"time.start": start.isoformat(), "time.duration": "0 s"}, select=["drops.pH"])
    result.save(path := tmp_path / "fog.nc")
    with xr.open_dataset(path) as dataset, netCDF4.Dataset(path) as file:
        assert dataset.clock.values[0] == np.datetime64(utc)
        assert cf_units.Unit(file["clock"].units).convert(0.0, f"seconds since {utc}") == pytest.approx(0, abs=1e-3)
    clock = aqbox.open(path)["drops.pH"].clock
    assert (clock.values[0], clock.utc_offset) == (np.datetime64("2024-01-12T22:00"), f"{start:%z}")


def test_a_saved_file_has_long_names_beside_its_own_names_and_units(tmp_path):
    valley().save(tmp_path / "fog.nc")
    with netCDF4.Dataset(tmp_path / "fog.nc") as file:
        assert all(variable.long_name for variable in file.variables.values())
        assert file["ground.Na.dry_deposition"].long_name == "Na deposited so far by dry_deposition"
        assert (file["drops.Na+"].units, file["clock"].units) == ("uM", "seconds since 1985-01-02 18:00:00")


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (result := RUNS["instant"]()).save("fog.nc")
    assert command("export", "fog.nc") == (0, "Wrote fog-cf.nc\n", "")
    xr.testing.assert_identical(aqbox.open("fog-cf.nc")["drops.pH"], result["drops.pH"])
    for output, words in (("fog.nc", "is an input"), ("fog.csv", "ends in .nc"), ("no/a.nc", "no folder")):
        status, _, err = command("export", "fog.nc", "-o", output)
        assert (status, words in err) == (2, True)
    assert sorted(path.name for path in Path().iterdir()) == ["fog-cf.nc", "fog.nc"]
