"""The Kreidenweis parcel beside pyrcel and PySDM: `python tests/benchmarks/growing_drops.py [NAME ...]`.

The names are classes, examples, pyrcel and pysdm. The last two need the benchmark-drops extra.
"""

import sys
import time

import numpy as np
from run import best_times, running, tenfold

import aqbox

SECONDS, OUTPUTS = 2596, 650
PARCEL = aqbox.example("kreidenweis")
GASES = [f"gas.{name}" for name in ("SO2", "H2O2", "O3", "HNO3", "NH3", "CO2")]
NO_GASES = PARCEL.set(dict.fromkeys(GASES))
_SOLUTES = {"species": ["NH4+", "SO4-2"], "equilibrium": {"kw": {"equation": "H2O = H+ + OH-", "K": "1e-14 M2"}}}
NO_CHEMISTRY = PARCEL.set({"mechanism": _SOLUTES, "process.speciation.activity": None} | dict.fromkeys(GASES))
WORKS = {"no chemistry": NO_CHEMISTRY, "`standard` with no gases": NO_GASES, "chemistry": PARCEL}


def classes():
    for title, parcel in WORKS.items():
        tenfold(title, {f"{n} classes": running(parcel.set({"process.condensation.classes": n})) for n in (64, 640)})


def examples():
    for name in ("kreidenweis", "radiation-fog", "marine-cloud"):
        works = running(aqbox.example(name)), lambda name=name: aqbox.run(aqbox.example(name))
        print("{}: {:.3f} s; loaded and built as well, {:.3f} s".format(name, *best_times(*works, repeats=3)))


def pyrcel():
    import pyrcel

    def theirs():
        mode = pyrcel.AerosolSpecies("fine", pyrcel.Lognorm(mu=0.04, sigma=2.0, N=566.0), kappa=0.61, bins=64)
        model = pyrcel.ParcelModel([mode], V=0.5, T0=285.2, S0=-0.05, P0=95000.0, accom=1.0)
        return model.run(float(SECONDS), output_dt=SECONDS / OUTPUTS, terminate=False)

    *ours, peer = best_times(running(NO_CHEMISTRY), running(NO_GASES), theirs, repeats=4)
    peaks = aqbox.run(NO_CHEMISTRY)["air.peak_supersaturation [%]"][-1].item(), 100 * theirs().summary["S_max"]
    print("peak supersaturation: aqbox {:.4f} %, pyrcel {:.4f} %".format(*peaks))
    for title, seconds in zip(WORKS, ours, strict=False):
        print(f"{title}: aqbox {seconds:.3f} s, pyrcel {peer:.2f} s, ratio {peer / seconds:.0f}")


def pysdm():
    from PySDM_examples.featured.Kreidenweis_et_al_2003 import Settings, Simulation

    def stepping():
        """Its steps alone: neither its set-up nor the first step, which compiles, nor any output."""
        settings = Settings(dt=1.0, n_sd=64, n_substep=5)
        particulator = Simulation(settings).particulator
        particulator.advance(1)
        start = time.perf_counter()
        particulator.advance(settings.nt - 1)
        return time.perf_counter() - start

    rounds = np.array([(best_times(running(PARCEL), repeats=3)[0], stepping()) for _ in range(2)])
    ours, theirs = rounds.min(axis=0)
    print(f"chemistry: aqbox {ours:.3f} s, PySDM {theirs:.1f} s, ratio {theirs / ours:.0f}")


if __name__ == "__main__":
    benchmarks = {one.__name__: one for one in (classes, examples, pyrcel, pysdm)}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
