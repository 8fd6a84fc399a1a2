"""The `[air]` and `[constants]` tables."""

from collections.abc import Mapping

from aqbox.chemistry.equilibria import MAX_SLOPE, Equilibrium
from aqbox.errors import Faults, InputError, suggest
from aqbox.processes.parameters import Spec
from aqbox.scenario.documents import Flat
from aqbox.scenario.inputs import Input
from aqbox.scenario.sun import in_degrees, sun_specs
from aqbox.scenario.values import ValueReader
from aqbox.scenario.water_measures import MEASURES, read_water

CONDITIONS = {
    "temperature": Spec("parameter", "air and drop temperature", None, "K", 200, 350),
    "pressure": Spec("parameter", "air pressure", "1 atm", "Pa", 5e3, 2e5),
    "lwc": Spec("parameter", "liquid water content", "0 g/m3", "g/m3", 0, 100),
    "lwc_threshold": Spec("parameter", "no fog at or below this", "0.001 g/m3", "g/m3", 1e-6, 1),
    "mixing_height": Spec("parameter", "depth of the mixed layer", None, "m", 0.1, 2e4),
    "drop_radius": Spec("parameter", "radius of drops of one size", None, "um", 0.01, 5e3),
    "relative_humidity": Spec("parameter", "relative humidity", None, "%", 0, 110),
    "water_vapour": Spec("parameter", "an amount in air, in place of that of the humidity", minimum=0),
    "wind_speed": Spec("parameter", "wind speed", None, "m/s", 0, 100),
}
EXAMPLES = {
    "mixing_height": "300 m",
    "drop_radius": "10 um",
    "relative_humidity": "85 %",
    "wind_speed": "2 m/s",
}
# Keys that are looked for under [air], or in no table, with the table that has them.
ELSEWHERE = {"pH": "drops", "updraft": "process.parcel", "heating": "process.parcel"}
_OTHER_WATER = " A volume fraction of 1e-6 is 1 g/m3, and 1 g/kg is 1.2 g/m3 in air of 1.2 kg/m3."


def read_conditions(
    table: Flat, needed: Mapping[str, str], provided: set[str], reader: ValueReader, faults: Faults
) -> dict[str, Input]:
    """`needed` gives the unit of each condition that a process asks for; `provided` are those a process computes."""
    specs = {key: Spec("parameter", "", unit=unit) for key, unit in needed.items()} | CONDITIONS | sun_specs(needed)
    for key in table:
        if key in ELSEWHERE and key not in specs:
            faults.add(f"air.{key}", f"unknown key. It belongs under [{ELSEWHERE[key]}].")
    faults.check_keys("air", [key for key in table if key not in ELSEWHERE], [*specs, *MEASURES])
    # To a process that reads one of these from the scenario, it is a condition of its own.
    measured = [key for key in MEASURES if key in table and key not in needed.keys() - provided]
    specs = {key: spec for key, spec in specs.items() if key not in measured}
    if "temperature" not in table.keys() | provided:
        faults.add("air.temperature", 'missing. Add, for example, temperature = "10 degC" under [air].')
    inputs = {}
    for key, spec in specs.items():
        value = table.get(key, None if key in provided else spec.default)
        if value is not None:
            with faults.at(f"air.{key}"):
                value = in_degrees(key, value) if spec.unit == "deg" else value
                inputs[f"air.{key}"] = reader.read(f"air.{key}", value, spec, can_change=key != "lwc_threshold")
    for at, problem in enumerate(faults.problems):
        if " air.lwc: " in problem and problem.endswith("wanted a unit like g/m3."):
            faults.problems[at] += _OTHER_WATER
    for key in measured[:1]:
        with faults.at(f"air.{key}"):
            if rivals := ["lwc"] * ("lwc" in table) + measured[1:]:
                raise InputError(f"gives the water, and so does air.{rivals[0]}. Keep one of them.")
            inputs["air.lwc"] = read_water(key, table[key], CONDITIONS["lwc"], reader)
    return inputs


def read_constants(
    table: Flat, equilibria: Mapping[str, Equilibrium], reader: ValueReader, faults: Faults
) -> dict[str, Input]:
    """Overrides of K at 298.15 K, as `NAME` or `NAME.K`, and of its temperature term, as `NAME.B`."""
    inputs = {}
    for key, value in table.items():
        name, _, part = key.partition(".")
        with faults.at(f"constants.{key}"):
            if name not in equilibria:
                hint = suggest(name, equilibria) + " Rate constants are set under [process.NAME]."
                hint += " A new equilibrium goes in the mechanism, under [equilibrium.NAME]."
                raise InputError("no equilibrium has this name." + hint)
            if part == "B":
                spec = Spec("parameter", "", None, "K", -MAX_SLOPE, MAX_SLOPE)
            elif part in ("", "K"):
                spec, key = (
                    Spec("parameter", "", None, equilibria[name].unit, 1e-100, 1e100, positive=True),
                    name,
                )
            else:
                raise InputError("unknown key. Choose from K, B.")
            if f"constants.{key}" in inputs:
                raise InputError(f"is constants.{key} again, under another spelling.")
            inputs[f"constants.{key}"] = reader.read(key, value, spec, can_change=False)
    return inputs
