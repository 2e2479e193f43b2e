import numpy as np
import pytest

from decoding.signal import Kind, Marker, Origin, Recording, StreamInfo
from decoding.sources.replay import ReplaySource
from decoding.thread import DecoderThread

INFO = StreamInfo("count", Kind.EEG, Origin.REPLAY, 100.0, ("Cz",))


class EverySample:
    def process(self, chunk):
        if chunk.samples[0, -1] == 999:
            raise ArithmeticError
        return [Marker(time_s, "sample") for time_s in chunk.times_s]


def counting(samples):
    return DecoderThread(ReplaySource(Recording(INFO, np.arange(samples, dtype=float)[None])), EverySample())


def read(thread, *times_s):
    for time_s in times_s:
        thread.allow(time_s)
        thread.wait(30)


def test_a_slow_frame_loses_nothing_and_no_more_is_read_than_allowed():
    thread, tapped = counting(500), []
    thread.tap(tapped.append)
    read(thread, 0.505, 1.005, 2.005)
    batches = thread.drain()
    assert np.concatenate([batch.chunk.samples[0] for batch in batches]).tolist() == list(range(201))
    assert sum(len(batch.readings) for batch in batches) == 201
    assert len(tapped) == len(batches)
    assert thread.drain() == []
    thread.close()


@pytest.mark.parametrize(("samples", "error"), [(150, EOFError), (1000, ArithmeticError)])
def test_an_error_is_raised_only_after_what_came_before_it(samples, error):
    thread = counting(samples)
    read(thread, 1.0, 20.0, 21.0)
    assert thread.drain()
    with pytest.raises(error):
        thread.drain()
    thread.close()
