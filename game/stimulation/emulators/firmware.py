"""What every emulated device has: pulses delivered, trains that run by themselves, ways to fail."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum

BOOT_S = 1.0


class Failure(StrEnum):
    UNPLUGGED = "unplugged"
    BLOCKED = "blocked"
    """Flow control never lets the host write."""
    SILENT = "silent"
    """It obeys, but no answer arrives."""
    GARBLED = "garbled"
    REFUSES = "refuses"
    REBOOT = "reboot"
    ELECTRODE = "electrode"
    BUSY = "busy"
    EMERGENCY_SWITCH = "emergency-switch"
    MODULE = "module"


COMMON_FAILURES = (
    Failure.UNPLUGGED,
    Failure.BLOCKED,
    Failure.SILENT,
    Failure.GARBLED,
    Failure.REFUSES,
    Failure.REBOOT,
    Failure.ELECTRODE,
)


@dataclass(frozen=True)
class Delivered:
    time_s: float
    """When its command was read, or when it fell due in a running train."""
    channel: int
    current_ma: float
    width_us: int
    net_charge_nc: float = 0.0


@dataclass
class Train:
    channel: int
    current_ma: float
    width_us: int
    period_s: float
    next_s: float
    net_charge_nc: float = 0.0


class Firmware(ABC):
    """A device without its cable. It is told the time, and returns the bytes it sends."""

    failures: tuple[Failure, ...] = COMMON_FAILURES

    def __init__(self) -> None:
        self.pulses: list[Delivered] = []
        self.trains: list[Train] = []
        self.failure: Failure | None = None
        self._watchdog_s = math.inf
        self._booted_s = -math.inf

    def receive(self, data: bytes, now_s: float) -> bytes:
        """Call with no data to let time pass."""
        self._play(min(now_s, self._watchdog_s))
        if now_s >= self._watchdog_s:
            self._watchdog_s, self.trains = math.inf, []
            self._time_out()
        return b"" if now_s < self._booted_s else self._answer(data, now_s)

    def fail(self, failure: Failure, now_s: float) -> None:
        if failure not in self.failures:
            raise ValueError(f"this device cannot fail by {failure}")
        self._play(min(now_s, self._watchdog_s))
        self.failure = failure
        if failure in (Failure.ELECTRODE, Failure.EMERGENCY_SWITCH, Failure.MODULE, Failure.REBOOT):
            self.trains = []
        if failure is Failure.REBOOT:
            self._booted_s = now_s + BOOT_S
            self._reset()

    def _deliver(self, pulse: Delivered) -> None:
        if pulse.current_ma:
            self.pulses.append(pulse)

    def _play(self, until_s: float) -> None:
        while self.trains and (train := min(self.trains, key=lambda train: train.next_s)).next_s <= until_s:
            self._deliver(
                Delivered(train.next_s, train.channel, train.current_ma, train.width_us, train.net_charge_nc)
            )
            train.next_s += train.period_s

    def _time_out(self) -> None:
        self._reset()

    @abstractmethod
    def _reset(self) -> None:
        """Return to the state after switching on."""

    @abstractmethod
    def _answer(self, data: bytes, now_s: float) -> bytes: ...
