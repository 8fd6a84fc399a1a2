"""Every value that a user gives has an effect, or is refused or noted; and no note is of a value that has one."""

import re

import attrs
import numpy as np
import pytest
from support.built_in import SETTINGS, entries_for
from support.small_box import box, process, stepping

import aqbox
from aqbox.processes.parameters import specs
from aqbox.processes.registry import installed
from aqbox.quantities.units import magnitude
from aqbox.scenario.conditions import CONDITIONS
from aqbox.scenario.scenario import setup_of
from aqbox.studies.result import contents_of
from aqbox.testing import check_process

LAWS = {f"{one.item.name}-{one.item.law}": one.item for one in installed().processes if one.package == "aqbox"}
GASES = ("SO2", "H2O2", "O3", "NO2", "HNO2", "HNO3", "NH3", "CH2O", "CH3OOH", "CH3C(O)OOH")
WEATHER = {
    "time.duration": "2 s",
    "time.output_every": "1 s",
    "air.temperature": "280 K",
    "air.lwc": stepping({"0 s": "0.2 g/m3", "1.5 s": "0 g/m3"}),
    "air.mixing_height": "200 m",
    "air.drop_radius": "8 um",
    "air.wind_speed": "1 m/s",
    "air.relative_humidity": "95 %",
}
RICH = (
    WEATHER
    | {f"gas.{gas}": "5 ppb" for gas in GASES}
    | {f"aerosol.{name}": "0.1 ug/m3" for name in ("FeCl3", "MnSO4", "soot", "HMSA")}
    | {"process.nucleation_scavenging.share": 0.5, "process.emissions.aerosol.KCl": "1 ppb/h"}
)
POOR = WEATHER | {"gas.SO2": "5 ppb", "gas.O3": "5 ppb"}
REQUIRED = {
    "ventilation": {"timescale": "1 h"},
    "collector-cut": SETTINGS["collector-cut"],
    "condensation": SETTINGS["condensation"],
    "drop_spectrum-given": {"classes": [{"radius": "3 um", "water": 0.2}, {"radius": "9 um", "water": 0.8}]},
}
# Laws have branches and caps, so a constant may act at only one of these.
BRANCHES = {"drops.pH": [{"held": ph} for ph in (1.5, 3.5, 5.4, 7)], "air.wind_speed [m/s]": [0.1, 0.3, 1, 9]}
INPUTS = ("air.", "process.", "constants.")
TABLE_KEYS = {"gas": ".HNO3", "aerosol": ".NaCl", "population": ""}


def key_in(spec):
    return ".default" if spec.kind == "sizes" else TABLE_KEYS.get(spec.keys, "")


def other_value(spec):
    if spec.kind == "option":
        others = [one for one in spec.choices if one != spec.default]
        return {bool: not spec.default, int: 2, tuple: ["SO2"]}.get(type(spec.default), next(iter(others), None))
    if spec.kind == "sizes":
        return {"radius [um]": [0.05, 0.1], "number [1/cm3]": [200, 100]}
    if spec.unit is None:
        return "1 ppb/h"
    usual = magnitude(spec.default, spec.unit) if spec.default is not None else 0.0
    return f"{0.6 * usual if spec.minimum <= 0.6 * usual != 0 else max(0.3, 1.5 * spec.minimum)} {spec.unit}"


def outcome(result):
    arrays = contents_of(result).arrays
    return {name: np.nan_to_num(arrays[name]).tobytes() for name in arrays if not name.startswith(INPUTS)}


def is_noted(result, key):
    whole = ".".join(key.split(".")[:2]) + ":"
    return any(note.startswith((f"{key}:", whole)) and "effect" in note for note in result.notes)


def check(scenario, changes, members=None):
    before = outcome(aqbox.run(scenario, members))
    for key, value in changes.items():
        try:
            after = aqbox.run(scenario.set({key: value}), members)
        except aqbox.InputError:
            continue
        yield key, outcome(after) != before, is_noted(after, key)


@pytest.mark.parametrize("label", sorted(LAWS))
@pytest.mark.slow
def test_each_setting_of_each_law(label):
    kind = LAWS[label]
    table = {f"process.{kind.name}": {"law": kind.law} | REQUIRED.get(label, REQUIRED.get(kind.name, {}))}
    changes = {f"process.{kind.name}.{field}{key_in(spec)}": other_value(spec) for field, spec in specs(kind).items()}
    found = list(check(box(RICH | entries_for(kind.name) | table), changes, BRANCHES))
    assert [key for key, acts, noted in found if acts == noted] == []
    assert len(found) >= len(changes) - 1


@pytest.mark.parametrize("water", [WEATHER["air.lwc"], "0.2 g/m3", "0 g/m3"], ids=["both", "fog", "clear"])
def test_each_key_outside_the_processes(water):
    scenario = box(POOR | {"air.lwc": water, "aerosol.coarse.NaCl": "1 ug/m3", "aerosol.K+": "1 nmol/m3"})
    given = setup_of(scenario).inputs
    changes = {"air.water_vapour": "1 %"} | {
        f"air.{key}": f"{0.9 * given[f'air.{key}'].at_start()[0]} {spec.unit}"
        for key, spec in CONDITIONS.items()
        if key != "water_vapour"
    }
    del changes["air.mixing_height"], changes["air.lwc"], changes["air.lwc_threshold"]
    for law in setup_of(scenario).system.equilibria:
        changes[f"constants.{law.name}"] = f"{2 * law.reference_value} {law.unit}"
    changes |= {"drops.pH": {"held": 3}, "aerosol.balance": "Cl-", "aerosol.residue": "coarse", "drops.O2": "1 uM"}
    found = list(check(scenario, changes))
    assert [key for key, acts, noted in found if acts == noted] == []
    assert {acts for _, acts, _ in found} == {True, False}


OWN = {"extends": "standard", "process": {"oxidation_metals": {"law": "martin_iron", "soluble_manganese": 0.2}}}
CATALYSED = {"extends": "standard", "reaction": {"lazy": {"equation": "O3 + Cu+ -> 1.5 O2 + Cu+", "k": "1 1/M/s"}}}


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        (
            {"process.oxidation_metals.soluble_iron": 0.3, "aerosol.MnSO4": "1 ppb"},
            "soluble_iron: .*Fe.III. is always zero",
        ),
        ({"process.oxidation_metals.k_iron": "1 1/M/s"}, "nor its k_iron has any effect"),
        ({"process.hmsa": {"enabled": False, "law": "munger"}}, "hmsa.law: no effect, since process.hmsa.enabled"),
        ({"process.dry_deposition.gas": {"SO2": "1 cm/s", "NH3": "1 cm/s"}}, "gas.NH3: .*never any gas.NH3"),
        ({"process.dry_deposition": {}}, "dry_deposition: .*nothing to act on"),
        ({"process.entrainment": {}}, "entrainment: has no effect"),
        ({"process.emissions.aerosol.H+": "1 ppb/h"}, "moves no matter"),
        (
            {"process.nucleation_scavenging": {"law": "kohler", "salt": "NaCl", "activation_constant": "5e-5 um1.5"}},
            "salt: ",
        ),
        ({"process.ventilation.timescale": "1 h", "background.gas.CO2": "1 ppm"}, "CO2: .*gas.CO2 is held"),
        ({"aerosol.NaCl": "1 ppb", "aerosol.balance": "Na+"}, "aerosol.balance: has no effect"),
        ({"air.lwc": "0 g/m3", "air.lwc_threshold": "0.1 g/m3"}, "lwc_threshold: has no effect"),
        ({"mechanism": OWN, "aerosol.FeCl3": "1 ppt"}, "soluble_manganese: .*martin_iron does not use it"),
        ({"process.emissions.gas.CO2": "1 ppm/h"}, "emissions: .*gas.CO2 is held"),
        (
            {"mechanism": {"extends": "standard", "equilibrium": {"ka_HCl": {"pK": -5}}}},
            "equilibrium.ka_HCl: no effect",
        ),
        ({"mechanism": {"extends": "standard", "gas": {"SO2": {"accommodation": 1}}}}, "mechanism: gas.SO2: no effect"),
        ({"mechanism": {"extends": "standard", "families": {"S": ["SO4-2"]}}}, "families.S: no effect"),
        ({"mechanism": CATALYSED}, r"reaction.lazy: .*drops.Cu\+ is always zero"),
    ],
)
def test_the_note_gives_the_cause(settings, note):

    assert re.search(note, "\n".join(aqbox.run(box(POOR | settings)).notes))


WATERING = aqbox.transfer("outside", "drops", of="H2O", unit="M/s")(lambda _: 1.0)


@pytest.mark.parametrize(
    ("contribution", "words"),
    [
        (WATERING, "moves no matter"),
        (aqbox.reaction("HSO3- -> SO3-2 + H+")(lambda _: 1.0), "moves no matter"),
        (aqbox.event("3 h", "gas", "outside")(lambda _: 0.5), "after the end of the run"),
        (aqbox.diagnostic("air.temperature.tendency [K/s]")(lambda _: 1.0), "does not change air.temperature"),
        (aqbox.diagnostic("gas.SO2.tendency [ppb/s]")(lambda _: 1.0), "does not change gas.SO2"),
        (aqbox.diagnostic("constants.henry_SO2 [M/atm]")(lambda _: 1.0), "does not change the model's own"),
    ],
)
def test_a_plugins_contribution_that_does_nothing_is_noted(contribution, words):
    assert any(words in note for note in aqbox.run(box(POOR, process("idle", part=contribution))).notes)


def losing(rate, **fields):
    loss = aqbox.transfer("gas", "outside", of="SO2", needs=["air.temperature [K]"])(rate)
    fields = {"k": aqbox.parameter("1e-4 1/s"), **fields}
    return attrs.make_class("Losing", fields, bases=(aqbox.Process,), class_body={"loss": loss}, frozen=True)


def caught(self, temperature):
    try:
        return float(temperature) * 0 + self.k
    except TypeError:
        return 0.0 * temperature


@pytest.mark.parametrize(
    "rate",
    [
        lambda self, t: self.k if np.all(t > 270) else 0.0,
        lambda self, t: self.k if isinstance(t, float | np.ndarray) else 0.0,
        lambda self, t: np.asarray(self.k) * np.ones_like(t),
        caught,
    ],
)
def test_a_function_that_looks_at_its_values_gets_no_false_note(rate):
    result = aqbox.run(box({"gas.SO2": "1 ppb", "process.losing.k": "1e-3 1/s"}, losing(rate)))
    assert not result.notes


def test_the_contract_asks_that_each_setting_acts_or_is_noted():
    spare = {"spare": aqbox.parameter("1 m")}
    with pytest.warns(UserWarning, match="nothing reads spare"):
        check_process(losing(lambda self, t: self.k, **spare), examples=1)
    with pytest.raises(AssertionError, match="nothing reads spare"):
        check_process(losing(lambda self, t: self.k, **spare), {"spare": "2 m"}, examples=1)
    with pytest.raises(AssertionError, match="nothing reads spare"):
        check_process(losing(lambda self, t: self.k * np.ones(np.shape(t)), **spare), examples=1)
    with pytest.raises(AssertionError, match="transfer of H2O moves nothing"):
        check_process(process("watering", part=WATERING), examples=1)
