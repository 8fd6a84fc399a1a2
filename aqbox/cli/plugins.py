"""`aqbox plugins`."""

from pathlib import Path
from typing import Annotated

import typer

from aqbox.cli.common import say
from aqbox.cli.process_reference import as_typed, package_of, processes_markdown, processes_text
from aqbox.errors import InputError, quote, suggest
from aqbox.processes.registry import Offer, Registry, installed
from aqbox.results.columns import aligned
from aqbox.scenario.mechanism import load_mechanism


def plugins(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Only this process, mechanism or package.", show_default=False),
    ] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Write the processes as Markdown.", hidden=True)] = False,
) -> None:
    """Show the installed processes with their laws and parameters, and the mechanisms."""
    registry = installed()
    processes = [one for one in registry.processes if name in (None, one.item.name, one.package)]
    mechanisms = [one for one in registry.mechanisms if name in (None, one.item.stem, one.package)]
    if name is not None and not processes and not mechanisms:
        known = sorted(one.item.name for one in registry.processes)
        known += [part for one in registry.mechanisms for part in (one.item.stem, one.package)]
        hint = suggest(name, [*known, *(one.package for one in registry.processes)])
        raise InputError(f"{quote(name)} is not an installed process, mechanism or package.{hint}", *registry.broken)
    if markdown:
        say(processes_markdown(processes))
        for fault in registry.broken:
            say(f"Broken: {fault}", stderr=True)
        return
    lines = [f"Packages: {', '.join(sorted({package_of(one) for one in (*processes, *mechanisms)}))}"]
    lines += processes_text(processes)
    for offer in mechanisms:
        lines += ["", f"Mechanism {offer.item.stem} ({package_of(offer)})", *_mechanism(offer, registry)]
    if faults := [*registry.broken, *_clashes(processes, registry)]:
        lines += ["", "Broken", *(f"  {fault}" for fault in faults)]
    say("\n".join(lines))


def _mechanism(offer: Offer, registry: Registry) -> list[str]:
    try:
        mechanism = load_mechanism(offer.item.stem, Path(), registry)
    except InputError as error:
        return [f"  Broken: {error}"]
    settings = [
        (name, ", ".join(f"{key} = {as_typed(value)}" for key, value in table.items()))
        for name, table in sorted(mechanism.processes.items())
    ]
    return [
        f"  {mechanism.title}",
        *(f"  Source: {reference}" for reference in mechanism.references),
        f"  {len(mechanism.equilibria)} equilibria, and these processes:",
        *aligned(settings, indent=4),
    ]


def _clashes(processes: list[Offer], registry: Registry) -> list[str]:
    clashes = []
    for name, law in sorted({(one.item.name, one.item.law) for one in processes}):
        try:
            registry.process(name, law)
        except InputError as error:
            clashes.append(str(error))
    return clashes
