"""Numbered samples from a file, laid on an even grid."""

import numpy as np

from decoding.errors import InputError
from decoding.signal import Floats

MAX_SAMPLES = 1_000_000
"""Gaps included: over two hours at 120 Hz."""


def on_grid(name: str, positions: Floats, values: Floats) -> Floats:
    """Each value at the row nearest its position, which counts from 0. Rows that get none are NaN."""
    if not positions.max() < MAX_SAMPLES:
        raise InputError(
            f"{name} spans more than {MAX_SAMPLES:,} samples, or its counter is damaged. Export a "
            "shorter part."
        )
    rows = np.rint(positions).astype(int)
    grid = np.full((rows.max() + 1, *values.shape[1:]), np.nan)
    grid[rows] = values
    return grid
