"""The pictures of the guided sensor set-up. `python -m game.scenes.arm.portraits` draws them."""

from pathlib import Path

import assets
from decoding.kinematics.body import Site
from decoding.labels import Side

FOLDER = assets.ROOT / "pictures" / "sensors"


def sensor_picture(site: Site, side: Side) -> Path:
    """Where a sensor is worn, as the therapist sees it."""
    return FOLDER / f"{site}-{side}.jpg"


def pose_picture(name: str, side: Side) -> Path:
    """One of the calibration poses, by its name."""
    return FOLDER / f"pose-{name}-{side}.jpg"
