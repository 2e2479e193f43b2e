"""Which pixels an item covers, bone by bone, and so which must be redrawn when it moves."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.gpu import Size
from engine.rects import Rect, merged, overlap
from engine.stage import Item

SHADOW_DIVISOR = 4
"""Soft shadows are drawn this many times smaller than the picture."""
_BODY_MARGIN_PX = 3


def shadow_blur(size: Size) -> float:
    """The spacing of the blur's taps, in texels of the shadow buffer."""
    return max(1.0, size[1] / 720)


@dataclass(frozen=True, eq=False)
class Footprint:
    item: Item
    marks: list[Hashable]
    """One for each bone: equal marks mean equal pixels."""
    bodies: np.ndarray
    shadows: np.ndarray
    body: Rect
    shadow: Rect


def _around(rects: np.ndarray) -> Rect:
    seen = rects[(rects[:, 2] > rects[:, 0]) & (rects[:, 3] > rects[:, 1])].tolist()
    if not seen:
        return 0, 0, 0, 0
    left, bottom, right, top = zip(*seen, strict=True)
    return min(left), min(bottom), max(right), max(top)


class Footprints:
    """Compares each frame's items with the last frame's."""

    def __init__(self, to_clip: np.ndarray, to_light: np.ndarray, size: Size) -> None:
        self._to_clip, self._size = to_clip[[0, 1, 3]], np.array(size)
        self._slant = np.append(to_light / max(to_light[1], 0.2), 0.0)[:, None]
        self._shadow_margin_px = SHADOW_DIVISOR * (3 * shadow_blur(size) + 3)
        self._known: dict[Hashable, Footprint] = {}

    def update(self, items: Sequence[Item]) -> tuple[list[Rect], list[Rect]]:
        """Take a new frame's items; return where bodies, and where shadows, have changed."""
        before, self._known = self._known, {}
        for item in items:
            key = (item.look, item.bones.tobytes())
            self._known[key] = before.get(key) or self._measure(item)
        gone = [footprint for key, footprint in before.items() if key not in self._known]
        come = [footprint for key, footprint in self._known.items() if key not in before]
        bodies, shadows = [], []
        for these, others in ((gone, come), (come, gone)):
            unmoved = {mark for footprint in others for mark in footprint.marks}
            for footprint in these:
                moved = [mark not in unmoved for mark in footprint.marks]
                bodies.append(footprint.body if all(moved) else _around(footprint.bodies[moved]))
                shadows.append(footprint.shadow if all(moved) else _around(footprint.shadows[moved]))
        return merged(bodies), merged(shadows)

    def bodies_in(self, rect: Rect) -> list[Item]:
        return [footprint.item for footprint in self._known.values() if overlap(footprint.body, rect)]

    def shadows_in(self, rect: Rect) -> list[Item]:
        return [footprint.item for footprint in self._known.values() if overlap(footprint.shadow, rect)]

    def _measure(self, item: Item) -> Footprint:
        bones, boxes = item.model.bone_boxes
        matrices = item.bones[bones]
        corners = matrices @ boxes
        bodies = self._rects(corners, _BODY_MARGIN_PX)
        shadows = np.zeros_like(bodies)
        if item.ground_m is not None:
            cast = corners - self._slant * (corners[:, 1:2] - item.ground_m)
            corners[:, 1] = item.ground_m
            shadows = self._rects(np.concatenate([cast, corners], axis=2), self._shadow_margin_px)
        look = hash(item.look)
        marks: list[Hashable] = [(look, bone, matrix.tobytes()) for bone, matrix in enumerate(matrices)]
        return Footprint(item, marks, bodies, shadows, _around(bodies), _around(shadows))

    def _rects(self, corners: np.ndarray, margin_px: float) -> np.ndarray:
        clip = self._to_clip @ corners
        # A corner behind the camera is thrown far out on its own side.
        points = clip[:, :2] / np.maximum(clip[:, 2:], 1e-4) * 0.5 + 0.5
        low = (points.min(axis=2) * self._size - margin_px).clip(0, self._size)
        high = (points.max(axis=2) * self._size + margin_px).clip(0, self._size)
        return np.concatenate([low, high], axis=1).astype(int)
