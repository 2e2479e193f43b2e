"""The default decoder: band covariances in a tangent space that follows the EEG as it drifts."""

from collections.abc import Callable, Sequence

import numpy as np

from decoding.eeg.decoders.base import Decoder, Examples, Weights, band_pass, regression
from decoding.eeg.decoders.linear import matrix_function, shrink
from decoding.eeg.montage import SENSORIMOTOR
from decoding.eeg.windows import Window
from decoding.signal import Floats

_BANDS_HZ = ((8, 30), (8, 13), (13, 20), (20, 30))
_SHRINKAGE = 0.01
_MEMORY_S = 120.0


class Riemann(Decoder):
    wanted = SENSORIMOTOR
    window_s = 1.0
    interval_s = 0.125
    filters = tuple(band_pass(*band, order=2) for band in _BANDS_HZ)
    adaptive = True

    def survey(self, windows: Sequence[Window], start: Floats | None = None) -> Floats:
        reference = shrink(super().survey(windows) / self.length, _SHRINKAGE) if start is None else start
        for _ in range(3):
            whiten, root = matrix_function(reference, power=-0.5), matrix_function(reference, power=0.5)
            logs = [matrix_function(whiten @ self._complete(w, reference) @ whiten, np.log) for w in windows]
            reference = root @ matrix_function(np.mean(logs, axis=0), np.exp) @ root
        return reference

    def stream(self, background: Floats) -> Callable[[Window], Floats]:
        whiten = matrix_function(background, power=-0.5)
        rows, columns = np.triu_indices(len(self.channels))
        scale = np.where(rows == columns, 1.0, np.sqrt(2))

        def extract(window: Window) -> Floats:
            nonlocal whiten
            logs = matrix_function(
                whiten @ self._complete(window, background) @ whiten.swapaxes(1, 2), np.log
            )
            whiten = whiten - self.interval_s / _MEMORY_S / 2 * logs @ whiten
            return (logs[:, rows, columns] * scale).ravel()

        return extract

    def _complete(self, window: Window, reference: Floats) -> Floats:
        if window.usable.all():
            return self._features(window.samples)
        spread = regression(reference, window.usable)
        surprise = (
            self._features(window.samples[:, window.usable]) - reference[:, window.usable][..., window.usable]
        )
        return reference + spread @ surprise @ spread.swapaxes(1, 2)

    def _features(self, samples: Floats) -> Floats:
        return shrink(samples @ samples.swapaxes(1, 2) / self.length, _SHRINKAGE)

    def _learn_pair(self, examples: Examples) -> Weights:
        trials = np.unique(examples.trials)
        means = np.array([examples.features[examples.trials == t].mean(axis=0, dtype=float) for t in trials])
        targets = np.array([examples.targets[examples.trials == t][0] for t in trials])
        centre = (means[targets == 0].mean(axis=0) + means[targets == 1].mean(axis=0)) / 2
        means -= centre
        kernel = means @ means.T
        ridge = np.trace(kernel) / len(kernel)
        slope = means.T @ np.linalg.solve(kernel + ridge * np.eye(len(kernel)), 4.0 * targets - 2)
        return {"slope": slope, "offset": np.array([-centre @ slope])}

    def _judge_pair(self, weights: Weights, features: np.ndarray) -> Floats:
        return features @ weights["slope"] + weights["offset"]

    def _relevance_pair(self, weights: Weights) -> Floats:
        rows, columns = np.triu_indices(len(self.channels))
        energy = (weights["slope"].reshape(-1, len(rows)) ** 2).sum(axis=0)
        return np.bincount(rows, energy) + np.bincount(columns, energy)
