"""The few scalp maps that the EEG dwells in, and tests on whole maps (Biasiucci 2014, chapters 2 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal, stats
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.naive_bayes import GaussianNB

from decoding.biomarkers.missing import Cause, Missing, require_channels
from decoding.biomarkers.potentials import Potential
from decoding.biomarkers.signals import (
    FEWEST_FOR_A_MAP,
    average_referenced,
    band_passed,
    clean_trials,
    inner_scalp,
)
from decoding.signal import Floats, Recording

__all__ = [
    "Decoding",
    "Dwelling",
    "Tanova",
    "Topographies",
    "field_power_decoding",
    "stable_topographies",
    "tanova",
]

MIN_TRIALS = 5
_MAPS = 5
_RESTARTS = 10
_MOST_ROUNDS = 100
_MOST_PEAKS = 5000
_MIN_DECODED_TRIALS = 10
_PERMUTATIONS = 1000
_SIGNIFICANCE = 0.05
_SHORTEST_SPAN_S = 0.1


@dataclass(frozen=True, eq=False)
class Dwelling:
    """One value a map."""

    occurrences_per_s: Floats
    duration_s: Floats
    """The mean length of a stay; NaN for a map that never occurs."""
    coverage: Floats


@dataclass(frozen=True, eq=False)
class Topographies:
    channels: tuple[str, ...]
    maps: Floats
    """(maps, channels), of length 1, the one that explains most first. A map's sign means nothing."""
    explained_variance: float
    task: Dwelling
    rest: Dwelling


@dataclass(frozen=True)
class Decoding:
    accuracy: float
    """The mean over task and rest, so chance is 0.5."""
    p_value: float
    trials: int


@dataclass(frozen=True, eq=False)
class Tanova:
    times_s: Floats
    dissimilarity: Floats
    """From 0, for maps of one shape, to 2, for opposite ones."""
    p_values: Floats
    spans_s: tuple[tuple[float, float], ...]
    """Where p < 0.05 for at least 100 ms."""


def stable_topographies(
    recording: Recording,
    tasks_s: Sequence[float],
    rests_s: Sequence[float],
    length_s: float = 4.0,
    seed: int = 0,
) -> Topographies:
    """Five maps, found at the peaks of global field power, and how task and rest dwell in each."""
    eeg = _field(recording)
    task, rest = (
        clean_trials(eeg, onsets_s, 0.0, length_s, MIN_TRIALS)[0] for onsets_s in (tasks_s, rests_s)
    )
    peaks = np.concatenate([trial[:, _peaks(trial)].T for trial in (*task, *rest)])
    if len(peaks) < 10 * _MAPS:
        raise Missing(Cause.EFFECT, "The field has too few peaks to find maps in.")
    maps, explained = modified_k_means(
        peaks[:: len(peaks) // _MOST_PEAKS + 1], _MAPS, np.random.default_rng(seed)
    )
    rate_hz = eeg.info.rate_hz
    return Topographies(
        eeg.info.channels, maps, explained, _dwell(task, maps, rate_hz), _dwell(rest, maps, rate_hz)
    )


def modified_k_means(samples: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """K-means of (samples, channels) that ignores polarity: the maps, and the variance they explain."""
    best, best_shares = np.empty(0), np.full(count, -1.0)
    for _ in range(_RESTARTS):
        maps = samples[rng.choice(len(samples), count, replace=False)]
        maps /= np.linalg.norm(maps, axis=1, keepdims=True)
        labels = np.full(len(samples), -1)
        for _ in range(_MOST_ROUNDS):
            fits = samples @ maps.T
            labels, before = np.abs(fits).argmax(axis=1), labels
            fits *= labels[:, None] == np.arange(count)
            if (labels == before).all():
                break
            maps = fits.T @ samples + 1e-12 * maps  # one step towards each cluster's first component
            maps /= np.linalg.norm(maps, axis=1, keepdims=True)
        if (shares := (fits**2).sum(axis=0) / (samples**2).sum()).sum() > best_shares.sum():
            best, best_shares = maps, shares
    best = best[np.argsort(-best_shares)]
    return best * np.sign(best[np.arange(count), np.abs(best).argmax(axis=1)])[:, None], float(
        best_shares.sum()
    )


def field_power_decoding(
    recording: Recording, tasks_s: Sequence[float], rests_s: Sequence[float], length_s: float = 4.0
) -> Decoding:
    """Tells single trials of task from rest by the course of their global field power, in five folds.

    The state cannot change within a trial, so the source's Bayesian filter ends at the product of
    one Gaussian likelihood for each moment: naive Bayes.
    """
    eeg = _field(recording)
    power = [
        clean_trials(eeg, each, 0.0, length_s, _MIN_DECODED_TRIALS)[0].std(axis=1)
        for each in (rests_s, tasks_s)
    ]
    truth = np.repeat([0, 1], [len(each) for each in power])
    guess = cross_val_predict(
        GaussianNB(priors=[0.5, 0.5]), np.concatenate(power), truth, cv=StratifiedKFold(5)
    )
    confusion = np.bincount(2 * truth + guess, minlength=4).reshape(2, 2)
    accuracy = (confusion.diagonal() / confusion.sum(axis=1)).mean()
    return Decoding(
        float(accuracy), float(stats.fisher_exact(confusion, alternative="greater").pvalue), len(truth)
    )


def tanova(first: Potential, second: Potential, seed: int = 0) -> Tanova:
    """When two sessions' mean maps differ in shape, whatever their strength, by shuffling whole trials."""
    shared = [name for name in first.channels if name in second.channels]
    require_channels(len(shared), FEWEST_FOR_A_MAP)
    trials = np.concatenate(
        [each.trials_uv[:, [each.channels.index(name) for name in shared]] for each in (first, second)]
    )
    trials -= trials.mean(axis=1, keepdims=True)
    in_first = np.arange(len(trials)) < len(first.trials_uv)
    shuffles = np.random.default_rng(seed).permuted(np.tile(in_first, (_PERMUTATIONS, 1)), axis=1)
    groups = np.vstack([in_first, shuffles]).astype(float)
    distances = np.array(
        [
            np.linalg.norm(_unit(groups @ maps) - _unit((1 - groups) @ maps), axis=1)
            for maps in np.moveaxis(trials, 2, 0)
        ]
    )
    p_values = (distances >= distances[:, :1] - 1e-12).mean(axis=1)
    times_s = first.times_s
    runs = ndimage.find_objects(ndimage.label(p_values < _SIGNIFICANCE)[0])
    spans_s = [(float(times_s[run][0]), float(times_s[run][-1])) for run in runs]
    long = tuple(span for span in spans_s if span[1] - span[0] >= _SHORTEST_SPAN_S - 1e-9)
    return Tanova(times_s, distances[:, 0], p_values, long)


def _field(recording: Recording) -> Recording:
    eeg = inner_scalp(recording)
    require_channels(len(eeg.info.channels), FEWEST_FOR_A_MAP)
    return band_passed(average_referenced(eeg), 1.0, 40.0)


def _peaks(trial: Floats) -> np.ndarray:
    return signal.find_peaks(trial.std(axis=0))[0]


def _dwell(trials: Floats, maps: Floats, rate_hz: float) -> Dwelling:
    """Each moment takes the map of the nearest peak, since between peaks the field is mostly noise."""
    stays, samples = np.zeros(len(maps)), np.zeros(len(maps))
    for trial in trials:
        if len(peaks := _peaks(trial)):
            labels = np.abs(maps @ trial[:, peaks]).argmax(axis=0)
            edges = np.r_[0, (peaks[:-1] + peaks[1:]) / 2, trial.shape[1]]
            samples += np.bincount(labels, np.diff(edges), len(maps))
            stays += np.bincount(labels[np.diff(labels, prepend=-1) != 0], minlength=len(maps))
    duration_s = np.where(stays, samples / np.maximum(stays, 1) / rate_hz, np.nan)
    return Dwelling(stays / samples.sum() * rate_hz, duration_s, samples / samples.sum())


def _unit(maps: Floats) -> Floats:
    return maps / np.maximum(np.linalg.norm(maps, axis=1, keepdims=True), 1e-300)
