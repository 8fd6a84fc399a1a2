"""A made-up stiff gas mechanism of any size, in aqbox and in MUSICA.

Like the MCM, it is many short chains of oxidation that a few radicals tie together. Each alkane adds five species and
seven reactions. The constants are of a likely size, and from no source.
"""

import numpy as np

from aqbox.quantities.amounts import ATMOSPHERE, air_density

TEMPERATURE = 288.0  # K
INTERVAL, INTERVALS = 600, 36  # s
PPB = 1e-9 * air_density(TEMPERATURE, ATMOSPHERE)  # mol/m3
M3_PER_MOLE = 6.02214076e17  # in 1 cm3/molec
LEAST_PPB = 1e-6  # aqbox's accuracy is stated down to this
INORGANIC = {
    "NO + O3 -> NO2 + O2": 1.8e-14,
    "H2O2 -> OH + OH": 2e-5,
    "OH + H2O2 -> HO2 + H2O": 1.7e-12,
    "HO2 + NO -> OH + NO2": 8e-12,
    "OH + NO2 -> HNO3": 1e-11,
}


def _chain(carbons):
    alkane, alkyl, shorter = (f"C{c}H{2 * c + h}" for c, h in ((carbons, 2), (carbons, 1), (carbons - 1, 1)))
    pace = 1 + carbons % 7 / 3
    return {
        f"{alkane} + OH -> {alkyl} + H2O": 1e-11 * pace,
        f"{alkyl} + NO2 -> {alkyl}O + NO": 1e-11,
        f"{alkyl} + HO2 -> {alkane}O2": 2e-11 / pace,
        f"{alkane}O2 -> {alkyl}O + OH": 1e-4,
        f"{alkyl}O -> {shorter} + CH2O": 10 * pace,
        f"{alkyl}O + NO2 -> {alkyl}NO3": 3e-11,
        f"{alkyl}NO3 -> {alkyl}O + NO2": 2e-5 * pace,
    }


class LargeMechanism:
    def __init__(self, alkanes):
        lengths = range(3, alkanes + 3)
        laws = INORGANIC | {text: k for carbons in lengths for text, k in _chain(carbons).items()}
        self.reactions = [(*(side.split(" + ") for side in text.split(" -> ")), k) for text, k in laws.items()]
        self.species = sorted({name for left, right, _ in self.reactions for name in left + right})
        self.start = {"O3": 60, "NO2": 20, "NO": 2, "H2O2": 5} | {f"C{n}H{2 * n + 2}": 20 / alkanes for n in lengths}

    def text(self):
        """As a scenario."""
        lines = ["format = 1", f'time = {{duration = "{INTERVAL * INTERVALS} s", output_every = "{INTERVAL} s"}}']
        lines += [f'air.temperature = "{TEMPERATURE} K"', *(f'gas.{gas} = "{x} ppb"' for gas, x in self.start.items())]
        lines += ["[mechanism]", 'extends = "standard"']
        for number, (left, right, k) in enumerate(self.reactions):
            equation = " -> ".join(" + ".join(f"{name}(g)" for name in side) for side in (left, right))
            unit = "cm3/molec/s" if len(left) == 2 else "1/s"
            lines.append(f'reaction.r{number} = {{equation = "{equation}", k = "{k} {unit}"}}')
        return "\n".join(lines)

    def amounts(self, result):
        """In ppb, as (species, box, time), without the start."""
        found = [np.atleast_2d(result[f"gas.{name} [ppb]"].values) for name in self.compared]
        return np.array(found)[:, :, 1:]

    @property
    def compared(self):
        return [name for name in self.species if name not in ("O2", "H2O")]


def worst_error(found, converged):
    """As a share of aqbox's stated accuracy."""
    allowed = 0.002 * np.maximum(converged, LEAST_PPB) + 1e-5 * converged.max(axis=-1, keepdims=True)
    return (abs(found - converged) / allowed).max()


class MusicaGas:
    def __init__(self, mechanism, rtol, boxes):
        import musica
        import musica.mechanism_configuration as config
        from musica.micm.solver_parameters import RosenbrockSolverParameters

        named = {name: config.Species(name=name) for name in mechanism.species}
        air = config.Phase(name="gas", species=list(named.values()))
        reactions = [
            config.Arrhenius(
                name=f"r{number}", A=k * M3_PER_MOLE ** (len(left) - 1), gas_phase=air,
                reactants=[named[one] for one in left], products=[named[one] for one in right],
            )
            for number, (left, right, k) in enumerate(mechanism.reactions)
        ]  # fmt: skip
        whole = config.Mechanism(name="large", species=list(named.values()), phases=[air], reactions=reactions)
        # Its vector solver is the faster for several boxes, and its plain one for one.
        kind = musica.SolverType.rosenbrock if boxes > 1 else musica.SolverType.rosenbrock_standard_order
        self.mechanism, self.solver = mechanism, musica.MICM(mechanism=whole, solver_type=kind)
        self.solver.set_solver_parameters(RosenbrockSolverParameters(rtol, [rtol * LEAST_PPB * PPB] * len(named)))

    def start(self, no2):
        """A box for each NO2, in ppb."""
        boxes = len(no2)
        state = self.solver.create_state(boxes)
        state.set_conditions(temperatures=[TEMPERATURE] * boxes, pressures=[ATMOSPHERE] * boxes)
        ppb = self.mechanism.start | {"NO2": no2}
        state.set_concentrations({name: np.broadcast_to(one * PPB, boxes).tolist() for name, one in ppb.items()})
        return state

    def solve(self, state):
        for _ in range(INTERVALS):
            self.solver.solve(state, float(INTERVAL))

    def amounts(self, state):
        """As `LargeMechanism.amounts`."""
        outputs = []
        for _ in range(INTERVALS):
            self.solver.solve(state, float(INTERVAL))
            now = state.get_concentrations()
            outputs.append([now[name] for name in self.mechanism.compared])
        return np.moveaxis(outputs, 0, -1) / PPB
