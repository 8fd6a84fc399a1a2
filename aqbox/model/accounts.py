"""Budgets, rates and deposits: what the ledger's fluxes mean for each family."""

import functools
from collections.abc import Callable, Mapping

from aqbox.chemistry.formulas import PROTON
from aqbox.model.catalog import BUDGET_BY_SIZE, BY_PHASE, phase_of
from aqbox.model.layout import BY_CLASS
from aqbox.model.ledger import DRYING, Flux, while_it_acts
from aqbox.model.model import Model
from aqbox.model.routes import GROUND, OUTSIDE, in_box
from aqbox.model.rows import COLUMN
from aqbox.model.scheduler import Account, Traits
from aqbox.model.water import CLOCK_RATE, FOG_CLOCK

Terms = list[tuple[int, float]]


class Accounts:
    def __init__(self, model: Model) -> None:
        self._names, self._ledger, self._continuous = model.names, model.ledger, len(model.fluxes)
        self._entries_of: dict[str, list[int]] = {}
        for entry, flux in enumerate(self._ledger):
            for _, part in flux.counts:
                self._entries_of.setdefault(part, []).append(entry)

    def of(self, family: str, weights: Mapping[str, float]) -> dict[str, Callable[[], Terms]]:
        """By name. Rows are made only for those that are wanted."""
        booked: dict[str, Terms] = {}
        rates: dict[str, Terms] = {}
        for entry, flux in self._fluxes_of(weights):
            if flux.process == DRYING:
                continue
            gain = {GROUND: 0.0, OUTSIDE: 0.0, "box": 0.0}
            for (reservoir, part), count in flux.counts.items():
                gain["box" if in_box(reservoir) else reservoir] += count * weights.get(part, 0.0)
            if gain[GROUND]:
                for name in (f"ground.{family}", f"ground.{family}.{flux.process}"):
                    booked.setdefault(name, []).append((entry, gain[GROUND]))
            if gain[OUTSIDE]:
                booked.setdefault(f"outside.{family}", []).append((entry, gain[OUTSIDE]))
            if abs(gain["box"]) > 1e-12 and family != PROTON:
                booked.setdefault(f"budget.{family}.{flux.process}", []).append((entry, gain["box"]))
                if entry < self._continuous:
                    rates.setdefault(f"rate.{family}.{flux.process}", []).append((entry, gain["box"]))
        found = {
            name: functools.partial(self._booked, terms, name.startswith(GROUND)) for name, terms in booked.items()
        }
        return found | {name: functools.partial(self._rates, terms) for name, terms in rates.items()}

    def on_request(self, section: str, family: str, weights: Mapping[str, float]) -> dict[str, Callable[[], Terms]]:
        """What each reaction, transfer and event has added to the box; or each process to each class of drops."""
        if section == BY_PHASE:
            return self._by_phase(family, weights)
        by_size, booked = section == BUDGET_BY_SIZE, dict[str, Terms]()
        for entry, flux in self._fluxes_of(weights):
            counted = (
                (part, n) for (at, part), n in flux.counts.items() if (at in BY_CLASS if by_size else in_box(at))
            )
            if abs(gain := sum(count * weights.get(part, 0.0) for part, count in counted)) > 1e-12:
                term = flux.process if by_size else f"{flux.process}.{flux.step}"
                booked.setdefault(f"{section}.{family}.{term}", []).append((entry, gain))
        return {name: functools.partial(self._booked, terms, False, by_size) for name, terms in booked.items()}

    def lumped(self, remainder: Callable[[Flux], Mapping[str, float]]) -> dict[str, Callable[[], Terms]]:
        """What has vanished in reactions that need not balance, by element and "charge"."""
        booked: dict[str, Terms] = {}
        for entry, flux in enumerate(self._ledger):
            for what, moles in (remainder(flux) if flux.equation else flux.lost or {}).items():
                booked.setdefault(what, []).append((entry, moles))
        return {what: functools.partial(self._booked, booked[what], False) for what in sorted(booked)}

    def fog_hours(self) -> Terms:
        """Nothing where the fog is prescribed."""
        clocks = (entry for entry, flux in enumerate(self._ledger) if flux.process == FOG_CLOCK)
        return self._booked([(entry, 1 / (3600 * CLOCK_RATE)) for entry in clocks], per_area=False)

    def extent(self, entry: int) -> Terms:
        return self._booked([(entry, 1.0)], per_area=False)

    def _by_phase(self, family: str, weights: Mapping[str, float]) -> dict[str, Callable[[], Terms]]:
        """What each process has added to the gas, the drops and the aerosol. A mechanism's reactions have extents."""
        booked: dict[str, Terms] = {}
        for entry, flux in self._fluxes_of(weights):
            gains: dict[str, float] = {}
            for (at, part), count in () if flux.equation else flux.counts.items():
                gains[phase_of(at)] = gains.get(phase_of(at), 0.0) + in_box(at) * count * weights.get(part, 0.0)
            for phase, gain in gains.items():
                if abs(gain) > 1e-12:
                    booked.setdefault(f"{BY_PHASE}.{family}.{phase}.{flux.process}", []).append((entry, gain))
        return {name: functools.partial(self._booked, terms, False) for name, terms in booked.items()}

    def _fluxes_of(self, weights: Mapping[str, float]) -> list[tuple[int, Flux]]:
        entries = sorted({entry for part in weights for entry in self._entries_of.get(part, ())})
        return [(entry, self._ledger[entry]) for entry in entries]

    def _booked(self, entries: Terms, per_area: bool, by_class: bool = False) -> Terms:
        def account(entry: int) -> int:
            row = self._names.schedule.new_row(Traits(by_class=by_class, changes=True))
            self._names.schedule.add(Account("", (row,), (), entry, per_area, by_class))
            return row

        once, scale = self._names.once, COLUMN if per_area else 1.0
        return [
            (once(f"account {at} {per_area} {by_class}", functools.partial(account, at)), gain * scale)
            for at, gain in entries
        ]

    def _rates(self, entries: Terms) -> Terms:
        def rate(flux: Flux) -> int:
            if flux.by_class:
                return while_it_acts(self._names, self._names.pooled(flux.rate, flux.weight), flux.during)
            return while_it_acts(self._names, self._names.schedule.linear([(flux.rate, 1.0)], flux.weight), flux.during)

        ledger, once = self._ledger, self._names.once
        return [
            (once(f"rate {at}", functools.partial(rate, ledger[at])), gain * ledger[at].scale) for at, gain in entries
        ]
