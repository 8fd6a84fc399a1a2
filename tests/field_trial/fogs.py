"""What was measured in and around each of the ten fogs at Bakersfield Airport. tests/data has the credit."""

import functools
from pathlib import Path
from typing import NamedTuple

import pandas as pd

DATA = Path(__file__).parents[1] / "data"
AIR_FLOW = 3.0  # m3/min: the arm's nominal 5, times its efficiency of 0.6
AT_ITS_START = pd.Timedelta("15 min")  # a filter may start this long after the first fog sample
LEAST_OVERLAP = 0.75  # of a filter's or dish's time that must lie in the fog

# Mixing height (m) from Table 7.4 and mean temperature (degC) from Table 7.3. For 8 to 11 January, Table 7.1 has
# only 500 to 800 m, and 8 degC less a degree or two.
WEATHER = {
    "NW-1984-12-28": (200, 3.4),
    "NW-1985-01-02": (240, 2.8),
    "NW-1985-01-03": (210, 1.0),
    "NW-1985-01-04": (230, 2.7),
    "NW-1985-01-08": (650, 6.5),
    "NW-1985-01-10": (650, 6.5),
    "NW-1985-01-11": (650, 6.5),
    "NW-1985-01-14": (500, 3.4),
    "NW-1985-01-18": (300, 3.1),
    "NW-1985-01-20": (350, 2.8),
}


class Fog(NamedTuple):
    means: pd.Series  # of the fog water, by volume
    samples: pd.DataFrame  # of fog water, with the LWC that each implies
    first_filter: pd.Series
    later_filters: pd.DataFrame
    dishes: pd.DataFrame
    mixing_height: float
    temperature: float

    @property
    def start(self):
        return self.means["start"]

    @property
    def end(self):
        return self.means["end"]

    def seconds(self, clock):
        return (clock - self.start).total_seconds()


def _table(name):
    table = pd.read_csv(DATA / f"waldman-{name}.csv", parse_dates=["start", "end"])
    return table[table["site"] == "Bakersfield Airport"]


def _during(table, start, end):
    overlap = table["end"].clip(upper=end) - table["start"].clip(lower=start)
    return table[overlap >= LEAST_OVERLAP * (table["end"] - table["start"])]


@functools.cache
def fogs():
    """By the day on which sampling began."""
    water, filters, dishes = _table("fogwater"), _table("filters"), _table("deposition")
    water["LWC"] = water["volume [mL]"] / AIR_FLOW / ((water["end"] - water["start"]) / pd.Timedelta("1 min"))
    found = {}
    for _, means in _table("events").iterrows():
        start, end = means["start"], means["end"]
        is_early = filters["start"] <= start + AT_ITS_START
        exposed = _during(dishes, start, end)
        primary = exposed[exposed["sample type"] == "primary"]
        found[f"{start.day} {start:%b}"] = Fog(
            means,
            water[water["event"] == means["event"]],
            filters[is_early].iloc[-1],
            _during(filters[~is_early], start, end),
            primary if len(primary) else exposed,  # a replicate overlaps the others
            *WEATHER[means["event"]],
        )
    return found
