"""The particles that drops grow on: how they enter their classes, and what their contents make of them."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import TEMPERATURE
from aqbox_plugins.water.dry_sizes import DrySizes
from aqbox_plugins.water.kohler import AVOGADRO, radius_of
from aqbox_plugins.water.moist_air import WATER_VOLUME, kelvin_radius
from aqbox_plugins.water.solutes import FILM_KAPPA, Contents, Solutes, soft_positive

Settings = Any  # the process, as each function is given it

NUMBER, WATER = "drops.number [mol/mol]", "drops.water [mol/mol]"
RADIUS, DRY_RADIUS, KAPPA = "drops.radius [m]", "drops.dry_radius [m]", "drops.kappa"
CORE = 1e-3  # of a particle's first volume, which stays if all else evaporates
LEAST_OF_OWN_KAPPA = 0.005
LEAST_DROP = 1e-6  # m, of radius
LEAST_DILUTION = 50.0  # of a drop's water over its dry volume; salts reach it near 99 % humidity
COATING_TIME = 1.0  # s; for matter that reaches a population without sizes to settle on the particles
_LOGNORMAL = {"median_radius": '"0.05 um"', "geometric_sd": "1.8"}


@attrs.frozen(eq=False)
class Nuclei:
    sizes: DrySizes
    solutes: Solutes
    with_kappa: Sequence[str]  # the populations whose kappa is given
    with_number: Sequence[str]

    @classmethod
    def of(cls, settings: Settings, box: aqbox.Box) -> "Nuclei":
        tables = {name: settings.size_table.lookup(name) for name in _sized(settings, box)}
        if problems := [one for name, table in tables.items() for one in _problems(settings, name, table)]:
            raise aqbox.InputError(*problems)
        for name in settings.insoluble if "process.condensation.insoluble" in box.given else ():
            if name not in box.solutes:
                raise aqbox.InputError(f"insoluble: {name!r} is none of {', '.join(box.solutes)}.")
        with_kappa = [name for name in tables if settings.kappa.lookup(name) is not None]
        with_number = [name for name, table in tables.items() if table or settings.number.lookup(name) is not None]
        return cls(DrySizes.of(tables, settings.classes), Solutes.of(box, settings.insoluble), with_kappa, with_number)

    @property
    def needs(self) -> list[str]:
        """What each class holds."""
        return self.solutes.needs("drops.total", "mol/mol")

    @property
    def first_needs(self) -> list[str]:
        """What each population holds before its particles enter their classes."""
        return [need for name in self.sizes.members for need in self.solutes.needs(f"initial.aerosol.{name}", "mol/m3")]

    def volumes(self, settings: Settings) -> Array:
        return self.sizes.volumes(lambda name: _shape(settings, name))

    def widths(self, settings: Settings) -> Array:
        return self.sizes.widths(lambda name: _shape(settings, name))

    def first_kappa(self, settings: Settings, amounts: Sequence[Array]) -> Array:
        def of(name: str) -> Array:
            own = self._own_kappa(settings, name, self._of(name, amounts))
            return _given_kappa(settings, name, own) if name in self.with_kappa else own

        return self.sizes.each(of)

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield from self._numbers()
        yield from self._properties()
        populations = self.sizes.each(lambda name: self.sizes.members[name] * box.populations.index(name))
        yield aqbox.diagnostic("drops.population")(lambda _: populations)
        for name in self.sizes.members:
            yield from self._population(name)
        if box.populations[0] not in self.sizes.members:
            yield from _coating(box.populations[0])

    def _of(self, name: str, amounts: Sequence[Array]) -> Sequence[Array]:
        """One population's part of `first_needs`."""
        first = list(self.sizes.members).index(name) * len(self.solutes.names)
        return amounts[first : first + len(self.solutes.names)]

    def _own_kappa(self, settings: Settings, name: str, amounts: Sequence[Array]) -> Array:
        contents = self.solutes.contents(amounts)
        return contents.kappa_volume / _volume(settings, name, contents)

    def _count(self, settings: Settings, name: str, amounts: Sequence[Array]) -> Array:
        """The particles that so much of a population's matter makes."""
        volume = _volume(settings, name, self.solutes.contents(amounts))
        return volume / self._mean_volume(settings, name)

    def _mean_volume(self, settings: Settings, name: str) -> Array:
        return self.sizes.mean_volume(name, lambda name: _shape(settings, name))

    def _given_number(self, settings: Settings, name: str) -> Array | float:
        return self.sizes.measured.get(name) or 1e6 * settings.number.lookup(name)

    def _numbers(self) -> Iterator[aqbox.Contribution]:
        @aqbox.state("drops.number [1/cm3]", needs=self.first_needs, conserved="number", positive=True)
        def number(settings: Settings, *amounts: Array) -> Array:
            """Each population needs some matter at the start."""

            def of(name: str) -> Array:
                count = self._count(settings, name, self._of(name, amounts))
                number = self._given_number(settings, name) if name in self.with_number else count
                return np.where(count > 1e-50, number, np.nan)

            return 1e-6 * self.sizes.share * self.sizes.each(of)

        needs = [f"aerosol.{name}.particle_mass [g]" for name in self.sizes.members]

        @aqbox.diagnostic("drops.number.per_mass [mol/g]", needs=needs, internal=True)
        def arriving(settings: Settings, *masses: Array) -> Array:
            mass = dict(zip(self.sizes.members, masses, strict=True))
            each = self.sizes.each(lambda name: mass[name] / self._mean_volume(settings, name))
            return 1 / (AVOGADRO * each * self.volumes(settings))

        yield from (number, arriving)

    def _population(self, name: str) -> Iterator[aqbox.Contribution]:
        """Its constants are states, so that a run which goes on from this one keeps them."""
        source = f"aerosol.{name}"
        needs = self.solutes.needs(f"initial.{source}", "mol/m3")

        @aqbox.diagnostic(f"drops.nuclei_share.{name}")
        def by_volume(settings: Settings) -> Array:
            mean = self._mean_volume(settings, name)
            return self.sizes.members[name] * self.sizes.share * self.volumes(settings) / mean

        @aqbox.state(f"{source}.kappa_from_ions", needs=needs, internal=True)
        def own_kappa(settings: Settings, *amounts: Array) -> Array:
            return self._own_kappa(settings, name, amounts)

        @aqbox.state(f"{source}.initial_scale", needs=needs, internal=True)
        def scale(settings: Settings, *amounts: Array) -> Array:
            """The population needs some matter at the start."""
            count = self._count(settings, name, amounts)
            return np.where(count > 1e-50, self._given_number(settings, name) / count, np.nan)

        @aqbox.state(
            f"{source}.particle_mass [g]", needs=[f"initial.{source}.mass [g/m3]", *needs], positive=True, internal=True
        )
        def particle_mass(settings: Settings, mass: Array, *amounts: Array) -> Array:
            """The population needs some matter at the start."""
            return mass / self._count(settings, name, amounts)

        yield from (by_volume, particle_mass)
        yield from [own_kappa] * (name in self.with_kappa)
        yield from [scale] * (name in self.with_number)

    def _holdings(self, settings: Settings, number: Array, amounts: Sequence[Array]) -> tuple[Array, Array]:
        """The dry volume of each class, and that times kappa, in m3 per mole of air."""
        own_kappas, amounts = amounts[: len(self.with_kappa)], amounts[len(self.with_kappa) :]
        contents, first = self.solutes.contents(amounts), number * AVOGADRO * self.volumes(settings)
        volume = CORE * first + (1 - CORE) * self.sizes.each(lambda name: _volume(settings, name, contents))
        drawn = contents.kappa_volume + FILM_KAPPA * CORE * first

        def of(name: str) -> Array:
            if name not in self.with_kappa:
                return drawn
            # A given kappa is that of the particle as it came. Ions gained add to it, and ions lost take their share.
            own = own_kappas[self.with_kappa.index(name)]
            brought = own * first
            gained = soft_positive(drawn - brought, brought)
            return _given_kappa(settings, name, own) * first * drawn / (brought + gained) + gained

        return volume, self.sizes.each(of)

    def _properties(self) -> Iterator[aqbox.Contribution]:
        held = [*(f"aerosol.{name}.kappa_from_ions" for name in self.with_kappa), *self.needs]

        def dried(settings: Settings, number: Array, amounts: Sequence[Array]) -> tuple[Array, Array]:
            first = len(self.with_kappa)
            return self._holdings(settings, number, [*amounts[:first], *self.solutes.dried(amounts[first:])])

        @aqbox.diagnostic("drops.radius [um]", needs=[NUMBER, WATER, *held])
        def radius(settings: Settings, number: Array, water: Array, *amounts: Array) -> Array:
            volume = self._holdings(settings, number, amounts)[0] + water * WATER_VOLUME
            return 1e6 * radius_of(volume / (number * AVOGADRO))

        @aqbox.diagnostic("drops.equilibrium_humidity [%]", needs=[RADIUS, TEMPERATURE, NUMBER, WATER, *held])
        def humidity(
            settings: Settings, radius: Array, temperature: Array, number: Array, water: Array, *amounts: Array
        ) -> Array:
            activity = water / (water + self._holdings(settings, number, amounts)[1] / WATER_VOLUME)
            return 100 * activity * np.exp(kelvin_radius(temperature) / radius)

        @aqbox.diagnostic("drops.dry_radius [um]", needs=[NUMBER, *held])
        def dry_radius(settings: Settings, number: Array, *amounts: Array) -> Array:
            return 1e6 * radius_of(dried(settings, number, amounts)[0] / (number * AVOGADRO))

        @aqbox.diagnostic(KAPPA, needs=[NUMBER, *held])
        def kappa(settings: Settings, number: Array, *amounts: Array) -> Array:
            volume, kappa_volume = dried(settings, number, amounts)
            return kappa_volume / volume

        @aqbox.diagnostic("drops.fog_share", needs=[RADIUS, NUMBER, WATER, *held])
        def fog_share(settings: Settings, radius: Array, number: Array, water: Array, *amounts: Array) -> Array:
            """A drop is both large and dilute; all else deposits as aerosol does."""
            strength = self._holdings(settings, number, amounts)[0] / (water * WATER_VOLUME)
            return 1 / ((1 + (LEAST_DROP / radius) ** 8) * (1 + (LEAST_DILUTION * strength) ** 8))

        yield from (radius, humidity, dry_radius, kappa, fog_share)


def _coating(name: str) -> Iterator[aqbox.Contribution]:
    """Matter that reaches a population without sizes, as from a gas, settles on all particles by their surface."""
    needs, whole = ["drops.number [1/cm3]", "drops.radius [um]"], "air.surface_area [um2/cm3]"

    @aqbox.diagnostic(whole, needs=needs, summed=True, internal=True)
    def surface(_: Settings, number: Array, radius: Array) -> Array:
        return 4 * np.pi * number * radius * radius

    @aqbox.diagnostic("drops.nuclei_share", needs=[*needs, whole])
    def by_surface(_: Settings, number: Array, radius: Array, whole: Array) -> Array:
        return 4 * np.pi * number * radius * radius / whole

    @aqbox.transfer(f"aerosol.{name}", "drops")
    def coating(_: Settings) -> float:
        return 1 / COATING_TIME

    yield from (surface, by_surface, coating)


def _shape(settings: Settings, name: str) -> tuple[Array, Array]:
    return 1e-6 * settings.median_radius.lookup(name), np.log(settings.geometric_sd.lookup(name))


def _volume(settings: Settings, name: str, contents: Contents) -> Array:
    density = settings.density.lookup(name)
    return contents.volume if density is None else contents.mass / density


def _given_kappa(settings: Settings, name: str, own: Array) -> Array:
    """Ions in next to no water would have a pH that is all rounding."""
    return np.maximum(settings.kappa.lookup(name), np.maximum(FILM_KAPPA, LEAST_OF_OWN_KAPPA * own))


def _sized(settings: Settings, box: aqbox.Box) -> list[str]:
    """Every named population, and the default one if it has entries."""
    default, *named = box.populations
    keys = [key.split(".") for key in box.given if key.startswith("aerosol.")]
    filled = {key[1] if key[1] in named else default for key in keys if key[-1] not in (*named, "balance", "residue")}
    tables = (settings.median_radius, settings.size_table, settings.number)
    sized = [name for name in box.populations if name in (*named, *filled) or any(name in one for one in tables)]
    if empty := [name for name in sized or [default] if name not in filled]:
        table = "aerosol" if empty[0] == default else f"aerosol.{empty[0]}"
        raise aqbox.InputError(
            f'drops need particles to grow on, and [{table}] has none at the start. Add "(NH4)2SO4" = "1 ug/m3", say. '
            "Where a number is given, that is only the make-up."
        )
    return sized


def _problems(settings: Settings, name: str, table: object) -> Iterator[str]:
    if table is None:
        for key, example in _LOGNORMAL.items():
            if getattr(settings, key).lookup(name) is None:
                yield f"{key}.{name}: missing. Add {key}.{name} = {example}, say, or give size_table.{name}."
    else:
        for key in (key for key in (*_LOGNORMAL, "number") if name in getattr(settings, key)):
            yield f"{key}.{name}: size_table.{name} gives that too. Keep one of them."
