"""The garden game."""

from game.scenes.garden.scene import Garden

__all__ = ["Garden"]
