"""The plainest scene: the cue and the patient's hands."""

from game.scenes.context import SceneContext
from game.scenes.tabletop import Tabletop


class Hands(Tabletop):
    def __init__(self, context: SceneContext) -> None:
        super().__init__(context, table=("tea",))
        self.hud.anchor = (0.5, 0.4)
