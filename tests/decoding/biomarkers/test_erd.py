import mne
import numpy as np
import pytest

from decoding.biomarkers.erd import band_shares, erd_map, laterality
from decoding.biomarkers.signals import laplacian_at, neighbours
from decoding.labels import Side
from decoding.sources.eeg.cues import find_cues
from decoding.sources.eeg.files import read_recording
from tests.decoding.biomarkers.planting import GRID, add_rhythm, noise, onsets, times, why_missing

CUES_S = onsets(20)


def planted(opposite=0.25, same=1.0, hz=10):
    eeg = noise(165)
    add_rhythm(eeg, "C3", hz, CUES_S, opposite)
    add_rhythm(eeg, "C4", hz, CUES_S, same)
    return eeg


def test_a_planted_erd_is_found_at_its_place_time_frequency_and_depth():
    erd = erd_map(planted(), CUES_S)
    at_c3, at_c4 = erd.masked[:, list(erd.frequencies_hz).index(10)]
    np.testing.assert_allclose(at_c3[(erd.times_s > 0.3) & (erd.times_s < 3.7)], -75, atol=2)
    assert np.abs(at_c3[erd.times_s < -0.3]).max() < 3
    assert np.abs(at_c4).max() < 3


def test_noise_is_significant_about_one_time_in_twenty():
    erd = erd_map(noise(165), CUES_S, GRID)
    assert 0.02 < erd.significant[..., erd.times_s > 0].mean() < 0.09


def test_the_map_agrees_with_mnes_percent_baseline():
    eeg = planted()
    ours = erd_map(eeg, CUES_S, ["C3"])
    raw = mne.io.RawArray(laplacian_at(eeg, ["C3"]).samples, mne.create_info(1, 128, "eeg"), verbose="error")
    events = np.array([[round(128 * cue_s), 0, 1] for cue_s in CUES_S])
    epochs = mne.Epochs(raw, events, tmin=-2, tmax=4.5, baseline=None, verbose="error")
    hertz = ours.frequencies_hz
    theirs = epochs.compute_tfr("morlet", hertz, n_cycles=hertz / 2, average=True, verbose="error")
    theirs = theirs.apply_baseline((-1.5, -0.25), "percent", verbose="error").crop(1, 3).data.mean(axis=-1)
    middle = (ours.times_s > 1) & (ours.times_s < 3)
    np.testing.assert_allclose(ours.percent[..., middle].mean(axis=-1), 100 * theirs, atol=2)


@pytest.mark.parametrize(("hz", "band"), [(10, "alpha"), (25, "high_beta")])
def test_the_planted_band_has_the_largest_share(hz, band):
    shares = band_shares(erd_map(planted(hz=hz), CUES_S))["C3"]
    parts = {name: share for name, share in shares.items() if name != "beta"}
    assert max(parts, key=parts.get) == band
    assert sum(parts.values()) == pytest.approx(1)
    assert shares["beta"] == pytest.approx(shares["low_beta"] + shares["high_beta"])


@pytest.mark.parametrize(
    ("opposite", "same", "hand", "expected"),
    [
        (0.4, 0.8, Side.RIGHT, 0.5),
        (0.4, 0.8, Side.LEFT, -0.5),
        (0.5, 0.5, Side.RIGHT, 0),
        (0.5, 1.6, Side.RIGHT, 1),
    ],
)
def test_laterality_follows_the_planted_depths(opposite, same, hand, expected):
    found = laterality(planted(opposite, same), CUES_S, hand)
    assert (found.coefficient, found.significant) == (pytest.approx(expected, abs=0.02), True)


def test_what_all_channels_share_and_a_wild_trial_are_removed():
    eeg = planted(0.4, 0.8)
    eeg.samples[:] += 100 * np.sin(2 * np.pi * 11 * times(eeg))
    eeg.samples[GRID.index("C3"), 13 * 128 : 14 * 128] *= 30
    found = laterality(eeg, CUES_S, Side.RIGHT)
    assert (found.coefficient, found.trials) == (pytest.approx(0.5, abs=0.02), 19)


def test_both_sides_get_the_same_laplacian():
    assert set(neighbours(GRID, "C3")) == {"FC3", "C5", "C1", "CP3"}
    assert set(neighbours([name for name in GRID if name != "C6"], "C3")) == {"FC3", "C1", "CP3"}
    assert neighbours(["C3", "C4"], "C3") == []


def test_missing():
    assert why_missing(erd_map, planted(), CUES_S[:4]) == "trials"
    assert why_missing(erd_map, planted(), [0.5, 400.0] * 5) == "trials"
    assert why_missing(erd_map, noise(165, rate_hz=60), CUES_S) == "rate"
    assert why_missing(laterality, noise(165, ["C3", "Cz"]), CUES_S, Side.LEFT) == "channels"
    assert why_missing(laterality, planted(1.5, 1.5), CUES_S, Side.LEFT) == "effect"


def test_a_real_fist_weakens_the_mu_rhythm(real_data):
    eeg = read_recording(real_data / "eegmmidb" / "S002R03.edf")
    right_s = [cue.time_s for cue in find_cues(eeg) if cue.label == "right"]
    found = laterality(eeg, right_s, Side.RIGHT)
    assert found.significant
    assert found.contralateral_percent < -30
