"""The cloud box in MUSICA (MICM with MIAM), with its constants taken from aqbox's `standard` mechanism."""

import musica
import musica.mechanism_configuration as config
import numpy as np
from musica.micm import MICM, SolverState, SolverType
from musica.micm.solver_parameters import RosenbrockSolverParameters

from aqbox.quantities.amounts import ATMOSPHERE, air_density
from aqbox.scenario.scenario import setup_of

WATER = 1000 / 18.0  # M; MIAM counts solutes against it
RTOL = 1e-4
GASES = ["SO2", "H2O2", "O3", "CO2"]
IONS = {"H": 1, "OH": -1, "HSO3": -1, "SO3": -2, "HCO3": -1, "CO3": -2, "HSO4": -1, "SO4": -2}
MADE = ["by_h2o2", "by_o3"]  # sulfate, counted by pathway
# What each gas's total is spread over, besides the gas and its dissolved molecule.
POOLS = {"SO2": ["HSO3", "SO3", *MADE], "H2O2": ["by_h2o2"], "O3": ["by_o3"], "CO2": ["HCO3", "CO3"]}
# aqbox's name, the two sides, and the power of its K. MIAM solves each for its first product.
EQUILIBRIA = [
    ("kw", ["H2O"], ["OH", "H"], 1),
    ("ka_SO2", ["SO2_aq"], ["HSO3", "H"], 1),
    ("ka_HSO3", ["HSO3"], ["SO3", "H"], 1),
    ("ka_CO2", ["CO2_aq"], ["HCO3", "H"], 1),
    ("ka_HCO3", ["HCO3"], ["CO3", "H"], 1),
    ("ka_HSO4", ["SO4", "H"], ["HSO4"], -1),
]


class MusicaCloud:
    """Its H2O2 law lacks the divisor 1 + 13 [H+], which is within 0.5 % of one here."""

    def __init__(self, scenario):
        setup = setup_of(scenario)
        self.temperature, self.lwc = (setup.inputs[name].scale[0] for name in ("air.temperature", "air.lwc"))
        self.intervals = np.diff(setup.timing.output_times)
        self.species = {name: config.Species(name=name) for name in (*GASES, *IONS, *MADE)}
        self.species |= {f"{gas}_aq": config.Species(name=f"{gas}_aq") for gas in GASES}
        solutes = [one for name, one in self.species.items() if name not in GASES]
        self.species["H2O"] = config.Species(name="H2O", molecular_weight_kg_mol=0.018)
        self.gas = config.Phase(name="gas", species=self._named(GASES))
        self.drops = config.Phase(name="AQ", species=[*solutes, config.PhaseSpecies(name="H2O", density_kg_m3=1000.0)])

        aerosol = config.Aerosol(
            [config.UniformSection("CLOUD", [self.drops], 1e-5, 1e-5)],
            list(self._reactions({process.name: process.instance for process in setup.processes})),
            list(self._constraints(setup.mechanism.equilibria)),
        )
        phases = [self.gas, self.drops]
        self.mechanism = config.Mechanism(
            name="cloud", species=list(self.species.values()), phases=phases, reactions=[], aerosol=aerosol
        )
        self.solver = MICM(
            mechanism=self.mechanism,
            solver_type=SolverType.rosenbrock_dae4_standard_order,
            external_models=[musica.MIAM()],
        )
        order = self.solver.create_state().get_species_ordering()
        # Only the integrated species may steer the step; a tight tolerance on the algebraic ones stalls it.
        floors = [1e-14 if name.endswith(tuple(MADE)) else 1e-3 for name in sorted(order, key=order.get)]
        limits = {"constraint_init_max_iterations": 200, "max_number_of_steps": 100_000}
        self.solver.set_solver_parameters(RosenbrockSolverParameters(RTOL, floors, **limits))

    def _named(self, names):
        return [self.species[name] for name in names]

    def _reactions(self, processes):
        peroxide, ozone = processes["oxidation_h2o2"], processes["oxidation_o3"]
        for reactants, products, k, slope in [
            (["HSO3", "H2O2_aq", "H"], ["by_h2o2", "H"], peroxide.k, peroxide.B),
            (["SO2_aq", "O3_aq"], ["by_o3"], ozone.k0, 0.0),
            (["HSO3", "O3_aq"], ["by_o3"], ozone.k1, ozone.B1),
            (["SO3", "O3_aq"], ["by_o3"], ozone.k2, ozone.B2),
        ]:
            constant = config.Equilibrium(k * WATER ** (len(reactants) - 1), -slope)
            sides = self._named(reactants), self._named(products)
            yield config.DissolvedReaction(self.drops, self.species["H2O"], *sides, constant)

    def _constraints(self, equilibria):
        water = self.species["H2O"]
        for gas in GASES:
            henry = equilibria[f"henry_{gas}"]
            constant = config.HenrysLawConstant(henry.reference_value * 1000 / ATMOSPHERE, henry.reference_slope)
            forms = self.gas, self.species[gas], self.drops, self.species[f"{gas}_aq"]
            yield config.HenrysLawEquilibrium(*forms, water, constant, 0.018, 1000.0)
        for name, left, right, power in EQUILIBRIA:
            solutes_lost = len([one for one in left if one != "H2O"]) - len(right)
            value = equilibria[name].reference_value ** power * WATER**solutes_lost
            constant = config.Equilibrium(value, -power * equilibria[name].reference_slope)
            sides = self._named(left), self._named(right)
            yield config.DissolvedEquilibrium(self.drops, self.species[right[0]], water, *sides, constant)
        for gas, others in POOLS.items():
            yield self._linear(gas, dict.fromkeys([gas, f"{gas}_aq", *others], 1), config.DiagnoseFromState())
        yield self._linear("SO4", {"SO4": 1, "HSO4": 1, **dict.fromkeys(MADE, -1)}, config.FixedConstant(0.0))
        yield self._linear("H", IONS, config.FixedConstant(0.0))

    def _linear(self, solved_for, weights, total):
        phase = {name: self.gas if name in GASES else self.drops for name in weights}
        terms = [config.LinearConstraintTerm(phase[name], self.species[name], float(w)) for name, w in weights.items()]
        return config.LinearConstraint(phase[solved_for], self.species[solved_for], terms, total)

    def start(self, ppb):
        """`ppb` has an array for each gas."""
        boxes = len(ppb["SO2"])
        state = self.solver.create_state(boxes)
        state.set_conditions(temperatures=[self.temperature] * boxes, pressures=[ATMOSPHERE] * boxes)
        state.set_user_defined_rate_parameters({f"CLOUD.{end}_RADIUS": [1e-5] * boxes for end in ("MIN", "MAX")})
        amounts = dict.fromkeys(state.get_species_ordering(), 0.0)
        amounts |= {gas: ppb[gas] * 1e-9 * air_density(self.temperature, ATMOSPHERE) for gas in GASES}
        amounts |= {"CLOUD.AQ.H2O": self.lwc / 18.0, "CLOUD.AQ.H": 1e-4 * self.lwc * 1e-3}
        state.set_concentrations({name: np.broadcast_to(one, boxes).tolist() for name, one in amounts.items()})
        return state

    def solve(self, state):
        """The solver alone: a first instant to reach equilibrium, then each output interval."""
        for interval in (1e-6, *self.intervals):
            assert self.solver.solve(state, float(interval)).state == SolverState.Converged

    def ph(self, state):
        return -np.log10(np.array(state.get_concentrations()["CLOUD.AQ.H"]) / (self.lwc * 1e-3))
