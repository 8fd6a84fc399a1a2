"""What the matter in a particle amounts to: its mass, its volume and the water that it draws."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.water.moist_air import WATER_VOLUME

# kg/m3. These give (NH4)2SO4, NH4HSO4, NH4NO3, H2SO4 and NaCl within 2 % of the densities in PySDM and pyrcel.
DENSITIES = {"NH4+": 1770.0, "SO4-2": 1770.0, "NO3-": 1725.0, "Na+": 2165.0, "Cl-": 2165.0}
OTHER_DENSITY = 1800.0  # assumed
# Gives the kappa of those five salts (Petters and Kreidenweis 2007) within 17 %, from their ions.
OSMOTIC_COEFFICIENT = 0.85
FILM_KAPPA = 1e-4  # of all matter, so that even soot holds some water
CARBONATE = 0.030  # kg for each equivalent of base that no other anion balances
SALT_GASES = ("NH3", "HNO3", "HCl")  # the gases that stay in a dry particle, as salts
# What a salt holds, where a mechanism without families counts another form.
IONS = {"NH3": "NH4+", "HNO3": "NO3-", "HCl": "Cl-", "H2SO4": "SO4-2", "HSO4-": "SO4-2"}


class Contents(NamedTuple):
    """Each is per whatever the amounts were."""

    mass: Array  # kg
    volume: Array  # m3
    kappa_volume: Array  # m3
    ionic_strength: Array  # mol, with every acid fully dissociated


def soft_positive(value: Array, scale: Array) -> Array:
    """max(value, 0), rounded over 1e-4 of `scale`. A neutral salt rests on the corner, which would slow the steps."""
    return (value + np.sqrt(value * value + 1e-8 * scale * scale + 1e-300)) / 2


@attrs.frozen
class Solutes:
    """Those that a particle keeps when it dries. Other dissolved gases are too dilute to draw water."""

    names: Sequence[str]
    charges: Sequence[int]
    molar_masses: Sequence[float]  # kg/mol
    is_volatile: Sequence[bool]
    is_soluble: Sequence[bool]

    @classmethod
    def of(cls, box: aqbox.Box, insoluble: Collection[str]) -> "Solutes":
        ions, charge = {name: ion for name, ion in IONS.items() if ion in box.species}, box.charge
        gases = {ions.get(name, name): gas for name, gas in box.solutes.items() if gas in (None, *SALT_GASES)}
        names = list(gases)
        return cls(
            names,
            [charge[name] for name in names],
            [box.molar_mass[name] * 1e-3 for name in names],
            [bool(gases[name]) for name in names],
            [name not in insoluble for name in names],
        )

    def needs(self, reservoir: str, unit: str) -> list[str]:
        return [f"{reservoir}.{name} [{unit}]" for name in self.names]

    def contents(self, amounts: Sequence[Array]) -> Contents:
        """From moles of each. H+, or else carbonate, balances their charge; sulfuric acid counts as three ions."""

        def total(weights: Sequence[float]) -> Array:
            return sum((weight * one for weight, one in zip(weights, amounts, strict=True) if weight), np.zeros((1, 1)))

        net, ions = total(self.charges), total([abs(charge) for charge in self.charges])
        base = soft_positive(net, ions)
        balancing = 2 * base - net
        volumes = [
            mass / DENSITIES.get(name, OTHER_DENSITY) for name, mass in zip(self.names, self.molar_masses, strict=True)
        ]
        volume = total(volumes) + base * CARBONATE / OTHER_DENSITY
        return Contents(
            total(self.molar_masses) + base * CARBONATE,
            volume,
            OSMOTIC_COEFFICIENT * WATER_VOLUME * (total(self.is_soluble) + balancing) + FILM_KAPPA * volume,
            (total([charge**2 for charge in self.charges]) + balancing) / 2,
        )

    def dried(self, amounts: Sequence[Array]) -> list[Array]:
        """Without the NH3, HNO3 and HCl that no other ion would hold."""
        each = list(zip(amounts, self.charges, self.is_volatile, strict=True))
        net = sum(charge * amount for amount, charge, _ in each)
        kept = {}
        for sign in (1, -1):
            volatile = sum(amount for amount, charge, is_volatile in each if is_volatile and charge == sign)
            kept[sign] = 1 - np.clip(sign * net / np.maximum(volatile, 1e-300), 0, 1)
        return [amount * kept.get(charge, 1.0) if is_volatile else amount for amount, charge, is_volatile in each]
