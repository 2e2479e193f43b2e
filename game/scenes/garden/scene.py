"""The garden game's stage."""

from game.scenes.tabletop import Tabletop


class Garden(Tabletop):
    pass
