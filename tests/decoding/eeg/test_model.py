"""Models as stored data."""

import json
from pathlib import Path

import numpy as np
import pytest

from decoding.eeg.decoders import DECODERS
from decoding.eeg.evaluation import replay
from decoding.eeg.model import Model
from decoding.errors import InputError
from decoding.signal import Recording
from tests.decoding.eeg.examples import model, unseen

VERSION_1 = Path(__file__).with_name("model-version-1.json")
"""Trained on the simulated participant, with the scores it gave then. Never write it anew."""


@pytest.fixture
def stored():
    return json.loads(VERSION_1.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", DECODERS)
def test_a_model_survives_json(name):
    assert Model.from_data(json.loads(json.dumps(model(name).to_data(), allow_nan=False))) == model(name)


def test_a_version_1_model_decides_as_it_did(stored):
    old = Model.from_data(stored["model"])
    made = unseen(channels=old.channels)
    waves = 10 * np.sin(np.outer([0.4, 0.5, 0.9], np.arange(320)) ** 1.02)
    decisions = replay(Recording(made.info, waves), old)
    np.testing.assert_allclose([d.scores["left"] for d in decisions], stored["scores"], atol=1e-3)
    assert old.triggers.expected(0.2, 2.5).hit_rate == 1


def test_a_newer_model_asks_for_an_update(stored):
    with pytest.raises(InputError, match="newer Regrasp"):
        Model.from_data(stored["model"] | {"version": 2})


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["version"], None),
        (["decoder"], "csp"),
        (["decoder"], "unheard-of"),
        (["channels"], ["C3", "C3", "C4"]),
        (["channels"], ["C3", "C4"]),
        (["classes"], ["left", "rest"]),
        (["classes"], ["left", "right", "right"]),
        (["weights"], []),
        (["weights", 0], {}),
        (["weights", 0, "slope", "values", 0], float("nan")),
        (["weights", 0, "slope", "shape"], [10**12]),
        (["background", "values", 0], -5.0),
        (["triggers", "times_s"], [1.0]),
        (["triggers", "interval_s"], 0.5),
        (["triggers", "peaks", 0, "wrong"], []),
        (["report"], "fine"),
    ],
)
def test_a_damaged_model_is_refused(stored, path, value):
    part = stored["model"]
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    with pytest.raises(InputError, match=r"damaged \(.+\). Calibrate anew"):
        Model.from_data(stored["model"])


@pytest.mark.parametrize("data", [None, [], "model", {}])
def test_what_is_no_model_is_refused(data):
    with pytest.raises(InputError, match="damaged"):
        Model.from_data(data)
