import tomllib
from pathlib import Path

from tests.game.cli.in_process import regrasp


def test_the_version_is_the_projects():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text("utf-8"))["project"]
    done = regrasp("--version")
    assert (done.returncode, done.stdout) == (0, f"Regrasp {project['version']}\n")
