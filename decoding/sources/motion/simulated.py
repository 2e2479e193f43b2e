"""A simulated patient who wears five sensors. It shows that the software works, and nothing about people."""

import math
import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from decoding.kinematics.angles import HIGHEST, LOWEST, Angles, compose
from decoding.kinematics.body import SITES, Site
from decoding.kinematics.exercises import LAP
from decoding.kinematics.rotations import X, Z, about, to_matrix, to_quaternion
from decoding.kinematics.script import healthy_time_s, minimum_jerk
from decoding.kinematics.sensors import as_channels, orientation_info
from decoding.labels import Side
from decoding.signal import Chunk, Floats, Origin
from decoding.sources.replay import samples_until

RATE_HZ = 50.0
REACTION_S = 0.3
_TREMOR_HZ = (4.0, 6.0)
_TREMOR_SHARE = np.array([0.4, 0.4, 0.4, 0.8, 1.0, 1.0, 0.4])  # the hand shakes most
_NOISE_DEG = 0.03
_LEAST_RANGE = 0.15


@dataclass(frozen=True)
class Impairment:
    range_share: float = 1.0
    """Of each joint's usual range, on both sides of neutral."""
    tremor_deg: float = 0.0
    slowness: float = 1.0
    """Movements take this many times as long."""

    @classmethod
    def of_skill(cls, skill: float) -> "Impairment":
        """1 is healthy; 0.5 has half the range."""
        return cls(max(skill, _LEAST_RANGE), 3.0 * (1 - skill), 1 + 1.5 * (1 - skill))

    @property
    def limits(self) -> tuple[Angles, Angles]:
        return Angles(*np.multiply(LOWEST, self.range_share)), Angles(*np.multiply(HIGHEST, self.range_share))


@dataclass(frozen=True, eq=False)
class _Move:
    start_s: float
    length_s: float
    change: Floats
    """Of the seven angles, the trunk's lean and the head's turn."""


class SimulatedPatient:
    """A `Source`. Its sensors come in any order, strapped on at any angle, each with a north of its own."""

    def __init__(self, side: Side, impairment: Impairment, *, seed: int) -> None:
        self.side, self.impairment = side, impairment
        build, self._noise, self._whim = np.random.default_rng(seed).spawn(3)
        self._mountings = to_matrix(build.standard_normal((len(SITES), 4)))
        self._worlds = about(Z, build.uniform(-180, 180) + build.uniform(-10, 10, len(SITES)))
        self._order = build.permutation(len(SITES))
        self._tremor_hz, self._tremor_phase = build.uniform(*_TREMOR_HZ, 7), build.uniform(0, math.tau, 7)
        names = [f"SIM-{number}" for number in range(1, len(SITES) + 1)]
        self.sensors = tuple(names[column] for column in np.argsort(self._order))
        """In the order of `Site`: the answer that the set-up must find."""
        self.info = orientation_info("Simulated patient", Origin.SIMULATED, RATE_HZ, names)
        self._goal = self._settled = np.array([*np.clip(LAP, *impairment.limits), 0.0, 0.0])
        self._moves: deque[_Move] = deque()
        self._position = 0

    def move(
        self,
        angles: Angles,
        at_s: float,
        *,
        lean_deg: float = 0.0,
        look_deg: float = 0.0,
        helped: bool = False,
        length_s: float | None = None,
    ) -> float:
        """Set off for a pose, a reaction time after `at_s`, and return when it is reached.

        A therapist's help overcomes the limited range. A move that begins during another adds to it.
        """
        reached = angles if helped else np.clip(angles, *self.impairment.limits)
        goal = np.array([*reached, lean_deg, look_deg])
        if length_s is None:
            slowness = 1.0 if helped else self.impairment.slowness
            length_s = healthy_time_s(self._goal, goal) * slowness * self._whim.lognormal(0, 0.06 * slowness)
        self._moves.append(_Move(at_s + REACTION_S, length_s, goal - self._goal))
        self._goal = goal
        return at_s + REACTION_S + length_s

    def sensed(self, angles_deg: Floats, lean_deg: Floats, look_deg: Floats) -> Floats:
        """What faultless sensors read in these poses: (..., 5, 4), in the order of `Site`."""
        segments = compose(angles_deg, self.side, about(X, -lean_deg))
        segments[..., Site.HEAD.row, :, :] = segments[..., Site.HEAD.row, :, :] @ about(Z, look_deg)
        return to_quaternion(self._worlds @ segments @ self._mountings)

    def read(self, until_s: float) -> Chunk | None:
        start, stop = self._position, samples_until(until_s, RATE_HZ)
        if stop <= start:
            return None
        self._position = stop
        times_s = np.arange(start, stop) / RATE_HZ
        while self._moves and self._moves[0].start_s + self._moves[0].length_s < times_s[0]:
            self._settled = self._settled + self._moves.popleft().change
        state = np.tile(self._settled, (len(times_s), 1))
        for move in self._moves.copy():
            state += minimum_jerk((times_s[:, None] - move.start_s) / move.length_s) * move.change
        shake = np.sin(math.tau * self._tremor_hz * times_s[:, None] + self._tremor_phase)
        angles_deg = state[:, :7] + self.impairment.tremor_deg * _TREMOR_SHARE * shake
        quaternions = self.sensed(angles_deg, state[:, 7], state[:, 8])
        quaternions += self._noise.standard_normal(quaternions.shape) * math.radians(_NOISE_DEG) / 2
        return Chunk(as_channels(quaternions[:, self._order]), times_s, time.monotonic())

    def close(self) -> None:
        """There is nothing to let go of."""
