import tomllib
from pathlib import Path

import pytest

from tests.game.cli.in_process import regrasp


def test_the_version_is_the_projects():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text("utf-8"))["project"]
    done = regrasp("--version")
    assert (done.returncode, done.stdout) == (0, f"Regrasp {project['version']}\n")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("backup copies", "holds no records"),
        ("play --calibrate-on a.edf --headless", "Did you mean --source"),
        ("play --protocol arm-game --decoder csp --headless", "no use for --decoder"),
        ("play --trials 0 --headless", "trials: must be greater"),
        ("angles a.edf --side left", "no sensor recording"),
    ],
)
def test_a_command_that_cannot_do_what_was_meant_says_so(data_dir, tmp_path, monkeypatch, words, said):
    monkeypatch.chdir(tmp_path)
    done = regrasp(*words.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr
