"""Gives a session its scene, with the patient's past in it, and keeps the scene's world afterwards."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decoding.signal import Origin
from game.scenes.context import Mark, PastSession, SceneContext
from game.scenes.registry import load_scene
from game.session.plan import SourceKind
from game.session.session import Session
from game.therapy.view import Gesture

if TYPE_CHECKING:
    from engine.audio import Audio
    from engine.graphics import Graphics
    from game.scenes.base import Scene

VOICE_FOLDER = "voices"


def open_scene(session: Session, graphics: Graphics, audio: Audio) -> Scene:
    """Draw it once before `session.begin()`: the first frame is slow."""
    setting, plan = session.setting, session.setting.plan
    marks = {
        Mark.SIMULATED: session.info.origin is Origin.SIMULATED,
        Mark.REPLAYED: plan.source_kind is SourceKind.FILE,
        Mark.BENCH: plan.bench,
    }
    history = tuple(
        PastSession(
            past.started.astimezone().date(), past.tally.wins, past.tally.trials, past.tally.best_streak
        )
        for past in setting.store.sessions.of(setting.patient.id)
        if past.plan.protocol == setting.protocol.name
        and past.plan.origin is session.info.origin
        and past.tally.trials
    )
    context = SceneContext(
        graphics,
        audio,
        preferences=plan.preferences,
        gesture=getattr(setting.protocol, "gesture", Gesture.CLOSE),
        affected=setting.side,
        seed=setting.seed,
        marks=frozenset(mark for mark, applies in marks.items() if applies),
        world=setting.store.documents.get(_world_key(session), setting.patient.id) or {},
        history=history,
        voice_dir=setting.store.folder / VOICE_FOLDER,
    )
    return load_scene(session.scene, context)


def save_world(session: Session, scene: Scene) -> None:
    if world := scene.world():
        session.setting.store.documents.put(_world_key(session), world, session.setting.patient.id)


def _world_key(session: Session) -> str:
    # A patient's garden grows by their own effort, not by a simulation run under their name.
    return f"world/{session.info.origin}/{session.scene}"
