"""Boxes and readings that the chemistry tests share."""

import csv
import functools
from pathlib import Path

import numpy as np

import aqbox

DATA = Path(__file__).parents[1] / "data"
KELVIN_PER_KCAL = 4184 / 8.314462618

_INSTANT = """
format = 1
time = { duration = "1e-6 s", output_every = "1e-6 s" }
air = { temperature = "298.15 K", lwc = "0.1 g/m3" }
drops.pH = { held = 4 }
process.speciation.activity = "ideal"
"""


def read_table(name):
    with open(DATA / name, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


@functools.cache
def run_example(name):
    return aqbox.run(aqbox.example(name))


def at(result, label, minutes):
    return result[label].sel(time=60 * np.asarray(minutes)).values


def held(**ppb):
    return {f"gas.{gas}": {"held": f"{amount} ppb"} for gas, amount in ppb.items()}


def at_held_ph(ph, changes, members=None):
    """Runs an instant of an ideal fog at each pH, and gives a function that reads a quantity at its start."""
    members = {"drops.pH": np.asarray(ph, float), **(members or {})}
    result = aqbox.run(aqbox.loads(_INSTANT).set(changes), members=members)
    assert not result.failures
    return lambda label: result[label].values[:, 0]


def printed(text):
    """A number as a table prints it, and one unit of its last digit."""
    digits, _, exponent = text.partition("e")
    return float(text), 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))


def agrees(value, text, relative=0.02):
    """Within 2 % of a printed amount, or else equal to it once rounded."""
    wanted, last_digit = printed(text)
    return abs(value - wanted) <= max(relative * abs(wanted), last_digit / 2)
