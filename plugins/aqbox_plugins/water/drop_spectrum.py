"""Drops of several sizes. The classes share one gas phase, and each keeps its share of the water."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import LIN

MAX_CLASSES = 1000
MAX_RADIUS = 5000  # um
SMALLEST_SHARE = 1e-100  # a class far out in a tail must still hold some water
WORTH_A_NOTE = 0.01  # of the water, outside the classes
LEFT_OUT = 1e-4  # of the water, beyond each radius that the note advises


def _cut_off(share: Array | float, side: str, key: str, advised: float) -> str | None:
    if (worst := np.max(share)) <= WORTH_A_NOTE:
        return None
    amount = "up to " * bool(np.ptp(share) > 0) + f"{100 * worst:.3g} %"
    return (
        f"{amount} of the spectrum's water lies {side} {key}, and is shared out among the classes. "
        f'To include it, set {key} = "{advised:.3g} um".'
    )


def _shares(below: Array, above: Array) -> Array:
    """From the integrals below and above each edge, whichever is the more precise."""
    parts = np.maximum(np.where(below[..., 1:] < 0.5, np.diff(below), -np.diff(above)), SMALLEST_SHARE)
    return parts / parts.sum(axis=-1, keepdims=True)


@attrs.frozen
class _Distribution(aqbox.Process):
    name = "drop_spectrum"

    max_radius: float = aqbox.parameter("25 um", "upper edge of the last class", positive=True, maximum=MAX_RADIUS)
    classes: int = aqbox.option(25, "how many", minimum=1, maximum=MAX_CLASSES)
    solute_exponent: float = aqbox.parameter(1, "a drop's nuclei go as its radius to this power", maximum=6)

    def moment(self, power: float) -> Array:
        """Each class's share of the integral of r^power n(r)."""
        raise NotImplementedError

    @aqbox.diagnostic("drops.water_share")
    def water_share(self) -> Array:
        return self.moment(3)

    @aqbox.diagnostic("drops.nuclei_share")
    def nuclei_share(self) -> Array:
        return self.moment(self.solute_exponent)

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield aqbox.SizeClasses(self.classes)
        yield from super().contributions(box)


@attrs.frozen
class KhrgianMazin(_Distribution):
    """n(r) goes as r^2 exp(-3 r / mean_radius), in classes of equal width."""

    law = "khrgian_mazin"
    is_default = True
    reference = f"{LIN}, Eq. 26"

    mean_radius: float = aqbox.parameter("5 um", "of the number distribution", positive=True)

    @aqbox.diagnostic("drops.radius [um]")
    def radius(self) -> Array:
        return self.max_radius * (np.arange(self.classes) + 0.5) / self.classes

    def moment(self, power: float) -> Array:
        from scipy.special import gammainc, gammaincc

        edges = 3 * self.max_radius / self.mean_radius * np.linspace(0, 1, self.classes + 1)
        return _shares(gammainc(power + 3, edges), gammaincc(power + 3, edges))

    @aqbox.note
    def water_above(self) -> str | None:
        from scipy.special import gammaincc, gammainccinv

        enough = min(np.max(self.mean_radius) / 3 * gammainccinv(6, LEFT_OUT), MAX_RADIUS)
        return _cut_off(gammaincc(6, 3 * self.max_radius / self.mean_radius), "above", "max_radius", enough)


@attrs.frozen
class Lognormal(_Distribution):
    """A lognormal number distribution, in classes of equal width in ln r."""

    law = "lognormal"
    reference = f"{LIN}, for classes that share one gas phase"

    median_radius: float = aqbox.parameter("5 um", "of the number distribution", positive=True)
    geometric_sd: float = aqbox.parameter(1.5, "geometric standard deviation", minimum=1.01)
    min_radius: float = aqbox.parameter("1 um", "lower edge of the first class", positive=True)

    def _radii(self, positions: NDArray[Any]) -> Array:
        if np.any(self.min_radius >= self.max_radius):
            raise ValueError("min_radius must be below max_radius")
        return self.min_radius * (self.max_radius / self.min_radius) ** (positions / self.classes)

    def __attrs_post_init__(self) -> None:
        self._radii(np.zeros(1))

    @aqbox.diagnostic("drops.radius [um]")
    def radius(self) -> Array:
        return self._radii(np.arange(self.classes) + 0.5)

    def moment(self, power: float) -> Array:
        from scipy.special import ndtr

        width = np.log(self.geometric_sd)
        radii = self._radii(np.arange(self.classes + 1))
        edges = np.log(radii / self.median_radius) / width - power * width
        return _shares(ndtr(edges), ndtr(-edges))

    def _water_beyond(self, radius: float, sign: int) -> tuple[Array, Array]:
        """Its share above (+1) or below (-1) a radius, and the radius beyond which next to none lies."""
        from scipy.special import ndtr, ndtri

        width = np.log(self.geometric_sd)
        middle = self.median_radius * np.exp(3 * width**2)
        return ndtr(sign * np.log(middle / radius) / width), middle * np.exp(-sign * width * ndtri(LEFT_OUT))

    @aqbox.note
    def water_above(self) -> str | None:
        share, enough = self._water_beyond(self.max_radius, 1)
        return _cut_off(share, "above", "max_radius", min(np.max(enough), MAX_RADIUS))

    @aqbox.note
    def water_below(self) -> str | None:
        share, enough = self._water_beyond(self.min_radius, -1)
        return _cut_off(share, "below", "min_radius", np.min(enough))


@attrs.frozen
class Given(aqbox.Process):
    """Classes listed as { radius = "3 um", water = "20 %", nuclei = "fine" }.

    `nuclei` names the aerosol population, or lists the populations, that a class grows on. Classes that name
    the same one split it as they do the water; all classes split one that none names.
    """

    name = "drop_spectrum"
    law = "given"
    reference = Lognormal.reference

    classes: tuple[Mapping[str, Any], ...] = aqbox.option((), "a table for each class")

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        if len(self.classes) > MAX_CLASSES:
            raise aqbox.InputError(f"classes: the limit is {MAX_CLASSES}; got {len(self.classes)}.")
        if not self.classes:
            raise aqbox.InputError('classes: missing. Add, say, [{ radius = "5 um", water = "100 %" }].')
        classes = [_read_class(number, table, box) for number, table in enumerate(self.classes, 1)]
        radii, waters, nuclei = zip(*classes, strict=True)
        if abs(sum(waters) - 1) > 0.005:
            raise aqbox.InputError(f"classes: their shares of the water sum to {sum(waters):.1%}; wanted 100 %.")
        if len(set(radii)) < len(radii):
            raise aqbox.InputError("classes: two have the same radius, by which results tell them apart.")
        values = {"drops.radius [um]": np.array(radii), "drops.water_share": np.array(waters) / sum(waters)}
        for population in sorted({name for names in nuclei for name in names}):
            weights = np.array([water * (population in names) for _, water, names in classes])
            values[f"drops.nuclei_share.{population}"] = weights / weights.sum()
        yield aqbox.SizeClasses(len(self.classes))
        for name, value in values.items():
            yield aqbox.diagnostic(name)(lambda _, value=value: value)


def _read_class(number: int, table: object, box: aqbox.Box) -> tuple[float, float, list[str]]:
    try:
        if not isinstance(table, Mapping) or table.keys() - {"nuclei"} != {"radius", "water"}:
            raise aqbox.InputError(f"wanted the keys radius, water and perhaps nuclei; got {table!r}.")
        radius, water = aqbox.magnitude(table["radius"], "um"), aqbox.magnitude(table["water"], "1")
        if radius <= 0 or water <= 0:
            raise aqbox.InputError("radius and water must be above zero.")
        nuclei = table.get("nuclei", [])
        names = nuclei if isinstance(nuclei, list) else [nuclei]
        return radius, water, [box.population(name) for name in names]
    except aqbox.InputError as error:
        raise aqbox.InputError(f"class {number}: {error}") from None
