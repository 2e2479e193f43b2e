"""Lagged coupling between every pair of channels after the cue (Trincado 2017, chapter 4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from decoding.biomarkers.missing import require_channels, require_rate
from decoding.biomarkers.signals import band_passed, clean_trials, scalp
from decoding.signal import Floats, Recording

__all__ = ["Connectivity", "connectivity"]

BANDS_HZ = {"theta": (4.0, 7.0), "alpha": (8.0, 12.0), "beta": (13.0, 29.0)}
MIN_TRIALS = 10
_CENTRAL_TRIALS = 20
_LENGTH_S = 3.0


@dataclass(frozen=True, eq=False)
class Connectivity:
    """Matrices are (bands, channels, channels), with the bands theta, alpha and beta."""

    channels: tuple[str, ...]
    imaginary_coherence: Floats
    """[band, i, j] is positive where i leads j, and [band, j, i] is its negative."""
    wpli: Floats
    trials: int

    def between(self, first: str, second: str, band: str) -> float:
        """The imaginary coherence."""
        at = list(BANDS_HZ).index(band), self.channels.index(first), self.channels.index(second)
        return float(self.imaginary_coherence[at])


def connectivity(recording: Recording, onsets_s: Sequence[float]) -> Connectivity:
    """Imaginary coherence and the weighted phase lag index, over 3 s of the 20 central trials."""
    from mne_connectivity import spectral_connectivity_epochs

    eeg = scalp(recording)
    require_channels(len(eeg.info.channels), 2)
    lows_hz, highs_hz = zip(*BANDS_HZ.values(), strict=True)
    require_rate(eeg.info.rate_hz, highs_hz[-1])
    trials, _ = clean_trials(band_passed(eeg, 2.0, None), sorted(onsets_s), 0.0, _LENGTH_S, MIN_TRIALS)
    trials = trials[max(0, (len(trials) - _CENTRAL_TRIALS) // 2) :][:_CENTRAL_TRIALS]
    results = spectral_connectivity_epochs(
        trials,
        method=["imcoh", "wpli"],
        mode="fourier",
        sfreq=eeg.info.rate_hz,
        fmin=lows_hz,
        fmax=highs_hz,
        faverage=True,
        verbose="error",
    )
    coherence, wpli = (np.tril(np.moveaxis(result.get_data("dense"), -1, 0), -1) for result in results)
    return Connectivity(eeg.info.channels, coherence - coherence.mT, wpli + wpli.mT, len(trials))
