"""Moves members from one breakpoint to the next. Between two, every input is linear in time and the switch is fixed."""

import math

from aqbox.solver.kernels.arrays import Forcing, Integers, Track
from aqbox.solver.kernels.compiled import helper, inlined, kernel


@kernel
def enter_stretches(forcing: Forcing, track: Track, parameters: int, members: Integers, now: float) -> None:
    for member in members:
        enter_stretch(forcing, track, parameters, member, now)


@helper
def enter_stretch(forcing: Forcing, track: Track, parameters: int, member: int, now: float) -> bool:
    """True if something happens at `now`: an event, a jump that matters, or a change of the switch."""
    given, inputs = track.row[member, parameters:], forcing.scale.shape[1]
    end, happens = math.inf, False
    track.longest_step[member] = math.inf
    for at in range(inputs):
        given[1 + at], given[1 + inputs + at], until = _follow_curve(forcing, track, member, at, now)
        end, happens = min(end, until), happens or (forcing.waits_at_jumps and track.jump[member, at] != 0.0)
    for time in forcing.event_time[member]:
        end, happens = min(end, time) if time > now else end, happens or time == now
    if forcing.switching >= 0:
        level, slope = given[1 + forcing.switching], given[1 + inputs + forcing.switching]
        if slope != 0.0:
            crossing, margin = now + (forcing.threshold[member] - level) / slope, 1e-10 * (end - now) + 1e-14 * now
            end = crossing if now + margin < crossing < end - margin else end
            level += slope * (end - now) / 2
        is_on = 1.0 if level > forcing.threshold[member] else 0.0
        given[0], happens = is_on, happens or is_on != given[0]
    track.stretch[member, 0], track.stretch[member, 1], track.row[member, 0] = now, end, 0.0
    return happens


@inlined
def _follow_curve(forcing: Forcing, track: Track, member: int, at: int, now: float) -> tuple[float, float, float]:
    """One input's level and slope, and the time of its next point."""
    curve, scale = forcing.curve[member, at], forcing.scale[member, at]
    times = forcing.point_time[forcing.point_start[curve] : forcing.point_start[curve + 1]]
    values = forcing.point_value[forcing.point_start[curve] : forcing.point_start[curve + 1]]
    after, beyond = 0, len(times)
    while after < beyond:
        middle = (after + beyond) // 2
        after, beyond = (middle + 1, beyond) if times[middle] <= now else (after, middle)
    before = first = max(after - 1, 0)
    while first > 0 and times[first - 1] == now:
        first -= 1
    slope = (values[after] - values[before]) / (times[after] - times[before]) if 0 < after < len(times) else 0.0
    if slope != 0.0:
        track.longest_step[member] = min(track.longest_step[member], forcing.curve_stride[curve] / abs(slope))
    track.jump[member, at] = scale * (values[before] - values[first]) if now > 0 else 0.0
    level = values[before] + slope * (now - times[before])
    return scale * level, scale * slope, times[after] if after < len(times) else math.inf
