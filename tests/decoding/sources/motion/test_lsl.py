import contextlib
import time

import numpy as np
import pytest

from decoding.errors import InputError
from decoding.kinematics.sensors import sensor_names
from decoding.sources.lsl import load_pylsl
from decoding.sources.motion.lsl import LslMotionSource, find_sensors
from tests.decoding.sources.motion.emulators import Running, read_rows, turning


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("a.w a.x a.y a.z b.w b.x b.y b.z", {"a": [0, 1, 2, 3], "b": [4, 5, 6, 7]}),
        ("S1_qx S1_qy S1_qz S1_qw", {"S1": [3, 0, 1, 2]}),
        ("s_acc_x s_acc_y s_acc_z s_Quat_W s_Quat_X s_Quat_Y s_Quat_Z", {"s": [3, 4, 5, 6]}),
        ("RightForeArm_q0 RightForeArm_q1 RightForeArm_q2 RightForeArm_q3", {"forearm": [0, 1, 2, 3]}),
        ("Thorax.w Thorax.x Thorax.y Thorax.z", {"trunk": [0, 1, 2, 3]}),
    ],
)
def test_quaternions_are_found_by_their_labels(labels, expected):
    assert find_sensors("It", labels.split()) == (expected, [])


def test_unlabelled_channels_are_taken_in_fours_and_others_refused():
    sensors, notes = find_sensors("It", [""] * 8)
    assert (sensors, len(notes)) == ({"1": [0, 1, 2, 3], "2": [4, 5, 6, 7]}, 1)
    for labels in ([""] * 6, ["C3", "Cz", "C4", "Pz"]):
        with pytest.raises(InputError, match="no quaternion"):
            find_sensors("It", labels)


class Sender(Running):
    def __init__(self, name):
        pylsl = load_pylsl()
        info = pylsl.StreamInfo(name, "Quaternion", 20, 50, "float32", name)
        info.set_channel_labels([f"s{k}.{part}" for k in range(5) for part in "xyzw"])
        self._outlet, self._clock = pylsl.StreamOutlet(info), pylsl.local_clock

    def _run(self):
        count, begun_s = 0, self._clock()
        while self._running:
            count += 1
            time.sleep(max(begun_s + count / 50 - self._clock(), 0))
            self._outlet.push_sample(np.roll(turning(count), -1, axis=1).ravel(), begun_s + count / 50)

    def _close(self):
        del self._outlet


@pytest.mark.lsl
def test_a_stream_is_read_with_w_first():
    with Sender("arm-sensors"), contextlib.closing(LslMotionSource("arm-sensors", timeout_s=20)) as source:
        _times_s, angles = read_rows(source, 10)
    assert (sensor_names(source.info), source.info.rate_hz) == (("s0", "s1", "s2", "s3", "s4"), 50)
    assert np.diff(angles) == pytest.approx(20, abs=1e-3)
