import itertools
import re
from pathlib import Path

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support.scenario_files import MET, SMALL, VALLEY, command

import aqbox
from aqbox.cli.schedule import SCENARIO, STATE, schedule_of
from aqbox.cli.schedule_blocks import blocks_of
from aqbox.figures.schedule import schedule_figure
from aqbox.scenario.scenario import setup_of
from aqbox.simulation.simulation import Simulation

LARGE = {
    "title": "$^$ " * 100,
    "process.drop_spectrum.classes": 3,
    "process.gas_absorption.law": "kinetic",
    "process.droplet_deposition.law": "stokes",
    "process.nucleation_scavenging.law": "lwc",
}


@pytest.fixture(params=["small", "large"])
def setup(request):
    Path("met.csv").write_text(MET)
    return setup_of(aqbox.loads(SMALL) if request.param == "small" else aqbox.loads(VALLEY).set(LARGE))


def test_text():
    Path("fog.toml").write_text(SMALL)
    settings = ["--set", "constants.henry_SO2=2 M/atm", "--set", "process.oxidation_o3.k0=1 1/M/s"]
    status, out, _ = command("explain", "fog.toml", *settings, "--plot", "graph.svg")
    assert status == 0
    assert out.index("speciation: drops.pH") < out.index("oxidation_h2o2: rate of")
    assert re.search(r"needs .*drops.H2O2 from speciation", out)
    assert "oxidation_o3, law hoffmann" in out
    assert re.search(r"k0 +1 1/M/s +\(default: 2.4e4 1/M/s\)", out)
    assert re.search(r"henry_SO2 .* 2 M atm-1 .*K overridden, in place of", out)
    assert re.search(r"gas.CO2 +420 ppm +held", out)
    cited = out.partition("References to cite")[2]
    assert all(reference in cited for reference in aqbox.run(aqbox.loads(SMALL)).references)
    assert "<svg" in Path("graph.svg").read_text()


def test_every_provider_of_a_value_runs_before_its_user(setup):
    seen = {SCENARIO, STATE}
    for step in schedule_of(Simulation(setup).plan()):
        assert {one for one, names in step.needs.items() if any("." in name for name in names)} <= seen
        seen.add(step.process)


def test_the_graph_names_every_process_and_no_labels_overlap(setup):
    figure = schedule_figure(blocks_of(schedule_of(Simulation(setup).plan()), setup), setup.title)
    renderer, texts = FigureCanvasAgg(figure).get_renderer(), figure.axes[0].texts
    assert {process.name for process in setup.processes} <= {text.get_text() for text in texts}
    boxes = [text.get_window_extent(renderer) for text in texts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)


def test_a_model_that_cannot_work_is_refused():
    Path("fog.toml").write_text(SMALL + "[process.droplet_deposition]")
    status, out, err = command("explain", "fog.toml")
    assert (status, out) == (2, "")
    assert "mixing_height" in err


PLUGIN = """
import numpy as np
import aqbox

class Loss(aqbox.Process):
    @aqbox.transfer("gas", "outside", of="SO2", needs=["drops.pH"])
    def branching(self, ph):
        return 1e-4 if ph > 4 else 0.0

    @aqbox.transfer("gas", "outside", of="O3", needs=["drops.pH"])
    def plain(self, ph):
        return np.where(ph > 4, 1e-4, 0.0)

    @aqbox.diagnostic("my.sly", needs=["drops.pH"])
    def sly(self, ph):
        return ph * (float.__class__(ph) in (np.ndarray, np.float64))

    @aqbox.diagnostic("my.fixed")
    def fixed(self):
        return np.float32(1)
"""


def test_it_says_which_functions_are_called_as_python_and_why():
    Path("fog.toml").write_text(SMALL)
    Path("loss.py").write_text(PLUGIN)
    assert "Called as Python" not in command("explain", "fog.toml")[1]
    section = command("explain", "fog.toml", "--plugin", "loss.py")[1].split("Called as Python")[1].split("\n\n")[0]
    assert sorted(line.strip() for line in section.splitlines()[1:]) == [
        "loss: moves SO2: gas -> outside, since it branches on a value.",
        "loss: my.fixed, since it uses a value of type float32. Its needs are constant, so that costs little.",
        "loss: my.sly, since its trace gave another value than it did.",
    ]
