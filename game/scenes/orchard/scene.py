"""Fruit on a bough within the patient's reach, and a basket beside the knee."""

from decoding.kinematics.body import Body
from engine.camera import Camera
from engine.stage import Backdrop, Item
from engine.transforms import scale, translate
from game.scenes.arm.stage import ArmScene
from game.scenes.room import baked
from game.therapy.arm.layout import basket_m
from game.therapy.arm.view import ArmView
from game.therapy.view import View


class Orchard(ArmScene):
    def backdrops(self) -> list[Backdrop]:
        out, body, land = self.seat.outward, Body.of(self.seat.side), baked("orchard_land")
        rim = self.seat.point(basket_m(body), body)
        stills = [
            Item(land.only("ground", "sky"), casts_shadow=False),
            Item(land.only("fence")),
            Item(baked("orchard_tree"), translate(1.25 * out, 0, -1.1)),
            Item(baked("orchard_tree"), translate(-1.9 * out, 0, -2.6)),
            Item(baked("orchard_basket").only("basket"), translate(*rim)),
            Item(
                baked("orchard_basket").only("stump"),
                translate(*rim) @ translate(0, -0.128, 0) @ scale(1, rim[1] - 0.128, 1),
            ),
            *self.seat.stills(self.context.preferences),
        ]
        return [
            Backdrop(
                Camera((0.25 * out, 1.5, 2.9), (0.25 * out, 1.05, 0.0), 34),
                stills,
                centre=(0, 0.8, -1),
                radius_m=4,
                focus_m=5.0,
            )
        ]

    def things(self, arm: ArmView, view: View, dt_s: float) -> list[Item]:
        apple = baked("orchard_fruit").only("apple")
        places = [self.point(prop.position_m) for prop in arm.props]
        if arm.carried:
            places.append(self.avatar.in_hand((0, -0.05, -0.08)))
        return [Item(apple, translate(*place) @ scale(0.045)) for place in places]

    def rehearsal(self, arm: ArmView, share: float) -> ArmView:
        return arm
