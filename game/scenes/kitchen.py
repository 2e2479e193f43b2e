"""Daily living at the kitchen table: soup with a spoon, a wash with a sponge, and a cup of tea."""

from engine.camera import Camera
from engine.stage import Backdrop, Item
from engine.transforms import translate
from game.scenes.arm.stage import ArmScene
from game.scenes.room import baked, room_stills
from game.therapy.arm.view import ArmView
from game.therapy.view import View


class Kitchen(ArmScene):
    turn_deg = (64.0, 28.0)
    shadow_m = 0.8

    def backdrops(self) -> list[Backdrop]:
        out = self.seat.outward
        stills = [
            *room_stills(translate(0.35 * out, 0, 0.1)),
            *self.seat.stills(self.context.preferences),
            Item(baked("table").only("table"), self.seat.matrix @ translate(0.1 * out, -0.52, -0.52)),
        ]
        return [Backdrop(Camera((0.2 * out, 1.75, 2.1), (0.2 * out, 0.95, 0.0), 30), stills, focus_m=3.0)]

    def things(self, arm: ArmView, view: View, dt_s: float) -> list[Item]:
        return []

    def rehearsal(self, arm: ArmView, share: float) -> ArmView:
        return arm
