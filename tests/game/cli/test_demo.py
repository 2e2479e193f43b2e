import json
import shutil
import subprocess

import numpy as np
import pypdf
import pytest
from PIL import Image

from game.records.store import Store
from tests.game.cli.running import COMMAND, environment, refusal, regrasp, wait_for


def test_with_no_display_the_demo_says_so_and_leaves_pictures_and_a_report(tmp_path):
    done = regrasp("demo", "--trials", 2, "--seed", 1, "--size", "640x360", "--json", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "no display" in done.stderr
    result = json.loads(done.stdout)
    assert (len(result["trials"]), result["marks"], result["status"]) == (2, ["simulated"], "complete")
    pictures = sorted((tmp_path / "regrasp-demo").glob("*.png"))
    assert len(pictures) >= 6
    assert all(np.asarray(Image.open(path)).std() > 20 for path in pictures)
    (report,) = (tmp_path / "regrasp-demo").glob("*.pdf")
    assert "simulated" in pypdf.PdfReader(report).pages[0].extract_text().lower()


@pytest.fixture
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


@pytest.mark.window
def test_a_held_arrow_key_takes_over_the_demo_and_the_keys_stop_it(display, data_dir):
    def xdotool(*arguments):
        subprocess.run(["xdotool", *arguments], env=environment(DISPLAY=display), check=True)

    command = [
        *COMMAND,
        "demo",
        "--trials",
        "40",
        "--seed",
        "1",
        "--speed",
        "4",
        "--size",
        "640x360",
        "--json",
    ]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, env=environment(DISPLAY=display)) as game,
        Store(data_dir) as store,
    ):
        try:
            (session,) = wait_for(lambda: store.sessions.of(None))
            xdotool("mousemove", "400", "300", "keydown", "Left")
            first = len(store.sessions.trials(session.id)) + 1

            def steered(cue):
                results = [trial.result for trial in store.sessions.trials(session.id)[first:]]
                return [result.hit for result in results if result.cue == cue]

            wait_for(lambda: len(steered("left")) >= 2 and len(steered("right")) >= 2)
            assert any(steered("left"))
            assert not any(steered("right"))
            xdotool("keyup", "Left", "key", "Escape")
            wait_for(
                lambda: any(entry.detail.get("fault") == "stop-key" for entry in store.audit.of("guest"))
            )
            xdotool("key", "q")
            output, _ = game.communicate(timeout=120)
        finally:
            game.kill()
    assert (game.returncode, json.loads(output)["status"]) == (0, "stopped")


def test_an_unknown_scene_names_the_real_ones():
    assert "cheese" in refusal("demo", "--scene", "moon")


def test_no_opengl_gives_one_message_with_the_remedy():
    assert "libegl1" in refusal("demo", SDL_VIDEO_EGL_DRIVER="libEGL-absent.so")


def test_play_with_no_display_points_to_headless():
    assert "--headless" in refusal("play")
