"""What the engine raises for a cause that the user can mend."""

from enum import Enum


class GraphicsError(Exception):
    """No window with OpenGL can be had. The message names the cause and the remedy."""


class Flaw(Enum):
    UNREADABLE = "unreadable"
    SILENT = "silent"
    TOO_LONG = "too long"


class SoundError(Exception):
    """A sound file cannot be used."""

    def __init__(self, flaw: Flaw) -> None:
        super().__init__(flaw.value)
        self.flaw = flaw
