"""The water of haze particles, which passes into the scenario's fog and back."""

import functools
from collections.abc import Iterator

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.chemistry import aiomfac
from aqbox_plugins.rate_terms import TEMPERATURE
from aqbox_plugins.water.haze_solids import solids

HUMIDITY = "air.relative_humidity [1]"
OUTSIDE_FOG = "air.relative_humidity_outside_fog [%]"
FOG = "drops.fog_water [g/m3]"
LEAST_HUMIDITY, MOST_HUMIDITY = 0.01, 0.99  # curvature is ignored, so saturated air would give endless water
# Each population holds this much of an inert solute, so that it has some water even when it is empty.
SEED = 1e-15  # mol/m3
INVOLATILE = ("SO4-2", "Na+", "K+", "Ca+2", "Mg+2")
LEAST_ACTIVITY = 1e-300  # at the first guess of the water, a heavy load is so strong that its activity rounds to zero

# What cannot be on beside it, and why.
_RIVALS = {
    "nucleation_scavenging": "all particles are solutions already. To keep a population out of the fog, set its "
    "fog_weight to 0 under [process.aerosol_water]",
    "haze_partitioning": "the gases already partition into the particles' water",
    "drop_spectrum": "each population is one class of drops. For more, split [aerosol] into more populations",
    "condensation": 'that works the water out too. For its haze, set activity = "aiomfac" under [process.speciation]',
}


@attrs.frozen
class AerosolWater(aqbox.Process):
    """Each population is a solution with water W, such that ln a_w / ln RH + (its share of air.lwc) / W = 1.

    Without fog, the activity of water is the humidity, up to 99 %. In fog, W is the fog's water and about that of the
    haze. Soluble salts never crystallise; gypsum, Fe(OH)3 and the carbonates of Ca, Mg and Mn do.
    """

    reference = aiomfac.REFERENCE
    valid = {
        OUTSIDE_FOG: (
            40.0,
            100 * MOST_HUMIDITY,
            "the humidity was outside 40 to 99 % (below, particles may be solid; above, 99 % is used)",
        ),
        TEMPERATURE: (263.0, 320.0, "the temperature was outside 263 to 320 K (the model is unchecked there)"),
    }
    implies = {
        "speciation": {"activity": "aiomfac"},
        "iron_hydroxide": {"enabled": True},
        "nucleation_scavenging": {"enabled": False},
        "haze_partitioning": {"enabled": False},
    }

    radius: aqbox.Table = aqbox.table(
        "population", "of the wet particles; kinetic uptake and optics need it", unit="um", minimum=0.001, maximum=100
    )
    fog_weight: aqbox.Table = aqbox.table(
        "population", "weight in sharing out the fog, times its moles of sulfate and metals; 1 by default", unit="1"
    )

    def chemistry(self, box: aqbox.Box) -> Iterator[aqbox.Chemistry]:
        return solids(box)

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        self._check_company(box)
        yield aqbox.SizeClasses("populations")
        yield _fog_water(box)
        if self.radius:
            yield _haze_radius(box)
        yield from super().contributions(box)

    @aqbox.water(needs=["air.lwc [g/m3]", FOG, "drops.water [g/m3]", "drops.water_activity", HUMIDITY])
    def water(self, _: Array, fog: Array, water: Array, activity: Array, humidity: Array) -> Array:
        """W ln a_w changes little with W, so this form is nearly met in one step."""
        solutes = 1e3 * aiomfac.WATER_MOLAR_MASS * SEED - water * np.log(np.maximum(activity, LEAST_ACTIVITY))
        return fog - solutes / np.log(np.clip(humidity, LEAST_HUMIDITY, MOST_HUMIDITY))

    @aqbox.diagnostic("drops.fog_share", needs=[FOG, "drops.water [g/m3]"])
    def share_that_is_fog(self, fog: Array, water: Array) -> Array:
        return fog / np.maximum(water, fog)

    @aqbox.diagnostic(OUTSIDE_FOG, needs=["air.relative_humidity [%]", "air.fog"], internal=True)
    def haze_humidity(self, humidity: Array, fog: Array) -> Array:
        """In fog the humidity hardly matters, so it is never out of range."""
        return np.where(fog > 0, 100 * MOST_HUMIDITY, humidity)

    @aqbox.note
    def which_ph(self) -> str:
        return "drops.pH is that of the H+ activity. ISORROPIA and HETP report that of its molality, drops.pH_free."

    @aqbox.note
    def dilute_laws(self) -> str:
        return "any reactions run on the molalities in haze, though most rate laws were measured in dilute solution."

    def _check_company(self, box: aqbox.Box) -> None:
        for name in sorted(_RIVALS.keys() & box.processes.keys()):
            raise aqbox.InputError(f"leave [process.{name}] out, or turn one of the two off: {_RIVALS[name]}.")
        if getattr(box.processes.get("speciation"), "activity", "aiomfac") != "aiomfac":
            raise aqbox.InputError(
                "it needs the activity of water, which only aiomfac gives. Leave process.speciation.activity out."
            )
        is_kinetic = getattr(box.processes.get("gas_absorption"), "law", "") == "kinetic"
        user = "kinetic uptake" if is_kinetic else "optics" if "optics" in box.processes else "radius"
        if (user != "radius" or self.radius) and (lacking := [n for n in _named(box) if self.radius.lookup(n) is None]):
            key = "radius" if lacking == ["default"] else f"radius.{lacking[0]}"
            raise aqbox.InputError(f'{user} needs the size of each population. Add, say, {key} = "0.3 um".')


def _named(box: aqbox.Box) -> tuple[str, ...]:
    """The default population is often empty where there are others."""
    return box.populations[1:] or box.populations


def _fog_water(box: aqbox.Box) -> aqbox.Contribution:
    """Shared roughly as at equilibrium, but by solutes that stay put, so that no class draws all the fog to itself."""
    ions, count = [ion for ion in INVOLATILE if ion in box.species], len(box.populations)
    members = [f"drops.nuclei_share.{name}" for name in box.populations]
    amounts = [" + ".join(f"aerosol.{name}.{ion}" for ion in ions) + " [mol/m3]" for name in box.populations if ions]

    @aqbox.diagnostic(FOG, needs=["air.lwc [g/m3]", *members, *amounts], internal=True)
    def fog_water(self: AerosolWater, fog: Array, *needs: Array) -> Array:
        if count == 1:
            return fog
        moles = dict(zip(box.populations, needs[count:] or (0.0,) * count, strict=True))
        weights = [self.fog_weight.lookup(name, 1.0) * n + SEED * (name in _named(box)) for name, n in moles.items()]
        return fog * sum(is_own * weight for is_own, weight in zip(needs, weights, strict=False)) / sum(weights)

    return fog_water


def _haze_radius(box: aqbox.Box) -> aqbox.Contribution:
    needs = [f"drops.nuclei_share.{name}" for name in box.populations]

    @aqbox.diagnostic("drops.haze_radius [um]", needs=needs, internal=True)
    def haze_radius(self: AerosolWater, *members: Array) -> Array | float:
        """What a process puts into the default population is taken to be as fine as the finest."""
        finest = functools.reduce(np.minimum, self.radius.values())
        return sum(
            is_own * self.radius.lookup(name, finest) for is_own, name in zip(members, box.populations, strict=True)
        )

    return haze_radius
