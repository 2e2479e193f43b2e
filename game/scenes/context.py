"""What a scene is built from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from decoding.labels import Side
from game.preferences import Preferences
from game.therapy.view import Gesture

if TYPE_CHECKING:
    from engine.audio import Audio
    from engine.graphics import Graphics


class Mark(StrEnum):
    """Why what is on the screen is not a patient's live session."""

    SIMULATED = "simulated"
    REPLAYED = "replayed"
    BENCH = "bench"


@dataclass(frozen=True)
class PastSession:
    day: date
    wins: int
    trials: int
    best_streak: int = 0


@dataclass(frozen=True)
class SceneContext:
    graphics: Graphics
    audio: Audio
    preferences: Preferences = field(default_factory=Preferences)
    gesture: Gesture = Gesture.WRIST_LIFT
    affected: Side = Side.RIGHT
    seed: int = 0
    marks: frozenset[Mark] = frozenset()
    world: Mapping[str, Any] = field(default_factory=dict)
    """What this scene's `world()` returned after the patient's last session."""
    history: tuple[PastSession, ...] = ()
    """The patient's earlier sessions, oldest first."""
    voice_dir: Path | None = None
    """Where the clinic keeps its own recordings of the spoken cues."""

    def saved_count(self, key: str) -> int:
        """A count from the saved world; 0 if it is missing or is not one."""
        value = self.world.get(key)
        return value if isinstance(value, int) and value > 0 else 0
