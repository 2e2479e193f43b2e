"""Constructed signals whose answers are known."""

import numpy as np
import pytest

from decoding.biomarkers.missing import Missing
from decoding.signal import Kind, Origin, Recording, StreamInfo

RATE_HZ = 128.0
GRID = ("FC3", "FCz", "FC4", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "CP3", "CPz", "CP4")


def recording(samples, channels=GRID, rate_hz=RATE_HZ):
    return Recording(StreamInfo("planted", Kind.EEG, Origin.SIMULATED, rate_hz, tuple(channels)), samples)


def noise(seconds, channels=GRID, rate_hz=RATE_HZ, uv=1.0, seed=0):
    samples = np.random.default_rng(seed).normal(0, uv, (len(channels), round(seconds * rate_hz)))
    return recording(samples, channels, rate_hz)


def times(eeg):
    return np.arange(eeg.samples.shape[1]) / eeg.info.rate_hz


def row(eeg, name):
    return eeg.samples[eeg.info.channels.index(name)]


def onsets(count, every_s=8.0, first_s=4.0):
    return list(first_s + every_s * np.arange(count))


def during(eeg, onsets_s, start_s=0.0, end_s=4.0):
    after = times(eeg) - np.array(onsets_s)[:, None]
    return ((after >= start_s) & (after < end_s)).any(axis=0)


def add_rhythm(eeg, name, hz, onsets_s=(), power=1.0, uv=20.0):
    """A sine whose power is multiplied by `power` for 4 s from each onset."""
    gain = np.where(during(eeg, onsets_s), np.sqrt(power), 1.0) if len(onsets_s) else 1.0
    row(eeg, name)[:] += uv * gain * np.sin(2 * np.pi * hz * times(eeg))


def why_missing(measure, *arguments, **options):
    with pytest.raises(Missing) as raised:
        measure(*arguments, **options)
    return raised.value.cause
