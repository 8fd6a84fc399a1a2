import pytest
from support.chemistry import column
from support.jacob1983 import PHREEQC_AMOUNTS, phreeqc_amounts, phreeqc_boxes


@pytest.fixture(scope="module")
def boxes():
    return phreeqc_boxes()


def test_ph(boxes):
    rows, result = boxes
    assert len(rows) == 14
    assert result["drops.pH"].values[:, 0] == pytest.approx(column(rows, "pH_activity"), abs=0.003)


@pytest.mark.parametrize("name", PHREEQC_AMOUNTS)
def test_amount(boxes, name):
    ours, theirs = phreeqc_amounts(*boxes, name)
    assert ours == pytest.approx(theirs, rel=0.02, abs=0)


def test_davies_constant(boxes):
    rows, result = boxes
    assert result["water.debye_huckel_a"].values[:, 0] == pytest.approx(column(rows, "davies_A"), rel=0.02)


def test_every_amount_in_the_table_is_compared(boxes):
    outputs = {name for name in boxes[0][0] if name.startswith(("out_", "aq_", "tot_"))}
    assert outputs <= PHREEQC_AMOUNTS.keys()
