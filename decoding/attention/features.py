"""From one second of EEG to one gamma feature a channel, and which channels are too noisy to use."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from decoding.attention.readings import WINDOW_S
from decoding.burg import burg_spectrum
from decoding.eeg.reducer import LIMIT_UV, MAINS_HZ
from decoding.signal import Floats

Flags = NDArray[np.bool_]

_ORDER = 16
_SOURCE_RATE_HZ = 500
_GAMMA_HZ = np.r_[30:46, 55:91]
_MAINS_MARGIN_HZ = 3
_THRESHOLD_STEPS = 100
_FLAT_UV = 0.05


@dataclass(frozen=True)
class NoiseLimits:
    """Beyond any of these a channel is noisy."""

    peak_uv: float = 150.0
    kurtosis: float = 15.0
    feature: float = 14.0


def gamma_frequencies(rate_hz: float) -> np.ndarray:
    """The 1 Hz steps that are summed: below the Nyquist rate, and clear of either mains frequency."""
    clear = np.abs(_GAMMA_HZ[:, None] - MAINS_HZ).min(axis=1) > _MAINS_MARGIN_HZ
    return _GAMMA_HZ[clear & (rate_hz / 2 > _GAMMA_HZ)]


class GammaMeter:
    """Measures window after window, and remembers each channel's peaks to scale them by."""

    def __init__(self, channels: int, rate_hz: float, limits: NoiseLimits) -> None:
        self.length = round(WINDOW_S * rate_hz)
        self.thresholds_uv = np.full(channels, np.nan)
        """Each channel's mean peak over the last 100 half-seconds; NaN if it was noisy in all of them."""
        self._limits = limits
        self._rate_hz = min(rate_hz, _SOURCE_RATE_HZ)
        self._frequencies_hz = gamma_frequencies(rate_hz)
        self._peaks: deque[Floats] = deque(maxlen=_THRESHOLD_STEPS)
        times_s = np.arange(self.length) / rate_hz
        hum = [
            wave(2 * np.pi * hz * times_s) for hz in MAINS_HZ if 2 * hz < rate_hz for wave in (np.sin, np.cos)
        ]
        self._nuisance = np.linalg.qr(np.column_stack([np.ones(self.length), times_s, *hum]))[0]

    def measure(self, window: Floats) -> Floats:
        """The feature of each channel of a (channels, length) window. A noisy channel's is NaN."""
        present = (np.abs(window) < LIMIT_UV).all(axis=1, keepdims=True)
        window = np.where(present, window, 0.0)
        window -= window @ self._nuisance @ self._nuisance.T
        if self._rate_hz == _SOURCE_RATE_HZ != self.length:  # or 16 poles would be spread over a wider band
            window = signal.resample(window, _SOURCE_RATE_HZ, axis=1)
        clean = self._sound(window)
        features = self._features(window, clean)
        if (muscle := features > self._limits.feature).any():
            # Once more, so that the muscle is in neither the average nor the thresholds.
            clean &= ~muscle
            features = self._features(window, clean)
        self._peaks.append(self._new_peaks(window, clean))
        self.thresholds_uv = _mean_of_known(np.array(self._peaks))
        return features

    def _sound(self, window: Floats) -> Flags:
        """Judged against the median, since one wild channel would spoil a common average for all."""
        alive = window.std(axis=1) > _FLAT_UV
        if not alive.any():
            return alive
        own = window - np.median(window[alive], axis=0)
        squares = own**2
        peaky = (squares**2).mean(axis=1) >= self._limits.kurtosis * squares.mean(axis=1) ** 2
        return alive & ~peaky & (np.abs(own).max(axis=1) <= self._limits.peak_uv)

    def _features(self, window: Floats, clean: Flags) -> Floats:
        features = np.full(len(window), np.nan)
        if clean.sum() > 1:
            thresholds_uv = _mean_of_known(np.array([*self._peaks, self._new_peaks(window, clean)]))
            scaled = _referenced(window[clean]) / np.nanmean(thresholds_uv)
            spectrum = burg_spectrum(scaled, _ORDER, self._frequencies_hz, self._rate_hz)
            features[clean] = spectrum.sum(axis=1) * _SOURCE_RATE_HZ / self._rate_hz
        return features

    @staticmethod
    def _new_peaks(window: Floats, clean: Flags) -> Floats:
        peaks = np.full(len(window), np.nan)
        if clean.sum() > 1:
            peaks[clean] = np.abs(_referenced(window[clean, window.shape[1] // 2 :])).max(axis=1)
        return peaks


def _referenced(samples: Floats) -> Floats:
    return samples - samples.mean(axis=0)


def _mean_of_known(rows: Floats) -> Floats:
    counts = np.isfinite(rows).sum(axis=0)
    return np.where(counts, np.nansum(rows, axis=0) / np.maximum(counts, 1), np.nan)
