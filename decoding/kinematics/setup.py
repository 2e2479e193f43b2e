"""The guided set-up: finds which sensor is where by its movement, then waits for each posture."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from decoding.errors import InputError
from decoding.kinematics.body import SITES, Site
from decoding.kinematics.calibration import Calibration, Posture, PostureError, calibrate, check_forward
from decoding.kinematics.rotations import mean_quaternion, separation_deg
from decoding.kinematics.tracker import Orientations
from decoding.labels import Side
from decoding.signal import Floats

# From the fingers inward: moving a segment moves all beyond it, and those are known by then.
ORDER = (Site.HAND, Site.FOREARM, Site.UPPER_ARM, Site.HEAD, Site.TRUNK)
HOLD_S = 1.5
_LEAD_IN_S = {Posture.HANGING: 5.0, Posture.FORWARD: 2.0, Posture.BOW: 2.0}
"""Time to read and to move. Nothing can tell a wrong first posture, so that one gets the most."""
_LOOK_EVERY_S = 0.1
_WINDOW_S = 1.0
_MOVED_DEG = 10.0
_CLEARLY = 2.5
_SHAKE_DEG, _CREEP_DEG = 12.0, 2.0


def sensor_sites(sensors: Sequence[str], name: str) -> tuple[Site, ...]:
    """The sites that this many sensors can cover, in the order of assignment."""
    if len(sensors) < len(SITES) - 1:
        raise InputError(
            f"{name} gives {len(sensors)} of the sensors ({', '.join(sensors)}). The arm needs four, on the "
            "trunk, upper arm, forearm and hand; a fifth goes on the head. Add the others."
        )
    return tuple(site for site in ORDER if site is not Site.HEAD or len(sensors) >= len(SITES))


class Setup:
    """Feed it `Orientations` until it has a `calibration`. It runs on their time alone."""

    def __init__(self, sensors: Sequence[str], side: Side, name: str = "The source") -> None:
        self.sensors, self._side = tuple(sensors), side
        self.steps: tuple[Site | Posture, ...] = (*sensor_sites(sensors, name), *Posture)
        self.assigned: dict[Site, str] = {}
        self.calibration: Calibration | None = None
        self.movement = [0.0] * len(sensors)
        """Of each sensor: 1 is enough to be picked."""
        self.silent = (False,) * len(sensors)
        self._held: dict[Posture, Floats] = {}
        self._window: deque[Orientations] = deque()
        self._now_s = self._looked_s = -math.inf
        self._entered_s = self._still_s = math.inf
        self._go_to(0)
        # A stream that names its sensors by site has answered those steps.
        while isinstance(self.step, Site) and self.step in self.sensors:
            self.assign(self.step.value)

    @property
    def step(self) -> Site | Posture | None:
        return self.steps[self.index] if self.index < len(self.steps) else None

    @property
    def several_move(self) -> bool:
        return isinstance(self.step, Site) and sum(self.movement[i] >= 1 for i in self._free()) > 1

    def assign(self, sensor: str) -> None:
        """Give the present site this sensor, if it has no other."""
        if isinstance(site := self.step, Site) and sensor in (self.sensors[i] for i in self._free()):
            self.assigned[site] = sensor
            self._go_to(self.index + 1)
            if isinstance(self.step, Site) and len(free := self._free()) == 1:
                self.assign(self.sensors[free[0]])

    def back(self) -> None:
        """Do the last step again; and the one before, where the last was no choice."""
        self._go_to(max(self.index - 1, 0))
        if isinstance(self.step, Site) and len(self._free()) == 1:
            self._go_to(self.index - 1)

    def restart(self) -> None:
        self._go_to(0)

    def observe(self, reading: Orientations) -> None:
        self._now_s, self.silent = reading.time_s, reading.silent
        self._entered_s = min(self._entered_s, self._now_s)
        if self._window and self._window[-1].silent != reading.silent:
            self._window.clear()  # a sensor that comes back jumps, which is no movement
        self._window.append(reading)
        while self._window[0].time_s < self._now_s - _WINDOW_S:
            self._window.popleft()
        if self._now_s - self._looked_s < _LOOK_EVERY_S or len(self._window) < 4:
            return
        self._looked_s = self._now_s
        recent = np.array([seen.quaternions for seen in self._window])
        spread_deg = separation_deg(recent, mean_quaternion(recent)).max(axis=0)
        self.movement = (spread_deg / _MOVED_DEG).tolist()
        if isinstance(self.step, Site):
            self._find_moving()
        elif self.step is not None:
            self._await_posture(self.step, recent[:, self._columns()], spread_deg[self._columns()])

    def _go_to(self, index: int) -> None:
        self.index, self.progress, self.calibration = index, 0.0, None
        self.flaw: PostureError | None = None
        self._entered_s = self._still_s = math.inf
        self.assigned = {site: name for site, name in self.assigned.items() if site in self.steps[:index]}
        self._window.clear()

    def _free(self) -> list[int]:
        return [index for index, name in enumerate(self.sensors) if name not in self.assigned.values()]

    def _columns(self) -> list[int]:
        return [self.sensors.index(self.assigned.get(site, self.assigned[Site.TRUNK])) for site in SITES]

    def _find_moving(self) -> None:
        most, runner_up, *_ = sorted(self._free(), key=lambda index: -self.movement[index])
        self.progress = min(self.movement[most], 1.0)
        if self.movement[most] >= max(1.0, _CLEARLY * self.movement[runner_up]):
            self.assign(self.sensors[most])

    def _await_posture(self, posture: Posture, recent: Floats, spread_deg: Floats) -> None:
        """Tremor is allowed: what must stand still is the mean."""
        early, late = map(mean_quaternion, np.array_split(recent, 2))
        still = spread_deg.max() < _SHAKE_DEG and separation_deg(early, late).max() < _CREEP_DEG
        heard = not any(self.silent[column] for column in self._columns())
        calibration = None
        if still and heard and self._now_s - self._entered_s >= _LEAD_IN_S[posture]:
            self._held[posture] = mean_quaternion(recent)
            calibration = self._check(posture)
            self._still_s = math.inf if self.flaw else min(self._still_s, self._now_s)
        else:
            self._still_s = math.inf
        self.progress = min(max((self._now_s - self._still_s) / HOLD_S, 0.0), 1.0)
        if self.progress >= 1:
            self._go_to(self.index + 1)
            self.calibration = calibration

    def _check(self, posture: Posture) -> Calibration | None:
        self.flaw = None
        try:
            if posture is Posture.FORWARD:
                check_forward(self._held[Posture.HANGING], self._held[posture])
            elif posture is Posture.BOW:
                return calibrate([self.sensors[column] for column in self._columns()], self._side, self._held)
        except PostureError as error:
            self.flaw = error
        return None
