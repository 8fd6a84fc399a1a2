"""Scenarios whose mechanism is written into them."""

import tomli_w

import aqbox

AIR = 101325 / (8.314462618 * 298.15) * 6.02214076e17  # molecules/cm3


def scenario(mechanism, entries=()):
    time = {"duration": "1 h", "output_every": "15 min"}
    document = {"format": 1, "time": time, "air": {"temperature": "25 degC"}, "solver": {"rtol": 1e-6}}
    for name, value in dict(entries).items():
        section, _, key = name.partition(".")
        table = document.setdefault(section, {})
        if section == "process":
            process, _, key = key.partition(".")
            table = table.setdefault(process, {})
        table.update({key: value} if key else {})
    return aqbox.loads(tomli_w.dumps(document | {"mechanism": mechanism}))


def last(result, name):
    return float(result[name][-1])
