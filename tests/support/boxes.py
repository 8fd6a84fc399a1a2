"""Small runs with known answers, for the tests of results."""

import functools

import aqbox

CLOUD = """
format = 1
[time]
duration = "10 min"
output_every = "1 min"
[air]
temperature = "288 K"
pressure = "900 hPa"
lwc = "0.5 g/m3"
[gas]
SO2 = "10 ppb"
H2O2 = "1 ppb"
O3 = "50 ppb"
[aerosol]
"(NH4)2SO4" = "2 ug/m3"
"""

# Salt falls with the drops at 2 cm/s and dry at 0.1 cm/s; SO2 meets no oxidant but a first-order conversion.
VALLEY = """
format = 1
[time]
duration = "12 h"
output_every = "10 min"
start = 1985-01-02T18:00:00
[air]
temperature = "280 K"
mixing_height = "200 m"
lwc = { at = { "0 h" = "0 g/m3", "125 min" = "0.2 g/m3", "485 min" = "0 g/m3" }, steps = true }
[gas]
SO2 = "10 ppb"
[aerosol]
NaCl = "100 nmol/m3"
[process.droplet_deposition]
velocity = "2 cm/s"
[process.dry_deposition]
aerosol = "0.1 cm/s"
[process.gas_conversion]
SO2 = "3 %/h"
"""


def run(text, changes=None, members=None, **options):
    return aqbox.run(aqbox.loads(text).set(changes or {}), members, **options)


@functools.cache
def cloud():
    return run(CLOUD)


@functools.cache
def valley():
    return run(VALLEY)


@functools.cache
def urban_fog():
    return aqbox.run(aqbox.example("urban-fog"))


@functools.cache
def spectrum():
    return run(CLOUD, {"process.drop_spectrum.classes": 4})
