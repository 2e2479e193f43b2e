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
    "skies": "skies:skies",
    "cursor": "cursor:cursor",
    "juice_bar": "juice.bar:bar",
    "juice_layer": "juice.bar:layer",
    "juice_beach": "juice.beach:beach",
    "juice_customers": "juice.customers:customers",
    "juice_fruit": "juice.fruit:fruit",
    "garden_creatures": "garden.creatures:creatures",
    "garden_features": "garden.features:features",
    "garden_flowers": "garden.flowers:flowers",
    "garden_grounds": "garden.grounds:grounds",
    "avatar_body": "avatar:body",
    "avatar_arm_left": "avatar:left_arm",
    "avatar_arm_right": "avatar:right_arm",
    "avatar_plain_arm_left": "avatar:plain_left_arm",
    "avatar_plain_arm_right": "avatar:plain_right_arm",
    "avatar_legs": "avatar:legs",
    "arm_things": "arm_things:things",
    "chair": "seats:chair",
    "wheelchair": "seats:wheelchair",
    "kitchen_room": "kitchen:room",
    "kitchen_things": "kitchen:things",
    "orchard_land": "orchard:land",
    "orchard_tree": "orchard:tree",
    "orchard_old_tree": "orchard:old_tree",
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
