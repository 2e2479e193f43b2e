"""Stimulators in software that speak the real bytes on a pseudo-terminal.

They follow the makers' documents, and were never compared with a device. They import on any
system, and run where there are pseudo-terminals, which leaves out Windows.
"""

from game.stimulation.emulators.firmware import Failure
from game.stimulation.emulators.port import Emulator, emulate

__all__ = ["Emulator", "Failure", "emulate"]
