import pytest
from support.small_box import box, process

import aqbox
from aqbox.scenario.scenario import setup_of

IMPLIES = {
    "gas_absorption": {"law": "kinetic"},
    "haze_partitioning": {"enabled": False},
    "speciation": {"activity": "ideal"},
    "droplet_deposition": {"law": "stokes"},
    "entrainment": {"enabled": True},
}


def processes(settings=None, implies=IMPLIES):
    return {one.name: one.instance for one in setup_of(box(settings, process("bossy", implies=implies))).processes}


def test_a_process_changes_the_defaults_of_others():
    on = processes()
    assert (on["gas_absorption"].law, on["speciation"].activity) == ("kinetic", "ideal")
    assert {"haze_partitioning", "droplet_deposition", "entrainment"} & on.keys() == {"entrainment"}


def test_the_scenario_overrides_what_is_implied():
    own = {"gas_absorption.law": "equilibrium", "haze_partitioning.timescale": "1 s", "entrainment.enabled": False}
    on = processes({f"process.{key}": value for key, value in own.items()} | {"process.droplet_deposition": {}})
    assert (on["gas_absorption"].law, on["droplet_deposition"].law) == ("equilibrium", "stokes")
    assert {"haze_partitioning", "entrainment"} & on.keys() == {"haze_partitioning"}


def test_a_fault_in_what_is_implied_names_its_author():
    with pytest.raises(aqbox.InputError, match=r"process\.bossy: implies.*kinetic"):
        processes(implies={"gas_absorption": {"law": "kinetik"}})


def test_a_process_sees_the_options_of_others():
    seen = []
    box({}, process("curious", contributions=lambda _, box: seen.append(box.processes["speciation"].activity) or []))
    assert seen == ["davies"]
