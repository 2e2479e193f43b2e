import pytest

from game.i18n import set_language
from tests.engine.conftest import graphics, window
from tests.game.scenes.staging import Staging

__all__ = ["graphics", "window"]


@pytest.fixture
def stage(graphics):
    """Opens a scene by name or class; keywords go to its context. One scene is open at a time."""
    yield lambda scene, **context: Staging(graphics, scene, **context)
    set_language("en")
