"""`python -m game.screens.guide` renews the guide's screenshots; with `pictures`, the scenes' pictures."""

import argparse
import os
import re
import tempfile
from pathlib import Path

from PIL import Image

import assets
from game.scenes.registry import SCENES
from game.screens.guide import scenes, tour

_GUIDE = assets.ROOT.parent / "docs" / "therapist.md"
_FOLDER = _GUIDE.parent / "console"


def _screenshots() -> None:
    wanted = set(re.findall(r"\(console/([\w-]+)\.webp\)", _GUIDE.read_text(encoding="utf-8")))
    _FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, tour.off_screen(Path(folder)) as pilot:

        def save(name: str) -> None:
            if name in wanted:
                pilot.move(0, 0)
                Image.fromarray(pilot.picture()).save(_FOLDER / f"{name}.webp", quality=72, method=6)
                print(name)

        tour.tour(pilot, save)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m game.screens.guide", description=__doc__)
    parser.add_argument("what", nargs="?", choices=("screenshots", "pictures"), default="screenshots")
    parser.add_argument("--scene", action="append", choices=SCENES, help="only this scene's picture")
    options = parser.parse_args()
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    if options.what == "pictures":
        scenes.bake(options.scene or SCENES)
    else:
        _screenshots()


if __name__ == "__main__":
    main()
