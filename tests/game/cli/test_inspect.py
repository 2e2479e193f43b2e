import json
import subprocess
import sys

import numpy as np
import pytest

from tests.decoding.sources.eeg.writers import EEG, write_gdf


def inspect(*arguments):
    command = [sys.executable, "-m", "game", "inspect", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)


@pytest.fixture
def faulty(tmp_path):
    hum = EEG[2] + 200 * np.sin(2 * np.pi * 50 * np.arange(1200) / 200 + 1)
    np.savetxt(tmp_path / "x.csv", np.array([EEG[0], 0 * hum, hum]).T, delimiter=",", header="C3,Cz,C4")
    return tmp_path / "x.csv"


def test_json_is_all_that_is_printed(tmp_path):
    report = json.loads(inspect(write_gdf(tmp_path / "x.gdf"), "--json").stdout)
    assert (report["rate_hz"], report["duration_s"], report["channels"]) == (200, 6, ["C3", "Cz", "C4"])
    assert (report["events"], report["cues"]) == ({"769": 1, "770": 1}, {"left": 1, "right": 1})


def test_faulty_channels_are_named(faulty):
    rows = [line.split() for line in inspect(faulty, "--rate", 200).stdout.splitlines()[-3:]]
    assert [(row[0], row[2]) for row in rows] == [("C3", "good"), ("Cz", "flat"), ("C4", "mains")]


def test_a_missing_rate_is_one_message_and_status_2(faulty):
    result = inspect(faulty, "--json")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "--rate" in result.stderr
