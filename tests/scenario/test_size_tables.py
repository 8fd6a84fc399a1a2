"""A measured size table as a plugin's setting."""

import attrs
import numpy as np
import pytest
from support.advice import keys_advised

import aqbox
from aqbox.cli.explain import _process
from aqbox.scenario.scenario import setup_of

KEY = "process.counter.sizes.fine"
BOX = """
format = 1
time.duration = "1 min"
air.temperature = "280 K"
aerosol.fine.NaCl = "1 ug/m3"
"""
EDGES, NUMBER = np.array([0.01, 0.02, 0.04, 0.08, 0.16]), np.array([100.0, 0.0, 300.0, 50.0])
MIDDLES = np.sqrt(EDGES[1:] * EDGES[:-1])


@attrs.frozen
class Counter(aqbox.Process):
    """Reports the particles of its table."""

    sizes: aqbox.Table = aqbox.size_table("of the dry particles")

    def contributions(self, box):
        total = sum(bins.number.sum() for bins in self.sizes.values())
        yield aqbox.diagnostic("air.particles [1/cm3]")(lambda _: total)


def scenario(table):
    return aqbox.loads(BOX, plugins=Counter).set({KEY: table})


def bins_of(given):
    return next(one for one in setup_of(given).processes if one.name == "counter").instance.sizes["fine"]


def written(folder, columns, name="sizes.csv"):
    rows = [columns, *zip(*columns.values(), strict=True)]
    (folder / name).write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return {"file": str(folder / name)}


FORMS = {
    "an SMPS": {"Diameter Midpoint (nm)": 2e3 * MIDDLES, "dN/dlogDp (#/cm³)": NUMBER / np.log10(2)},
    "natural logarithm": {"r [µm]": MIDDLES, "dN/dlnr [m-3]": 1e6 * NUMBER / np.log(2)},
    "falling": {"Dp [um]": 2 * MIDDLES[::-1], "N [1/cc]": NUMBER[::-1]},
    "edges": {"Dmin [nm]": 2e3 * EDGES[:-1], "Dmax [nm]": 2e3 * EDGES[1:], "number [particles/L]": 1e3 * NUMBER},
    "bounds of a radius": {
        "Radius [m]": 1.02e-6 * MIDDLES,
        "Lower bound [um]": EDGES[:-1],
        "Upper bound [um]": EDGES[1:],
        "dNdlogDp [/cm3]": NUMBER / np.log10(2),
    },
    "linear": {"d_lo [um]": 2 * EDGES[:-1], "d_hi [um]": 2 * EDGES[1:], "dN/dDp [1/cm3/um]": NUMBER / 2 / EDGES[:-1]},
    "units in names": {"dry_radius_um": MIDDLES, "number_cm3": NUMBER},
    "both counts": {"Dp [NM]": 2e3 * MIDDLES, "dN/dlogDp [cm-3]": NUMBER / 0.3, "dN [per cm3]": NUMBER},
    "a blank bin": {"radius [um]": MIDDLES, "number [1/cm3]": [100, "", 300, 50]},
    "an absent bin": {
        "lower radius [um]": [0.04, 0.01, 0.08],
        "upper radius [um]": [0.08, 0.02, 0.16],
        "number [1/cm3]": [300, 100, 50],
    },
    "a closing edge": {"lower radius [um]": EDGES, "number [1/cm3]": [*NUMBER, ""]},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_bins_from_a_file_and_inline(form, tmp_path):
    for table in (written(tmp_path, FORMS[form]), FORMS[form]):
        edges, number = bins_of(scenario(table))
        assert edges == pytest.approx(EDGES, rel=1e-12)
        assert number == pytest.approx(NUMBER, rel=1e-12)


def test_mid_points_in_even_steps_have_edges_halfway():
    edges, _ = bins_of(scenario({"radius [um]": [1, 2, 3], "number [1/cm3]": [1, 1, 1]}))
    assert edges.tolist() == [0.5, 1.5, 2.5, 3.5]


def test_a_saved_result_runs_again_without_the_file(tmp_path):
    given = scenario(written(tmp_path, FORMS["an SMPS"]))
    aqbox.run(given).save(tmp_path / "out.nc")
    (tmp_path / "sizes.csv").unlink()
    again = aqbox.loads(given.to_toml(), plugins=Counter)
    assert [one.tolist() for one in bins_of(again)] == [one.tolist() for one in bins_of(given)]
    assert "sizes.csv" not in (tmp_path / "out.nc").read_bytes().decode("latin-1")
    assert aqbox.run(again)["air.particles"][0].item() == pytest.approx(450)
    assert "450 1/cm3 in 4 bins" in "".join(_process(setup_of(again).processes[0], setup_of(again)))
    other = again.set({KEY: {"Dp [nm]": [50, 100], "N [1/cm3]": [1, 2]}})
    assert bins_of(other).number.tolist() == [1, 2]


def test_members_may_each_have_a_table(tmp_path):
    tables = [written(tmp_path, {"r [um]": MIDDLES, "N [1/cm3]": NUMBER * k}, f"{k}.csv") for k in (1, 2)]
    result = aqbox.run(scenario(tables[0]), members={KEY: tables})
    assert result["air.particles"].values[:, 0] == pytest.approx([450, 900])


def test_an_instance_may_hold_the_table():
    passed = Counter(sizes={"fine": {"radius edges [um]": EDGES.tolist(), "N [1/cm3]": NUMBER.tolist()}})
    assert bins_of(aqbox.loads(BOX, plugins=passed)).number.tolist() == NUMBER.tolist()
    assert isinstance(passed.sizes["fine"], dict)


N = {"N [1/cm3]": [1, 2, 3]}
REFUSED = [
    ({"Size [nm]": [10, 20, 40], **N}, "radius or a diameter"),
    ({"aerodynamic diameter [um]": [1, 2, 4], **N}, "radius or a diameter"),
    ({"Dp [nm]": [10, 20, 40], "Concentration [1/cm3]": [1, 2, 3]}, "how it counts"),
    ({"Dp": [10, 20, 40], **N}, "has no unit"),
    ({"Dp [nm]": [10, 20, 40], "dN/dlogDp [ug/m3]": [1, 2, 3]}, "wanted a unit like 1/cm3"),
    ({"Dp [m]": [10, 20, 40], **N}, "no size of a particle"),
    ({"Dp [nm]": [10, 20, 10], **N}, "several scans"),
    ({"Dp [nm]": [10, "", 40], **N}, "no size"),
    ({"Dp [nm]": [10, 20], **N}, "a value for each bin"),
    ({"Dp [nm]": [10], "N [1/cm3]": [1]}, "lower and upper"),
    ({"lower Dp [nm]": [10, 20, 40], **N}, "one edge of each bin"),
    ({"lower Dp [nm]": [10, 20, 40], "upper Dp [nm]": [30, 40, 80], **N}, "overlaps"),
    ({"lower Dp [nm]": [20, 40, 80], "upper Dp [nm]": [10, 20, 40], **N}, "not above"),
    ({"Dp [nm]": [10, 20, 40], "r [nm]": [10, 20, 40], **N}, "disagree"),
    ({"Dp [nm]": [10, 20, 40], "dN/dlogDp [1/cm3]": [1, 2, 3], **N}, "disagree"),
    ({"Dp [nm]": [10, 20, 40, 160, 320, 640], "dN/dlogDp [1/cm3]": [1] * 6}, "left out"),
    ({"Dp [nm]": [10, 20, 40], "N [1/cm3]": [1, -5, 1]}, "negative"),
    ({"Dp [nm]": [10, 20, 40], "N [1/cm3]": [0, 0, 0]}, "no particles"),
    ({"Dp [nm]": list(range(10, 1100)), "N [1/cm3]": [1] * 1090}, "limit"),
    ("sizes.csv", "file ="),
    ({"file": "absent.csv"}, "absent.csv"),
    ({"file": "absent.csv", "column": "N"}, "unknown key"),
]


@pytest.mark.parametrize(("table", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_what_is_ambiguous_or_wrong_is_refused(table, words):
    with pytest.raises(aqbox.InputError, match=f"{KEY}: .*{words}"):
        scenario(table)


def test_the_advice_can_be_followed(tmp_path):
    table = written(tmp_path, {"Size [nm]": 2e3 * MIDDLES, "dN/dlogDp": NUMBER / np.log10(2)})
    for _ in range(2):
        with pytest.raises(aqbox.InputError) as caught:
            scenario(table)
        table |= keys_advised(caught.value)
    assert bins_of(scenario(table)).number == pytest.approx(NUMBER)
