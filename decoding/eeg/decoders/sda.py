"""Sparse discriminant analysis of rhythms and slow potentials (Trincado 2017, chapter 3)."""

import numpy as np
from sklearn.linear_model import lars_path_gram

from decoding.burg import burg_spectrum
from decoding.eeg.decoders.base import TINY, Decoder, Examples, Weights, band_pass
from decoding.eeg.decoders.linear import discriminant
from decoding.eeg.montage import SENSORIMOTOR, laplacian
from decoding.eeg.reducer import RATE_HZ, Flags
from decoding.signal import Floats

_ORDER = 16
_SPECTRUM_HZ = np.arange(7, 31)
_SLOW_SAMPLES = np.linspace(0, RATE_HZ - 1, 64).round().astype(int)
_NOT_SLOW = ("FC1", "FC2")
_SCREEN_HZ = ((1, 4), (4, 8), (8, 13), (13, 31))
_SCREENS = len(_SCREEN_HZ) + 2
_SCREEN_Z = 2.5
_RIDGE = 1e-5
_KEPT = 30


class Sda(Decoder):
    """Burg spectra of Laplacian channels and 0.1-1 Hz samples, of which an elastic net keeps 30.

    The features end with the six measures by which calibration trials are screened.
    """

    wanted = tuple(name for name in SENSORIMOTOR if name[-1] not in "56")
    min_channels = 3
    window_s = 1.0
    interval_s = 0.0625
    filters = (band_pass(0.5, 50, order=2), band_pass(0.1, 1, order=2))

    @property
    def _slow_rows(self) -> list[int]:
        return [row for row, name in enumerate(self.channels) if name not in _NOT_SLOW]

    def _features(self, samples: Floats) -> Floats:
        wide, slow = samples
        rhythms = np.log(
            burg_spectrum(laplacian(tuple(self.channels)) @ wide, _ORDER, _SPECTRUM_HZ, RATE_HZ) + TINY
        )
        potentials = (slow - slow.mean(axis=0))[self._slow_rows][:, _SLOW_SAMPLES]
        power = (np.abs(np.fft.rfft(wide)) ** 2).mean(axis=0)
        screens = [*(power[low:high].sum() for low, high in _SCREEN_HZ), wide.var(), np.abs(wide).max()]
        return np.concatenate([rhythms.ravel(), potentials.ravel(), screens])

    def _learn_pair(self, examples: Examples) -> Weights:
        typical = _typical(examples)
        features, targets = examples.features[typical, :-_SCREENS].astype(float), examples.targets[typical]
        columns = features - features.mean(axis=0)
        columns /= np.linalg.norm(columns, axis=0) + TINY
        # With two classes the optimal scores are fixed, so one elastic net is the whole of SDA.
        scores = (targets - targets.mean()) / targets.std()
        gram = columns.T @ columns + _RIDGE * np.eye(columns.shape[1])
        path = lars_path_gram(
            columns.T @ scores, gram, n_samples=len(scores), method="lasso", max_iter=4 * _KEPT
        )[2]
        sizes = np.count_nonzero(path, axis=0)
        slope = path[:, np.argmax(sizes >= min(_KEPT, sizes.max()))]
        kept = np.flatnonzero(slope)
        direction = slope[kept] / (features[:, kept].std(axis=0) + TINY)
        projected = (features[:, kept] @ direction)[:, None]
        return {"kept": kept, "direction": direction, "shares": np.abs(slope[kept])} | discriminant(
            projected, targets, 0.0
        )

    def _judge_pair(self, weights: Weights, features: np.ndarray) -> Floats:
        projected = features[:, weights["kept"].astype(int)] @ weights["direction"]
        return projected * weights["slope"] + weights["offset"]

    def _relevance_pair(self, weights: Weights) -> Floats:
        rows = np.concatenate(
            [
                np.repeat(range(len(self.channels)), len(_SPECTRUM_HZ)),
                np.repeat(self._slow_rows, len(_SLOW_SAMPLES)),
            ]
        )
        return np.bincount(rows[weights["kept"].astype(int)], weights["shares"], len(self.channels)).astype(
            float
        )


def _typical(examples: Examples) -> Flags:
    """Drop outlying trials again and again, but never more than half of a class."""
    _, first, member = np.unique(examples.trials, return_index=True, return_inverse=True)
    screens = examples.features[:, -_SCREENS:]
    measures = np.array([screens[member == trial].mean(axis=0) for trial in range(len(first))])
    measures[:, -1] = [screens[member == trial, -1].max() for trial in range(len(first))]
    targets = examples.targets[first]
    kept = np.ones(len(first), dtype=bool)
    while True:
        z = (measures - measures[kept].mean(axis=0)) / (measures[kept].std(axis=0) + TINY)
        fewer = kept & (np.abs(z) <= _SCREEN_Z).all(axis=1)
        if (fewer == kept).all() or (2 * np.bincount(targets, fewer) < np.bincount(targets)).any():
            return kept[member]
        kept = fewer
