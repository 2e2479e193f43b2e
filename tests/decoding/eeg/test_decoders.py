"""The five decoders as scikit-learn estimators, and against their sources."""

import numpy as np
import pytest
from scipy import linalg, signal
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import cross_val_score

from decoding.burg import burg_spectrum
from decoding.eeg.decoders import DECODERS, decoder_type
from decoding.eeg.decoders.base import Examples
from decoding.eeg.decoders.linear import spatial_patterns
from decoding.eeg.decoders.psd_gaussian import FREQUENCIES_HZ
from decoding.eeg.evaluation import replay
from decoding.eeg.montage import SENSORIMOTOR, laplacian
from decoding.eeg.windows import BlockFilters
from decoding.errors import InputError
from tests.decoding.eeg.examples import CAP, all_right, averaged, changed, learn, model, recording, unseen

NOISE = np.random.default_rng(0).normal(0, 10, (21, 480))


def epochs(name):
    decoder = decoder_type(name)([channel for channel in CAP if channel in decoder_type(name).wanted])
    made, rows = recording(), [CAP.index(channel) for channel in decoder.channels]
    starts = [round((cue.time_s + 0.7) * 160) for cue in made.markers]
    X = np.array([made.samples[rows, start : start + 280] for start in starts])
    return decoder, X, np.array([cue.name for cue in made.markers])


def first_features(name):
    decoder = decoder_type(name)(decoder_type(name).wanted)
    samples = np.tile(NOISE[: len(decoder.channels), : decoder.length], (len(decoder.filters), 1, 1))
    return samples, decoder._features(samples)


@pytest.mark.parametrize("name", DECODERS)
def test_each_is_a_scikit_learn_classifier(name):
    decoder, X, y = epochs(name)
    assert is_classifier(decoder)
    with pytest.raises(NotFittedError):
        decoder.predict(X)
    assert decoder.fit(X[:6], y[:6]) is decoder
    assert not hasattr(clone(decoder), "weights_")
    scores = decoder.decision_function(X[8:])
    assert list(decoder.predict(X[8:])) == list(decoder.classes_[(scores > 0).astype(int)])
    np.testing.assert_array_equal(decoder.decision_function(X[:7:-1]), scores[::-1])

    decoder.set_params(channels=decoder.channels[:3]).fit(X[:8, :3], y[:8] == "left")
    assert decoder.predict(X[8:9, :3]).dtype == bool


def test_cross_validation_by_scikit_learn():
    assert cross_val_score(*epochs("riemann"), cv=2).mean() > 0.9


def test_unusable_trials_are_refused():
    decoder, X, y = epochs("riemann")
    for trials, labels, said in [
        (X[:, :3], y, "8 channels"),
        (X[..., :50], y, "120 samples"),
        (X * np.nan, y, "NaN"),
        (X, y[:-1], "inconsistent"),
        (X, ["left"] * len(X), "two classes"),
        (X * 1e6, y, "microvolts"),
    ]:
        with pytest.raises(ValueError, match=said):
            decoder.fit(trials, labels)
    with pytest.raises(ValueError, match="channels among"):
        decoder.set_params(channels=("Fp1", *CAP[1:])).fit(X, y)


@pytest.mark.parametrize("name", DECODERS)
def test_each_learns_from_singular_covariances_and_plays_on_without_a_channel(name):
    def unplug(samples, times_s):
        samples[CAP.index("Cz"), times_s > 4] = np.nan

    trained = learn(averaged(recording(), name)) if name == "riemann" else model(name)
    decisions = replay(changed(averaged(unseen(), name), unplug), trained)
    assert all_right(decisions, unseen())
    assert np.isfinite([score for decision in decisions for score in decision.scores.values()]).all()
    assert np.mean([decision.artifact for decision in decisions]) < 0.1


def test_the_default_reads_only_rhythms_over_the_motor_cortex():
    default = decoder_type("riemann")
    assert default.wanted == SENSORIMOTOR
    for sos in default.filters:
        assert np.abs(signal.sosfreqz(sos, [0.5, 2, 4, 45, 60], fs=160)[1]).max() < 0.02


def test_block_filters_equal_scipys():
    filters = decoder_type("riemann").filters
    blocks = BlockFilters(filters, len(NOISE), 20)
    ours = np.concatenate([blocks.apply(block) for block in np.split(NOISE, 24, axis=1)], axis=-1)
    np.testing.assert_allclose(ours, [signal.sosfilt(sos, NOISE) for sos in filters], atol=1e-8)


def test_spatial_patterns_solve_the_generalised_eigenproblem():
    covariances = np.array([np.cov(NOISE[:6, :40]), np.cov(NOISE[:6, 40:80])])
    ours = spatial_patterns(Examples(covariances, np.arange(2), np.arange(2), ("a", "b")), per_end=2)
    theirs = linalg.eigh(covariances[1], covariances.sum(axis=0))[1].T[[0, 1, -2, -1]]
    np.testing.assert_allclose(np.abs(ours), np.abs(theirs), atol=1e-4)


def test_burg_finds_the_spectrum_of_a_known_process():
    denominator = [1, -2 * 0.9 * np.cos(2 * np.pi * 12 / 160), 0.81]
    process = signal.lfilter([1], denominator, np.random.default_rng(0).normal(size=(1, 30_000)))
    true = np.abs(signal.freqz([1], denominator, np.arange(7, 31), fs=160)[1]) ** 2
    np.testing.assert_allclose(burg_spectrum(process, 16, np.arange(7, 31), 160)[0], true, rtol=0.12)


def test_psd_features_are_welch_spectra_of_laplacians():
    samples, features = first_features("psd-gaussian")
    sharpened = laplacian(decoder_type("psd-gaussian").wanted) @ samples[0]
    hz, power = signal.welch(sharpened, 160, "hann", 80, detrend=False)
    assert np.ptp(features - np.log(power[:, np.isin(hz, FREQUENCIES_HZ)]).ravel()) < 1e-6


def test_the_published_sizes():
    assert first_features("sda")[1].shape == (360 + 832 + 6,)
    assert first_features("fbcsp")[1].shape == (27, 12, 12)
    assert model("csp").weights[0]["filters"].shape[0] == 4
    assert model("sda").weights[0]["kept"].shape == (30,)
    assert model("fbcsp").weights[0]["filters"].shape[0] == 50


def test_fbcsp_has_its_sources_artifact_limits():
    def flagged(amplitude_uv, name):
        def hum(samples, times_s):
            samples += amplitude_uv * np.sin(2 * np.pi * 10 * times_s)

        return np.mean([d.artifact for d in replay(changed(unseen(), hum), model(name))]) > 0.9

    assert [flagged(20, "fbcsp"), flagged(85, "fbcsp"), flagged(85, "csp")] == [False, True, False]


def test_psd_features_can_be_chosen_by_hand():
    chosen = learn(recording(), decoder="psd-gaussian", features=[("C3", 10), ("C4", 22)])
    assert {channel for channel, share in chosen.relevance.items() if share} == {"C3", "C4"}
    with pytest.raises(InputError, match="Only psd-gaussian"):
        learn(recording(), features=[("C3", 10)])
