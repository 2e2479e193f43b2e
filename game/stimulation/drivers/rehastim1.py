"""Hasomed RehaStim 1 and Medel MotionStim 8. Neither has a watchdog, so no list is ever started."""

from game.stimulation.drivers.acknowledged import Acknowledged, Request
from game.stimulation.drivers.base import DeviceFault
from game.stimulation.limits import Pulse
from game.stimulation.status import Fault
from game.stimulation.wire.sciencemode1 import STOP, Command, read_ack, single_pulse


class RehaStim1(Acknowledged):
    stop = Request(Command.STOP_LIST, STOP)

    def _requests(self, pulses: tuple[Pulse, ...]) -> list[Request]:
        return [
            Request(
                Command.SINGLE_PULSE, single_pulse(p.channel, p.width_us, int(p.current_ma)), stimulates=True
            )
            for p in pulses
        ]

    def _encode(self, request: Request) -> bytes:
        return request.data

    def _hear(self, data: bytes) -> None:
        for command, fine in map(read_ack, data):
            if self._awaited and command == self._awaited.command:
                # A stop may fail merely because no list is running.
                if self._awaited.stimulates and not fine:
                    raise DeviceFault(Fault.DEVICE_REFUSED, "a pulse failed")
                self._awaited = None
