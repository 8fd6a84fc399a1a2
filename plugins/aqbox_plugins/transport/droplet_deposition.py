"""Drops reach the ground with all that they hold. A fog thins by it only if its water is not prescribed."""

from collections.abc import Iterator

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import WALDMAN

WATER_DENSITY = 1000.0  # kg/m3
GRAVITY = 9.81  # m/s2
VON_KARMAN = 0.4
CALM = 1e-12  # m/s; a friction velocity that stands for none

VELOCITY = "drops.deposition_velocity [m/s]"
RADIUS = "drops.radius [m]"
WIND = "air.wind_speed [m/s]"

# Stokes numbers: below which each fit is taken as zero, and where the one for fir shoots peaks.
CYLINDER_CUTOFF, FIR_CUTOFF, FIR_PEAK = 0.125, 0.022, 7.18

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@attrs.frozen
class _Deposition(aqbox.Process):
    name = "droplet_deposition"

    @aqbox.transfer("drops", "ground", needs=[VELOCITY], unit="m/s")
    def loss(self, velocity: Array) -> Array:
        return velocity

    @aqbox.diagnostic("ground.water_flux [mm/h]", needs=[VELOCITY, "air.lwc [kg/m3]", "air.fog"])
    def water_flux(self, velocity: Array, water: Array, fog: Array) -> Array:
        return velocity * water * fog * 3600  # a kg/m2 is a millimetre


@attrs.frozen
class Velocity(_Deposition):
    """A given velocity, the same for all drops."""

    law = "velocity"
    is_default = True
    reference = f"{WALDMAN}, chapter 7"

    velocity: float = aqbox.parameter("2 cm/s", "the median at Bakersfield, of 1 to 5 cm/s", unit="m/s")

    @aqbox.diagnostic(VELOCITY)
    def speed(self) -> float:
        return self.velocity


@attrs.frozen
class _Settling(_Deposition):
    valid = {"drops.radius [um]": (0.0, 40.0)}  # where the Reynolds number passes 1

    viscosity: float = aqbox.parameter("1.74e-5 Pa s", "of air", positive=True)

    def relaxation_time(self, radius: Array) -> Array:
        return WATER_DENSITY * (2 * radius) ** 2 / (18 * self.viscosity)

    def settling(self, radius: Array) -> Array:
        return GRAVITY * self.relaxation_time(radius)


@attrs.frozen
class Stokes(_Settling):
    """Settling in still air: rho g D^2 / (18 mu)."""

    law = "stokes"
    reference = f"{WALDMAN}, Eq. 2.3"

    @aqbox.diagnostic(VELOCITY, needs=[RADIUS])
    def speed(self, radius: Array) -> Array:
        return self.settling(radius)


@attrs.frozen
class Turbulent(_Settling):
    """Settling aided by turbulence: Vs / (1 - height_ratio^(Vs / (0.4 u*)))."""

    law = "turbulent"
    reference = f"{WALDMAN}, derived from Eqs. 2.10 to 2.12"

    friction_velocity: float = aqbox.parameter("0.1 m/s", "u*; about a tenth of the wind at Bakersfield")
    height_ratio: float = aqbox.parameter(0.05, "sink over reference height, 0.005 to 0.05", positive=True, maximum=0.9)
    from_wind: bool = aqbox.option(False, "take u* as 0.4 air.wind_speed / ln(wind_height / roughness_length)")
    wind_height: float = aqbox.parameter("10 m", "of the anemometer, for from_wind", minimum=2)
    roughness_length: float = aqbox.parameter("0.03 m", "for from_wind (assumed: grass)", positive=True, maximum=1)

    def aided_settling(self, radius: Array, wind: Array | None = None) -> Array:
        friction: Array | float = self.friction_velocity
        if wind is not None:
            friction = VON_KARMAN * wind / np.log(self.wind_height / self.roughness_length)
        settling = self.settling(radius)
        exponent = settling / (VON_KARMAN * np.maximum(friction, CALM))
        return settling / -np.expm1(exponent * np.log(self.height_ratio))

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield from super().contributions(box)
        needs = [RADIUS, WIND] if self.from_wind else [RADIUS]
        yield aqbox.diagnostic(VELOCITY, needs=needs)(Turbulent.aided_settling)


def cylinder_efficiency(stokes: Array) -> Array:
    """Waldman's Eq. 2.4. The fit has a pole near 0.07, so it is cut off above that."""
    safe = np.maximum(stokes, CYLINDER_CUTOFF)
    return np.where(stokes < CYLINDER_CUTOFF, 0.0, safe**3 / (safe**3 + 0.75 * safe**2 + 2.80 * safe - 0.20))


def fir_efficiency(stokes: Array) -> Array:
    """Waldman's Eq. 2.6. The fit turns up below its cutoff, and collapses past its peak, where it is held."""
    x = np.log(np.clip(stokes, FIR_CUTOFF, FIR_PEAK))
    return np.where(stokes < FIR_CUTOFF, 0.0, np.exp(-1.84 + x * (0.90 - x * (0.11 + 0.04 * x))))


IMPACTION_FITS = {"fir": (fir_efficiency, FIR_CUTOFF), "cylinder": (cylinder_efficiency, CYLINDER_CUTOFF)}


@attrs.frozen
class Canopy(_Settling):
    """Settling plus impaction on even foliage, no faster than turbulence brings down momentum (u*^2 / U)."""

    law = "canopy"
    reference = f"{WALDMAN}, Eqs. 2.4 to 2.6"

    impaction: str = aqbox.option("fir", "the fit of efficiency to Stokes number", choices=list(IMPACTION_FITS))
    area_index: float = aqbox.parameter(3, "frontal area of foliage over ground area (assumed)")
    element_radius: float = aqbox.parameter("0.5 mm", "of a needle or twig (assumed)", unit="m", positive=True)
    wind_decay: float = aqbox.parameter(2.5, "e-foldings of the wind from the top to the floor (assumed)")
    friction_ratio: float = aqbox.parameter(0.3, "u* over the wind at the top (assumed)", maximum=1)

    @aqbox.diagnostic(VELOCITY, needs=[RADIUS, WIND])
    def speed(self, radius: Array, wind: Array) -> Array:
        efficiency, cutoff = IMPACTION_FITS[self.impaction]
        stokes = self.relaxation_time(radius) * wind / self.element_radius
        # Gauss's rule, from the top down to the share of the depth where the fit is cut off.
        e_foldings = np.log(np.maximum(stokes / cutoff, 1))
        depth = np.minimum(e_foldings / np.maximum(self.wind_decay, 1e-12), 1)
        slowings = [np.exp(depth * self.wind_decay * ((node - 1) / 2)) for node in _NODES]
        caught = sum(
            efficiency(stokes * one) * one * (weight / 2) for one, weight in zip(slowings, _WEIGHTS, strict=True)
        )
        impaction = self.area_index * depth * caught
        return self.settling(radius) + wind * np.minimum(impaction, self.friction_ratio**2)
