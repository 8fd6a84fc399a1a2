"""The sun's angle and clock as rows of the schedule."""

import functools
from collections.abc import Callable

from aqbox.model.scheduler import ONE, Schedule
from aqbox.processes.contributions import Computed
from aqbox.scenario import sun
from aqbox.scenario.rate_variables import leaves_behind
from aqbox.scenario.setup import Setup


def zenith_row(setup: Setup, schedule: Schedule, elapsed: int, row: Callable[[str, str], int]) -> int:
    """In degrees, for a setup that has a place."""
    assert setup.timing.start
    position = functools.partial(sun.solar_zenith, setup.timing.start)
    return schedule.call(sun.ZENITH, position, elapsed, row(sun.LATITUDE, "deg"), row(sun.LONGITUDE, "deg"))


def since_midnight_row(setup: Setup, schedule: Schedule, elapsed: int) -> int:
    start = setup.timing.start
    return schedule.linear([(elapsed, 1.0), (ONE, sun.seconds_of_day(start) if start else 0.0)])


def follows_the_sun(setup: Setup) -> bool:
    """Whether it has a sun that moves, or a process that reads the time of day."""
    return (
        sun.has_place(setup.inputs)
        or bool((zenith := setup.inputs.get(sun.ZENITH)) and zenith.unit == "deg" and zenith.varies_in_time)
        or reads_the_clock(setup)
    )


def reads_the_clock(setup: Setup) -> bool:
    contributions = (one for process in setup.processes for one in process.contributions)
    needs = (need for one in contributions if isinstance(one, Computed) for need in one.needs)
    in_rates = leaves_behind(setup.mechanism.expressions, setup.mechanism.variables)[0]
    return sun.SINCE_MIDNIGHT in in_rates or any(sun.SINCE_MIDNIGHT in need for need in needs)
