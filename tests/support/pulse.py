"""A gas lost at a rate that a plugin works out from the temperature, which has one short pulse between the outputs."""

import numpy as np
import tomli_w

import aqbox

K = 1e-3  # 1/s
TIMES, TEMPERATURES = [0, 290, 300, 310, 600], [280, 280, 290, 280, 280]
WARMTH = 100  # K s above 280 K
MEMBERS = {"gas.N2O [x]": [1, 2, 3, 4, 5, 6, 7, 8, 9]}
TEMPERATURE = "air.temperature [K]"


def loss(rate, needs=(TEMPERATURE,), **members):
    """`rate` takes the needs alone."""
    transfer = aqbox.transfer("gas", "ground", of="N2O", needs=needs)(lambda _, *given: rate(*given))
    return type("Loss", (aqbox.Process,), {"name": "loss", "rate": transfer, **members})


def pulse(*plugins, **tables):
    series = {"at": {f"{time} s": f"{value} K" for time, value in zip(TIMES, TEMPERATURES, strict=True)}}
    document = {
        "format": 1,
        "time": {"duration": "600 s", "output_every": "600 s"},
        "air": {"temperature": series, "lwc": "0 g/m3", "mixing_height": "100 m"},
        "gas": {"N2O": "1 ppb"},
        "solver": {"rtol": 1e-6},
        "mechanism": {
            "format": 1,
            "species": ["N2O(g)"],
            "equilibrium": {"kw": {"equation": "H2O = H+ + OH-", "K": "1e-14 M2"}},
        },
    }
    return aqbox.loads(tomli_w.dumps(document | tables), plugins=plugins)


def e_foldings(scenario, members=None, **options):
    """The integral of the rate, for each member."""
    amounts = np.atleast_2d(aqbox.run(scenario, members, workers=1, **options)["gas.N2O"].values)
    return np.log(amounts[:, 0] / amounts[:, -1])


def right(temperature):
    """Its integral is RIGHT. It is K but for the pulse, so that the outputs cannot tell it from K."""
    return K * (1 + (temperature - 280))


RIGHT = K * (600 + WARMTH)
