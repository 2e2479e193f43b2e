"""Sensor play in a session: the source, its set-up, and the simulated patient."""

from game.session.arm.mode import ArmMode

__all__ = ["ArmMode"]
