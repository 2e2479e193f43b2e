"""Common spatial patterns with linear discriminant analysis (Sebastián-Romagosa et al. 2020)."""

import numpy as np

from decoding.eeg.decoders.base import Decoder, Examples, Weights, band_pass
from decoding.eeg.decoders.linear import discriminant, filter_shares, spatial_patterns, variances
from decoding.signal import Floats


class Csp(Decoder):
    """8-30 Hz, four spatial filters, and the logarithm of their normalised variance over 1.5 s."""

    wanted = (
        *("FC5", "FC1", "FCz", "FC2", "FC6"),
        *("C5", "C3", "C1", "Cz", "C2", "C4", "C6"),
        *("CP5", "CP1", "CP2", "CP6"),
    )
    window_s = 1.5
    interval_s = 0.2
    filters = (band_pass(8, 30),)

    def _features(self, samples: Floats) -> Floats:
        return samples[0] @ samples[0].T / self.length

    def _learn_pair(self, examples: Examples) -> Weights:
        filters = spatial_patterns(examples, per_end=2)
        return {"filters": filters} | discriminant(
            _log_shares(filters, examples.features), examples.targets, 1e-4
        )

    def _judge_pair(self, weights: Weights, features: np.ndarray) -> Floats:
        return _log_shares(weights["filters"], features) @ weights["slope"] + weights["offset"]

    def _relevance_pair(self, weights: Weights) -> Floats:
        return np.abs(weights["slope"] * weights["spread"]) @ filter_shares(weights["filters"])


def _log_shares(filters: Floats, covariances: np.ndarray) -> Floats:
    power = variances(filters, covariances)
    return np.log(power / power.sum(axis=-1, keepdims=True))
