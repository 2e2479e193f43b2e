import pytest

from game.i18n import set_language
from game.screens.guide.tour import off_screen


@pytest.fixture
def pilot(data_dir):
    with off_screen(data_dir) as pilot:
        pilot.settle()
        yield pilot
    set_language("en")
