"""MUSICA's own TS1 mechanism, run by MUSICA and by aqbox from the same file.

    python tests/benchmarks/musica_ts1.py [FOLDER]

The folder holds ts1.json and its initial conditions; by default they are those of the installed `musica`. Both run
on one core, for six hours under the constant light of those conditions. The boxes of an ensemble differ in NO2 and in
temperature.
"""

import sys
import time
from pathlib import Path

import musica
import numpy as np
from large_mechanism import INTERVAL, INTERVALS, LEAST_PPB, worst_error
from musica.mechanism_configuration import parse
from musica.micm.solver_parameters import RosenbrockSolverParameters

import aqbox
from aqbox.quantities.amounts import air_density

CHECKED = 8  # boxes of an ensemble, spread over it, on which the errors are measured


class Case:
    def __init__(self, file, conditions):
        self.file, lines = file, conditions.read_text().split()
        rows = {name: [float(one) for one in values if one] for name, *values in (one.split(",") for one in lines)}
        self.temperature, self.pressure = rows["ENV.temperature"][0], rows["ENV.pressure"][0]
        state = musica.MICM(mechanism=parse(str(self.file))).create_state(1)
        first = {name: rows.get(f"CONC.{name}", [0.0])[0] for name in state.get_species_ordering()}
        self.ppb = {name: one / self.per_ppb(self.temperature) for name, one in first.items()}
        # Under MUSICA's names, and under aqbox's. What the conditions leave out is zero in both.
        self.rates, self.variables = {}, {}
        for label in state.get_user_defined_rate_parameters_ordering():
            kind, name, *part = label.split(".")
            is_number = "number" in "".join(part)
            value = rows.get(f"{kind}.{name}", [0.0, 0.0])[is_number]
            # Some conditions have 1 /s where TUV-x is to supply a frequency: for O2, H2O, CH4 and HF.
            value = 0.0 if (kind, value) == ("PHOTO", 1.0) else value
            self.rates[label] = self.variables[name + ("_number" if is_number else "_radius" * bool(part))] = value

    def per_ppb(self, temperature):
        return 1e-9 * air_density(temperature, self.pressure)

    def boxes(self, count):
        """Their NO2 in ppb, and their temperatures."""
        return self.ppb["NO2"] * np.linspace(1, 2, count), self.temperature + np.linspace(0, 10, count)


class Ours:
    def __init__(self, case):
        lines = ["format = 1", f"mechanism = '{case.file}'"]
        lines += [f'time = {{duration = "{INTERVAL * INTERVALS} s", output_every = "{INTERVAL} s"}}']
        lines += [f'air = {{temperature = "{case.temperature} K", pressure = "{case.pressure} Pa"}}']
        lines += [f'gas.{name} = "{one} ppb"' for name, one in case.ppb.items()]
        self.text = "\n".join([*lines, *(f"variables.{name} = {one}" for name, one in case.variables.items())])
        self.names = list(case.ppb)

    def run(self, scenario, no2, temperature):
        members = {"gas.NO2 [ppb]": no2, "air.temperature [K]": temperature} if len(no2) > 1 else None
        return aqbox.run(scenario, members, select=["gas.*"], workers=1, progress=False)

    def amounts(self, scenario, no2, temperature):
        """In ppb, as (species, box, time), without the start."""
        result = self.run(scenario, no2, temperature)
        return np.array([np.atleast_2d(result[f"gas.{name}"].values) for name in self.names])[:, :, 1:]


class Theirs:
    def __init__(self, case, rtol, boxes):
        # Its vector solver is the faster for several boxes, and its plain one for one.
        kind = musica.SolverType.rosenbrock if boxes > 1 else musica.SolverType.rosenbrock_standard_order
        self.case, self.solver = case, musica.MICM(mechanism=parse(str(case.file)), solver_type=kind)
        count = len(self.solver.create_state(1).get_species_ordering())
        least = rtol * LEAST_PPB * case.per_ppb(case.temperature)
        self.solver.set_solver_parameters(RosenbrockSolverParameters(rtol, [least] * count, max_number_of_steps=10**6))

    def start(self, no2, temperature):
        case, boxes = self.case, len(no2)
        state = self.solver.create_state(boxes)
        state.set_conditions(temperatures=temperature.tolist(), pressures=[case.pressure] * boxes)
        ppb = case.ppb | {"NO2": no2}
        state.set_concentrations({name: (one * case.per_ppb(temperature)).tolist() for name, one in ppb.items()})
        state.set_user_defined_rate_parameters({name: [one] * boxes for name, one in case.rates.items()})
        return state

    def solve(self, state):
        for _ in range(INTERVALS):
            self.solver.solve(state, float(INTERVAL))

    def amounts(self, no2, temperature):
        state, outputs = self.start(no2, temperature), []
        for _ in range(INTERVALS):
            self.solver.solve(state, float(INTERVAL))
            now = state.get_concentrations()
            outputs.append([now[name] for name in self.case.ppb])
        return np.moveaxis(outputs, 0, -1) / self.case.per_ppb(temperature)[:, None]


def seconds(action):
    before = time.process_time()
    action()
    return time.process_time() - before


def compare(case, ours, scenario, count, repeats):
    boxes = case.boxes(count)
    some = [one[np.unique(np.linspace(0, count - 1, CHECKED).astype(int))] for one in boxes]
    converged = ours.amounts(scenario.set({"solver.rtol": 1e-8}), *some)
    apart = worst_error(Theirs(case, 1e-8, len(some[0])).amounts(*some), converged)
    print(f"{count} boxes: converged, the two differ by {apart:.2g} of the stated accuracy")
    our_error = worst_error(ours.amounts(scenario, *some), converged)
    # MUSICA's tolerance is tightened only until its error is as small.
    for rtol in 10 ** np.arange(-1, -7, -0.25):
        if (their_error := worst_error(Theirs(case, rtol, len(some[0])).amounts(*some), converged)) <= our_error:
            break
    assert apart < 0.1, apart
    assert their_error <= our_error <= 1, (our_error, their_error)
    peer = Theirs(case, rtol, count)
    states = [peer.start(*boxes) for _ in range(repeats)]
    ours.run(scenario, *boxes)
    our_time = min(seconds(lambda: ours.run(scenario, *boxes)) for _ in states)
    their_time = min(seconds(lambda state=state: peer.solve(state)) for state in states)
    times = f"aqbox {our_time:.3g} s, MUSICA at rtol {rtol:.1e} {their_time:.3g} s, ratio {their_time / our_time:.2f}"
    print(f"  errors {our_error:.2f} and {their_error:.2f} of it: {times}")


def main(case):
    ours = Ours(case)
    aqbox.run(aqbox.example("cloud-box"))  # loads the kernels
    first = seconds(lambda: ours.run(aqbox.loads(ours.text), *case.boxes(1)))
    their_first = seconds(lambda: Theirs(case, 1e-3, 1).amounts(*case.boxes(1)))
    print(f"from file to answer: aqbox {first:.2f} s, MUSICA {their_first:.2f} s")
    scenario = aqbox.loads(ours.text)
    compare(case, ours, scenario, 1, repeats=7)
    compare(case, ours, scenario, 1000, repeats=1)


if __name__ == "__main__":
    if sys.argv[1:]:
        folder = Path(sys.argv[1]).absolute()
        main(Case(folder / "ts1.json", next(folder.glob("*initial_conditions.csv"))))
    else:
        folder = Path(musica.__file__).parent / "configs"
        main(Case(folder / "v1/ts1/ts1.json", folder / "v0/TS1/initial_conditions.csv"))
