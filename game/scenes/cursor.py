"""The plain scene."""

from game.scenes.tabletop import Tabletop


class Cursor(Tabletop):
    pass
