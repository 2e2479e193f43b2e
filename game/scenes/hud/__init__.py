"""The words, signs and cards that every scene shows over its picture."""

from game.scenes.hud.hud import Hud

__all__ = ["Hud"]
