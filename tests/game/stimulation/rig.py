"""The supervisor, a real driver and an emulated device's firmware, joined in memory on a clock of our own."""

from dataclasses import dataclass

from decoding.labels import Side
from game.stimulation.checklist import CHECKLIST
from game.stimulation.devices import Device, DeviceKind
from game.stimulation.drivers.base import DeviceFault
from game.stimulation.drivers.registry import DRIVERS
from game.stimulation.emulators import Failure
from game.stimulation.emulators.port import FIRMWARES
from game.stimulation.limits import Limits
from game.stimulation.messages import Arm, Configure, Idle, Order, Titrate, Update
from game.stimulation.patterns import Pattern
from game.stimulation.prescription import parse_channels
from game.stimulation.status import Fault
from game.stimulation.supervisor import Supervisor

KINDS = tuple(FIRMWARES)
FRAME_S = 0.02
LEFT, RIGHT = Side.LEFT, Side.RIGHT


def pattern(*steps, mode="burst", hz=50, us=300):
    names = ("muscle", "ramp_up_s", "hold_s", "ramp_down_s")
    steps = [dict(zip(names, step, strict=True)) for step in steps]
    return Pattern(frequency_hz=hz, width_us=us, mode=mode, steps=steps)


FIXED = pattern(("finger-flexors", 0, 2, 0), hz=40, us=350)
SEQUENCE = pattern(("finger-flexors", 4, 1, 1), ("finger-extensors", 4, 1, 1), hz=30)
FOLLOW = pattern(("wrist-extensors", 0.2, 0.3, 0.1), mode="follow")


def prescribe(*channels, width_us=None, **limits):
    plain = parse_channels(channels or ("1:left:12", "2:right:20"))
    return plain.model_copy(update={"limits": Limits(**limits), "width_us": width_us})


@dataclass
class Clock:
    now_s: float = 100.0

    def __call__(self):
        return self.now_s


class Cable:
    def __init__(self, firmware, clock):
        self.firmware, self.clock = firmware, clock
        self.written, self.unread = [], b""

    def open(self):
        self.read()

    def write(self, data):
        if self.firmware.failure in (Failure.UNPLUGGED, Failure.BLOCKED):
            raise DeviceFault(Fault.PORT_LOST, "gone")
        self.written.append(data)
        self.unread += self.firmware.receive(data, self.clock())

    def read(self, wait_s=0.0):
        self.clock.now_s += 0 if self.unread else wait_s
        data, self.unread = self.unread + self.firmware.receive(b"", self.clock()), b""
        if self.firmware.failure is Failure.UNPLUGGED:
            raise DeviceFault(Fault.PORT_LOST, "gone")
        return b"" if self.firmware.failure in (Failure.SILENT, Failure.GARBLED) else data

    def discard_unsent(self):
        pass

    def close(self):
        pass


class Rig:
    def __init__(self, kind=DeviceKind.MOTIONSTIM8, firmware=None):
        self.clock = Clock()
        self.firmware = firmware or FIRMWARES[kind]()
        self.cable = Cable(self.firmware, self.clock)
        self.supervisor = Supervisor(Device(kind, "COM1"), DRIVERS[kind](self.cable, self.clock), self.clock)
        self.supervisor.connect()
        self.handle = self.supervisor.handle

    def ready(self, pattern=FIXED, prescription=None, *, sham=False):
        self.handle(Configure(pattern, prescription or prescribe(), live=True, sham=sham))
        self.arm()
        self.handle(Order("confirm"))
        self.play(0.4)
        return self

    def arm(self):
        self.handle(Arm(frozenset(CHECKLIST)))

    def titrate(self, do, number=1):
        self.handle(Titrate(do, number, self.clock()))

    def wait(self, seconds):
        """Time passes, and the game says nothing."""
        end_s = self.clock() + seconds
        while self.clock() < end_s:
            wait_s = self.supervisor.tick()
            self.clock.now_s = min(end_s, self.clock() + (0.0005 if self.cable.unread else max(wait_s, 1e-6)))
        self.cable.unread += self.firmware.receive(b"", self.clock())

    def play(self, seconds, side=None, wanted=False, *, artifact=False, arrived_s=None):
        for _ in range(round(seconds / FRAME_S)):
            now_s = self.clock()
            self.handle(Update(now_s, now_s, now_s - (arrived_s or now_s), side, wanted, artifact))
            self.wait(FRAME_S)

    def idle(self, seconds):
        for _ in range(round(seconds / FRAME_S)):
            self.handle(Idle(self.clock()))
            self.wait(FRAME_S)

    @property
    def pulses(self):
        return self.firmware.pulses

    @property
    def status(self):
        return self.supervisor.status

    def audit(self, kind):
        return [event.details for event in self.supervisor.gate.events if event.kind == kind]
