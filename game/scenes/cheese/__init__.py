"""The cheese game: lift the hand on the mouse's side, and it leaves with nothing."""

from game.scenes.cheese.scene import Cheese

__all__ = ["Cheese"]
