"""Which part of the picture differs between two frames of triangles."""

import numpy as np

Bounds = tuple[float, float, float, float]
"""Left, top, right, bottom."""

VERTEX_WORDS = 5
"""x, y, u, v and colour, of 32 bits each."""


def triangles(vertices: bytes, indices: bytes, states: np.ndarray) -> np.ndarray:
    """A row for each triangle: its three vertices, then its clip box and texture from `states`."""
    corners = (
        np.frombuffer(vertices, np.uint32)
        .reshape(-1, VERTEX_WORDS)
        .take(np.frombuffer(indices, np.uint32), axis=0)
    )
    return np.hstack([corners.reshape(-1, 3 * VERTEX_WORDS), states.astype(np.float32).view(np.uint32)])


def changed(before: np.ndarray, after: np.ndarray) -> Bounds | None:
    """Round every triangle that lies between the frames' common beginning and their common end."""
    shared = min(len(before), len(after))
    head = _alike(before[:shared], after[:shared])
    tail = _alike(before[::-1][: shared - head], after[::-1][: shared - head])
    return covered(np.vstack([before[head : len(before) - tail], after[head : len(after) - tail]]))


def covered(rows: np.ndarray, within: Bounds = (-1e9, -1e9, 1e9, 1e9)) -> Bounds | None:
    """Round all that these triangles may paint within the given bounds."""
    values = rows.view(np.float32)
    first, second, third, clip = (values[:, i * VERTEX_WORDS :] for i in range(4))
    low = np.minimum(np.minimum(first[:, :2], second[:, :2]), third[:, :2])
    high = np.maximum(np.maximum(first[:, :2], second[:, :2]), third[:, :2])
    low = np.maximum(np.maximum(low, clip[:, :2]), within[:2])
    high = np.minimum(np.minimum(high, clip[:, 2:4]), within[2:])
    seen = (low < high).all(axis=1)
    if not seen.any():
        return None
    (left, top), (right, bottom) = low[seen].min(axis=0), high[seen].max(axis=0)
    return float(left), float(top), float(right), float(bottom)


def _alike(a: np.ndarray, b: np.ndarray) -> int:
    differs = (a != b).any(axis=1)
    return int(differs.argmax()) if differs.any() else len(a)
