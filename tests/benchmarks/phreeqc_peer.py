"""The urban fog in PHREEQC, with a database written from aqbox's own mechanism.

Each component is an element of its own, so that PHREEQC does no redox chemistry on it. PHREEQC is given only the four
laws that matter, which favours it; the answers are compared with those of aqbox under the same four.
"""

import math
import string

import numpy as np
from phreeqc import Phreeqc

from aqbox.chemistry.equilibria import temperature_terms
from aqbox.quantities.amounts import ATMOSPHERE, GAS_CONSTANT, air_density, measure
from aqbox.scenario.scenario import setup_of

LEFT_OUT = ["oxidation_soot", "oxidation_hono", "nitrite_oxidation"]

WATER_MASTERS = "H H+ -1 H 1.008\nH(0) H2 0 H\nH(1) H+ -1 0\nE e- 0 0 0\nO H2O 0 O 16\nO(0) O2 0 O\nO(-2) H2O 0 0\n"
WATER_SPECIES = "".join(f"{one} = {one}; log_k 0\n" for one in ("H+", "e-", "H2O")) + (
    "2H2O = O2 + 4H+ + 4e-; log_k -86.08\n2H+ + 2e- = H2; log_k -3.15\n"
)


def _charge(charge):
    return f"{charge:+d}".replace("+1", "+").replace("-1", "-") if charge else ""


class PhreeqcFog:
    """One kilogram of water, and the air that holds it."""

    def __init__(self, scenario):
        self.setup = setup = setup_of(scenario)
        self.system = system = setup.system
        self.temperature = float(setup.inputs["air.temperature"].scale[0])
        self.air_volume = 1000 / float(setup.inputs["air.lwc"].scale[0])  # m3
        self.stocks = [stock for stock in setup.composition.stocks if "soot" not in stock.name]
        parts = sorted({part for stock in self.stocks for part in stock.matter.components} | {self._part("HMSA")})
        self.element = {part: f"X{letter}" for part, letter in zip(parts, string.ascii_lowercase, strict=False)}
        self.species = [name for name in system.species if system.formation[name].components.keys() <= {*parts}]
        dissolved = [name for name in self.species if system.species[name].phase == "aq"]
        self.master = {
            part: min((name for name in dissolved if self._part(name) == part), key=self._charge_of) for part in parts
        }
        self.engine = Phreeqc()
        assert not self.engine.LoadDatabaseString(self._database()), self.engine.GetErrorString()

    def _part(self, species):
        return self.system.sole_component(species)

    def _charge_of(self, species):
        return self.system.species[species].charge

    def _log_k(self, species):
        """Of forming a species from the masters and H+."""

        def from_components(name):
            weights = self.system.formation[name].equilibria.items()
            terms = temperature_terms(self.temperature)
            return sum(weight * np.dot(self.system.equilibria[at].coefficients, terms) for at, weight in weights)

        masters = self.system.formation[species].components.items()
        return (from_components(species) - sum(n * from_components(self.master[p]) for p, n in masters)) / math.log(10)

    def _protons(self, parts, charge):
        return round(charge - sum(count * self._charge_of(self.master[part]) for part, count in parts.items()))

    def _formula(self, parts, charge=0):
        protons = self._protons(parts, charge)
        body = "".join(f"{self.element[part]}{count:g}".removesuffix("1") for part, count in parts.items())
        extra = "" if not protons else f"H{protons}" if protons > 0 else f"(OH){-protons}"
        return body + extra + _charge(charge)

    def _name(self, species):
        return self._formula(self.system.formation[species].components, self._charge_of(species))

    def _from_masters(self, species):
        parts = self.system.formation[species].components
        protons = self._protons(parts, self._charge_of(species))
        left = [f"{count:g} {self._name(self.master[part])}" for part, count in parts.items()]
        left += [f"{protons} H+"] * (protons > 0) + [f"{-protons} H2O"] * (protons < 0)
        return " + ".join(left), f" + {-protons} H+" * (protons < 0)

    def _database(self):
        masters, species, phases = WATER_MASTERS, WATER_SPECIES, ""
        species += f"H2O = OH- + H+; log_k {self._log_k('OH-')}\n"
        for part, master in self.master.items():
            masters += f"{self.element[part]} {self._name(master)} 0 {self.element[part]} 50\n"
        for name in (one for one in self.species if self.system.formation[one].components):
            left, released = self._from_masters(name)
            if self.system.species[name].phase == "aq":
                ideal = "; -gamma 0 0" * (not self._charge_of(name))
                species += f"{left} = {self._name(name)}{released}; log_k {self._log_k(name)}{ideal}\n"
            else:
                phases += f"{name}\n {self._name(name)}{released} = {left}; log_k {-self._log_k(name)}\n"
        return f"SOLUTION_MASTER_SPECIES\n{masters}SOLUTION_SPECIES\n{species}PHASES\n{phases}END\n"

    def _box(self):
        celsius, air = self.temperature - 273.15, air_density(self.temperature, ATMOSPHERE)
        salts, closed, held = "", "", " Fe(OH)3(s) 0 0\n"
        for stock in self.stocks:
            given = self.setup.inputs[stock.name]
            found = measure(given.unit, stock.matter.substance)
            ratio = float(given.scale[0]) * found.scale / (air if found.basis == "volume" else 1)
            gas = next(iter(stock.matter.components))
            if stock.role == "held":
                held += f" {gas} {math.log10(ratio)} 1\n"
            elif stock.reservoir == "gas":
                closed += f" {gas} {ratio:.15e}\n"
            else:
                salts += f" {self._formula(stock.matter.components)} {ratio * air * self.air_volume:.15e}\n"
        return (
            f"SOLUTION 1\n temp {celsius}\n pH 7 charge\nREACTION 1\n{salts} 1 mole\nEQUILIBRIUM_PHASES 1\n{held}"
            f"GAS_PHASE 1\n -fixed_volume\n -volume {1000 * self.air_volume}\n -temperature {celsius}\n{closed}"
        )

    def _laws(self):
        """Each one's change in the species' components, and its lines of BASIC, which end with the rate r."""

        def arrhenius(kcal):
            return math.exp(-kcal * 4184 / GAS_CONSTANT * (1 / self.temperature - 1 / 298.15))

        def of(*names):
            return "(" + " + ".join(f'MOL("{self._name(name)}")' for name in names) + ")"

        def all_of(name):
            return f'TOT("{self.element[self._part(name)]}")'

        def weight(distance, width):
            return f"1 / (1 + EXP(-2 * ({distance}) / {width}))"

        common = ['h = MOL("H+")', 'p = -LA("H+")', f"s = {of('SO2', 'HSO3-', 'SO3-2')}"]
        ozone = [f"w = {weight('p - 3', 0.05)}", "k = (1 - w) * 1.9e4 / SQRT(h) + w * 4.19e5 * (1 + 2.39e-4 / h)"]
        metals = [
            f"fe = {all_of('Fe+3')}",
            f"mn = {all_of('Mn+2')}",
            f"w = {weight('p - 4', 0.1)}",
            f"v = {weight('LOG10(s / 1e-5)', 0.1)}",
            "a = 0.82 * fe * s / h",
            "b = 4.7 * mn * mn / h",
            f"c = 5000 * mn * {of('HSO3-')}",
            "acid = v * (b + a * (1 + 1.7e3 * mn * SQRT(mn) / (6.3e-6 + fe))) + (1 - v) * 3 * (c + a)",
            "mild = v * (b + 1e7 * fe * s * s) + (1 - v) * c",
            f"r = (1 - w) * acid * {arrhenius(21.8)} + w * mild * {arrhenius(27.3)}",
        ]
        peroxide = f'r = {8e4 * arrhenius(7.3)} * {of("H2O2")} * {of("SO2")} / (0.1 + MOL("H+"))'
        adduct = f"r = {3 * arrhenius(12)} * ({of('CH2O')} * {of('HSO3-')} - {of('HMSA')} / 7.5e4)"
        sulfate = {"SO2": -1, "SO4-2": 1}
        return {
            "peroxide": (sulfate | {"H2O2": -1}, [peroxide]),
            "ozone": (sulfate | {"O3": -1, "O2": 1}, [*common, *ozone, f"r = {arrhenius(6)} * k * s * {of('O3')}"]),
            "metals": (sulfate | {"O2": -0.5}, [*common, *metals]),
            "adduct": ({"SO2": -1, "CH2O": -1, "HMSA": 1}, [adduct]),
        }

    def script(self, tolerance):
        """`tolerance` is in moles, for its Runge-Kutta method, which is quicker here than its CVODE."""
        rates, kinetics = "RATES\n", "KINETICS 1\n"
        for name, (change, lines) in self._laws().items():
            numbered = "".join(f" {at} {line}\n" for at, line in enumerate([*lines, 'SAVE r * TOT("water") * TIME'], 1))
            rates += f"{name}\n -start\n{numbered} -end\n"
            formula = " ".join(f"{self._formula({self._part(one): 1})} {count}" for one, count in change.items())
            kinetics += f" {name}\n -formula {formula}\n -m0 1\n -tol {tolerance}\n"
        intervals = np.diff(self.setup.timing.output_times)
        kinetics += f" -steps 0 {len(intervals)}*{intervals[0]:g}\n -bad_step_max 2000\n -runge_kutta 3\n"
        keep, use = (
            "".join(f"{verb} {one} 2\n" for one in ("solution", "gas_phase", "equilibrium_phases"))
            for verb in ("SAVE", "USE")
        )
        output = 'SELECTED_OUTPUT 1\n -reset false\n -active true\nUSER_PUNCH 1\n -headings pH\n 1 PUNCH -LA("H+")\n'
        return (
            f"{rates}SELECTED_OUTPUT 1\n -active false\n{self._box()}{keep}END\n"
            f"{output}{use}INCREMENTAL_REACTIONS true\n{kinetics}END\nINCREMENTAL_REACTIONS false\nDELETE\n -all\nEND\n"
        )

    def ph(self, script):
        assert not self.engine.RunString(script), self.engine.GetErrorString()
        return np.array(self.engine.GetSelectedOutput()["pH"])
