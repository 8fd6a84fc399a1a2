"""Reads a salt's formula as the ions it is made of."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice

_MAX_READINGS = 200


def split_salt(formula: str, ions: Mapping[str, tuple[str, int]]) -> dict[str, float] | None:
    """`(NH4)2SO4` gives `{"NH4+": 2, "SO4-2": 1}`, or None if no neutral sum of `ions` spells it.

    `ions` maps the text that stands for an ion to its name and charge.
    """
    spellings = sorted(ions, key=len, reverse=True)
    charge = dict(ions.values())

    def readings(rest: str) -> Iterator[Counter[str]]:
        if not rest:
            yield Counter()
        for spelling in spellings:
            if match := re.match(rf"(?:\({re.escape(spelling)}\)|{re.escape(spelling)}(?![a-z]))(\d*)", rest):
                if match[1] and spelling[-1].isdigit() and rest[0] != "(":
                    continue
                for tail in readings(rest[match.end() :]):
                    yield tail + Counter({ions[spelling][0]: int(match[1] or 1)})

    if len(formula) > 30:
        return None
    for reading in islice(readings(formula), _MAX_READINGS):
        if reading and sum(charge[name] * count for name, count in reading.items()) == 0:
            return dict(reading)
    return None
