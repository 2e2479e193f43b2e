"""`regrasp` with no command."""

from contextlib import suppress
from pathlib import Path

from engine.window import Window, display_available
from game.errors import UserError
from game.records.store import Store

_SIZE = (1280, 720)
_DESK = (0.95, 0.92, 0.86)


def run_console(data_dir: Path | None = None) -> None:
    if not display_available():
        raise UserError(
            "There is no display to open the console on. Start Regrasp from a desktop. Without one, "
            "`regrasp demo` plays off-screen and `regrasp --help` lists the other commands."
        )
    with Store(data_dir) as store, Window("Regrasp", _SIZE) as window, suppress(KeyboardInterrupt):
        window.clear(_DESK)
        window.flip()
        from game.screens.console import Console  # loads while the window is already there

        with Console(window, store) as console:
            console.run()
