"""Causality, faults and artifacts, on the path that plays live."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from decoding.eeg.decoders import DECODERS
from decoding.eeg.evaluation import replay
from decoding.eeg.pipeline import EegPipeline
from decoding.eeg.readings import ChannelState, Decision, Quality
from decoding.errors import InputError
from decoding.signal import Chunk
from tests.decoding.eeg.examples import CAP, all_right, changed, learn, model, recording, unseen


def play(made, trained, cuts=()):
    pipeline, count = EegPipeline(made.info, trained), made.samples.shape[1]
    chunks = [
        Chunk(made.samples[:, start:end], np.arange(start, end) / made.info.rate_hz, 0.0)
        for start, end in pairwise([0, *cuts, count])
    ]
    return [reading for chunk in chunks for reading in pipeline.process(chunk)]


def only(kind, readings):
    return [reading for reading in readings if isinstance(reading, kind)]


def scores(decisions):
    return np.array([decision.scores.get("left", 0.0) for decision in decisions])


@pytest.mark.parametrize("name", DECODERS)
def test_later_samples_never_change_a_decision(name):
    made = unseen(rate_hz=250)
    made = replace(made, samples=made.samples[:, :1500])
    before = replay(made, model(name))
    moment_s = before[len(before) // 2].time_s

    def invert(samples, times_s):
        samples[:, times_s > moment_s] *= -1.5

    after = replay(changed(made, invert), model(name))
    assert [old == new for old, new in zip(before, after, strict=True)] == [
        decision.time_s <= moment_s for decision in before
    ]


def test_decisions_do_not_depend_on_how_chunks_are_cut():
    made = unseen(rate_hz=250)
    cuts = np.unique(np.random.default_rng(0).integers(1, made.samples.shape[1], 200))
    assert play(made, model(), cuts) == play(made, model())


@pytest.mark.parametrize("rate_hz", [100, 125, 1000.012, 2048])
def test_a_model_serves_at_any_rate(rate_hz):
    decisions = replay(unseen(rate_hz=rate_hz), model())
    assert all_right(decisions, unseen())
    assert np.diff([d.time_s for d in decisions]).mean() == pytest.approx(0.125, abs=1e-3)


def test_two_channels_are_enough():
    cap = ("C3", "C4")
    assert all_right(replay(unseen(channels=cap), learn(recording(channels=cap))), unseen())


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"rate_hz": 64}, "100 Hz or more"),
        ({"channels": ("Fp1", "C3", "O1")}, "over the motor cortex"),
        ({"channels": ("C3", "C4")}, "lacks most"),
    ],
)
def test_a_cap_that_cannot_serve_is_refused(options, said):
    with pytest.raises(InputError, match=said):
        EegPipeline(unseen(**options).info, model())


@pytest.mark.parametrize(("mains_hz", "rate_hz"), [(50, 160), (50.05, 250), (59.95, 125), (60, 500)])
def test_mains_and_offset_leave_the_scores_alone(mains_hz, rate_hz):
    def hum(samples, times_s):
        samples += 40_000 + np.linspace(50, 300, len(CAP))[:, None] * np.sin(2 * np.pi * mains_hz * times_s)

    made = unseen(rate_hz=rate_hz)
    clean, humming = (scores(replay(one, model()))[10:] for one in (made, changed(made, hum)))
    np.testing.assert_allclose(humming, clean, atol=0.02 * clean.std())


@pytest.mark.parametrize(
    ("fault", "state"),
    [
        (np.nan, ChannelState.FLAT),
        (np.inf, ChannelState.FLAT),
        (0.0, ChannelState.FLAT),
        (187_500.0, ChannelState.RAILED),
        (np.random.default_rng(0).normal(0, 500, 2000), ChannelState.NOISY),
    ],
)
def test_play_goes_on_when_a_channel_is_lost(fault, state):
    def spoil(samples, _):
        samples[CAP.index("C3"), -2000:] = fault

    readings = play(changed(unseen(), spoil), model())
    assert all_right(only(Decision, readings), unseen())
    assert not any(decision.artifact for decision in only(Decision, readings)[-40:])
    last = only(Quality, readings)[-1]
    assert (last.lost, last.states["C3"], last.enough) == (("C3",), state, True)


def test_with_most_channels_lost_nothing_is_decided_until_they_return():
    def spoil(samples, times_s):
        samples[:5, (times_s > 3) & (times_s < 7)] = np.nan

    readings = play(changed(unseen(), spoil), model())
    during = [reading for reading in readings if 3.3 < reading.time_s < 7]
    assert {(d.artifact, d.predicted) for d in only(Decision, during)} == {(True, None)}
    assert {quality.enough for quality in only(Quality, during)} == {False}
    assert not only(Decision, readings)[-1].artifact


def pulses(hz, height_uv):
    return lambda times_s: height_uv * (np.diff(np.floor(times_s * hz), prepend=0) > 0)


ARTIFACTS = {
    "stimulation, 16 Hz": pulses(16, 1000),
    "stimulation, 30 Hz": pulses(30, 1000),
    "stimulation, 40 Hz": pulses(40, 20_000),
    "stimulation, 50 Hz": pulses(50, 3000),
    "jaw": lambda times_s: np.diff(np.random.default_rng(0).normal(0, 150, len(times_s) + 1)),
    "head movement": lambda times_s: 600 * np.sin(2 * np.pi * 2 * times_s),
}


@pytest.mark.parametrize("kind", ARTIFACTS)
def test_artifacts_add_no_evidence(kind):
    """On one side of the head, where they look most like a hand."""
    made, left = unseen(rate_hz=500, skill=0.0), np.array([[1], [0.2], [1], [0.5], [0.2], [1], [0.2], [0.7]])

    def disturb(samples, times_s):
        samples += left * ARTIFACTS[kind](times_s) * ((times_s > 4) & (times_s < 11))

    clean, disturbed = replay(made, model()), replay(changed(made, disturb), model())
    if "50 Hz" not in kind:  # which the mains filter removes
        assert {(d.artifact, len(d.scores)) for d in disturbed if 4.2 < d.time_s < 11} == {(True, 0)}
    heard = np.array([not decision.artifact for decision in disturbed])
    assert heard[-1]
    shifts = (scores(disturbed) - scores(clean))[heard]
    assert np.abs(shifts).sum() < 0.1 * np.abs(scores(clean)).sum(), "it leaks at its edges"


def test_a_new_model_takes_over_at_its_time_and_training_sees_the_live_signal():
    made = recording()
    pipeline = EegPipeline(made.info)
    pipeline.set_model(model(), from_s=30.0)
    readings = pipeline.process(Chunk(made.samples, np.arange(made.samples.shape[1]) / 160, 0.0))
    assert {d.time_s >= 30 for d in only(Decision, readings) if d.scores} == {True}
    assert len(pipeline.take_run(made.markers).cues) == len(made.markers)
    with pytest.raises(InputError, match="No trial"):
        pipeline.take_run([])
