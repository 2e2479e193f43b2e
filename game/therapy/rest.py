"""The resting recording: eyes open, nothing to do, nothing to win."""

from typing import Literal

from pydantic import Field

from decoding.eeg.readings import Decision
from decoding.signal import Reading
from game.therapy.base import OPENING_S, Therapy
from game.therapy.difficulty import Difficulty
from game.therapy.events import Outcome, Phase, Stage, TrialResult
from game.therapy.protocol import Protocol


class RestProtocol(Protocol):
    kind: Literal["rest"]
    duration_s: float = Field(ge=10, le=3600)
    stimulation: None = None


class RestTherapy(Therapy):
    """One long trial. A pause closes the stretch recorded so far, and the rest follows as another."""

    def __init__(self, duration_s: float) -> None:
        super().__init__(Difficulty.NORMAL, runs=1)
        self._left_s = duration_s
        self._onset_s = 0.0
        self._artifacts: list[bool] = []

    def skip(self) -> None:
        """There is no next trial to skip to."""

    def _begin(self) -> None:
        self._start_run(Stage.FEEDBACK, 1)
        self._enter(Phase.READY, min(OPENING_S, self._left_s / 10))

    def _phase_over(self) -> None:
        if self.phase is Phase.FEEDBACK:
            self._close_stretch()
            self._enter(Phase.DONE)
        else:
            self.trial, self.cue, self.outcome = 1, "rest", None
            self._onset_s, self._artifacts = self.now_s, []
            self._enter(Phase.FEEDBACK, self._left_s)

    def _read(self, reading: Reading) -> None:
        if self.phase is Phase.FEEDBACK and isinstance(reading, Decision):
            self._artifacts.append(reading.artifact)

    def _abandon_trial(self, outcome: Outcome) -> None:
        self._close_stretch()

    def _resume(self, paused_in: Phase) -> None:
        self._enter(Phase.READY, 2.0)

    def _close_stretch(self) -> None:
        self._left_s -= self.now_s - self._onset_s
        self._record(
            TrialResult(
                number=len(self.results) + 1,
                run=self.run,
                stage=self.stage,
                cue="rest",
                side=None,
                onset_s=self._onset_s,
                end_s=self.now_s,
                outcome=Outcome.UNSCORED,
                difficulty=self.challenge.difficulty,
                artifact_share=sum(self._artifacts) / len(self._artifacts) if self._artifacts else None,
            )
        )
