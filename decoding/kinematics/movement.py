"""One movement: where it starts and ends, and what can be measured of it without a reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from decoding.kinematics.angles import Joint
from decoding.kinematics.body import Body
from decoding.kinematics.exercises import CATALOGUE, Exercise
from decoding.kinematics.pose import hand_path
from decoding.kinematics.sensors import MAX_GAP_S
from decoding.kinematics.smoothness import count_peaks, ldlj, sparc
from decoding.signal import Floats

CURVE_POINTS = 101
# The standard deviations of two Gaussian filters, which halve 9.4 Hz and 2.3 Hz.
_NOISE_S, _TREMOR_S = 0.02, 0.08
_EDGE = 0.01
_LEAST_DEG, _LEAST_M = 3.0, 0.02
_FEWEST_SAMPLES = 8


@dataclass(frozen=True, eq=False)
class Trace:
    """The samples of one trial. Lost ones are simply absent."""

    times_s: Floats
    angles_deg: Floats
    """(samples, 7)."""
    lean_deg: float = 0.0
    touches_s: Sequence[float] = ()


@dataclass(frozen=True, eq=False)
class Profile:
    """What a movement is compared by. It fits a body of any size, and either arm."""

    curve_deg: Floats
    """(CURVE_POINTS, 7), evenly from the movement's start to its end."""
    rom_deg: float
    reach_arms: Floats
    """The hand's range along X, Y and Z, in arm lengths."""
    time_s: float | None
    speed_ratio: float | None
    """Peak over mean angular speed. This and the time are None if the arm did not move."""


@dataclass(frozen=True, eq=False)
class Movement:
    name: str
    profile: Profile
    times_s: Floats
    angle_deg: Floats
    """The exercise's own angle at `times_s` after the movement's start."""
    measures: Mapping[str, float | None]


def analyse(name: str, trace: Trace, body: Body) -> Movement | None:
    """None if the trace is too short, or has a gap too long to bridge.

    An exercise is timed and judged by its angle; anything else by the hand, with the elbow as its angle.
    """
    steps_s = np.diff(trace.times_s)
    if len(steps_s) < _FEWEST_SAMPLES or steps_s.max() > MAX_GAP_S + 2 * np.median(steps_s):
        return None
    rate_hz = 1 / float(np.median(steps_s))
    times_s = trace.times_s[0] + np.arange(round(steps_s.sum() * rate_hz) + 1) / rate_hz
    even = _resample(trace.angles_deg, trace.times_s, times_s)
    fine, steady = _smooth(even, _NOISE_S * rate_hz), _smooth(even, _TREMOR_S * rate_hz)
    hand_m, steady_hand_m = hand_path(fine, body), hand_path(steady, body)

    entry = CATALOGUE.get(name)
    column = (entry.joint if entry else Joint.ELBOW_FLEXION).column
    hand_speed, angular_speed = _speed(hand_m, rate_hz), _speed(fine[:, [column]], rate_hz)
    if isinstance(entry, Exercise):
        span, speed = _sweep(steady[:, column] * np.sign(entry.end_deg - entry.start_deg)), angular_speed
    else:
        span, speed = _journey(steady_hand_m), hand_speed

    ranges_deg, reach_m = np.ptp(steady, axis=0), np.ptp(steady_hand_m, axis=0)
    measures: dict[str, float | None] = {
        "rom_deg": float(ranges_deg[column]) if entry else None,
        **{f"{joint}_range_deg": float(ranges_deg[joint.column]) for joint in Joint},
        **{f"reach_{axis}_m": float(value) for axis, value in zip("xyz", reach_m, strict=True)},
        "trunk_lean_deg": trace.lean_deg,
    }
    time_s = speed_ratio = None
    if span is not None:
        time_s = (span.stop - 1 - span.start) / rate_hz
        peak = float(angular_speed[span].max())
        mean = float(np.abs(np.diff(steady[span, column])).sum()) / time_s
        speed_ratio = peak / mean if mean * time_s >= _LEAST_DEG / 2 else None
        measures |= {
            "movement_time_s": time_s,
            "peak_speed_m_s": float(hand_speed[span].max()),
            "peak_angular_speed_deg_s": peak,
            "mean_angular_speed_deg_s": mean,
            "speed_peaks": count_peaks(speed[span]),
            "path_ratio": _path_ratio(hand_m[span], times_s[span], trace.touches_s),
            "sparc": sparc(speed[span], rate_hz),
            "ldlj": ldlj(speed[span], rate_hz),
        }
    span = span or slice(0, len(times_s))
    during_s = times_s[span]
    curve = _resample(fine[span], during_s, np.linspace(during_s[0], during_s[-1], CURVE_POINTS))
    profile = Profile(curve, float(ranges_deg[column]), reach_m / body.arm_m, time_s, speed_ratio)
    return Movement(name, profile, during_s - during_s[0], fine[span, column], measures)


def _resample(values: Floats, times_s: Floats, wanted_s: Floats) -> Floats:
    return np.column_stack([np.interp(wanted_s, times_s, column) for column in values.T])


def _smooth(values: Floats, sigma: float) -> Floats:
    """Mirrored at the ends, where repeating the last sample would let its tremor through."""
    reach = int(np.ceil(4 * sigma))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    padded = np.pad(values, ((reach, reach), (0, 0)), mode="reflect")
    return np.column_stack([np.convolve(column, kernel / kernel.sum(), "valid") for column in padded.T])


def _speed(positions: Floats, rate_hz: float) -> Floats:
    return np.linalg.norm(np.gradient(positions, axis=0), axis=1) * rate_hz


def _sweep(angle_deg: Floats) -> slice | None:
    """From 1% to 99% of the greatest rise. What follows, such as the arm dropping, is left out."""
    top = int(np.argmax(angle_deg - np.minimum.accumulate(angle_deg)))
    low_deg = angle_deg[: top + 1].min()
    if (rise_deg := angle_deg[top] - low_deg) < _LEAST_DEG:
        return None
    edge_deg = max(_EDGE * rise_deg, _LEAST_DEG / 6)
    start = int(np.flatnonzero(angle_deg[: top + 1] <= low_deg + edge_deg)[-1])
    return slice(start, start + int(np.argmax(angle_deg[start:] >= angle_deg[top] - edge_deg)) + 1)


def _journey(hand_m: Floats) -> slice | None:
    """From leaving the first place to arriving at the last, each by 1% of the hand's whole excursion."""
    gone_m, left_m = (np.linalg.norm(hand_m - hand_m[end], axis=1) for end in (0, -1))
    if gone_m.max() < _LEAST_M:
        return None
    edge_m = max(_EDGE * gone_m.max(), _LEAST_M / 6)
    return slice(int(np.argmax(gone_m > edge_m)) - 1, int(np.flatnonzero(left_m > edge_m)[-1]) + 2)


def _path_ratio(hand_m: Floats, times_s: Floats, touches_s: Sequence[float]) -> float | None:
    corners_m = _resample(hand_m, times_s, np.array([times_s[0], *touches_s, times_s[-1]]))
    path_m, straight_m = (
        float(np.linalg.norm(np.diff(p, axis=0), axis=1).sum()) for p in (hand_m, corners_m)
    )
    return path_m / straight_m if straight_m >= _LEAST_M else None
