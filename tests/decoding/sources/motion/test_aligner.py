import numpy as np
import pytest

from decoding.sources.motion.aligner import Aligner


def feed(aligner, packets):
    """Each packet is (counter, column, now_s, clock), and carries its counter as its value."""
    times_s, rows = [], []
    for counter, column, now_s, clock in packets:
        aligner.add(counter % 65536, {column: (counter, 0, 0, 0)}, now_s, clock)
        if (chunk := aligner.take()) is not None:
            times_s += chunk.times_s.tolist()
            rows += chunk.samples[::4].T.tolist()
    return np.array(times_s), np.array(rows)


def test_sensors_that_start_on_different_ticks_align_on_a_counter_that_wraps():
    packets = [(65530 + n, k, n / 100, 0) for n in range(40) for k in (0, 1) if n >= 3 * k]
    times_s, rows = feed(Aligner(2, 100), packets)
    assert times_s == pytest.approx(np.arange(40) / 100)
    assert np.isnan(rows[:3, 1]).all()
    assert (rows[3:, 0] == rows[3:, 1]).all()


def test_a_burst_of_loss_is_a_gap_of_its_true_length():
    packets = [
        (n, k, n / 100, 0) for n in range(90) for k in (0, 1) if not (20 <= n < 50 or (k and 60 <= n < 70))
    ]
    times_s, rows = feed(Aligner(2, 100), packets)
    assert times_s * 100 == pytest.approx(rows[:, 0])
    assert np.isnan(rows[:, 1]).sum() == 10


def test_a_late_packet_finds_its_row_and_a_repeated_one_adds_none():
    packets = [
        (1, 0, 0, 0),
        (2, 0, 0.01, 0),
        (1, 1, 0.012, 0),
        (2, 1, 0.013, 0),
        (2, 1, 0.014, 0),
        (1, 0, 0.02, 0),
    ]
    assert feed(Aligner(2, 100), packets)[1].tolist() == [[1, 1], [2, 2]]


@pytest.mark.parametrize("restart", [0, 990, 20_000])
def test_a_restarted_counter_never_turns_time_back(restart):
    packets = [(1000 + n, 0, n / 100, 0) for n in range(20)]
    packets += [(restart + n, 0, 3 + n / 100, 0) for n in range(60)]
    times_s, rows = feed(Aligner(1, 100), packets)
    assert (np.diff(times_s) > 0).all()
    assert rows[-1, 0] == restart + 59
    assert times_s[-1] < 4


def test_a_sensor_with_a_slow_crystal_stays_in_step():
    packets = [(n, 0, n / 100, 0) for n in range(3000)] + [(7000 + n, 1, n / 99.7, 1) for n in range(2990)]
    _times_s, rows = feed(Aligner(2, 100), sorted(packets, key=lambda packet: packet[2]))
    apart_s = rows[:, 0] / 100 - (rows[:, 1] - 7000) / 99.7
    assert np.nanmax(np.abs(apart_s)) < 0.07
    lost = np.isnan(rows[:, 1])
    assert np.diff(np.flatnonzero(~lost)).max() / 100 < 0.25
