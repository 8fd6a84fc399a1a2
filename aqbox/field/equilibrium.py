"""Samples as the members of a scenario of no duration, so that the engine and a mechanism speciate them."""

import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from aqbox.chemistry.formulas import Species, parse_species
from aqbox.errors import InputError
from aqbox.field.circumstances import Settings
from aqbox.field.flags import Mask
from aqbox.processes.contributions import Array, Contribution, InstantUptake, diagnostic
from aqbox.processes.process import Box, Process
from aqbox.processes.registry import installed
from aqbox.scenario.mechanism import load_mechanism
from aqbox.scenario.scenario import Scenario, setup_of
from aqbox.scenario.variation import vary
from aqbox.simulation.simulation import Simulation

CHUNK = 4000
REPORTED_GASES = ("NH3", "SO2")
_SCENARIO_KEY = re.compile(r"^(?:gas|process\.speciation)\.(CO2|activity)")  # the user wrote only the last part
# Measured as a total, but held as this ion from pH 2.2 to 7.2.
_PREVAILING = {"PO4-3": "H2PO4-"}


@attrs.frozen
class OpenBottle(Process):
    """Water that keeps all its solutes, and exchanges only CO2 with the air."""

    def contributions(self, box: Box) -> Iterator[Contribution]:
        yield InstantUptake(["CO2"])
        for gas in REPORTED_GASES:
            if gas in box.soluble_gases:
                give = diagnostic(f"drops.equilibrium.{gas} [ppb]", needs=[f"surface.{gas} [ppb]"])
                yield give(lambda _, at_surface: at_surface)


@attrs.frozen
class Solution:
    """By sample, and NaN where it was not solved."""

    ph: Array
    ionic_strength: Array  # M
    species: dict[str, Array]  # M
    gases: dict[str, Array]  # ppb
    cations: Array  # eq/L
    anions: Array


class Speciator:
    """`totals` are mol/L. A solute that the mechanism lacks takes part as an ion of fixed charge."""

    def __init__(
        self,
        totals: Mapping[str, Array],
        temperature: Array,
        pressure: Array,
        settings: Settings,
        notes: list[str],
    ) -> None:
        self._settings = settings
        self._added: list[Species] = []
        self._can_bind = {"S(IV)", "CH2O"} <= totals.keys()
        known = setup_of(self._scenario(self._can_bind)).system
        self._members = {"air.temperature [K]": temperature, "air.pressure [Pa]": pressure}
        self._standard: dict[str, str] = {}
        for name in totals:
            try:
                known.matter(name)
                self._standard[name] = name
            except InputError:
                self._added.append(parse_species(_PREVAILING.get(name, name)))
                self._standard[name] = self._added[-1].name
                if not np.isnan(totals[name]).all():
                    notes.append(f"The mechanism lacks {name}, so it counts as {self._standard[name]} at any pH.")
        self._totals, self._rows = dict(totals), len(temperature)
        self.system = setup_of(self._scenario(self._can_bind)).system if self._added else known

    def sources(self, species: str) -> list[str]:
        """The measured totals that a species is made of."""
        parts = self.system.formation[species].components.keys()
        made_of = {name: self.system.matter(one).components.keys() for name, one in self._standard.items()}
        return [name for name, own in made_of.items() if own & parts and not (name == "HMSA" and self._can_bind)]

    def solve(self, rows: Mask, held_ph: Array | None) -> Solution:
        """At `held_ph`, or else at the pH that balances the charges, which is then the only result."""
        solution = Solution(self._blank(), self._blank(), {}, {}, self._blank(), self._blank())
        unmeasured = np.isnan(self._totals.get("HMSA", self._blank())) & self._can_bind
        for binds, chosen in ((True, rows & unmeasured), (False, rows & ~unmeasured)):
            if chosen.any():
                self._solve(np.flatnonzero(chosen), held_ph, binds, solution)
        return solution

    def _solve(self, rows: np.ndarray, held_ph: Array | None, binds: bool, into: Solution) -> None:
        totals = {name: np.fmax(values[rows], 0) for name, values in self._totals.items()}
        # Measured S(IV) and formaldehyde both include their adduct.
        for name in totals.keys() & {"S(IV)", "CH2O"} if "HMSA" in totals else ():
            totals[name] = np.maximum(totals[name] - totals["HMSA"], 0)
        members: dict[str, Any] = {label: values[rows] for label, values in self._members.items()}
        members |= {f"drops.{self._standard[name]} [M]": values for name, values in totals.items()}
        if held_ph is not None:
            members["drops.pH"] = held_ph[rows]
        setup = vary(self._scenario(binds), members)[0].setup
        simulation = Simulation(setup, ["drops.pH"] if held_ph is None else ["drops.*"])
        names = [name for name in setup.system.in_drops if f"drops.{name}" in simulation.selected]
        gases = [gas for gas in REPORTED_GASES if f"drops.equilibrium.{gas}" in simulation.selected]
        charges = np.array([setup.system.species[name].charge for name in names])
        for first in range(0, len(rows), CHUNK):
            part = slice(first, first + CHUNK)
            arrays = simulation.run(setup.of_members(part)).arrays
            found = {name.removeprefix("drops."): values[:, 0] for name, values in arrays.items()}
            at = rows[part]
            into.ph[at] = found["pH"]
            if held_ph is None:
                continue
            molar = np.array([found[name] for name in names]) * 1e-6
            into.ionic_strength[at] = found["ionic_strength"]
            into.cations[at] = (molar * np.maximum(charges, 0)[:, None]).sum(axis=0)
            into.anions[at] = (molar * np.maximum(-charges, 0)[:, None]).sum(axis=0)
            for name, values in zip(names, molar, strict=True):
                self._kept(into.species, name)[at] = values
            for gas in gases:
                self._kept(into.gases, gas)[at] = found[f"equilibrium.{gas}"]

    def _kept(self, arrays: dict[str, Array], name: str) -> Array:
        if name not in arrays:
            arrays[name] = self._blank()
        return arrays[name]

    def _blank(self) -> Array:
        return np.full(self._rows, np.nan)

    def _scenario(self, binds: bool) -> Scenario:
        """Where HMSA was not measured, it `binds` S(IV) and formaldehyde at equilibrium."""
        settings, added = self._settings, tuple(self._added)

        @attrs.frozen
        class Sample(OpenBottle):
            def chemistry(self, box: Box) -> tuple[Species, ...]:
                return added

        entries = {"air.lwc": "1 g/m3", "process.speciation.activity": settings.activity}
        entries |= {"process.hmsa.law": "munger"} if binds else {}
        return instant(settings, entries, ("speciation", *["hmsa"] * binds), Sample)


def instant(settings: Settings, entries: Mapping[str, Any], kept: Collection[str], *plugins: type[Process]) -> Scenario:
    """A scenario of no duration, with all of the mechanism's processes off but those `kept`."""
    mechanism = load_mechanism(settings.mechanism, Path.cwd(), installed())
    given: dict[str, Any] = {f"process.{name}.enabled": False for name in sorted({*mechanism.processes} - {*kept})}
    given |= {"gas.CO2": {"held": settings.co2}} if settings.co2 is not None else {}
    given |= {"format": 1, "mechanism": settings.mechanism, "time.duration": "0 s", "air.temperature": "25 degC"}
    try:
        return Scenario(given | {**entries}, "", Path.cwd(), plugins)
    except InputError as error:
        raise InputError(*(_SCENARIO_KEY.sub(lambda key: key[1].lower(), one) for one in error.problems)) from None
