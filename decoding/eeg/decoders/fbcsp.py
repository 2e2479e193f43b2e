"""Filter-bank common spatial patterns (Hernández-Rojas et al. 2022)."""

import numpy as np
from scipy import signal

from decoding.eeg.decoders.base import Decoder, Examples, Weights, band_pass
from decoding.eeg.decoders.linear import (
    discriminant,
    filter_shares,
    fisher_scores,
    spatial_patterns,
    variances,
)
from decoding.eeg.reducer import RATE_HZ
from decoding.signal import Floats

_CENTRES_HZ = range(4, 31)
_TAPS = RATE_HZ // 2 + 1
_KEPT = 50
_MAX_SWING_UV, _MAX_DEVIATION_UV = 200.0, 50.0
_BANK = np.array([signal.firwin(_TAPS, (hz - 1, hz + 1), pass_zero=False, fs=RATE_HZ) for hz in _CENTRES_HZ])


class Fbcsp(Decoder):
    """27 bands, six spatial filters in each, the 50 best log variances, and shrinkage LDA."""

    wanted = ("FC3", "FCz", "FC4", "C3", "Cz", "C4", "CP3", "CPz", "CP4", "P3", "Pz", "P4")
    window_s = 1.5
    interval_s = 0.2
    filters = (band_pass(4, 40),)

    def rejects(self, samples: Floats) -> bool:
        swing, deviation = np.ptp(samples, axis=-1).max(), samples.std(axis=-1).max()
        return bool(swing >= _MAX_SWING_UV or deviation >= _MAX_DEVIATION_UV)

    def _features(self, samples: Floats) -> Floats:
        # Only where a filter lies wholly inside the window, which leaves the middle second.
        stretches = np.lib.stride_tricks.sliding_window_view(samples[0], _TAPS, axis=-1)
        bands = np.ascontiguousarray((stretches.reshape(-1, _TAPS) @ _BANK.T).T).reshape(
            len(_BANK), len(stretches), -1
        )
        return bands @ bands.swapaxes(1, 2) / bands.shape[-1]

    def _learn_pair(self, examples: Examples) -> Weights:
        filters = spatial_patterns(examples, per_end=3)
        powers = np.log(variances(filters, examples.features)).reshape(len(examples.targets), -1)
        best = np.argsort(-fisher_scores(powers, examples.targets))[:_KEPT]
        kept = {"bands": best // filters.shape[1], "filters": filters.reshape(-1, len(self.channels))[best]}
        return kept | discriminant(powers[:, best], examples.targets, "auto")

    def _judge_pair(self, weights: Weights, features: np.ndarray) -> Floats:
        powers = variances(weights["filters"][:, None], features[:, weights["bands"].astype(int)])
        return np.log(powers[..., 0]) @ weights["slope"] + weights["offset"]

    def _relevance_pair(self, weights: Weights) -> Floats:
        return np.abs(weights["slope"] * weights["spread"]) @ filter_shares(weights["filters"])
