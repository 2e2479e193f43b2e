"""What the engine raises for a cause that the user can mend."""


class GraphicsError(Exception):
    """No window with OpenGL can be had. The message names the cause and the remedy."""


class SoundError(Exception):
    """A sound file cannot be used. The message says why."""
