"""The solver's loop is compiled, but Ctrl-C still stops it, and the progress bar still moves."""

import signal

import numpy as np
import pytest
import rich.progress
from support.pulse import MEMBERS, RIGHT, K, e_foldings, loss, pulse, right

import aqbox
from aqbox.memory import collector_paused
from aqbox.solver.kernels.arrays import RUNNING

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a signal timer")


@pytest.mark.parametrize("members", [None, MEMBERS], ids=["single", "ensemble"])
@pytest.mark.parametrize("write", [lambda one: one, np.asarray], ids=["traced", "called"])
def test_ctrl_c_stops_a_long_run_at_once(write, members):
    assert e_foldings(pulse(loss(right))) == pytest.approx([RIGHT], rel=1e-4)  # which loads the kernels
    flickering = loss(lambda t: 1e-7 * (1 + np.sin(write(t) / 5)), ["time.elapsed [s]"])
    scenario = pulse(flickering, time={"duration": "300 d", "output_every": "300 d"}, solver={"rtol": 1e-10})
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        # A signal that comes during a collection is raised in Hypothesis's callback, and Python drops it there.
        with collector_paused(), pytest.raises(KeyboardInterrupt) as caught:
            aqbox.run(scenario, members, workers=1)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    (integrator,) = (entry.locals["self"] for entry in caught.traceback if entry.path.name == "integrator.py")
    assert (integrator.track.status == RUNNING).all()  # no member had reached its end
    assert e_foldings(pulse(loss(lambda t: K + 0 * write(t))), members) == pytest.approx(600 * K, rel=1e-4)


def test_the_bar_advances_while_an_ensemble_runs(monkeypatch):
    counts, advance = [], rich.progress.Progress.advance

    def counted(bar, task, count):
        advance(bar, task, count)
        counts.append(bar.tasks[0].completed)

    monkeypatch.setattr(rich.progress.Progress, "advance", counted)
    aqbox.run(pulse(loss(right)), {"gas.N2O [x]": np.linspace(1, 2, 5000)}, workers=1, progress=True)
    assert len(counts) > 2
    assert counts == sorted(set(counts))
    assert counts[-1] == 5000
