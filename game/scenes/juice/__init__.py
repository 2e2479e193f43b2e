"""The juice game."""

from game.scenes.juice.scene import Juice

__all__ = ["Juice"]
