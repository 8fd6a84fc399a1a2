"""Every kind of transport parameter as a series, a daily cycle and a column of a file."""

import numpy as np
import pytest
from support.sites import AIR, close, run_site

# From 18:00 for two days. Each value holds for 6 h, and these are its multiples of the case's base value.
TIME = {"time.start": "1985-01-02T18:00:00", "time.duration": "48 h", "time.output_every": "6 h"}
MULTIPLES = np.tile([1.0, 3.0, 2.0, 4.0], 2)
FOG = {"air.lwc": "0.2 g/m3"}
SALT = {"aerosol.NaCl": "1 ppb"}
GAS = {"gas.SO2": "1 ppb"}
HOURS = 6 * np.append(0, np.cumsum(MULTIPLES))  # that the base value would need to do as much
LEFT = np.exp(-0.012 * HOURS)

# The key, its value at a multiple, the unit, the rest of the scenario, and a total with its expected values.
CASES = [
    ("emissions.gas.SO2", lambda m: m, "ppb/h", {}, "S", HOURS),
    ("emissions.aerosol.NaCl", lambda m: m * AIR * 0.3, "umol/m2/h", {}, "Na", HOURS),
    ("ventilation.timescale", lambda m: 1 / (0.012 * m), "h", GAS, "S", LEFT),
    ("dry_deposition.gas.SO2", lambda m: 0.1 * m, "cm/s", GAS, "S", LEFT),
    ("dry_deposition.aerosol", lambda m: 0.1 * m, "cm/s", SALT, "Na", LEFT),
    ("droplet_deposition.velocity", lambda m: 0.1 * m, "cm/s", SALT | FOG, "Na", LEFT),
    ("gas_conversion.SO2", lambda m: 1.2 * m, "%/h", GAS, "S(IV)", LEFT),
]


def forcing(form, values, unit, folder):
    stamps = np.datetime64("1985-01-02T18:00") + np.arange(9) * np.timedelta64(6, "h")
    if form == "file":
        rows = [f"{stamp},{value}" for stamp, value in zip(stamps, [*values, values[0]], strict=True)]
        (folder / "site.csv").write_text("\n".join([f"time,x [{unit}]", *rows]))
        return {"file": str(folder / "site.csv"), "column": "x", "steps": True}
    keys = {
        "elapsed": [f"{6 * step} h" for step in range(8)],
        "dated": [str(stamp) for stamp in stamps],
        "daily": ["18:00", "00:00", "06:00", "12:00"],
    }[form]
    return {"at": {key: f"{value} {unit}" for key, value in zip(keys, values, strict=False)}, "steps": True}


@pytest.mark.parametrize("form", ["elapsed", "dated", "daily", "file"])
@pytest.mark.parametrize(("key", "value", "unit", "air", "family", "expected"), CASES, ids=[c[0] for c in CASES])
def test_a_parameter_may_change_with_time(form, key, value, unit, air, family, expected, tmp_path):
    result = run_site(TIME, air, {f"process.{key}": forcing(form, value(MULTIPLES), unit, tmp_path)})
    assert result[f"total.{family}"].values == close(expected)


@pytest.mark.parametrize("form", ["elapsed", "dated", "daily", "file"])
def test_the_mixing_height_may_change_in_any_form(form, tmp_path):
    air = {"air.mixing_height": forcing(form, 100 * MULTIPLES, "m", tmp_path), "process.entrainment": {}}
    left = run_site(TIME, GAS, air)["gas.SO2"].values
    assert left[:8] == close(1 / np.array([1, 3, 3, 6, 6, 18, 18, 36]))


def test_a_daily_cycle_runs_in_straight_lines_across_midnight():
    rate = {"at": {"03:00": "0 ppb/h", "21:00": "18 ppb/h"}}
    emitted = run_site(TIME, {"process.emissions.gas.SO2": rate})["gas.SO2"].values
    assert np.diff(emitted) == close(np.tile([90, 18, 36, 72], 2))
