import numpy as np
import pytest

from decoding.biomarkers.potentials import Potential
from decoding.biomarkers.topographies import field_power_decoding, stable_topographies, tanova
from tests.decoding.biomarkers.planting import GRID, during, noise, onsets, times, why_missing

TASKS_S, RESTS_S = onsets(15), onsets(15, first_s=8.0)


def maps(count):
    values = np.random.default_rng(5).normal(size=(count, len(GRID)))
    values -= values.mean(axis=1, keepdims=True)
    return values / np.linalg.norm(values, axis=1, keepdims=True)


def test_five_planted_maps_are_found_with_their_durations():
    eeg, planted = noise(128, uv=0.3), maps(5)
    in_rest = (times(eeg) * 4).astype(int) % 4  # four maps, 250 ms each
    in_task = np.where((times(eeg) * 2).astype(int) % 2, 4, 0)  # two maps, 500 ms each
    labels = np.where(during(eeg, TASKS_S), in_task, in_rest)
    eeg.samples[:] += 20 * planted[labels].T * np.sin(2 * np.pi * 8 * times(eeg))
    found = stable_topographies(eeg, TASKS_S, RESTS_S)
    likeness = np.abs(planted @ found.maps.T)
    assert likeness.max(axis=1).min() > 0.99
    assert found.explained_variance > 0.95
    order = likeness.argmax(axis=1)
    np.testing.assert_allclose(found.task.coverage[order], [0.5, 0, 0, 0, 0.5], atol=0.02)
    np.testing.assert_allclose(found.rest.duration_s[order[:4]], 0.25, atol=0.02)
    np.testing.assert_allclose(found.task.occurrences_per_s[order[[0, 4]]], 1, atol=0.1)


def test_field_power_tells_task_from_rest_only_where_it_differs():
    eeg = noise(128)
    assert field_power_decoding(eeg, TASKS_S, RESTS_S).p_value > 0.05
    eeg.samples[:, during(eeg, TASKS_S, 1, 3)] *= 0.6
    found = field_power_decoding(eeg, TASKS_S, RESTS_S)
    assert (found.accuracy, found.p_value < 0.001) == (1, True)


def test_tanova_finds_when_the_shape_differs_and_ignores_strength():
    times_s, (usual, other) = np.arange(40) / 20, maps(2)
    changed = (times_s >= 1) & (times_s <= 1.5)

    def potential(course, seed):
        return Potential(
            GRID, times_s, course + np.random.default_rng(seed).normal(0, 0.2, (20, len(GRID), 40))
        )

    steady = np.outer(usual, np.ones(40))
    found = tanova(potential(steady, 0), potential(1.5 * np.where(changed, other[:, None], steady), 1))
    assert found.spans_s == (pytest.approx((1.0, 1.5), abs=0.06),)
    assert found.dissimilarity[changed].mean() == pytest.approx(np.linalg.norm(usual - other), abs=0.06)


def test_missing():
    assert why_missing(stable_topographies, noise(128, GRID[:7]), TASKS_S, RESTS_S) == "channels"
    assert why_missing(stable_topographies, noise(128, rate_hz=80.0), TASKS_S, RESTS_S) == "rate"
    assert why_missing(field_power_decoding, noise(128), TASKS_S[:9], RESTS_S) == "trials"
    few = Potential(GRID[:3], np.arange(4.0), np.ones((9, 3, 4)))
    assert why_missing(tanova, few, few) == "channels"
