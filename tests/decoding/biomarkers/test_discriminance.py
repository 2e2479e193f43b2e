import pytest

from decoding.biomarkers.discriminance import (
    auc_across,
    auc_within,
    best_features,
    discriminant_power,
    spectral_features,
    stability,
)
from tests.decoding.biomarkers.planting import add_rhythm, noise, onsets, why_missing

FIRST_S, SECOND_S = onsets(20, 10.0, 2.0), onsets(20, 10.0, 7.0)


def features(name="C3", hz=12, power=0.1, seed=0):
    eeg = noise(205, seed=seed)
    add_rhythm(eeg, name, hz, SECOND_S, power, uv=3)
    return spectral_features(eeg, FIRST_S, SECOND_S)


def test_the_planted_channel_and_frequency_rank_first():
    found = features()
    assert best_features(found, 1) == [("C3", 12)]
    assert discriminant_power(found).sum() == pytest.approx(1)
    assert auc_within(found) == 1


def test_a_pattern_carries_over_to_another_session_only_if_it_stays():
    first, same, moved = features(), features(seed=1), features("CP4", 30, seed=2)
    assert auc_across(first, same) == 1
    assert 0.25 < auc_across(first, moved) < 0.75
    candidates = 13 * 19
    assert stability(best_features(first, 8), best_features(same, 8), candidates) > 0.5
    assert stability(best_features(first, 8), best_features(moved, 8), candidates) < 0.1


def test_with_no_pattern_the_auc_is_near_chance():
    aucs = [auc_within(features(power=1, seed=seed)) for seed in range(4)]
    assert sum(aucs) / 4 == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize(("shared", "expected"), [(20, 1), (4, 0), (0, -0.25)])
def test_stability(shared, expected):
    assert stability(range(20), range(20 - shared, 40 - shared), 100) == expected


def test_missing():
    assert why_missing(spectral_features, noise(205, ["C3", "O1"]), FIRST_S, SECOND_S) == "channels"
    assert why_missing(spectral_features, noise(205, rate_hz=80.0), FIRST_S, SECOND_S) == "rate"
    assert why_missing(spectral_features, noise(205), FIRST_S, SECOND_S[:4]) == "trials"
    assert why_missing(auc_within, spectral_features(noise(205), FIRST_S, SECOND_S[:9])) == "trials"
