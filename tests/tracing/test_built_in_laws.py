"""Every built-in law is traced, and gives the same run when it is called."""

import numpy as np
import pytest
from support.built_in import BUILT_IN, entries_for, settings_for
from support.small_box import box

from aqbox.model.scheduler import Call
from aqbox.processes.parameters import specs
from aqbox.scenario.scenario import setup_of
from aqbox.simulation.simulation import Simulation
from aqbox.tape.expressions import VARIES


def ramp(first, last):
    return {"at": {"0 s": first, "10 min": last}}


GASES = {"SO2": 5, "O3": 30, "H2O2": 1, "NH3": 6, "HNO3": 1, "NO2": 20, "HONO": 1, "HCHO": 3}
AIR = {
    "time.output_every": "5 min",
    "solver.rtol": 1e-5,
    "air.temperature": ramp("285 K", "280 K"),
    "air.pressure": ramp("1000 hPa", "990 hPa"),
    "air.lwc": {"at": {"0 s": "0 g/m3", "1 min": "0 g/m3", "2 min": "0.2 g/m3", "10 min": "0.3 g/m3"}},
    "air.wind_speed": ramp("1 m/s", "8 m/s"),
    "air.relative_humidity": ramp("90 %", "99 %"),
    "air.mixing_height": ramp("100 m", "150 m"),
    "aerosol": {"(NH4)2SO4": "5 ug/m3", "Fe(III)": "0.05 ug/m3", "Mn(II)": "0.02 ug/m3"},
    "process.emissions.aerosol.NaCl": "10 ug/m3/h",  # so that particles go on being activated
    "process.drop_spectrum.classes": 2,
    **{f"gas.{name}": f"{ppb} ppb" for name, ppb in GASES.items()},
}

# Functions with dozens of needs take long to call, since each slope is a difference.
BRIEF = {"time.duration": "5 s", "time.output_every": "5 s", "air.lwc": "0.01 g/m3"}


def variants():
    """Each law, and each other choice of each of its options."""
    for label, kind in sorted(BUILT_IN.items()):
        yield pytest.param(label, {}, id=label)
        for field, spec in specs(kind).items():
            choices = spec.choices or ((True, False) if isinstance(spec.default, bool) else ())
            for choice in (one for one in choices if one != spec.default):
                yield pytest.param(label, {field: choice}, id=f"{label}-{field}-{choice}")


@pytest.mark.parametrize(("label", "options"), list(variants()))
@pytest.mark.slow
def test_traced_against_called(label, options):
    kind = BUILT_IN[label]
    own = {"law": kind.law, **(settings_for(label) or {}), **options}
    is_costly = kind.name in ("aerosol_water", "condensation", "parcel") or "aiomfac" in options.values()
    air = AIR | (BRIEF if is_costly else {}) | entries_for(kind.name)
    air |= {"air.relative_humidity": "80 %"} if is_costly else {}
    setup = setup_of(box(air | {f"process.{kind.name}.{key}": value for key, value in own.items()}))
    simulation = Simulation(setup, ["gas.*", "drops.pH", "total.*"])
    traced, plan = simulation.run(setup), simulation.plan()
    at_every_step = [
        f"{call.label}: {reason}"
        for call, reason in plan.functions.reasons.items()
        if any(plan.program.graph.traits_of(term) & VARIES for term in plan.lowering.terms(call.needs))
    ]
    assert not at_every_step

    nodes = plan.model.names.schedule.provider.values()
    own_calls = {one for one in nodes if isinstance(one, Call) and one.process == kind.name}
    simulation.distrust(own_calls)
    called = simulation.run(setup)
    assert own_calls & plan.functions.traced.keys() <= {*simulation.plan().functions.called}
    assert not traced.failures | called.failures
    for name, values in traced.arrays.items():
        peak = np.nanmax(abs(values))
        assert called.arrays[name] == pytest.approx(values, rel=1e-4, abs=1e-6 * peak, nan_ok=True), name


def test_a_called_function_that_rests_beside_a_kink_takes_no_more_steps_than_its_trace():
    air = {key: value for key, value in AIR.items() if "emissions" not in key}
    setup = setup_of(box(air | {"process.nucleation_scavenging.law": "kohler", "time.duration": "80 s"}))
    simulation = Simulation(setup, [])
    traced = simulation.run(setup).steps[0]
    simulation.distrust(call for call in simulation.plan().functions.traced if call.process == "nucleation_scavenging")
    assert simulation.run(setup).steps[0] < 1.5 * traced
