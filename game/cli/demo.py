"""`regrasp demo`: two minutes with the simulated participant and stimulator."""

import math
from pathlib import Path
from typing import Annotated

import typer

from game.cli.common import DataDir, JsonFlag, say
from game.cli.play import Headless, Language, Scene, ScreenshotDir, Seed, Size, Speed, Trials, parse_speed
from game.play.orders import Orders

# About two minutes of each scene.
_TRIALS = {"spheres": 6, "kitchen": 5, "orchard": 12}
_MOTOR_TRIALS = 12
_GESTURE_OF_SCENE = {"juice": "grasp-attempt", "garden": "finger-extension"}
_SLOW_TRIALS = 8


def demo(
    scene: Scene = "cheese",
    trials: Trials = None,
    language: Language = None,
    seed: Seed = None,
    headless: Headless = False,
    size: Size = "1280x720",
    speed: Speed = None,
    screenshots: ScreenshotDir = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where an off-screen demo leaves its files.")
    ] = Path("regrasp-demo"),
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Watch a simulated participant play, and take over with the arrow keys."""
    from engine.window import display_available
    from game.cli import playing
    from game.records.store import Store

    unseen = headless or not display_available()
    protocol = _GESTURE_OF_SCENE.get(scene or "")
    with Store(data_dir) as store:
        plan = playing.make_plan(
            store,
            look={"language": language},
            protocol=protocol,
            scene=scene,
            demo=True,
            trials=(_SLOW_TRIALS if protocol else _TRIALS.get(scene or "", _MOTOR_TRIALS))
            if trials is None
            else trials,
            seed=seed,
            speed=parse_speed(speed) or (math.inf if unseen else 1.0),
        )
        if unseen and not headless:
            say("There is no display, so the demo runs off-screen.")
        pictures = screenshots or (out if unseen else None)
        played = playing.run(plan, store, playing.make_display(unseen, size, False, pictures), Orders())
        if unseen:
            say(f"Screenshots are in {pictures}")
        playing.report(played, as_json)
