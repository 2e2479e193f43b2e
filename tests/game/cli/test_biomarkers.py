import json

import numpy as np
import pytest
from typer.testing import CliRunner

from decoding.errors import InputError
from game.cli.app import app


def write(path, right_gain=0.5, seconds=30):
    left = np.random.default_rng(0).normal(0, 20, 128 * seconds)
    columns = np.column_stack([np.arange(len(left)) / 128, left, right_gain * left])
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, columns, "%.7f", ",", header="time,C3,C4", comments="")
    return path


def invoke(*words):
    return CliRunner().invoke(app, ["biomarkers", *map(str, words)], catch_exceptions=False)


def test_a_file_gives_the_promised_keys(tmp_path):
    data = json.loads(invoke(write(tmp_path / "half.csv"), "--json").stdout)
    assert data["bsi"] == pytest.approx(0.6)
    assert (data["dar"], data["pri"]) == pytest.approx((1, 1), abs=0.3)
    assert data["relative_power"] == pytest.approx(
        dict.fromkeys(("delta", "theta", "alpha", "beta"), 0.25), abs=0.07
    )


def test_too_short_a_file_says_missing_and_why(tmp_path):
    path = write(tmp_path / "short.csv", seconds=5)
    assert json.loads(invoke(path, "--json").stdout)["bsi"] is None
    assert "bsi, dar, pri, relative_power, band_power: It needs 20 s" in invoke(path).stdout


def test_one_bad_file_does_not_stop_a_folder_measured_in_parallel(tmp_path):
    write(tmp_path / "a.csv")
    write(tmp_path / "later" / "a.csv", right_gain=1 / 3)
    (tmp_path / "bad.edf").write_bytes(b"0" * 600)
    (tmp_path / "photo.jpg").write_bytes(b"not EEG")
    done = invoke(tmp_path, "--jobs", 2, "--json")
    data = json.loads(done.stdout)
    assert [each["bsi"] for each in data["results"]] == pytest.approx([0.6, 0.8])
    assert [each["source"] for each in data["failed"]] == [str(tmp_path / "bad.edf")]
    assert "Skipped" in done.stderr


def test_files_of_one_name_get_figures_of_their_own(tmp_path):
    paths = write(tmp_path / "$a_$.csv"), write(tmp_path / "later" / "$a_$.csv")
    invoke(*paths, "--jobs", 1, "--plots", tmp_path / "plots")
    assert sorted(path.name for path in (tmp_path / "plots").iterdir()) == [
        "$a_$-1_spectrum.png",
        "$a_$-2_spectrum.png",
    ]


def test_a_real_run_is_told_in_words(real_data):
    few = ",".join(
        ["FC5", "FC3", "FC1", "FCz", "FC2", "FC4", "FC6", "C5", "C3", "C1", "Cz", "C2", "C4"] + ["-"] * 51
    )
    words = invoke(
        real_data / "eegmmidb" / "S002R04.edf", "--side", "left", "--mirror", "--channel-map", few
    ).stdout
    for part in ("(mirrored)", "left 8, right 7", "laterality, right, mu", "It needs an EMG channel"):
        assert part in words


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Say what to measure"),
        (["FILE", "--session", 1], "in one way"),
        (["FILE", "--mirror"], "--side"),
        (["FILE", "--compare"], "two recordings"),
        (["FILE", "FILE", "--compare", "--jobs", 1], "movement cues"),
        (["FILE", "--emg", "C3"], "no EMG channel"),
        (["FILE", "--events", "nonsense"], "MARKER=CUE"),
        (["--session", 9], "no session 9"),
        (["--session", 9, "--rate", 100], "Leave out"),
        (["EMPTY"], "holds no EEG file"),
    ],
)
def test_mistakes_name_the_remedy(tmp_path, words, message):
    (tmp_path / "empty").mkdir()
    paths = {"FILE": write(tmp_path / "a.csv"), "EMPTY": tmp_path / "empty"}
    with pytest.raises(InputError, match=message):
        invoke(*(paths.get(word, word) for word in words))
