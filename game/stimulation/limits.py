"""The bounds on stimulation. The constants are hard: no setting, file or driver can widen them."""

from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict, Field

MAX_CHANNELS = 8
MAX_CURRENT_MA = 50.0
DEFAULT_CEILING_MA = 30.0
MIN_WIDTH_US, MAX_WIDTH_US = 20, 500
MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ = 10.0, 50.0
MAX_BURST_S = 15.0
MIN_REST_S = 1.0
MAX_DOSE_S = 3600.0

LEASE_S = 0.25
"""Current flows for no longer than this after the game's last word."""
STALE_S = 0.25
"""Nor for longer than this after the newest sample arrived."""


class Checked(BaseModel):
    """Immutable, finite, and without unknown fields: a misspelt limit must not pass unnoticed."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Limits(Checked):
    """One patient's limits on time."""

    longest_burst_s: float = Field(default=MAX_BURST_S, ge=1, le=MAX_BURST_S)
    """Bursts with less than the least rest between them count as one."""
    least_rest_s: float = Field(default=MIN_REST_S, ge=MIN_REST_S, le=60)
    dose_cap_s: float = Field(default=1800.0, ge=1, le=MAX_DOSE_S)
    """Seconds of stimulation in one session, test bursts included."""


@dataclass(frozen=True)
class Pulse:
    """One symmetric biphasic pulse: all that a driver can be asked for. Channels count from 1."""

    channel: int
    current_ma: float
    width_us: int

    def __post_init__(self) -> None:
        if not (
            1 <= self.channel <= MAX_CHANNELS
            and 0 < self.current_ma <= MAX_CURRENT_MA
            and MIN_WIDTH_US <= self.width_us <= MAX_WIDTH_US
        ):
            raise ValueError(f"beyond the hard limits: {self}")

    @property
    def charge_mc(self) -> float:
        """Of one phase. The other takes as much back."""
        return self.current_ma * self.width_us * 1e-6
