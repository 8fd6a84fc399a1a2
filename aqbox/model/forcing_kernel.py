"""Moves members from one corner of their forcing to the next."""

import numpy as np

from aqbox.solver.kernels.compiled import inlined, kernel
from aqbox.model.arrays import Forcing, Integers, Track


@kernel
def turn_corners(forcing: Forcing, track: Track, members: Integers) -> None:
    """Start each member's next stretch. The last one has no length, and lies at the end of the run."""
    for member in members:
        now, end = track.corners[member, 1], forcing.duration
        track.longest_step[member] = np.inf
        for at in range(track.level.shape[1]):
            end = min(end, _follow_curve(forcing, track, member, at, now))
        for time in forcing.event_time[member]:
            end = min(end, time) if time > now else end
        water, slope, threshold = forcing.constant_water[member], 0.0, forcing.threshold[member]
        if forcing.water >= 0:
            water, slope = track.level[member, forcing.water], track.slope[member, forcing.water]
            crossing, margin = now + (threshold - water) / slope, 1e-10 * (end - now) + 1e-14 * now
            end = crossing if now + margin < crossing < end - margin else end
        track.wet[member] = water + slope * (end - now) / 2 > threshold
        track.corners[member, 0], track.corners[member, 1] = now, end
        track.since_corner[member], track.attempts[member, 0] = 0.0, 0


@inlined
def _follow_curve(forcing: Forcing, track: Track, member: int, at: int, now: float) -> float:
    """Set one input's level, slope and jump, and return the time of its next point."""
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
    track.level[member, at] = scale * (values[before] + slope * (now - times[before]))
    track.slope[member, at] = scale * slope
    if slope != 0.0:
        track.longest_step[member] = min(track.longest_step[member], forcing.curve_stride[curve] / abs(slope))
    track.jump[member, at] = scale * (values[before] - values[first]) if now > 0 else 0.0
    return times[after] if after < len(times) else np.inf
