"""Prints the tables of docs/agreement-haze.md: `PYTHONPATH=tests python tests/papers/haze_agreement.py`."""

from agreement import show
from support import haze_peers as peers

PAIRS = [
    ("same constants", "reference"),
    ("aqbox", "reference"),
    ("aqbox", "HETP"),
    ("aqbox", "ISORROPIA"),
    ("ISORROPIA", "HETP"),
]


def models():
    for pair in PAIRS:
        gaps = peers.gaps(*pair).assign(water=lambda gaps: 100 * gaps.water)
        columns = (gaps[name].quantile([0.5, 0.9, 1]) for name in ("pH_free", "across", "water", *peers.GASES))
        yield ", ".join(pair), *(" / ".join(f"{one:.2g}" for one in column) for column in columns)


def spans(frame):
    return [(name, f"{values.min():.2f} to {values.max():.2f}") for name, values in frame]


if __name__ == "__main__":
    header = ["Pair", "pH_free", "pH against pH_free", "Water, %", *peers.GASES]
    show("Median / 90th percentile / largest difference", header, models())
    show("Over E-AIM", ["Quantity", "Ratio"], spans(peers.eaim_ratios().items()))
    show("Over the measured water", ["Solute", "Ratio"], spans(peers.single_salts().groupby("solute").ratio))
