"""Daily living at the kitchen table: soup with a spoon, a wash with a sponge, and a cup of tea."""

from game.scenes.kitchen.scene import Kitchen

__all__ = ["Kitchen"]
