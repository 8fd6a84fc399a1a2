"""Finds the installed processes, mechanisms and examples."""

import functools
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import attrs
import pluggy

from aqbox import hookspecs
from aqbox.errors import InputError, quote, suggest
from aqbox.processes.process import Process

# Built-in processes, laws and mechanisms that aqbox 1.0 lacked. Users may have taken these names first, and keep them.
LATER_NAMES = {
    *("aerosol_water", "collector", "condensation", "first_order_loss", "iron_hydroxide", "optics", "parcel"),
    *("ionic_strength", "multiphase"),
}


@attrs.frozen
class Offer:
    """Something that a package provides."""

    item: Any
    package: str
    version: str = ""

    @property
    def gives_way(self) -> bool:
        names = {self.item.stem} if isinstance(self.item, Path) else {self.item.name, self.item.law}
        return self.package == "aqbox" and bool(names & LATER_NAMES)


@attrs.frozen
class Registry:
    processes: tuple[Offer, ...] = ()
    mechanisms: tuple[Offer, ...] = ()
    examples: tuple[Offer, ...] = ()
    broken: tuple[str, ...] = ()  # one sentence for each plugin that could not be loaded

    def with_processes(self, offers: Iterable[Offer]) -> "Registry":
        """Add processes that were passed directly. They take the place of installed ones of their name and law."""
        added = {(offer.item.name, offer.item.law): offer for offer in offers}
        kept = (offer for offer in self.processes if (offer.item.name, offer.item.law) not in added)
        return attrs.evolve(self, processes=(*kept, *added.values()))

    @functools.cached_property
    def by_name(self) -> dict[str, list[Offer]]:
        """The laws of each process."""
        named: dict[str, list[Offer]] = {}
        for offer in self.processes:
            named.setdefault(offer.item.name, []).append(offer)
        return named

    def process(self, name: str, law: object = None) -> Offer:
        if not (named := self.by_name.get(name)):
            raise self._unknown("process", name, sorted(offer.item.name for offer in self.processes))
        laws = sorted({offer.item.law for offer in named})
        if law is None:
            chosen = [offer for offer in named if offer.item.is_default or len(laws) == 1]
            if not chosen:
                raise InputError(f"needs a law. Choose from {', '.join(laws)}.")
        elif not (chosen := [offer for offer in named if offer.item.law == law]):
            raise self._unknown(f"law of {name}", law, laws)
        return _only(chosen, f"the process {name!r}" + (f" with the law {law!r}" if law else ""))

    def file(self, kind: str, name: str) -> Offer:
        """A "mechanism" or an "example" by name."""
        offers = self.mechanisms if kind == "mechanism" else self.examples
        if not (named := [offer for offer in offers if offer.item.stem == name]):
            raise self._unknown(kind, name, [offer.item.stem for offer in offers])
        if kind == "example":  # any release may add one under a name that a package has
            named = [offer for offer in named if offer.package != "aqbox"] or named
        return _only(named, f"the {kind} {name!r}")

    def _unknown(self, kind: str, name: object, known: Iterable[str]) -> InputError:
        broken = "".join(f" It may be in a plugin that failed: {reason}" for reason in self.broken)
        own = " If it is your own, install its package or pass it with plugins= or --plugin."
        hint = suggest(str(name), known) + (broken or own * (kind not in ("mechanism", "example")))
        return InputError(f"{quote(name)} is not an installed {kind}.{hint}")


def _only(offers: list[Offer], what: str) -> Offer:
    offers = [offer for offer in offers if not offer.gives_way] or offers
    if len({offer.item for offer in offers}) > 1:
        packages = " and ".join(sorted(offer.package for offer in offers))
        raise InputError(f"{what} is offered by both {packages}. Uninstall one, or rename it.")
    return offers[0]


def installed() -> Registry:
    return _discover(tuple(sys.path))


@functools.lru_cache(maxsize=1)
def _discover(search_path: tuple[str, ...]) -> Registry:
    found: dict[str, list[Offer]] = {"processes": [], "mechanisms": [], "examples": []}
    broken = []
    for entry in sorted(metadata.entry_points(group="aqbox"), key=lambda entry: (entry.name, entry.value)):
        package, version = (entry.dist.name, entry.dist.version) if entry.dist else (entry.name, "")
        try:
            offered = _offered_by(entry.load())
        except (Exception, SystemExit) as error:
            broken.append(f"the package {package} ({entry.value}) cannot be loaded: {type(error).__name__}: {error}")
            continue
        for kind, items in offered.items():
            found[kind] += [Offer(item, package, version) for item in items]
    return Registry(**{kind: tuple(offers) for kind, offers in found.items()}, broken=tuple(broken))


def _offered_by(plugin: object) -> dict[str, list[Any]]:
    """Each plugin gets a manager of its own, so that one which fails takes no other with it."""
    check_api_version(plugin)
    manager = pluggy.PluginManager("aqbox")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    manager.check_pending()
    processes = [one for answer in manager.hook.aqbox_processes() for one in answer]
    for one in processes:
        if not (isinstance(one, type) and issubclass(one, Process)):
            raise TypeError(f"aqbox_processes returned {one!r}, which is not a subclass of aqbox.Process")
    return {
        "processes": processes,
        "mechanisms": [Path(one) for answer in manager.hook.aqbox_mechanisms() for one in answer],
        "examples": [Path(one) for answer in manager.hook.aqbox_examples() for one in answer],
    }


def check_api_version(plugin: object) -> None:
    if (wanted := getattr(plugin, "AQBOX_API", 1)) > hookspecs.API_VERSION:
        raise InputError(
            f"it was written for plugin API {wanted}, and this aqbox has API {hookspecs.API_VERSION}. Upgrade aqbox."
        )
