"""Runs other programs' mechanisms against those programs' own answers, and times them.

    python tests/benchmarks/mechanisms.py FOLDER [CASE ...] [--constants constants_mcm.f90]

FOLDER holds answers/ (CASE.json, CASE.csv, and for KPP's cases CASE.k.csv) and files/. The MCM's
newer export also needs constants_mcm.f90, from examples/mcm of github.com/KineticPreProcessor/KPP. Each case runs in a
process of its own, from a scenario file such as a user would write. The exit status is 1 if any case misses.
"""

import argparse
import datetime as dt
import json
import math
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

import aqbox
from aqbox.solver.integrator import Integrator

SKIPPED = ("mecca_fog",)  # it needs over 400 values from its host
COEFFICIENT_LIMIT, SERIES_LIMIT, WIDER_LIMIT = 1e-8, 0.005, 0.02
BOLTZMANN = 1.380649e-23
MIDNIGHT = dt.datetime(2001, 6, 21)


def zenith_at(case, seconds):
    """In degrees. The answers give the sun as a formula in words."""
    if "zenith" not in case:
        return np.minimum(89.5, np.abs(seconds / 240 - 180))
    noon, day, declination = map(float, re.search(r"t - ([\d.]+)\)/([\d.]+)\).* d = ([\d.]+)", case["zenith"]).groups())
    cosine = (math.sin(declination) + math.cos(declination) * np.cos(2 * np.pi * (seconds - noon) / day)) / math.sqrt(2)
    return np.degrees(np.arccos(cosine))


def scenario_of(case, files):
    times, temperature = case["time_s"], case["temperature_K"]
    duration = times["end"] - times["start"]
    scenario = {
        "format": 1,
        "mechanism": {"include": [str(path) for path in files]} if files[0].suffix != ".def" else str(files[0]),
        "time": {"duration": f"{duration} s", "output_every": f"{times['output_every']} s"},
        "air": {"temperature": f"{temperature} K"},
        "gas": {name: f"{amount} molec/cm3" for name, amount in case.get("initial", {}).items()},
    }
    variables = dict(case.get("variables", {}))
    if "fixed" in case:
        variables = {name.strip("[]"): amount for name, amount in case["fixed"].items()}
        variables |= {"M": sum(variables.values()), "Dust": float(re.search(r"Dust = ([\d.]+)", case["photolysis"])[1])}
        scenario["air"]["lwc"] = f"{1000 * case['liquid_water_L_per_m3']} g/m3"
        scenario["air"]["drop_radius"] = f"{case['drop_radius_m']} m"
    if variables:
        scenario["variables"] = variables
        scenario["air"]["pressure"] = f"{variables['M'] * 1e6 * BOLTZMANN * temperature} Pa"
        # The first formula is straight between these points; the second is within 0.02 degrees of these lines.
        points = np.array([0, 21720, 43200, 64680, 86400]) if "zenith" not in case else np.arange(0, duration + 1, 600)
        angles = zip(points, zenith_at(case, points), strict=True)
        scenario["air"]["solar_zenith"] = {"at": {f"{at} s": f"{angle} deg" for at, angle in angles}}
    else:
        scenario["time"]["start"] = MIDNIGHT + dt.timedelta(seconds=times["start"])
    return {key: value for key, value in scenario.items() if value}


def label_of(name, case):
    is_dissolved = "fixed" in case and (name[0] == "a" or name[-1] in "pm")
    return f"drops.{name} [M]" if is_dissolved else f"gas.{name} [molec/cm3]"


def series_error(result, case, reference):
    """The answers' own measure: the largest |x - ref| / (|ref| + 0.001 of the species' peak)."""
    errors = {}
    for name in case["report"]:
        ours, theirs = result[label_of(name, case)].values, reference[name].to_numpy()
        errors[name] = float(np.max(np.abs(ours - theirs) / (np.abs(theirs) + 0.001 * theirs.max())))
    return max(errors.values()), max(errors, key=errors.get)


def coefficient_error(scenario, case, path):
    at = case["time_s"]["rate_constants_at"]
    sun = {"air.solar_zenith": f"{zenith_at(case, at)} deg"} if "variables" in case else {}
    instant = scenario.set({"time.duration": "0 s", **(sun or {"time.start": MIDNIGHT + dt.timedelta(seconds=at)})})
    result, theirs = aqbox.run(instant, select=["rate_coefficient.*"]), pd.read_csv(path)["k"].to_numpy()
    ours = np.array([result[f"rate_coefficient.{name}"].item() for name in reaction_names(instant)])
    return float(np.max(np.abs(ours - theirs) / np.where(theirs == 0, 1e-300, np.abs(theirs))))


def reaction_names(scenario):
    return list(scenario._setup.mechanism.reactions)


class SolverClock:
    """CPU seconds within the integrator, without building the model or the result."""

    def __init__(self):
        self.seconds, advance = 0.0, Integrator.advance

        def timed(*arguments, **options):
            start = time.process_time()
            try:
                return advance(*arguments, **options)
            finally:
                self.seconds += time.process_time() - start

        Integrator.advance = timed


def measure(folder, name, constants):
    case = json.loads((folder / "answers" / f"{name}.json").read_text())
    files = [(folder / "files" / one).absolute() for one in case["files"]]
    files = [constants.absolute() if constants and one.name == constants.name else one for one in files]
    reference = pd.read_csv(folder / "answers" / f"{name}.csv")
    aqbox.run(aqbox.example("cloud-box"))  # loads the kernels
    clock = SolverClock()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, f"{name}.toml")
        path.write_text(tomli_w.dumps(scenario_of(case, files)))
        start = time.process_time()
        scenario = aqbox.load(path)
    loaded = time.process_time()
    result = aqbox.run(scenario)
    error, species = series_error(result, case, reference)
    found = {
        "load_s": loaded - start,
        "answer_s": time.process_time() - start,
        "solver_s": clock.seconds,
        "memory_MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        "error": error,
        "species": species,
        "limit": SERIES_LIMIT if case["peer"]["program"].startswith("KPP") else WIDER_LIMIT,
    }
    if (coefficients := folder / "answers" / f"{name}.k.csv").exists():
        found["k_error"] = coefficient_error(scenario, case, coefficients)
    # Of the peer's timed runs, the one whose error is nearest.
    peer = min(
        (run for run in case["peer"]["timed"] if "error" in run), key=lambda run: abs(math.log(run["error"] / error))
    )
    setup = peer.get("of_which_reading_and_setup_s", 0)
    found["peer_solver_s"] = peer.get("run_s") or peer["cpu_s_with_reading"] - setup
    found["peer_answer_s"] = (
        found["peer_solver_s"] + setup + sum(case["peer"].get(key, 0) for key in ("generate_s", "compile_s"))
    )
    return found | {"peer": case["peer"]["program"].split()[0], "peer_error": peer["error"]}


ROW = "{:16} {:>8} {:>16} {:>7} {:>9} {:>6} {:>9}   {:7} {:>9} {:>9} {:>7}  {}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--constants", type=Path, help="constants_mcm.f90, if it is not among the files")
    parser.add_argument("--here", action="store_true", help="run one case in this process, and print JSON")
    given = parser.parse_args()
    if given.here:
        try:
            print(json.dumps(measure(given.folder, given.cases[0], given.constants)))
        except (aqbox.InputError, aqbox.SolverError) as error:
            sys.exit(f"{error}" + " Give it with --constants." * ("constants_mcm.f90: no such" in str(error)))
        return
    names = given.cases or [
        path.stem for path in sorted(given.folder.glob("answers/*.json")) if path.stem not in SKIPPED
    ]
    if not names:
        sys.exit(f"{given.folder} has no answers/*.json.")
    print("Times are CPU seconds. The peers' are those in the folder, from another machine, at the nearest error.")
    print(
        ROW.format(
            "case",
            "k error",
            "series error",
            "load",
            "to answer",
            "MB",
            "solver",
            "peer",
            "solver",
            "to answer",
            "error",
            "",
        )
    )
    missed = 0
    for name in names:
        command = [sys.executable, __file__, str(given.folder), name, "--here"]
        done = subprocess.run(
            command + ["--constants", str(given.constants)] * bool(given.constants), capture_output=True, text=True
        )
        if done.returncode:
            print(f"{name:16} FAILED: {done.stderr.strip()}", flush=True)
            missed += 1
            continue
        one = json.loads(done.stdout)
        agrees = one["error"] <= one["limit"] and one.get("k_error", 0) <= COEFFICIENT_LIMIT
        missed += not agrees
        cells = [f"{one['k_error']:.0e}" if "k_error" in one else "", f"{one['error']:.1e} {one['species'][:7]:7}"]
        cells += [f"{one['load_s']:.2f}", f"{one['answer_s']:.2f}", f"{one['memory_MB']:.0f}", f"{one['solver_s']:.3g}"]
        cells += [one["peer"], f"{one['peer_solver_s']:.3g}", f"{one['peer_answer_s']:.3g}", f"{one['peer_error']:.0e}"]
        print(ROW.format(name, *cells, "agrees" if agrees else "MISSES"), flush=True)
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
