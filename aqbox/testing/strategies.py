"""Hypothesis strategies for random scenarios that are valid and quick to run.

@given(scenarios(plugins=[MyProcess]))
def test_my_process(scenario):
    check_result(aqbox.run(scenario), scenario)
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
from hypothesis import note
from hypothesis import strategies as st

from aqbox.chemistry.formulas import HYDROXIDE, PROTON
from aqbox.processes.direct import Plugin, load_plugins
from aqbox.processes.parameters import specs
from aqbox.processes.registry import installed
from aqbox.quantities.names import split_unit
from aqbox.scenario.documents import FORMAT, Flat, flat_items
from aqbox.scenario.scenario import Scenario, setup_of, standard_name
from aqbox.testing._entries import leaving_room

LEAST: Flat = {"format": FORMAT, "time.duration": "1 h", "air.temperature": "280 K"}  # what no scenario may lack
_TRANSPORT = (
    "droplet_deposition",
    "dry_deposition",
    "emissions",
    "entrainment",
    "gas_conversion",
    "ventilation",
)
# To draw one more process, law or choice would change every seeded draw, so a plugin that passes its checks could fail.
_CHEMISTRY = (
    "haze_partitioning",
    "hmsa",
    "nitrite_oxidation",
    "nucleation_scavenging",
    *(f"oxidation_{one}" for one in ("h2o2", "hono", "metals", "no2", "o3", "organic_peroxides", "soot")),
)
_NOT_DRAWN = ("aiomfac", "ionic_strength")
_MECHANISMS = ("standard", "lin1994", "jacob1983")
_POPULATION = "coarse"
_MINUTES = (2, 10, 30, 60)
_SLOTS = 12  # a series has its points on this grid, so that some fall on outputs and some between


def _amounts(low: float, high: float, unit: str) -> st.SearchStrategy[str]:
    """Quantities such as "2.5 ppb", spread evenly in the logarithm from `low` to `high`."""
    return st.integers(0, 60).map(lambda step: f"{low * (high / low) ** (step / 60):.4g} {unit}")


@st.composite
def _series(draw: st.DrawFn, values: st.SearchStrategy[str], minutes: float = 60) -> dict[str, Any]:
    """A scenario's series of `values` over the first `minutes`, in straight lines or in steps."""
    slots = sorted({0, _SLOTS, *draw(st.sets(st.integers(1, _SLOTS - 1), max_size=4))})
    return {
        "at": {f"{minutes * 60 * slot / _SLOTS:.10g} s": draw(values) for slot in slots},
        "steps": draw(st.booleans()),
    }


def _fog_histories(minutes: float = 60) -> st.SearchStrategy[Any]:
    """Values for `air.lwc`: a steady fog, or one that forms, thins and ends, slowly or at once."""
    water = _amounts(0.02, 2, "g/m3")
    return water | _series(water | st.just("0 g/m3"), minutes) | _series(st.just("0 g/m3") | water, minutes)


def scenarios(
    *,
    mechanism: str | None = None,
    plugins: Plugin | Iterable[Plugin] = (),
    entries: Mapping[str, Any] | None = None,
    size_classes: bool | None = None,
    kinetic: bool | None = None,
    populations: bool | None = None,
    transport: bool | None = None,
    held_gases: bool | None = None,
) -> st.SearchStrategy[Scenario]:
    """Random air, water, weather and the built-in processes of prescribed fog, each with any law for dilute drops.

    `mechanism` is a name or a file; by default, any that aqbox ships but `multiphase`. `plugins` are always on, and the
    substances that they add are always there. `entries` are those that every scenario has, as for
    `Scenario.set`; a process that they name is on, and is left as they say. Each switch is always on if
    True, never if False, and else random.
    """
    fixed = _flat(entries or {})
    chosen = mechanism or fixed.get("mechanism")
    loaded = load_plugins(plugins)
    bases = [_Base.of(name, loaded, fixed) for name in ([chosen] if chosen else _MECHANISMS)]
    switches = {
        "size_classes": size_classes,
        "kinetic": kinetic,
        "populations": populations,
        "transport": transport,
        "held_gases": held_gases,
    }
    return _scenarios(bases, switches)


def _flat(entries: Mapping[str, Any]) -> Flat:
    flat: Flat = {}
    for label, value in entries.items():
        name, unit = split_unit(label)
        flat.update(flat_items(name, f"{value} {unit}" if unit else value))
    return {"format": FORMAT} | flat


def _scenario(entries: Flat, plugins: tuple[Any, ...]) -> Scenario:
    return Scenario(entries, "scenario", Path.cwd(), plugins)


@attrs.frozen(eq=False)
class _Base:
    """The least scenario that has the caller's mechanism, plugins and entries."""

    scenario: Scenario
    plugins: tuple[Any, ...]
    fixed: Flat
    added: frozenset[str]  # components that the plugins bring

    @classmethod
    def of(cls, mechanism: Any, plugins: tuple[Any, ...], fixed: Flat) -> "_Base":
        least = LEAST | {"mechanism": mechanism}
        scenario = _scenario(least | fixed, plugins)
        added = {*setup_of(scenario).system.components} - {*setup_of(_scenario(least, ())).system.components}
        return cls(scenario, plugins, {"mechanism": mechanism} | fixed, frozenset(added))

    def completed(self, drawn: Flat) -> Scenario:
        setup = setup_of(self.scenario)
        taken = {standard_name(self.scenario, name) for name in self.fixed}
        named = {one.name for one in self.plugins} | {
            name.split(".")[1] for name in self.fixed if name.startswith("process.")
        }
        free = {
            name: value
            for name, value in leaving_room(drawn, setup).items()
            if name not in taken and not (name.startswith("process.") and name.split(".")[1] in named)
        }
        return _scenario(free | self.fixed, self.plugins)


@st.composite
def _scenarios(draw: st.DrawFn, bases: list[_Base], switches: Mapping[str, bool | None]) -> Scenario:
    base = draw(st.sampled_from(bases))
    on = {name: draw(st.booleans()) if wanted is None else wanted for name, wanted in switches.items()}
    minutes = draw(st.sampled_from(_MINUTES))
    system = setup_of(base.scenario).system
    gases = [gas for gas in system.gases if gas not in setup_of(base.scenario).mechanism.held]
    solutes = [
        system.counted_as[part].name
        for part in system.components
        if part in system.soluble and (system.counted_as[part].charge or system.species[part].phase != "g")
    ]
    solutes = [name for name in solutes if name not in (PROTON, HYDROXIDE, *setup_of(base.scenario).composition.fixed)]

    entries: Flat = {"time.duration": f"{minutes} min", "time.output_every": f"{minutes * 12} s"}
    entries |= _weather(draw, minutes)
    for gas in gases:
        amount = _amounts(0.01, 30, "ppb")
        if f"{gas}(g)" in base.added or draw(st.integers(0, 3)) < 3:
            held = on["held_gases"] and draw(st.integers(0, 3)) == 3
            entries[f"gas.{gas}"] = (
                {"held": draw(_forced(_amounts(0.001, 1, "ppb"), minutes))} if held else draw(amount)
            )
    for name in solutes:
        if system.sole_component(name) in base.added or draw(st.integers(0, 2)) < 2:
            population = f"{_POPULATION}." if on["populations"] and draw(st.booleans()) else ""
            entries[f"aerosol.{population}{name}"] = draw(_amounts(0.1, 100, "nmol/m3"))
    if on["populations"] and solutes:
        entries[f"aerosol.{_POPULATION}.{solutes[0]}"] = draw(_amounts(0.1, 100, "nmol/m3"))
        entries["aerosol.residue"] = draw(st.sampled_from(["default", _POPULATION]))

    # The built-in processes need the species and the equilibria of aqbox's own mechanisms.
    if not system.as_written:
        entries |= _chemistry(draw)
        entries["process.gas_absorption.law"] = "kinetic" if on["kinetic"] else "equilibrium"
        if on["size_classes"]:
            entries |= _spectrum(draw, on["populations"])
        if on["transport"]:
            entries |= _transport(draw, minutes, gases, solutes)
    scenario = base.completed(entries)
    note(scenario.to_toml())
    return scenario


def _forced(values: st.SearchStrategy[str], minutes: float) -> st.SearchStrategy[Any]:
    return values | _series(values, minutes)


def _weather(draw: st.DrawFn, minutes: float) -> Flat:
    column = {
        "air.temperature": _amounts(263, 303, "K"),
        "air.pressure": _amounts(1030, 600, "hPa"),
        "air.mixing_height": _amounts(50, 1000, "m"),
    }
    steady = draw(st.booleans())
    return {name: draw(values if steady else _forced(values, minutes)) for name, values in column.items()} | {
        "air.lwc": draw(_fog_histories(minutes)),
        "air.drop_radius": draw(_amounts(20, 2, "um")),
        "air.relative_humidity": draw(_amounts(40, 99, "%")),
        "air.wind_speed": draw(_amounts(0.3, 10, "m/s")),
    }


def _laws(name: str) -> st.SearchStrategy[str]:
    offers = (offer for offer in installed().processes if offer.package == "aqbox")
    return _one_of(offer.item.law for offer in offers if offer.item.name == name)


def _one_of(choices: Iterable[str]) -> st.SearchStrategy[str]:
    return st.sampled_from([one for one in choices if one not in _NOT_DRAWN])


def _law_and_choices(draw: st.DrawFn, name: str) -> Flat:
    law = draw(_laws(name))
    options = specs(installed().process(name, law).item).items()
    chosen = {key: draw(_one_of(spec.choices)) for key, spec in options if spec.choices}
    return {f"process.{name}.{key}": value for key, value in {"law": law, **chosen}.items()}


def _chemistry(draw: st.DrawFn) -> Flat:
    entries = _law_and_choices(draw, "speciation")
    for name in _CHEMISTRY:
        entries |= _law_and_choices(draw, name) if draw(st.integers(0, 3)) else {f"process.{name}.enabled": False}
    return entries


def _spectrum(draw: st.DrawFn, has_populations: bool) -> Flat:
    entries = _law_and_choices(draw, "drop_spectrum")
    if entries["process.drop_spectrum.law"] != "given":
        return entries | {"process.drop_spectrum.classes": draw(st.integers(2, 4))}
    share = draw(st.integers(1, 99))
    small = {"radius": draw(_amounts(2, 5, "um")), "water": f"{share} %", "nuclei": "default"}
    large = {"radius": draw(_amounts(8, 25, "um")), "water": f"{100 - share} %"}
    large["nuclei"] = _POPULATION if has_populations else "default"
    return entries | {"process.drop_spectrum.classes": [small, large]}


def _transport(draw: st.DrawFn, minutes: float, gases: list[str], solutes: list[str]) -> Flat:
    def some(prefix: str, names: list[str], values: st.SearchStrategy[str]) -> Flat:
        chosen = draw(st.lists(st.sampled_from(names), min_size=1, max_size=3, unique=True))
        return {f"{prefix}.{name}": draw(_forced(values, minutes)) for name in chosen}

    entries = some("background.gas", gases, _amounts(0.01, 10, "ppb"))
    entries |= some("background.aerosol", solutes, _amounts(0.1, 50, "nmol/m3"))
    for name in draw(st.lists(st.sampled_from(_TRANSPORT), min_size=2, unique=True)):
        prefix = f"process.{name}"
        entries |= _law_and_choices(draw, name)
        if name == "ventilation":
            entries[f"{prefix}.timescale"] = draw(_forced(_amounts(48, 0.2, "h"), minutes))
        elif name == "emissions":
            for phase, names in (("gas", gases), ("aerosol", solutes)):
                unit = draw(st.sampled_from(["ppb/h", "umol/m2/h", "ug/m3/h"]))
                entries |= some(f"{prefix}.{phase}", names, _amounts(0.01, 10, unit))
        elif name == "dry_deposition":
            entries |= some(f"{prefix}.gas", gases, _amounts(0.05, 5, "cm/s"))
            entries[f"{prefix}.aerosol"] = draw(_forced(_amounts(0.01, 1, "cm/s"), minutes))
        elif name == "gas_conversion":
            entries |= some(prefix, list(specs(installed().process(name).item)), _amounts(0.1, 30, "%/h"))
    return entries
