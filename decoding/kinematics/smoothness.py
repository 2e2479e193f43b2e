"""How smooth a movement is, from its speed profile (Balasubramanian et al. 2015)."""

import math

import numpy as np

from decoding.signal import Floats

__all__ = ["ldlj", "sparc"]

_PADDING = 4
_CUT_OFF_HZ = 10.0
_FLOOR = 0.05
_PROMINENCE = 0.1


def sparc(speed: Floats, rate_hz: float) -> float | None:
    """Spectral arc length: minus the length of the normalised spectrum up to 10 Hz, where it is over 5%."""
    size = 2 ** (math.ceil(math.log2(max(len(speed), 1))) + _PADDING)
    magnitude = np.abs(np.fft.rfft(speed, size))
    if not magnitude.max() > 0:
        return None
    magnitude = (magnitude / magnitude.max())[np.fft.rfftfreq(size, 1 / rate_hz) <= _CUT_OFF_HZ]
    strong = np.flatnonzero(magnitude >= _FLOOR)
    if len(strong) < 2:
        return None
    steps = np.diff(magnitude[strong[0] : strong[-1] + 1])
    return -float(np.hypot(1 / len(steps), steps).sum())


def ldlj(speed: Floats, rate_hz: float) -> float | None:
    """Log dimensionless jerk: -ln(T³ / v_peak² · Σ (v'')² dt)."""
    jerk = float(np.square(np.diff(speed, 2) * rate_hz**2).sum()) / rate_hz
    if not jerk > 0:
        return None
    return -math.log((len(speed) / rate_hz) ** 3 / float(np.abs(speed).max()) ** 2 * jerk)


def count_peaks(speed: Floats) -> int:
    """Peaks that stand out from the dips on both sides by a tenth of the highest speed."""
    step = _PROMINENCE * float(speed.max())
    peaks, rising, turn = 0, False, 0.0
    for value in speed.tolist():
        turn = max(turn, value) if rising else min(turn, value)
        if abs(value - turn) > step:
            rising, turn = not rising, value
            peaks += rising
    return peaks
