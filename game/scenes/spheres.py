"""The evaluation: a row of spheres along the arc of each exercise, in the living room."""

from dataclasses import replace

import numpy as np

from decoding.kinematics.angles import Joint
from decoding.kinematics.body import Body
from decoding.kinematics.exercises import EXERCISES
from decoding.kinematics.pose import ArmPose
from engine.camera import Camera
from engine.stage import Backdrop, Item
from engine.transforms import aim as aimed
from engine.transforms import scale, translate
from game.scenes.arm import aim
from game.scenes.arm.rehearsal import Rehearsal
from game.scenes.arm.stage import ArmScene
from game.scenes.room import baked, room_stills
from game.therapy.arm.view import ArmView, Target, TargetState
from game.therapy.view import View

_SMALL_JOINTS = (Joint.PRONATION, Joint.WRIST_FLEXION, Joint.WRIST_DEVIATION)
_COLOURS = {TargetState.WAITING: "#7fb4d6", TargetState.ACTIVE: "#f59a23", TargetState.TOUCHED: "#5fae6b"}
_DRAWN_SHARE = {TargetState.WAITING: 0.6, TargetState.ACTIVE: 0.85, TargetState.TOUCHED: 0.42}
"""Of the radius within which a touch counts. So they leave the hand in view, and differ in size too."""
_FIST = (0.0, -0.028, -0.082)


def _joint(arm: ArmView) -> Joint | None:
    return EXERCISES[arm.exercise].joint if arm.exercise in EXERCISES else None


class Spheres(ArmScene):
    turn_deg = (48.0, 36.0)
    beads = False

    def backdrops(self) -> list[Backdrop]:
        out = self.seat.outward
        stills = [
            *room_stills(translate(0.35 * out, 0, 0.1)),
            Item(baked("arm_things").only("rug"), translate(0.1 * out, 0, 0)),
            *self.seat.stills(self.context.preferences),
        ]
        wide = Camera((0.2 * out, 1.55, 3.3), (0.2 * out, 1.04, 0.0), 32)
        x, y, z = self.seat.world((0.24 * out, 0.2, -0.27))
        close = Camera((x, y + 0.36, z + 1.45), (x, y + 0.03, z), 28)
        return [
            Backdrop(wide, stills, centre=(0, 0.8, -0.7), focus_m=3.9),
            Backdrop(close, stills, centre=(0, 0.8, -0.7), focus_m=1.9),
        ]

    def grip(self, arm: ArmView) -> float:
        return 0.85 if _joint(arm) is Joint.PRONATION else arm.grip

    def things(self, arm: ArmView, view: View, dt_s: float) -> list[Item]:
        if (joint := _joint(arm)) is not None:
            self.renderer.change_backdrop(self.shots[joint in _SMALL_JOINTS])
        items = [self._sphere(target) for target in arm.targets]
        for target in arm.targets:
            if target.state is TargetState.TOUCHED:
                aim.draw_tick(self.hud.pen, *self.renderer.project(self.point(target.position_m)))
        if joint is Joint.PRONATION and arm.pointer_m is not None:
            fist = self.avatar.hand.point(_FIST)
            way = self.point(arm.pointer_m) - fist
            placed = translate(*fist) @ aimed(way) @ scale(1, 1, float(np.linalg.norm(way)))
            items.append(Item(baked("arm_things").only("rod"), placed))
        return items

    def _sphere(self, target: Target) -> Item:
        size_m = target.radius_m / self.body.scale * _DRAWN_SHARE[target.state]
        return Item(
            baked("arm_things").only("sphere"),
            translate(*self.point(target.position_m)) @ scale(size_m),
            tints={"sphere": _COLOURS[target.state]},
            glow=0.2 if target.state is TargetState.ACTIVE else 0.05,
        )

    def rehearsal(self, body: Body) -> Rehearsal:
        poses = [EXERCISES["shoulder-abduction-steps"].pose(angle_deg) for angle_deg in (10, 45, 75, 105)]
        places = [ArmPose.from_angles(body, angles).hand_m for angles in poses[1:]]
        states = (TargetState.TOUCHED, TargetState.ACTIVE, TargetState.WAITING)

        def view(touched: int) -> ArmView:
            row = (
                Target(at, 0.07 * body.scale, states[(index >= touched) + (index > touched)])
                for index, at in enumerate(places)
            )
            return replace(self.idle, targets=tuple(row))

        return Rehearsal(poses, [view(touched) for touched in range(len(poses))])
