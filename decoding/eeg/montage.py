"""The channels that decoders may read, and where they lie on the 10-10 grid."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from decoding.signal import Floats

_COLUMNS = ("5", "3", "1", "z", "2", "4", "6")
_ROWS = {"F": 2, "FC": 1, "C": 0, "CP": -1, "P": -2}
_GRID = {row + column: (x - 3, y) for row, y in _ROWS.items() for x, column in enumerate(_COLUMNS)}

SENSORIMOTOR = tuple(row + column for row in ("FC", "C", "CP") for column in _COLUMNS)
KEPT = (*SENSORIMOTOR, "Fz", "P3", "Pz", "P4")
"""Every channel that some decoder reads. The last four serve the published decoders only."""
MIN_CHANNELS = 2


def grid_positions(channels: Sequence[str]) -> Floats:
    """(channels, 2): steps of the 10-10 grid from Cz, rightward and forward. A step is about 3.5 cm."""
    return np.array([_GRID[name] for name in channels], dtype=float)


@lru_cache
def laplacian(channels: tuple[str, ...]) -> Floats:
    """The matrix that takes from each channel the mean of its nearest neighbours on this cap."""
    positions = grid_positions(channels)
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    np.fill_diagonal(distances, np.inf)
    nearest = np.isclose(distances, distances.min(axis=1, keepdims=True))
    return np.eye(len(channels)) - nearest / nearest.sum(axis=1, keepdims=True)
