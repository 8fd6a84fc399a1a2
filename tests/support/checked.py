"""A small box, run and held to what every result must obey."""

from support.small_box import box

import aqbox
from aqbox.testing import check_result


def run(settings, *plugins):
    scenario = box(settings, *plugins)
    check_result(result := aqbox.run(scenario), scenario)
    return result


def last(result, name):
    return float(result[name][-1])
