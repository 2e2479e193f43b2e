"""The juice game's stage."""

from game.scenes.tabletop import Tabletop


class Juice(Tabletop):
    pass
