"""A result as the checks read it: species with their formulas, and amounts in ppb."""

import tomllib
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.formulas import PROTON, WATER, readings, split_phase
from aqbox.model.catalog import BY_SIZE
from aqbox.processes.contributions import Array
from aqbox.quantities.amounts import GAS_CONSTANT
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert
from aqbox.studies.result import Result, contents_of


class Reported:
    """Arrays are (member, time, class), with a class axis of length 1 for what belongs to the whole box."""

    def __init__(self, result: Result) -> None:
        self.contents = contents_of(result)
        self.catalog = catalog = self.contents.catalog
        self.document = tomllib.loads(self.contents.scenario)
        self.water = self.contents.water[:, :, None]
        self.wet = self.water > 0
        self.air_density = self["air.pressure [Pa]"] / (GAS_CONSTANT * self["air.temperature [K]"])  # mol/m3
        self.drops = BY_SIZE if catalog.has_classes else "drops"
        self.is_as_written = PROTON not in catalog.counted or catalog.counted[PROTON][0] != PROTON
        each = [f"aerosol.{name}" for name in catalog.populations] if len(catalog.populations) > 1 else ["aerosol"]
        self.dry_aerosol = [one for one in each if not self.has(f"{one}.water")]  # the rest is in the drops
        self.is_speciated = self.has("drops.pH") or self.is_as_written
        self.gases = [name for name in catalog.species if split_phase(name)[1] == "g"]
        self.in_drops = [name for name in catalog.species if name not in (*self.gases, WATER)]
        self.elements = sorted({one for name in catalog.species for one in self.atoms(name)} - {"H", "O"})
        # Where there is no speciation, each conserved total stands under the species that it is counted as.
        first: dict[str, str] = {}
        for name, (family, _) in catalog.counted.items():
            if name in catalog.species and family != PROTON and name not in self.elements:
                first.setdefault(family, name)
        self.components = list(first.values())
        # A dissolved atom such as Cl is spelt like its element, so its total goes by the family that has only it.
        self._atoms = {
            family: element
            for family, phases in catalog.phases.items()
            for element in self.elements
            if phases.get("drops") == {element: 1.0} and family not in first
        }

    def __getitem__(self, label: str) -> Array:
        values = self.contents.values(label)[0]
        return values if values.ndim == 3 else values[:, :, None]

    def need(self, label: str) -> Array:
        """As a process's function would be given it."""
        names, unit = split_unit(label)
        terms = (name.strip().replace("drops.", f"{self.drops}.", 1) for name in names.split(" + "))
        elapsed = convert(self.contents.times[None, :, None], "s", unit or "s") if names == "time.elapsed" else None
        return elapsed if elapsed is not None else sum(self[f"{name} [{unit or 1}]"] for name in terms)  # type: ignore[return-value]

    def has(self, name: str) -> bool:
        return name in self.catalog.units

    def atoms(self, species: str) -> Mapping[str, float]:
        return self.catalog.species[species].elements

    def charge(self, species: str) -> float:
        """A species with a name of its own, such as HMSA, has its formula among the aliases."""
        spellings = [species, *(alias for alias, name in self.catalog.aliases.items() if name == species)]
        sign = next((np.sign(z) for one in spellings if (z := readings(one)[0][1])), 0)
        return float(sign * self.catalog.species[species].equivalents)

    def molar(self, name: str) -> Array:
        """In each class, and zero in clear air."""
        return np.where(self.wet, self[f"{self.drops}.{name} [uM]"] * 1e-6, 0.0)

    def dissolved(self, name: str) -> Array:
        litres = self.water * 1e-3 / self.air_density
        share = self[f"{BY_SIZE}.water_share"] if self.catalog.has_classes else 1.0
        return 1e9 * litres * (self.molar(name) * share).sum(axis=2, keepdims=True)

    def in_air(self, element: str) -> Array:
        """In gas, drops and aerosol, from each species and its formula."""
        total = sum(self.counted(one, element, "nmol/m3") for one in self.dry_aerosol) / self.air_density
        for name in self.gases:
            if count := self.in_box(name, element):
                total = total + count * self[f"gas.{split_phase(name)[0]} [ppb]"]
        if not self.is_speciated:
            return total + self.dissolved(element)
        for name in self.in_drops:
            if count := self.in_box(name, element):
                total = total + count * self.dissolved(name)
        return total

    def in_box(self, species: str, element: str) -> float:
        """Its atoms, unless it is fixed, and so has no total."""
        is_fixed = species in self.catalog.counted and not self.has(f"total.{self.catalog.counted[species][0]}")
        return 0.0 if is_fixed else self.atoms(species).get(element, 0.0)

    def held(self, element: str) -> Array:
        """In the gases that are held."""
        total = np.zeros(self.wet.shape)
        for name in self.gases:
            if element in self.atoms(name) and self.catalog.find(f"budget.{name}.held").variable:
                total = total + self.atoms(name)[element] * self[f"gas.{split_phase(name)[0]} [ppb]"]
        return total

    def counted(self, section: str, element: str, unit: str, suffix: str = "") -> Array:
        total = np.zeros(self.wet.shape)
        for name in (*self.components, *self._atoms):
            if count := self.atoms(self._atoms.get(name, name)).get(element):
                total = total + count * self[f"{section}.{name}{suffix} [{unit}]"]
        return total

    def budget(self, family: str) -> list[Array]:
        prefix = f"budget.{self.catalog.stored_family(family)}."
        return [self[f"{name} [ppb]"] for name in self.catalog.units if name.startswith(prefix)]

    def steady_column(self) -> Array | None:
        """Moles of air over a square metre; None if that changes, or if there is no mixing height."""
        air = self.document.get("air", {})
        given = [air.get(key) for key in ("temperature", "mixing_height")] + [air.get("pressure", "")]
        if not all(isinstance(one, str) for one in given):
            return None
        column = self.air_density * self["air.mixing_height [m]"]
        return None if (np.ptp(column, axis=1) > 0).any() else column

    def require(self, holds: NDArray[np.bool_], what: str, **shown: Array | float) -> None:
        """Raise at the first place where `holds` is false. Members that failed are left out."""
        broken = ~np.broadcast_to(holds, np.broadcast_shapes(holds.shape, self.wet.shape))
        broken[list(self.contents.failures)] = False
        if broken.any():
            member, time, size_class = at = tuple(np.argwhere(broken)[0])
            where = f"at {self.contents.times[time]:g} s"
            where += f" in member {member}" * bool(self.contents.members)
            where += f" in class {size_class}" * (broken.shape[2] > 1)
            values = (
                f"{name.replace('_', ' ')} {np.broadcast_to(one, broken.shape)[at]:.12g}" for name, one in shown.items()
            )
            raise AssertionError(f"{what} {where}: {', '.join(values)}.")


def largest(*terms: Array) -> Array:
    """Of each member, over all times."""
    return np.max([np.abs(term).max(axis=(1, 2), keepdims=True) for term in terms], axis=0)
