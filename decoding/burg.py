"""Autoregressive spectra by Burg's method."""

import numpy as np

from decoding.signal import Floats

_TINY = 1e-20


def burg_spectrum(samples: Floats, order: int, frequencies_hz: np.ndarray, rate_hz: float) -> Floats:
    """(channels, frequencies): variance / |A(f)|². Times 2 / rate_hz, that is a one-sided density."""
    forward = backward = samples - samples.mean(axis=1, keepdims=True)
    variance = forward.var(axis=1, keepdims=True)
    coefficients = np.zeros((len(samples), order + 1))
    coefficients[:, 0] = 1.0
    for lag in range(1, order + 1):
        forward, backward = forward[:, 1:], backward[:, :-1]
        energy = np.vecdot(forward, forward) + np.vecdot(backward, backward) + _TINY
        reflection = (-2 * np.vecdot(forward, backward) / energy)[:, None]
        forward, backward = forward + reflection * backward, backward + reflection * forward
        coefficients[:, : lag + 1] += reflection * coefficients[:, lag::-1]
        variance = variance * (1 - reflection**2)
    delays = np.exp(-2j * np.pi * np.outer(np.arange(order + 1), frequencies_hz) / rate_hz)
    return variance / np.abs(coefficients @ delays) ** 2
