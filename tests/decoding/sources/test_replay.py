import numpy as np
import pytest

from decoding.signal import Kind, Origin, Recording, StreamInfo
from decoding.sources.replay import ReplaySource


def test_a_replay_gives_each_sample_once_and_none_early():
    samples = np.arange(320.0).reshape(2, 160)
    source = ReplaySource(Recording(StreamInfo("r", Kind.EEG, Origin.REPLAY, 160.0, ("C3", "C4")), samples))
    assert source.read(-1) is None
    first = source.read(0.3)
    assert first.times_s[-1] == pytest.approx(0.3)
    assert source.read(0.3) is None
    rest = source.read(float("inf"))
    np.testing.assert_array_equal(np.hstack([first.samples, rest.samples]), samples)
    np.testing.assert_array_equal(np.hstack([first.times_s, rest.times_s]), np.arange(160) / 160)
    with pytest.raises(EOFError):
        source.read(2)
