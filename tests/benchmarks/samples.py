"""Time and memory of `aqbox samples` on a large table, start-up, reading and writing included.

python tests/benchmarks/samples.py [ROWS]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

FOG_WATER = Path(__file__).parents[2] / "examples" / "bakersfield-fogwater.csv"


def write_table(path, rows):
    """The Bakersfield samples drawn at random, diluted at random, with 10 % of noise and their gaps kept."""
    random = np.random.default_rng(0)
    table = pd.read_csv(FOG_WATER).sample(rows, replace=True, random_state=0)
    solutes = [name for name in table if name.endswith("/L]")]
    table[solutes] *= random.lognormal(0, 1, (rows, 1)) * random.lognormal(0, 0.1, (rows, len(solutes)))
    table["pH"] += random.normal(0, 0.2, rows)
    table["LWC [g/m3]"] = random.uniform(0.02, 0.4, rows)
    table.to_csv(path, index=False, float_format="%.4g")


def measure(table, output):
    began = time.perf_counter()
    command = [sys.executable, "-m", "aqbox", "samples", table, "-o", output]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit("aqbox samples failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak


def main(rows):
    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder, "in.csv"), Path(folder, "out.csv")
        measure(FOG_WATER, output)  # compiles the kernels, if need be
        write_table(table, rows)
        wall, processor, peak = measure(table, output)
        solved = pd.read_csv(output, usecols=["pH_predicted", "ionic_strength [mM]"]).dropna()
        sizes = f"{table.stat().st_size / 1e6:.0f} MB in, {output.stat().st_size / 1e6:.0f} MB out"
    print(f"{rows:,} samples ({sizes}), {len(solved):,} solved")
    print(f"{wall:.1f} s, {processor:.1f} s of processor time, {peak / 1e6:.0f} MB at most")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
