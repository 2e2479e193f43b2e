"""Which way activity flows: the short-time direct directed transfer function (Biasiucci 2014, chapter 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from decoding.biomarkers.missing import Cause, Missing, require_rate
from decoding.biomarkers.signals import band_passed, clean_trials, pick, resampled
from decoding.channels import mirror_pairs, side_of
from decoding.eeg.montage import SENSORIMOTOR
from decoding.labels import Side
from decoding.signal import Floats, Recording

__all__ = ["DirectedFlow", "directed_flow"]

LENGTH_S = 2.5
MIN_TRIALS = 10
_RATE_HZ = 100
_ORDER = 5
_WINDOW_S, _STEP_S = 0.5, 0.05
_FREQUENCIES_HZ = np.arange(1.0, 41.0)
_BAND = _FREQUENCIES_HZ >= 25


@dataclass(frozen=True, eq=False)
class DirectedFlow:
    channels: tuple[str, ...]
    change: Floats
    """[from, to]: during the attempt less during rest, in 25-40 Hz."""
    trials: int

    def mean(self, source: Side, target: Side) -> float | None:
        """From one hemisphere to another, or within one; None within a hemisphere of one channel."""
        sides = np.array([side_of(name) for name in self.channels])
        links = np.outer(sides == source, sides == target) & ~np.eye(len(sides), dtype=bool)
        return float(self.change[links].mean()) if links.any() else None


def directed_flow(
    recording: Recording, attempts_s: Sequence[float], rests_s: Sequence[float]
) -> DirectedFlow:
    """Over 2.5 s from each onset, among the mirrored FC, C and CP channels."""
    pairs = mirror_pairs(name for name in SENSORIMOTOR if name in recording.info.channels)
    if not pairs:
        raise Missing(Cause.CHANNELS, "It needs a working pair of mirrored FC, C or CP channels.")
    require_rate(recording.info.rate_hz, _FREQUENCIES_HZ[-1])
    eeg = band_passed(
        pick(recording, [name for side in zip(*pairs, strict=True) for name in side]), 1.0, None
    )
    ratio = min(Fraction(_RATE_HZ / eeg.info.rate_hz).limit_denominator(32), Fraction(1))
    eeg = resampled(eeg, ratio.numerator, ratio.denominator)
    conditions = [
        clean_trials(eeg, onsets_s, 0.0, LENGTH_S, MIN_TRIALS)[0] for onsets_s in (attempts_s, rests_s)
    ]
    count = min(map(len, conditions))  # the estimate's bias depends on the number of trials
    attempt, rest = (
        short_time_ddtf(trials[np.linspace(0, len(trials) - 1, count).round().astype(int)], eeg.info.rate_hz)
        for trials in conditions
    )
    return DirectedFlow(eeg.info.channels, attempt - rest, count)


def short_time_ddtf(trials: Floats, rate_hz: float) -> Floats:
    """[from, to] for (trials, channels, samples): the mean over sliding windows and over 25-40 Hz."""
    induced = trials - trials.mean(axis=0)
    induced /= induced.std(axis=(0, 2), keepdims=True)
    windows = sliding_window_view(induced, round(_WINDOW_S * rate_hz), axis=2)[
        :, :, :: round(_STEP_S * rate_hz)
    ]
    flows = [
        _ddtf(*fit_autoregression(window, _ORDER), rate_hz)[_BAND] for window in np.moveaxis(windows, 2, 0)
    ]
    return np.mean(flows, axis=(0, 1)).T * ~np.eye(trials.shape[1], dtype=bool)


def fit_autoregression(trials: Floats, order: int) -> tuple[Floats, Floats]:
    """Least squares over all trials at once: coefficients [lag, to, from], and the residuals' covariance."""
    channels = trials.shape[1]
    lagged = sliding_window_view(trials, order + 1, axis=2)[..., ::-1].transpose(0, 2, 3, 1)
    present, past = lagged[:, :, 0].reshape(-1, channels), lagged[:, :, 1:].reshape(-1, order * channels)
    weights: np.ndarray = np.linalg.solve(_invertible(past.T @ past), past.T @ present)
    residuals = present - past @ weights
    return weights.reshape(order, channels, channels).mT, _invertible(
        residuals.T @ residuals / len(residuals)
    )


def _ddtf(coefficients: Floats, noise: Floats, rate_hz: float) -> Floats:
    """[frequency, to, from]: transfer function times partial coherence, whose squares sum to 1."""
    delays = np.exp(-2j * np.pi * np.outer(_FREQUENCIES_HZ, np.arange(1, len(coefficients) + 1)) / rate_hz)
    system = np.eye(len(noise)) - np.tensordot(delays, coefficients, 1)
    inverse_spectrum = np.abs(system.conj().mT @ np.linalg.solve(noise, system))
    scale = np.sqrt(np.diagonal(inverse_spectrum, axis1=1, axis2=2))
    flow = np.abs(np.linalg.inv(system)) * inverse_spectrum / (scale[:, :, None] * scale[:, None, :])
    return flow / np.linalg.norm(flow)


def _invertible(covariance: Floats) -> Floats:
    """Bridged electrodes, or a common average, leave it singular."""
    return covariance + 1e-9 * np.trace(covariance) / len(covariance) * np.eye(len(covariance))
