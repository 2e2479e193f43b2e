"""Shaders, baked models and sounds, protocol files and translations."""

from pathlib import Path

ROOT = Path(__file__).parent
