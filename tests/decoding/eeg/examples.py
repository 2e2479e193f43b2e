"""Short simulated recordings on a small cap. They test behaviour, and prove no accuracy."""

from dataclasses import replace
from functools import cache

import numpy as np

from decoding.eeg.decoders import decoder_type
from decoding.eeg.model import Timing
from decoding.eeg.runs import reduce_recording
from decoding.eeg.training import train
from decoding.labels import Label
from decoding.sources.eeg.cues import Cue
from decoding.sources.eeg.simulated import simulate_recording

CAP = ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "C1")
SIDES = (Label.LEFT, Label.RIGHT)
TIMING = Timing(0.5, 2.5)
TRIAL_S = 3.0


@cache
def recording(seed=0, trials=10, classes=SIDES, channels=CAP, rate_hz=160, skill=1.0):
    order = np.random.default_rng(seed).permutation(trials) % len(classes)
    cues = [Cue(2 + TRIAL_S * number, classes[index], TIMING.end_s) for number, index in enumerate(order)]
    made = simulate_recording(
        cues, 2 + TRIAL_S * trials, seed=seed, skill=skill, channels=channels, rate_hz=rate_hz
    )
    made.samples.flags.writeable = False
    return made


def learn(made, classes=SIDES, **options):
    return train([reduce_recording(made)], classes=classes, timing=TIMING, **options)


@cache
def model(decoder="riemann"):
    """The published decoders learn from an average reference, whose covariances are singular."""
    return learn(recording() if decoder == "riemann" else averaged(recording(), decoder), decoder=decoder)


def averaged(made, decoder):
    rows = [row for row, name in enumerate(made.info.channels) if name in decoder_type(decoder).wanted]
    return replace(made, samples=made.samples - made.samples[rows].mean(axis=0))


def unseen(**options):
    return recording(seed=1, trials=4, **options)


def changed(made, change):
    """A copy after `change(samples, times_s)` has worked on it in place."""
    samples = made.samples.copy()
    change(samples, np.arange(samples.shape[1]) / made.info.rate_hz)
    return replace(made, samples=samples)


def in_trial(decisions, cue):
    return [d for d in decisions if 1.25 <= d.time_s - cue.time_s <= TIMING.end_s]


def all_right(decisions, made):
    """Whether every trial's summed score favours its cue."""
    return all(sum(d.scores.get(cue.name, 0) for d in in_trial(decisions, cue)) > 0 for cue in made.markers)
