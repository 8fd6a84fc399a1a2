"""Wet haze: a cold start of scattered compositions, a table of them, and days of haze and fog.

python tests/benchmarks/haze.py [COMPOSITIONS]

It exits with 1 if any composition is not solved.
"""

import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import pandas as pd
from samples import measure
from support.haze import INSTANT, days_of_fog, haze, scattered

import aqbox

COLUMNS = {"air.relative_humidity": "RH", "air.temperature": "T", "aerosol.": "", "gas.": "total "}


def timed(*arguments, **options):
    began = time.process_time()
    return aqbox.run(*arguments, **options), time.process_time() - began


def cold_start(count):
    options = {"select": ["drops.pH", "air.liquid_water"], "workers": 1}
    timed(haze(INSTANT), scattered(100), **options)
    result, seconds = timed(haze(INSTANT), scattered(count), **options)
    print(
        f"{count:,} compositions from a cold start: {1e6 * seconds / count:.0f} us each, {len(result.failures)} failed"
    )
    return len(result.failures)


def table(count):
    """The whole command, with its start, reading and writing."""
    rows = pd.DataFrame(scattered(count, seed=1))
    for old, new in COLUMNS.items():
        rows.columns = rows.columns.str.replace(old, new)
    with tempfile.TemporaryDirectory() as folder:
        given, output = Path(folder, "in.csv"), Path(folder, "out.csv")
        rows.to_csv(given, index=False, float_format="%.4g")
        _, seconds, peak = measure(given, output)
        failed = pd.read_csv(output, usecols=["pH_predicted"]).isna().sum().item()
    print(f"aqbox samples on as many rows: {1e6 * seconds / count:.0f} us each, {peak / 1e6:.0f} MB, {failed} failed")
    return failed


def five_days():
    first, again = (timed(haze(days_of_fog(5)))[1] for _ in range(2))
    print(f"five days of haze and fog: {first:.2f} s at first, {again:.2f} s again")


if __name__ == "__main__":
    compositions = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    failures = cold_start(compositions) + table(compositions)
    five_days()
    sys.exit(bool(failures))
