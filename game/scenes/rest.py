"""The resting recording."""

from engine.stage import Backdrop
from game.scenes.base import Scene
from game.scenes.context import SceneContext
from game.scenes.hud.cue import draw_fixation
from game.scenes.room import room_stills
from game.scenes.tabletop import CAMERA, ROOM
from game.therapy.view import View


class Rest(Scene):
    def __init__(self, context: SceneContext) -> None:
        super().__init__(context)
        self.hud.show_cue = False
        self.renderer.set_backdrop(Backdrop(CAMERA, room_stills(ROOM)))

    def render(self, view: View, dt_s: float) -> None:
        draw_fixation(self.hud.pen, self.hud.pen.field_x(), self.overlay.height / 2)
