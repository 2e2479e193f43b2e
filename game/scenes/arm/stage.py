"""The stage of sensor play: the avatar in its seat, its ghost, the marks on its targets, and the signs."""

import math
from abc import abstractmethod
from dataclasses import replace

import numpy as np

from decoding.kinematics.body import Body
from decoding.labels import Side
from engine.easing import approach, span
from engine.stage import Backdrop, Item
from game.i18n import _
from game.scenes.arm import aim
from game.scenes.arm.avatar import Avatar, Hand, in_lap
from game.scenes.arm.rehearsal import Rehearsal
from game.scenes.arm.seat import Seat
from game.scenes.arm.sparks import Sparks
from game.scenes.base import Scene
from game.scenes.context import SceneContext
from game.scenes.hud.cue import RADIUS
from game.scenes.hud.hud import EFFORT, PAN
from game.scenes.hud.style import BODY, FIELD_SHIFT, GOLD, Pill
from game.therapy.arm.view import ArmView, Target, TargetState
from game.therapy.events import Event, Outcome, Phase, PhaseChanged, TargetTouched, Triggered
from game.therapy.view import View

_IN_PLAY = (Phase.PREPARE, *EFFORT)
_SIGN_FROM_CENTRE, _SIGN_HEIGHT = 0.3, 0.42
_AT_EASE = (Phase.BREAK, Phase.DONE)
_GRIP_S = 0.07
_SEEN_THROUGH = 0.45
_BLINK_EVERY_S = 4.3
_WARNING_HOLD_S = 0.8
"""Leaning can come and go with every sample. Its signs linger this long, so that they cannot flash."""


class ArmScene(Scene):
    """A scene on this stage gives its backdrop, the things that move, and a rehearsal for the tutorial."""

    turn_deg = (40.0, 25.0)
    """How far the seat is turned: seen from behind, and in the mirror."""
    shadow_m: float | None = None
    """The height at which the playing arm's shadow falls."""
    icon = "target"
    beads = True

    def __init__(self, context: SceneContext) -> None:
        super().__init__(context)
        self.calm = context.preferences.reduced_motion
        self.sparks = Sparks(self.rng)
        self._depth_hint = aim.DepthHint()
        self._aimed_at: np.ndarray | None = None
        self._grip, self._opacity = 0.0, 1.0
        self._leaning_left_s = self._warning_left_s = 0.0
        self._warning = ""
        self._stale = False
        self._rehearsal: tuple[Body, Rehearsal] | None = None
        self._sit(context.affected)

    def _sit(self, side: Side) -> None:
        preferences = self.context.preferences
        self.seat = Seat(side, preferences.mirror, self.turn_deg[preferences.mirror])
        self.avatar = Avatar(self.seat, preferences, self.shadow_m)
        self.idle = ArmView(in_lap(side))
        self.body: Body = self.idle.pose.body
        # Signs stand on the side that the arm does not use.
        self.hud.anchor = (0.5 - _SIGN_FROM_CENTRE * self.seat.outward, _SIGN_HEIGHT)
        self.hud.card_anchor = (self.hud.anchor[0], 0.45)
        self.hud.tutorial_icons = ("eye", f"hand-{side}", "star")
        self.pan = PAN[side] / 2
        self.holder: Hand = self.avatar.hand
        """The hand that carries things: in the tutorial, the ghost's."""
        self.shots = self._shots()
        self.renderer.set_backdrop(self.shots[0])

    def _shots(self) -> list[Backdrop]:
        shift = FIELD_SHIFT * self.context.preferences.field_shift
        return [replace(shot, camera=shot.camera.shifted(shift)) for shot in self.backdrops()]

    def repaint(self) -> None:
        self.shots, self._stale = self._shots(), False
        self.renderer.change_backdrop(self.shots[0])

    def unlocked(self) -> None:
        """A keepsake is earned. It is painted in at the next break, when slow frames do no harm."""
        self.sounds.play("unlock")
        self._stale = True

    @abstractmethod
    def backdrops(self) -> list[Backdrop]:
        """The usual shot of `self.seat` first."""

    @abstractmethod
    def things(self, arm: ArmView, view: View, dt_s: float) -> list[Item]:
        """The scene's own moving things. The avatar is already posed."""

    @abstractmethod
    def rehearsal(self, body: Body) -> Rehearsal:
        """The ghost's part in the tutorial."""

    def grip(self, arm: ArmView) -> float:
        """How far the fingers close, which depends on what they hold."""
        return arm.grip

    def note(self) -> str | None:
        """A line for the breaks and the end."""
        return None

    def point(self, point_m: np.ndarray) -> np.ndarray:
        """A point of the patient's room, in the world."""
        return self.seat.point(point_m, self.body)

    def handle(self, event: Event) -> None:
        self.hud.show_cue = False  # or it would say "go" while the ghost is still showing how
        if isinstance(event, PhaseChanged) and event.phase is Phase.FEEDBACK:
            self.sounds.say("go")
        elif isinstance(event, TargetTouched | Triggered) and self._aimed_at is not None:
            self.sparks.add(self._aimed_at, event.time_s)
            self._aimed_at = None
        super().handle(event)

    def render(self, view: View, dt_s: float) -> None:
        if view.arm is not None and view.arm.pose.body.side is not self.seat.side:
            self._sit(view.arm.pose.body.side)
        arm = view.arm or self.idle
        self.body = arm.pose.body
        if (share := self.hud.tutorial_share(view)) is not None:
            if self._rehearsal is None or self._rehearsal[0] != self.body:
                self._rehearsal = self.body, self.rehearsal(self.body)
            arm = self._rehearsal[1].at(share, arm)
        if self._stale and view.phase in _AT_EASE:
            self.repaint()
        self._notice_warnings(arm, dt_s)
        self._pose(arm, view, dt_s, rehearsing=share is not None)
        items, self.holder = self.avatar.items(self._body_opacity(arm, dt_s)), self.avatar.hand
        if arm.ghost is not None:
            items.append(self.avatar.ghost_arm(arm.ghost, self._grip))
            if share is not None:
                self.holder = Hand.of(items[-1], self.seat)
        items += self.things(arm, view, dt_s)
        if self._leaning_left_s > 0:
            items.append(self.avatar.ghost_trunk())
        self.renderer.draw(items)
        self._draw_aim(arm, view)
        self.sparks.draw(self.hud.pen, self.renderer, self.timeline.now_s)
        self._set_signs(arm, view)

    def _pose(self, arm: ArmView, view: View, dt_s: float, *, rehearsing: bool) -> None:
        self._grip = approach(self._grip, self.grip(arm), dt_s, _GRIP_S)
        blinks = self.seat.mirror and not self.calm and view.phase not in EFFORT
        shut = blinks and 2.0 < self.timeline.now_s % _BLINK_EVERY_S < 2.14 and view.phase is not Phase.PAUSED
        glad = view.outcome is Outcome.SUCCESS or view.phase is Phase.DONE
        self.avatar.follow(
            arm.pose, 0.0 if rehearsing else self._grip, eyes=float(not shut), smile=float(glad)
        )

    def _body_opacity(self, arm: ArmView, dt_s: float) -> float:
        """The figure is seen through while it would hide the hand or its target."""
        points = [arm.pose.hand_m, *(t.position_m for t in _active(arm)[:1])]
        shot = self.renderer.shown or self.shots[0]
        hidden = self.avatar.hides([self.point(point) for point in points], np.array(shot.camera.eye))
        self._opacity = approach(self._opacity, _SEEN_THROUGH if hidden else 1.0, dt_s, 0.15)
        return round(self._opacity, 2)

    def _notice_warnings(self, arm: ArmView, dt_s: float) -> None:
        if arm.leaning and self._leaning_left_s <= 0:
            self.sounds.play("pause", volume=0.6, pan=self.pan)
        self._leaning_left_s = _WARNING_HOLD_S if arm.leaning else self._leaning_left_s - dt_s
        self._warning_left_s = _WARNING_HOLD_S if arm.warning else self._warning_left_s - dt_s
        self._warning = arm.warning or (self._warning if self._warning_left_s > 0 else "")

    def _draw_aim(self, arm: ArmView, view: View) -> None:
        active = _active(arm)
        if not active:
            return
        pen, mover = self.hud.pen, arm.pose.hand_m if arm.pointer_m is None else arm.pointer_m
        target = active[0]
        at, radius_m = self.point(target.position_m), target.radius_m / self.body.scale
        self._aimed_at = at
        (x, y), radius = self.renderer.project(at), aim.apparent_radius(self.renderer, at, radius_m)
        aim.draw_ring(pen, x, y, radius + 10, target.hold, open_to_touch=self._leaning_left_s <= 0)
        if view.phase is Phase.FEEDBACK and self.beads and self._leaning_left_s <= 0:
            hand = self.point(mover)
            aim.draw_beads(pen, self.renderer, hand, at, radius_m)
            apart = math.dist(self.renderer.project(hand), (x, y)) / radius
            miss_m = (target.position_m - mover) * (self.body.outward, 1, 1)
            if word := self._depth_hint.word(miss_m, apart, target.radius_m, self.timeline.now_s):
                aim.draw_word(pen, word, x, y, radius + 10)

    def _set_signs(self, arm: ArmView, view: View) -> None:
        hud, pen = self.hud, self.hud.pen
        watching = view.phase is Phase.CUE and arm.ghost is not None
        hud.show_cue = view.phase is not Phase.PREPARE
        hud.cue_icon = "eye" if watching else self.icon
        hud.cue_word = _("Watch") if watching else _("Go") if view.phase is Phase.FEEDBACK else ""
        done = sum(1.0 if t.state is TargetState.TOUCHED else t.hold for t in arm.targets)
        hud.progress = span(done, 0, len(arm.targets) or 1)
        hud.note = (
            arm.instruction if view.phase in _IN_PLAY else self.note() if view.phase in _AT_EASE else None
        )
        if view.phase in _IN_PLAY and arm.title:
            x, y = pen.field_x(hud.anchor[0]), hud.anchor[1] * pen.overlay.height
            title = Pill(arm.title, size=BODY, max_width=0.34 * pen.overlay.width)
            pen.pill(title, x, y - RADIUS - 16, (0.5, 1.0))
        if self._warning:
            hud.note = None
            backward = "arrow-left" if self.seat.side is Side.RIGHT else "arrow-right"
            icon = backward if self._leaning_left_s > 0 else "warning"
            warning = Pill(self._warning, icon, BODY, fill=GOLD, max_width=0.8 * pen.overlay.width)
            pen.pill(warning, pen.field_x(), pen.overlay.height, (0.5, 1.0))
        hud.stimulation_at[self.seat.side] = (pen.field_x(hud.anchor[0]), 0.76 * pen.overlay.height)


def _active(arm: ArmView) -> list[Target]:
    return [target for target in arm.targets if target.state is TargetState.ACTIVE]
