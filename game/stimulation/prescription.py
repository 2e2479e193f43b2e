"""Where one patient's electrodes are, and how much current each may carry."""

import re
from collections.abc import Iterable, Mapping
from itertools import cycle, product
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from decoding.labels import Side
from game.errors import UserError
from game.i18n import _
from game.stimulation.limits import (
    DEFAULT_CEILING_MA,
    MAX_CHANNELS,
    MAX_CURRENT_MA,
    MAX_WIDTH_US,
    MIN_WIDTH_US,
    Checked,
    Limits,
)
from game.stimulation.patterns import Muscle, Pattern

_DEMO_CURRENT_MA = 14.0
_CHANNEL = re.compile(r"(\d{1,3}):(left|right):(\d{1,6}(?:[.,]\d{1,2})?)(?: ?ma)?(?::(.+))?", re.ASCII)


class Channel(Checked):
    number: int = Field(ge=1, le=MAX_CHANNELS)
    side: Side
    muscle: Muscle | None = None
    current_ma: float = Field(default=0.0, ge=0)
    ceiling_ma: float = Field(default=DEFAULT_CEILING_MA, gt=0, le=MAX_CURRENT_MA)

    @model_validator(mode="after")
    def _under_ceiling(self) -> Self:
        if self.current_ma > self.ceiling_ma:
            raise ValueError(f"{self.current_ma:g} mA is above the ceiling of {self.ceiling_ma:g} mA")
        return self

    def at(self, current_ma: float) -> "Channel":
        return Channel.model_validate({**self.model_dump(), "current_ma": current_ma})


class Prescription(Checked):
    channels: tuple[Channel, ...] = Field(default=(), max_length=MAX_CHANNELS)
    limits: Limits = Limits()
    width_us: int | None = Field(default=None, ge=MIN_WIDTH_US, le=MAX_WIDTH_US)
    """The pulse width at which the currents were last confirmed. A wider pulse is a stronger one."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len({channel.number for channel in self.channels}) < len(self.channels):
            raise ValueError("a channel is listed twice")
        return self

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"]))
            cause = f"{where}: {first['msg'].removeprefix('Value error, ')}".removeprefix(": ")
            message = _("The stimulation settings cannot be used ({cause}). Set the channels up again.")
            raise UserError(message.format(cause=cause)) from None

    def muscles(self, pattern: Pattern) -> dict[int, Muscle]:
        """The muscle that each channel drives in this pattern. Channels it does not use are left out.

        On each side, channels that name no muscle are dealt, lowest number first, to the pattern's
        muscles that have no channel yet.
        """
        result = {}
        for side in Side:
            channels = sorted((c for c in self.channels if c.side is side), key=lambda c: c.number)
            named = {channel.muscle for channel in channels}
            vacant = cycle([m for m in pattern.muscles if m not in named] or pattern.muscles)
            for channel in channels:
                muscle = channel.muscle or next(vacant)
                if muscle in pattern.muscles:
                    result[channel.number] = muscle
        return result


def parse_channels(texts: Iterable[str], saved: Prescription | None = None) -> Prescription:
    """Read `NUMBER:SIDE:MILLIAMPS[:MUSCLE]` options. The patient's saved ceilings and limits still hold."""
    saved = saved or Prescription()
    channels = [_parse_channel(text, saved) for text in texts]
    return Prescription.from_data({"channels": channels, "limits": saved.limits})


def _parse_channel(text: str, saved: Prescription) -> Channel:
    match = _CHANNEL.fullmatch(":".join(part.strip() for part in text.lower().split(":")))
    if not match or not 1 <= int(match[1]) <= MAX_CHANNELS:
        raise UserError(
            f"--channel {text[:60]!r} is not understood. Write NUMBER:SIDE:MILLIAMPS, such as 1:left:12, "
            f"with a number from 1 to {MAX_CHANNELS}, left or right, and a current of 0 or more."
        )
    number, side, current_ma = int(match[1]), Side(match[2]), float(match[3].replace(",", "."))
    if match[4] and match[4] not in tuple(Muscle):
        raise UserError(f"--channel {text[:60]!r} names no known muscle. Choose from {', '.join(Muscle)}.")
    muscle = Muscle(match[4]) if match[4] else None
    # Moving a lead to another socket or muscle must not lift the arm's ceiling.
    arm = [channel for channel in saved.channels if channel.side is side]
    known = [c for c in arm if c.number == number and muscle in (None, c.muscle)] or arm
    ceiling_ma = min((channel.ceiling_ma for channel in known), default=DEFAULT_CEILING_MA)
    if current_ma > ceiling_ma:
        raise UserError(
            f"--channel {text!r} is above this channel's ceiling of {ceiling_ma:g} mA. Give a lower current. "
            f"The therapist can change a patient's ceiling in the console, up to {MAX_CURRENT_MA:g} mA."
        )
    return Channel(number=number, side=side, muscle=muscle, current_ma=current_ma, ceiling_ma=ceiling_ma)


def demo_prescription(pattern: Pattern) -> Prescription:
    """Both arms and the pattern's muscles, for the simulated stimulator. Never for a person."""
    sites = zip(range(1, MAX_CHANNELS + 1), product(pattern.muscles, Side), strict=False)
    return Prescription(
        channels=tuple(
            Channel(number=number, side=side, muscle=muscle, current_ma=_DEMO_CURRENT_MA)
            for number, (muscle, side) in sites
        )
    )
