"""Notes where a default, or a limit of a process, gives a run that its author is unlikely to have meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from aqbox.errors import InputError, listed
from aqbox.model.expression_rows import saturation_pressure
from aqbox.model.fog_span import FogSpan
from aqbox.model.ledger import Flux
from aqbox.model.names import ELAPSED, Names
from aqbox.model.routes import BACKGROUND, DROPS, GAS, OUTSIDE
from aqbox.model.sunlight import reads_the_clock
from aqbox.model.wet_particles import tied_populations
from aqbox.processes.contributions import Array, Note, Transfer
from aqbox.scenario.composition import BY_NUCLEI
from aqbox.scenario.conditions import CONDITIONS
from aqbox.scenario.inputs import Input
from aqbox.scenario.rate_variables import coefficients, leaves_behind
from aqbox.scenario.setup import Setup, offered
from aqbox.scenario.sun import ZENITH, has_place

_MOMENTS = 25  # at which a series is shown to a process's note


def surprising_defaults(names: Names, fluxes: Sequence[Flux], fog: FogSpan) -> Iterator[str]:
    yield from _water_without_drops(fog)
    yield from _nothing_to_do(names.setup, fog)
    yield from _hydroxyl_without_sinks(names, fluxes)
    yield from _flushed_gases(names.setup)
    yield from _vapour_as_humidity(names.setup)
    yield from _gases_that_read_drops(names.setup)
    if fog.can_end:
        yield from _merged_populations(names)
    if fog.can_form and not names.setup.timing.duration:
        yield from _no_time_for_uptake(names, fluxes)
    if not names.setup.timing.start and (ELAPSED, "value") in names.inputs and reads_the_clock(names.setup):
        yield "time.start: not given, so the hour of day, which the rates read, starts at midnight."
    yield from _notes_of_processes(names.setup)


def _water_without_drops(fog: FogSpan) -> Iterator[str]:
    if water := fog.least_ignored:
        lowest = CONDITIONS["lwc_threshold"].minimum
        remedy = f'set lwc_threshold = "{max(water / 10, lowest):.3g} g/m3" under [air]'
        remedy = f"For drops there, {remedy}." if water > lowest else f"The threshold cannot be below {lowest:g} g/m3."
        yield f"air.lwc: {water:.3g} g/m3 is not above air.lwc_threshold, so that water counts as clear air. {remedy}"


def _nothing_to_do(setup: Setup, fog: FogSpan) -> Iterator[str]:
    """The chemistry of drops alone, in a scenario that forgot their water."""
    is_meant = any(name == "air.lwc" or name.startswith("process.") for name in setup.portable)
    has_gas = any(name.startswith("gas.") for name in setup.portable)
    if has_gas and not (is_meant or fog.can_form or fog.least_ignored or setup.mechanism.reactions):
        yield 'air.lwc: not given, so there are no drops. For a cloud, set lwc = "0.3 g/m3", say, under [air].'


def _hydroxyl_without_sinks(names: Names, fluxes: Sequence[Flux]) -> Iterator[str]:
    """A scenario for the drops' chemistry seldom names the gases that take most of the OH in real air."""
    setup, zenith = names.setup, names.setup.inputs.get(ZENITH)
    is_dark = bool(zenith and zenith.unit == "deg" and not zenith.varies_in_time and np.min(zenith.at_start()) >= 90)
    if is_dark or setup.mechanism.as_written or not {"CH4(g)", "CO(g)"} <= setup.system.species.keys():
        return
    is_given = (GAS, "CH4(g)") in names.layout.reached or any(name.endswith("gas.CO") for name in setup.inputs)
    is_sunlit = has_place(setup.inputs) or (ZENITH, "value") in names.inputs
    if is_sunlit and not is_given and any(flux.counts.get((GAS, "OH(g)"), 0) > 0 for flux in fluxes):
        yield (
            "gas: there is no CH4 or CO to take up OH, so by day there is far more OH than in real air. "
            'Add CH4 = "1.9 ppm" and CO = "100 ppb", say, under [gas].'
        )


def _vapour_as_humidity(setup: Setup) -> Iterator[str]:
    vapour, temperature, pressure = (
        setup.inputs.get(f"air.{key}") for key in ("water_vapour", "temperature", "pressure")
    )
    if vapour and temperature and pressure and vapour.unit == "%":
        saturated = 100 * saturation_pressure(temperature.at_start()) / pressure.at_start()
        if (times := np.max(vapour.at_start() / saturated)) > 2:
            yield (
                f"air.water_vapour: is a share of the air, and {times:.3g} times what saturates it. "
                "A humidity is air.relative_humidity."
            )


def _gases_that_read_drops(setup: Setup) -> Iterator[str]:
    """`[NO2]` for `[NO2(g)]` is an easy slip."""
    mechanism = setup.mechanism
    for one in (mechanism.reactions[name] for name in mechanism.own("reaction") if not mechanism.as_written):
        if all(name.endswith("(g)") for name, _ in one.parsed.terms) and not one.process.startswith("file_"):
            read, amounts = leaves_behind(coefficients([one]), mechanism.variables)
            solutes = [f"[{name}]" for name in amounts if not name.endswith("(g)")]
            if of_drops := solutes + ["drops.pH"] * ("drops.pH" in read):
                yield (
                    f"reaction.{one.name}: reads {listed(of_drops)} in the drops, so it runs only in fog."
                    + " The amount of a gas is written [X(g)]." * bool(solutes)
                )


def _flushed_gases(setup: Setup) -> Iterator[str]:
    """A gas that the mechanism would hold is in all air, so clean background air is no likely default for it."""
    roles = {stock.name: stock.role for stock in setup.composition.stocks}
    for gas in sorted(setup.composition.usually_held):
        if roles.get(f"gas.{gas}") == "initial" and f"{BACKGROUND}.gas.{gas}" not in roles:
            flushing = {
                process.name
                for process, one in offered(setup, Transfer)
                if one.source in ("air", GAS) and one.destination == OUTSIDE and one.of is None
            }
            if flushing:
                yield (
                    f"gas.{gas}: {listed(sorted(flushing))} replaces the air with some that has no {gas}. "
                    f"Give {gas} under [background.gas] too, or write {gas} = {{ held = ... }} under [gas]."
                )


def _merged_populations(names: Names) -> Iterator[str]:
    setup = names.setup
    filled = {stock.reservoir for stock in setup.composition.stocks}
    others = [name for name in setup.composition.populations if name != setup.composition.residue]
    merged = [name for name in others if f"aerosol.{name}" in filled or name in tied_populations(setup)]
    if merged and "aerosol.residue" not in setup.portable:
        yield (
            f"aerosol.residue: when fog ends, what the drops took from {listed(merged)} joins the population "
            f'{setup.composition.residue}. To return it to its own, set residue = "{BY_NUCLEI}" under [aerosol].'
        )


def _no_time_for_uptake(names: Names, fluxes: Sequence[Flux]) -> Iterator[str]:
    slow: dict[str, set[str]] = {}
    for flux in fluxes:
        for reservoir, part in flux.counts:
            if reservoir == DROPS and flux.counts.get((GAS, part), 0) < 0 and part not in names.layout.shared:
                slow.setdefault(flux.process, set()).add(part.removesuffix("(g)"))
    for process, gases in slow.items():
        yield (
            f"process.{process}: uptake takes time, so in a run of 0 s the drops have taken up no "
            f"{listed(sorted(gases), 'or')}, and rates that need them are zero. Give time.duration a few minutes, or "
            'keep the gases at equilibrium: law = "equilibrium" under [process.gas_absorption].'
        )


def _notes_of_processes(setup: Setup) -> Iterator[str]:
    for process, note in offered(setup, Note):
        moments = _MOMENTS if any(setup.inputs[name].varies_in_time for name in process.input_names) else 1
        try:
            with np.errstate(all="ignore"):
                text = note.function(process.bound(lambda name, n=moments: _column(setup.inputs[name], setup, n)))  # type: ignore[misc]
        except Exception as error:
            problem = f"its note failed: {type(error).__name__}: {error}"
            raise InputError(f"{setup.origin}: process.{process.name}: {problem}") from error
        if text:
            yield f"process.{process.name}: {text}"


def _column(given: Input, setup: Setup, moments: int) -> Array:
    times = np.linspace(0, setup.timing.duration, moments)
    curves = np.array([np.interp(times, one.times, one.values) for one in given.curves] or [np.ones(moments)])
    return np.broadcast_to(given.scale[:, None] * curves, (setup.members, moments)).reshape(-1, 1)
