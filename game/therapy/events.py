"""What a therapy tells the scene, the stimulator and the records. Times are signal time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from decoding.labels import Side
from game.therapy.difficulty import Difficulty


class Stage(StrEnum):
    """What a run is for."""

    CALIBRATION = "calibration"
    FEEDBACK = "feedback"


class Phase(StrEnum):
    READY = "ready"
    """Waiting for the therapist's key or the patient's switch."""
    PREPARE = "prepare"
    CUE = "cue"
    FEEDBACK = "feedback"
    """The patient imagines, attempts or moves. Current may flow in no other phase."""
    REST = "rest"
    BREAK = "break"
    TRAINING = "training"
    REVIEW = "review"
    """The therapist reads the calibration result and chooses how to go on."""
    PAUSED = "paused"
    DONE = "done"


class Outcome(StrEnum):
    SUCCESS = "success"
    MISS = "miss"
    UNSCORED = "unscored"
    """Completed, with nothing to win: a calibration trial, a resting recording."""
    VOID = "void"
    SKIPPED = "skipped"


class Interruption(StrEnum):
    """Why play paused, or a trial is void."""

    THERAPIST = "therapist"
    SIGNAL_LOST = "signal-lost"
    STALL = "stall"
    STIMULATION = "stimulation"
    STORAGE = "storage"


@dataclass(frozen=True)
class TrialResult:
    number: int
    """Counts every trial of the session, from 1."""
    run: int
    stage: Stage
    cue: str
    """A `Label`, or the name of an exercise or task."""
    side: Side | None
    onset_s: float
    end_s: float
    outcome: Outcome
    difficulty: Difficulty
    latency_s: float | None = None
    """From the cue to the trigger."""
    false_trigger: bool | None = None
    """Whether a trigger fired that the patient was not asked for; None where that was not measured."""
    evidence: tuple[tuple[float, float], ...] = ()
    """(seconds after the cue, evidence as a share of the threshold)."""
    artifact_share: float | None = None
    assisted: bool = False
    """The game, not the patient, completed the movement. It is a success in play, but no hit."""
    interruption: Interruption | None = None
    settings: Mapping[str, float | str] = field(default_factory=dict)
    """What the difficulty meant in this trial."""
    measures: Mapping[str, float | None] = field(default_factory=dict)
    """Per-trial metrics, with units in their names. What cannot be computed is None."""

    @property
    def hit(self) -> bool:
        return self.outcome is Outcome.SUCCESS and not self.assisted


@dataclass(frozen=True)
class RunStarted:
    time_s: float
    run: int
    stage: Stage
    trials: int


@dataclass(frozen=True)
class PhaseChanged:
    time_s: float
    phase: Phase
    cue: str | None = None
    side: Side | None = None


@dataclass(frozen=True)
class Triggered:
    """The trial is won at this moment."""

    time_s: float
    side: Side | None


@dataclass(frozen=True)
class TargetTouched:
    """A step within a movement is done: a sphere touched, a fruit picked, a cup lifted."""

    time_s: float
    index: int


@dataclass(frozen=True)
class TrialEnded:
    """Sent as the feedback phase ends, before the rest phase begins."""

    time_s: float
    result: TrialResult


Event = RunStarted | PhaseChanged | Triggered | TargetTouched | TrialEnded
