"""Pick fruit into a basket. Every harvest adds to the orchard."""

from game.scenes.orchard.scene import Orchard

__all__ = ["Orchard"]
