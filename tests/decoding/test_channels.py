import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoding.channels import (
    is_auxiliary,
    is_scalp,
    mirror,
    mirror_pairs,
    normalise,
    position,
    position_3d,
    side_of,
)
from decoding.labels import Side
from decoding.sources.eeg.simulated import MONTAGE_64


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Fc5.", "FC5"), ("Cz..", "Cz"), ("EEG C3-REF", "C3"), ("EEG FP1-LE", "Fp1"), ("c4-A1", "C4"),
        ("T3", "T7"), ("EEG T5", "P7"), ("EEG.AF3", "AF3"), ("EEG-Pz", "Pz"), (" CPZ (µV) ", "CPz"),
        ("C3_uV", "C3"), ("RAW_TP9", "TP9"), ("fcc3H", "FCC3h"),
    ],
)  # fmt: skip
def test_labels_become_standard_names(label, name):
    assert normalise(label) == name
    assert is_scalp(name)


@pytest.mark.parametrize("label", ["C3-P3", "EEG 1", "EEG A2-A1", "M1", "T1", "O5", "Channel 3", ""])
def test_what_is_no_single_scalp_site_keeps_its_label(label):
    assert normalise(label) == label
    assert position(label) is None


def test_counters_clocks_and_other_sensors_are_told_from_eeg():
    others = ["Counter", "Time (s)", "TRIGGER", "STI 014", "AccX", "Sample Index", "HEOG", "ECG ECG", "EMG1"]
    assert all(map(is_auxiliary, others))
    assert not any(map(is_auxiliary, [*MONTAGE_64, "EEG 1", "EXG Channel 0", "Ch7"]))


@given(st.text(max_size=20) | st.from_regex(r"(EEG )?[A-Za-z]{1,3}[0-9z]{1,2}h?(-REF)?", fullmatch=True))
def test_normalising_twice_changes_nothing(label):
    assert normalise(normalise(label)) == normalise(label)


def test_positions_agree_with_mne():
    import mne

    theirs = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    for name in MONTAGE_64:
        cosine = np.dot(position_3d(name), theirs[name]) / np.linalg.norm(theirs[name])
        assert np.degrees(np.arccos(min(cosine, 1))) < 0.1, name


def test_mirrors_lie_opposite():
    pairs = mirror_pairs(MONTAGE_64)
    assert len(pairs) == 27
    for left, right in pairs:
        assert (side_of(left), side_of(right), mirror(right)) == (Side.LEFT, Side.RIGHT, left)
        x, y = position(left)
        assert x < 0
        assert position(right) == pytest.approx((-x, y))
    assert mirror_pairs(["C3", "Cz", "P4"]) == []
    assert position("Fpz") == pytest.approx((0, 0.8))
