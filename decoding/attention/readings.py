"""What the attention monitor reports."""

from dataclasses import dataclass

from decoding.signal import Floats

__all__ = ["Attention"]

WINDOW_S = 1.0
STEP_S = 0.5


@dataclass(frozen=True, eq=False)
class Attention:
    """The second of EEG that ends at `time_s`. Arrays follow the monitor's `channels`."""

    time_s: float
    features: Floats
    """NaN where a channel is noisy."""
    thresholds_uv: Floats
    lost: bool
    """Too many channels were noisy, so `output` repeats the one before."""
    output: float | None
    """The level that this second looks like; None until there is a model and a clean second."""
    index: float | None
    """The mean of the last ten outputs."""

    def lies_within(self, start_s: float, end_s: float) -> bool:
        """Whether the whole of its second does."""
        return start_s + WINDOW_S <= self.time_s <= end_s
