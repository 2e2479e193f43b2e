import random
from dataclasses import replace

import numpy as np
import pytest

from decoding.errors import InputError
from decoding.signal import Kind, Marker, Origin, StreamInfo
from decoding.sources import raw
from decoding.sources.raw import RawFile, is_raw, read_raw

INFO = StreamInfo("Cap", Kind.EEG, Origin.LIVE, 100.0, ("C3", "C4"))
HEADER = raw.encode_header(INFO)


def block(start, stop):
    index = np.arange(start, stop, dtype=float)
    return raw.encode_samples(np.array([index, -index]), 5 + index / 100)


WHOLE = HEADER + block(0, 10) + raw.encode_marker(Marker(5.12, "left", 1.0)) + block(10, 20) + block(20, 30)


@pytest.fixture
def saved(tmp_path):
    def saved(data):
        (tmp_path / "x.regrasp").write_bytes(data)
        return tmp_path / "x.regrasp"

    return saved


def test_a_span_keeps_its_samples_and_markers_together(saved):
    path = saved(WHOLE + raw.encode_side_data("pose", [1]))
    span = RawFile(path).read(5.1, 5.15, ["C4"])
    assert span.samples.tolist() == [[-10, -11, -12, -13, -14]]
    assert span.markers[0].time_s == pytest.approx(0.02)
    assert (span.info.origin, RawFile(path).side_data, is_raw(path)) == (Origin.REPLAY, {"pose": [1]}, True)


def test_lost_samples_stay_a_gap(saved):
    samples = read_raw(saved(HEADER + block(0, 3) + block(4, 6))).samples[0]
    np.testing.assert_array_equal(samples, [0, 1, 2, np.nan, 4, 5])


def test_a_file_cut_at_any_byte_reads_up_to_its_last_whole_block(saved):
    ends = [WHOLE.index(block(n, n + 10)) + len(block(0, 10)) for n in (0, 10, 20)]
    for size in range(ends[0], len(WHOLE) + 1):
        whole_blocks = sum(end <= size for end in ends)
        assert read_raw(saved(WHOLE[:size])).samples[0].tolist() == list(range(10 * whole_blocks))


def test_damage_gives_a_message_or_a_note_but_never_a_wrong_sample(saved):
    rng, read = random.Random(0), 0
    for _ in range(400):
        data = bytearray(WHOLE)
        data[rng.randrange(len(data))] ^= rng.randrange(1, 256)
        try:
            recording = read_raw(saved(data))
        except InputError:
            continue
        read += 1
        samples = recording.samples[0]
        assert recording.info.notes
        assert (np.isnan(samples) | (samples == np.arange(len(samples)))).all()
    assert read > 200


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (HEADER, "no samples"),
        (raw.encode_header(replace(INFO, rate_hz=1e9)), "damaged"),
        (raw.encode_header(replace(INFO, channels=("x",) * 1025)), "damaged"),
        (HEADER + block(0, 1) + block(9e8, 9e8 + 1), "too long"),
        (HEADER + raw.encode_samples(np.zeros((3, 1)), np.zeros(1)), "damaged"),
    ],
    ids=["empty", "rate", "channels", "span", "shape"],
)
def test_what_is_past_the_limits_is_refused(saved, data, message):
    with pytest.raises(InputError, match=message):
        read_raw(saved(data))


def test_a_newer_version_is_refused(saved, monkeypatch):
    monkeypatch.setattr(raw, "VERSION", 0)
    with pytest.raises(InputError, match="newer"):
        read_raw(saved(WHOLE))
