"""Every baked model: its name, and the "module:function" in this package that builds it."""

import pkgutil

from assets.bake.model import Model

MODELS: dict[str, str] = {
    "hand_left": "hands:left",
    "hand_right": "hands:right",
}


def build(name: str) -> Model:
    return pkgutil.resolve_name(f"assets.bake.{MODELS[name]}")()
