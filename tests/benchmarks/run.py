"""Measures speed and memory: `python tests/benchmarks/run.py [NAME ...]`.

The names are single, command, scaling, peers, large, cores and many. `peers` and `large` need the benchmark extra.
Times are the best of several warm runs, by the wall clock.
"""

import functools
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc

import numpy as np
from large_mechanism import LargeMechanism, MusicaGas, worst_error

import aqbox

PH_AGREEMENT = 0.002
TWO_OUTPUTS = ["drops.pH", "drops.S(VI)"]
# A child's peak memory starts from its parent's, so the parent must be a small one.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, end="")
"""


def best_times(*works, repeats=7):
    """The works take turns, so that a slow spell of the machine falls on them all. The first round warms them."""
    times = np.empty((repeats + 1, len(works)))
    for round_, at in np.ndindex(times.shape):
        start = time.perf_counter()
        works[at]()
        times[round_, at] = time.perf_counter() - start
    return times[1:].min(axis=0)


def running(scenario, members=None, workers=1, select=None):
    return lambda: aqbox.run(scenario, members, workers=workers, select=select)


def from_text(text):
    """A scenario keeps the model built for it, so this is what its first run costs."""
    return lambda: aqbox.run(aqbox.loads(text))


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def in_new_process(*arguments, folder=None, **variables):
    """Its wall time, its peak memory in MB, and what it printed."""
    launched = subprocess.run(
        [sys.executable, "-c", LAUNCHER, *arguments],
        cwd=folder,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    printed, _, figures = launched.stdout.rpartition("\n")
    seconds, peak = map(float, figures.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), printed


def varied(gases, count):
    random = np.random.default_rng(0)
    return {f"gas.{gas} [x]": random.uniform(0.5, 2, count) for gas in gases}


def urban_members(count):
    return varied(["SO2", "HNO2", "HNO3", "NH3", "CH2O", "O3", "H2O2"], count)


def single():
    for name in ("urban-fog", "cloud-box"):
        again, first = best_times(running(aqbox.example(name)), lambda name=name: aqbox.run(aqbox.example(name)))
        print(f"{name}: {again * 1e3:.1f} ms; loaded and built as well, {first * 1e3:.0f} ms")


def command():
    with tempfile.TemporaryDirectory() as folder:
        in_new_process("-m", "aqbox", "examples", "urban-fog", folder=folder)
        line = ["-m", "aqbox", "run", "urban-fog.toml", "-o", "fog.nc", "--plot", "fog.png"]
        seconds, megabytes, _ = min(in_new_process(*line, folder=folder) for _ in range(7))
        first = in_new_process(*line, folder=folder, NUMBA_CACHE_DIR=folder)[0]
    print(f"the whole command, with netCDF and figure: {seconds:.2f} s, {megabytes:.0f} MB; to compile, {first:.0f} s")


def scaling():
    spells = {days: aqbox.example("san-joaquin").set({"time.duration": f"{days} d"}) for days in (5, 50)}
    times = best_times(*map(running, spells.values()), repeats=3)
    for (days, scenario), seconds in zip(spells.items(), times, strict=True):
        print(f"{days} days: {seconds:.2f} s, {peak_megabytes(running(scenario)):.1f} MB allocated")
    for law in ("equilibrium", "kinetic"):
        sizes = aqbox.example("drop-sizes").set({"process.gas_absorption.law": law, "time.duration": "10 min"})
        for few, more in ((10, 100), (100, 1000)):
            works = {f"{n} classes": running(sizes.set({"process.drop_spectrum.classes": n})) for n in (few, more)}
            tenfold(f"{law} uptake", works)
    for few, more in ((12, 120), (120, 1200)):
        mechanisms = [LargeMechanism(alkanes) for alkanes in (few, more)]
        works = {f"{len(one.species)} species": from_text(one.text()) for one in mechanisms}
        tenfold("loaded, built and run", works)


def tenfold(title, works):
    times, memory = best_times(*works.values(), repeats=3), [peak_megabytes(work) for work in works.values()]
    listed = ", ".join(f"{name} {s:.3f} s and {mb:.1f} MB" for name, s, mb in zip(works, times, memory, strict=True))
    print(f"{title}: {listed}; {times[1] / times[0]:.1f} times the time, {memory[1] / memory[0]:.1f} times the memory")


def peers():
    against_musica()
    against_phreeqc()


def against_musica():
    from musica_peer import GASES, MusicaCloud

    cloud = aqbox.example("cloud-box").set({"time.output_every": "1 min"})
    peer, base = MusicaCloud(cloud), aqbox.run(cloud)
    for boxes in (1000, 1):
        members = varied(GASES, boxes)
        ppb = {gas: members[f"gas.{gas} [x]"] * float(base[f"total.{gas} [ppb]"][0]) for gas in GASES}
        states = [peer.start(ppb) for _ in range(8)]
        waiting = iter(states)
        ours, theirs = best_times(
            running(cloud, members if boxes > 1 else None), lambda waiting=waiting: peer.solve(next(waiting))
        )
        gap = np.abs(aqbox.run(cloud, members, workers=1)["drops.pH"].values[:, -1] - peer.ph(states[0])).max()
        assert gap < PH_AGREEMENT, gap
        times = f"aqbox {ours:.4f} s, MUSICA {theirs:.4f} s, ratio {theirs / ours:.2f}"
        print(f"{boxes} cloud boxes: {times}; pH within {gap:.4f}")

    states, steppers = iter([peer.start(ppb) for _ in range(8)]), iter([aqbox.Stepper(cloud) for _ in range(9)])

    def thirty_steps():
        box = next(steppers)
        for _ in range(30):
            box.step(60)
        return box

    ours, theirs = best_times(thirty_steps, lambda: peer.solve(next(states)))
    assert abs(thirty_steps()["drops.pH"] - base["drops.pH"].values[-1]) < PH_AGREEMENT
    print(f"the same by Stepper, 30 steps: aqbox {ours:.4f} s, MUSICA {theirs:.4f} s, ratio {theirs / ours:.2f}")


def large():
    mechanism = LargeMechanism(120)
    scenario = aqbox.loads(mechanism.text())
    print(
        f"{len(mechanism.species)} species: loaded, built and run in {best_times(from_text(mechanism.text()))[0]:.2f} s"
    )
    for no2 in (np.array([20.0]), np.linspace(20, 30, 32)):
        for one in (scenario, scenario.set({"solver.rtol": 1e-3})):
            large_against_musica(mechanism, one, no2)


def large_against_musica(mechanism, scenario, no2):
    members = {"gas.NO2 [ppb]": no2} if len(no2) > 1 else None
    found, converged = (
        mechanism.amounts(aqbox.run(one, members, workers=1)) for one in (scenario, scenario.set({"solver.rtol": 1e-8}))
    )
    our_error = worst_error(found, converged)
    # MUSICA's tolerance is tightened only until its error is as small.
    for rtol in 10 ** np.arange(-1, -7, -0.25):
        peer = MusicaGas(mechanism, rtol, len(no2))
        if (their_error := worst_error(peer.amounts(peer.start(no2)), converged)) <= our_error:
            break
    assert their_error <= our_error <= 1, (our_error, their_error)
    states = iter([peer.start(no2) for _ in range(8)])
    ours, theirs = best_times(running(scenario, members), lambda: peer.solve(next(states)))
    times = f"aqbox {ours:.3f} s, MUSICA at rtol {rtol:.1e} {theirs:.3f} s, ratio {theirs / ours:.2f}"
    print(f"{len(no2)} boxes, errors {our_error:.2f} and {their_error:.2f} of the stated accuracy: {times}")


def against_phreeqc():
    from phreeqc_peer import LEFT_OUT, PhreeqcFog

    fog = aqbox.example("urban-fog")
    peer = PhreeqcFog(fog)
    same_laws = aqbox.run(fog.set({f"process.{name}.enabled": False for name in LEFT_OUT}))["drops.pH"].values
    # PHREEQC's tolerance is tightened only until it gives the accuracy that aqbox does.
    for tolerance in (1e-5, 1e-6, 1e-7, 1e-8, 1e-9):
        script = peer.script(tolerance)
        if (gap := np.abs(peer.ph(script) - same_laws).max()) < PH_AGREEMENT:
            break
    assert gap < PH_AGREEMENT, gap
    members = urban_members(500)
    works = running(fog), running(fog, members), running(fog, members, select=["drops.pH"]), lambda: peer.ph(script)
    one, every, only_ph, theirs = best_times(*works)
    print(f"PHREEQC at -tol {tolerance:g}: {theirs:.3f} s; pH within {gap:.4f}")
    for what, each in (("one run", one), ("500 members", every / 500), ("500 members, pH only", only_ph / 500)):
        print(f"urban fog, {what}: {each * 1e3:.2f} ms each, ratio {theirs / each:.1f}")


def run_apart(count, select):
    aqbox.run(aqbox.example("urban-fog"), urban_members(count), workers=1, select=select)


def cores():
    """Two processes that each run half, and share nothing, show the most that this machine's cores can give."""
    fog = aqbox.example("urban-fog")
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        for kept, select, count in (("two outputs", TWO_OUTPUTS, 8000), ("every output", None, 2000)):
            works = [running(fog, urban_members(count), workers, select) for workers in (1, 2)]
            halves = functools.partial(pool.starmap, run_apart, [(count // 2, select)] * 2, 1)
            one, two, apart = best_times(*works, halves, repeats=4)
            ratios = f"ratio {one / two:.2f}; sharing nothing, {one / apart:.2f}"
            print(f"{count} urban fogs, {kept}: one core {one:.2f} s, two {two:.2f} s, {ratios}")


def many():
    for count in (10_000, 100_000):
        _, megabytes, printed = in_new_process(__file__, "--members", str(count))
        print(f"{count} urban fogs, two outputs, one core: {float(printed):.1f} s, {megabytes:.0f} MB")


def time_members(count):
    fog, members = aqbox.example("urban-fog"), urban_members(count)
    aqbox.run(fog)
    start = time.perf_counter()
    assert not aqbox.run(fog, members, select=TWO_OUTPUTS, workers=1).failures
    print(time.perf_counter() - start)


if __name__ == "__main__":
    benchmarks = {one.__name__: one for one in (single, command, scaling, peers, large, cores, many)}
    if sys.argv[1:2] == ["--members"]:
        time_members(int(sys.argv[2]))
    else:
        for name in sys.argv[1:] or benchmarks:
            benchmarks[name]()
