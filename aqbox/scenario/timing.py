"""The `[time]` and `[solver]` tables."""

import datetime as dt
import math

import attrs
import numpy as np

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes.contributions import Array
from aqbox.quantities.units import DAY, magnitude, without_rounding_error
from aqbox.scenario.documents import Flat

MAX_DURATION = 10 * 366 * DAY
MAX_OUTPUT_TIMES = 1_000_001
DEFAULT_INTERVALS = 100

SCIPY_METHODS = {"scipy": "LSODA", "LSODA": "LSODA", "Radau": "Radau", "BDF": "BDF", "RK45": "RK45"}
DEFAULT_TOLERANCE = 3e-4


@attrs.frozen(eq=False)
class Timing:
    duration: float  # s
    output_times: Array
    start: dt.datetime | None


@attrs.frozen
class SolverSettings:
    method: str = "default"
    rtol: float = DEFAULT_TOLERANCE


def read_timing(table: Flat, faults: Faults) -> Timing | None:
    faults.check_keys("time", table, ("duration", "output_every", "start"))
    duration = start = every = None
    with faults.at("time.start"):
        start = clock_time(table["start"]) if "start" in table else None
    with faults.at("time.duration"):
        if "duration" not in table:
            raise InputError('missing. Add, for example, duration = "3 h" under [time].')
        if not 0 <= (seconds := magnitude(table["duration"], "s")) <= MAX_DURATION:
            raise InputError(f"must lie between 0 s and 10 years; got {quote(table['duration'])}.")
        duration = seconds
    with faults.at("time.output_every"):
        seconds = (
            magnitude(table["output_every"], "s") if "output_every" in table else (duration or 1) / DEFAULT_INTERVALS
        )
        if seconds <= 0:
            raise InputError(f"must be above zero; got {quote(table['output_every'])}.")
        if (count := (duration or 0) / seconds + 1) > MAX_OUTPUT_TIMES:
            raise InputError(f"gives {count:.3g} output times, and the limit is a million. Choose a longer interval.")
        every = seconds
    if duration is None:
        return None
    times = np.arange(math.ceil(duration / every * (1 - 1e-12))) * every if every else np.zeros(0)
    return Timing(duration, np.append(without_rounding_error(times), duration), start)


def clock_time(value: object) -> dt.datetime:
    try:
        moment = dt.datetime.fromisoformat(value.isoformat() if isinstance(value, dt.date) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(f"wanted a date and time such as 1985-01-02T18:00:00; got {quote(value)}.") from None
    if not 1700 <= moment.year <= 2200:
        raise InputError(f"the year must lie between 1700 and 2200; got {moment.year}.")
    return moment


def read_solver(table: Flat, faults: Faults) -> SolverSettings:
    faults.check_keys("solver", table, ("method", "rtol"))
    method, rtol = str(table.get("method", "default")), DEFAULT_TOLERANCE
    if method != "default" and method not in SCIPY_METHODS:
        faults.add("solver.method", f"{quote(method)} is unknown." + suggest(method, ["default", *SCIPY_METHODS]))
    with faults.at("solver.rtol"):
        if not 1e-10 <= (rtol := magnitude(table.get("rtol", rtol), "1")) <= 1e-2:
            raise InputError(f"must lie between 1e-10 and 0.01; got {rtol:g}.")
    return SolverSettings(method, rtol)
