"""Drops grow on the aerosol and evaporate again. Each class keeps its own particles, water and solutes."""

from collections.abc import Iterator

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import TEMPERATURE
from aqbox_plugins.water import kohler, moist_air
from aqbox_plugins.water.nuclei import DRY_RADIUS, KAPPA, LEAST_DROP, NUMBER, RADIUS, WATER, Nuclei

MAX_CLASSES = 2000
PRESSURE, VAPOUR, DRY_SHARE = "air.pressure [Pa]", "air.water_vapour [mol/mol]", "air.dry_share"
HUMIDITY, SUPERSATURATION, PEAK = "air.relative_humidity", "air.supersaturation", "air.peak_supersaturation"
CRITICAL, REACTING = "drops.critical_supersaturation", "drops.reacting_share"

_DOES_IT = "the drops grow on the particles themselves"
REPLACED = {
    "air.lwc": "the water is worked out from the aerosol and the cooling",
    **dict.fromkeys(["air.visibility", "air.infrared_extinction"], "the water and its extinction are worked out"),
    "air.drop_radius": "the drops' sizes are worked out",
    "process.drop_spectrum": "the drops' sizes are worked out",
    "process.nucleation_scavenging": _DOES_IT,
    "process.haze_partitioning": "no particle is ever dry",
    "process.aerosol_water": 'the haze\'s water is worked out here; [process.speciation] takes activity = "aiomfac"',
}


@attrs.frozen
class Condensation(aqbox.Process):
    """Kappa-Köhler growth and evaporation of moving size classes, from each population's dry sizes.

    Particles start in equilibrium with air.relative_humidity. Solute made in a drop changes its growth, and stays with
    its particle. Uptake and reaction fade out where the solution is too strong for the Davies equation.
    """

    reference = "Petters and Kreidenweis 2007, with the growth law of Seinfeld and Pandis 2006, chapter 17"
    valid = {
        TEMPERATURE: moist_air.VALID_TEMPERATURES,
        "air.water_without_chemistry [%]": (
            0.0,
            1.0,
            "over 1 % of the water was haze too strong for the chemistry to run",
        ),
    }
    implies = {
        "gas_absorption": {"law": "kinetic"},
        "droplet_deposition": {"law": "stokes"},
        "nucleation_scavenging": {"enabled": False},
        "haze_partitioning": {"enabled": False},
        "optics": {"enabled": True},
    }

    classes: int = aqbox.option(64, "for each lognormal population", minimum=1, maximum=MAX_CLASSES)
    median_radius: aqbox.Table = aqbox.table(
        "population", "dry, by number", unit="um", minimum=0.002, maximum=50, fixed=True
    )
    geometric_sd: aqbox.Table = aqbox.table("population", "of the radius", unit="1", minimum=1, maximum=3.5, fixed=True)
    size_table: aqbox.Table = aqbox.size_table("in place of a lognormal; the entries then give only the make-up")
    number: aqbox.Table = aqbox.table(
        "population",
        "at the start; the entries then give only the make-up",
        unit="1/cm3",
        minimum=1e-9,
        maximum=1e7,
        fixed=True,
    )
    kappa: aqbox.Table = aqbox.table("population", "by default from the ions", unit="1", maximum=2, fixed=True)
    density: aqbox.Table = aqbox.table(
        "population", "dry; by default from the solutes", unit="kg/m3", minimum=100, maximum=12000, fixed=True
    )
    insoluble: tuple[str, ...] = aqbox.option(("soot",), "species that draw no water")
    accommodation: float = aqbox.parameter(1, "of water vapour on the drops", positive=True, maximum=1)
    fade_above: float = aqbox.parameter("0.5 M", "ionic strength; there is no chemistry at twice this", positive=True)
    background_vapour: float = aqbox.parameter("100 %", "of background air, beside the box's at the start", unit="1")

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        _refuse_rivals(box)
        nuclei = Nuclei.of(self, box)
        if (count := len(nuclei.sizes.share)) > MAX_CLASSES:
            raise aqbox.InputError(f"classes: the populations have {count} in all, and the limit is {MAX_CLASSES}.")
        yield aqbox.SizeClasses(count)
        yield from nuclei.contributions(box)
        yield from _start(nuclei, from_vapour="air.water_vapour" in box.given)
        yield from _fading(nuclei, box)
        yield from super().contributions(box)
        if "process.condensation.classes" in box.given and nuclei.sizes.measured.keys() == nuclei.sizes.members.keys():
            yield aqbox.note(lambda _: "classes has no effect, since each population has a size table.")

        @aqbox.diagnostic("air.activated_number [1/cm3]", needs=["drops.number [1/cm3]", PEAK, CRITICAL], summed=True)
        def activated(self: Condensation, number: Array, peak: Array, critical: Array) -> Array:
            """The critical supersaturation goes as the dry radius to the power -3/2, also within a class."""
            ahead = np.log(np.maximum(peak, 1e-30) / critical) * 2 / 3
            return number * np.clip(0.5 + ahead / np.maximum(nuclei.widths(self), 1e-9), 0, 1)

        yield activated

    @aqbox.water(needs=["drops.water [g/m3]"])
    def water(self, conserved: Array) -> Array:
        return conserved

    @aqbox.state(DRY_SHARE, needs=[VAPOUR], internal=True)
    def dry_share(self, vapour: Array) -> Array:
        """Amounts stay per mole of the air as it was at the start, so its dry part is a constant."""
        return 1 - vapour

    @aqbox.diagnostic(f"background.{VAPOUR}", needs=[DRY_SHARE, PRESSURE, TEMPERATURE], internal=True)
    def vapour_outside(self, dry: Array, pressure: Array, temperature: Array) -> Array:
        """Background air is clear and at the box's temperature, so it is saturated at most."""
        saturated = np.minimum(moist_air.saturation_pressure(temperature) / pressure, 0.999)
        return np.minimum(self.background_vapour * (1 - dry), dry * saturated / (1 - saturated))

    @aqbox.diagnostic(f"{HUMIDITY} [%]", needs=[VAPOUR, DRY_SHARE, PRESSURE, TEMPERATURE])
    def humidity(self, vapour: Array, dry: Array, pressure: Array, temperature: Array) -> Array:
        return 100 * pressure * vapour / (dry + vapour) / moist_air.saturation_pressure(temperature)

    @aqbox.diagnostic(f"{SUPERSATURATION} [%]", needs=[f"{HUMIDITY} [%]"])
    def supersaturation(self, humidity: Array) -> Array:
        return humidity - 100

    @aqbox.diagnostic(f"{PEAK} [%]", needs=[f"{SUPERSATURATION} [%]"], peak=True)
    def peak(self, supersaturation: Array) -> Array:
        return supersaturation

    @aqbox.tendency(
        "drops.water [ppb/s]",
        source="air.water_vapour",
        needs=[NUMBER, RADIUS, HUMIDITY, "drops.equilibrium_humidity", TEMPERATURE, PRESSURE],
    )
    def growth(
        self, number: Array, radius: Array, humidity: Array, own: Array, temperature: Array, pressure: Array
    ) -> Array:
        each = moist_air.growth_rate(radius, humidity - own, temperature, pressure, self.accommodation)
        return 1e9 * number * kohler.AVOGADRO * each / moist_air.WATER_MASS

    @aqbox.diagnostic("drops.critical_supersaturation [%]", needs=[KAPPA, DRY_RADIUS, TEMPERATURE])
    def critical(self, kappa: Array, radius: Array, temperature: Array) -> Array:
        return 100 * kohler.critical_supersaturation(kappa, moist_air.kelvin_radius(temperature) / radius)

    @aqbox.diagnostic("air.drop_number [1/cm3]", needs=["drops.number [1/cm3]", RADIUS], summed=True)
    def drop_number(self, number: Array, radius: Array) -> Array:
        return np.where(radius > LEAST_DROP, number, 0.0)

    @aqbox.diagnostic("air.liquid_mixing_ratio [g/kg]", needs=[WATER, DRY_SHARE], summed=True)
    def per_dry_air(self, water: Array, dry: Array) -> Array:
        return 1e3 * water * moist_air.WATER_MASS / (dry * moist_air.DRY_MASS)

    @aqbox.diagnostic("air.water_without_chemistry [%]", needs=["drops.water_share", REACTING], summed=True)
    def faded(self, water: Array, reacting: Array) -> Array:
        return 100 * water * (1 - reacting)


def _refuse_rivals(box: aqbox.Box) -> None:
    given = {*box.given, *(f"process.{name}" for name in box.processes)}
    problems = [f"{reason}. Leave {key} out." for key, reason in REPLACED.items() if key in given]
    if dissolved := [key for key in sorted(box.given) if key.startswith("drops.") and key != "drops.pH"]:
        problems.append(f"{_DOES_IT}. Give {dissolved[0]} under [aerosol], per amount of air.")
    if {HUMIDITY, "air.water_vapour"} <= given:
        problems.append("it starts from one humidity. Leave air.relative_humidity or air.water_vapour out.")
    elif not {HUMIDITY, "air.water_vapour"} & given:
        problems.append(
            'it starts from one humidity. Give relative_humidity = "95 %", say, or water_vapour under [air].'
        )
    if problems:
        raise aqbox.InputError(*problems)


def _start(nuclei: Nuclei, *, from_vapour: bool) -> Iterator[aqbox.Contribution]:
    given = f"initial.{VAPOUR if from_vapour else HUMIDITY}"

    @aqbox.state(VAPOUR, needs=[given, TEMPERATURE, PRESSURE], conserved="water", positive=True)
    def vapour(_: Condensation, amount: Array, temperature: Array, pressure: Array) -> Array:
        """The air must hold some vapour, and less than its pressure allows."""
        share = amount if from_vapour else amount * moist_air.saturation_pressure(temperature) / pressure
        return np.where(share < 1, share, np.nan)

    needs = [given, TEMPERATURE, PRESSURE, "drops.number [1/m3]", *nuclei.first_needs]

    @aqbox.state("drops.water [g/m3]", needs=needs, conserved="water", positive=True)
    def water(
        self: Condensation, amount: Array, temperature: Array, pressure: Array, number: Array, *own: Array
    ) -> Array:
        """Large particles have no equilibrium in saturated air. Start air.relative_humidity below 100 %, and cool."""
        humidity = amount * pressure / moist_air.saturation_pressure(temperature) if from_vapour else amount
        volume = nuclei.volumes(self)
        curvature = moist_air.kelvin_radius(temperature) / kohler.radius_of(volume)
        each = volume * kohler.water_at(np.minimum(humidity, 1), nuclei.first_kappa(self, own), curvature)
        return np.where(humidity < 1, 1e3 * number * each * moist_air.WATER_DENSITY, np.nan)

    yield from (vapour, water)


def _fading(nuclei: Nuclei, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
    activity = getattr(box.processes.get("speciation"), "activity", "")
    holds_in_haze = activity == "aiomfac" and "process.condensation.fade_above" not in box.given

    @aqbox.diagnostic(REACTING, needs=[WATER, *nuclei.needs])
    def reacting(self: Condensation, water: Array, *amounts: Array) -> Array:
        strength = nuclei.solutes.contents(amounts).ionic_strength / (water * moist_air.WATER_MASS)
        beyond = strength / self.fade_above - 1
        # No corner anywhere: with one, each class would shorten a step as it passed.
        return 1 / (1 + (beyond + np.sqrt(beyond * beyond + 1e-3)) ** 8)

    yield aqbox.diagnostic(REACTING)(lambda _: 1.0) if holds_in_haze else reacting
