"""Runs `regrasp` as a user does, in a process of its own."""

import json
import os
import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "game"]


def environment(**changes):
    """As on a machine with no display, unless one is given."""
    own = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER", "SDL_AUDIODRIVER")
    return {name: value for name, value in os.environ.items() if name not in own} | changes


def regrasp(*arguments, cwd=None, **changes):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        stdin=subprocess.DEVNULL,
        cwd=cwd,
        env=environment(**changes),
        check=False,
    )


def answer(*arguments, **options):
    done = regrasp(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments, **options):
    """The one line with which a mistake ends."""
    done = regrasp(*arguments, **options)
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    (line,) = [line for line in done.stderr.splitlines() if line.startswith("regrasp: ")]
    assert "Traceback" not in done.stderr
    return line


def wait_for(condition, within_s=120):
    give_up_s = time.monotonic() + within_s
    while not (found := condition()):
        assert time.monotonic() < give_up_s, "it never happened"
        time.sleep(0.1)
    return found
