"""What the supervisor needs of a stimulator."""

from typing import Protocol

from game.stimulation.limits import Pulse
from game.stimulation.status import Fault


class DeviceFault(Exception):
    def __init__(self, fault: Fault, detail: str) -> None:
        super().__init__(detail)
        self.fault, self.detail = fault, detail


class Driver(Protocol):
    """All but `abort` and `close` may raise DeviceFault. Only `connect` and `close` wait for the device."""

    @property
    def ready(self) -> bool:
        """Whether everything sent has been acknowledged."""

    def connect(self) -> None:
        """Open the port, stop whatever the device was doing, and hear it answer."""

    def prepare(self, channels: frozenset[int], *, bursting: bool) -> None:
        """Hold these channels ready, or with none, stop. Outside a burst, drop any pulse not yet sent."""

    def service(self) -> None:
        """Hear the device, and send what was waiting for its answer."""

    def fire(self, pulses: tuple[Pulse, ...]) -> None:
        """Deliver each pulse once. Called only when ready, and for prepared channels."""

    def abort(self) -> None:
        """After a fault: try once to stop, and say no more until connected again."""

    def close(self) -> None: ...


class Simulated:
    """Takes every pulse and delivers none."""

    ready = True

    def connect(self) -> None: ...

    def prepare(self, channels: frozenset[int], *, bursting: bool) -> None: ...

    def service(self) -> None: ...

    def fire(self, pulses: tuple[Pulse, ...]) -> None: ...

    def abort(self) -> None: ...

    def close(self) -> None: ...
