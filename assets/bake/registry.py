"""Every baked model: its name, and the "module:function" in this package that builds it."""

import pkgutil

from assets.bake.model import Model

MODELS: dict[str, str] = {
    "hand_left": "hands:left",
    "hand_right": "hands:right",
    "room": "room:room",
    "table": "room:table",
    "cheese": "cheese:cheese",
    "mouse": "mouse:mouse",
    "avatar_body": "avatar:body",
    "avatar_arm_left": "avatar:left_arm",
    "avatar_arm_right": "avatar:right_arm",
    "avatar_legs": "avatar:legs",
    "arm_things": "arm_things:things",
    "chair": "seats:chair",
    "wheelchair": "seats:wheelchair",
    "orchard_land": "orchard:land",
    "orchard_tree": "orchard:tree",
    "orchard_fruit": "orchard:fruit",
    "orchard_bough": "orchard:bough",
    "orchard_basket": "orchard:basket",
    "orchard_keepsakes": "orchard:keepsakes",
    "robin": "visitors:robin",
    "butterfly": "visitors:butterfly",
    "rabbit": "visitors:rabbit",
    "cat": "visitors:cat",
}


def build(name: str) -> Model:
    return pkgutil.resolve_name(f"assets.bake.{MODELS[name]}")()
