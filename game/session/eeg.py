"""What the EEG modes share: opening the source, the pipeline, and signal quality."""

from pathlib import Path

from decoding.eeg.pipeline import EegPipeline
from decoding.eeg.readings import Quality
from decoding.signal import Reading, Recording, Source
from decoding.sources.eeg.simulated import SimulatedParticipant
from decoding.sources.replay import ReplaySource
from game.errors import UserError
from game.session.mode import Mode, Setting
from game.session.plan import SourceKind


class EegMode(Mode):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.participant: SimulatedParticipant | None = None
        self.recording: Recording | None = None
        self.quality: Quality | None = None
        self.source = self._open_source()
        try:
            self.processor = self.pipeline = EegPipeline(self.source.info)
        except BaseException:
            self.source.close()
            raise

    @property
    def usable(self) -> bool:
        return self.quality is None or self.quality.enough

    def observe(self, reading: Reading) -> None:
        if isinstance(reading, Quality):
            self.quality = reading

    def read_file(self, path: Path) -> Recording:
        from decoding.sources.eeg.files import read_recording

        plan = self.setting.plan
        return read_recording(
            path, rate_hz=plan.rate_hz, channel_map=plan.channel_map, stream=plan.stream, unit=plan.unit
        )

    def _open_source(self) -> Source:
        plan = self.setting.plan
        match plan.source_kind:
            case SourceKind.SIMULATED | SourceKind.KEYBOARD:
                self.participant = SimulatedParticipant(
                    seed=self.setting.seed, skill=plan.skill, affected=self.setting.side
                )
                return self.participant
            case SourceKind.FILE:
                if not plan.source_address:
                    raise UserError("Name the recording to replay, as in --source file:run.edf.")
                self.recording = self.read_file(Path(plan.source_address).expanduser())
                return ReplaySource(self.recording)
            case SourceKind.LSL:
                from decoding.sources.eeg.live import LslEegSource

                return LslEegSource(
                    plan.source_address or None,
                    channel_map=plan.channel_map,
                    unit=plan.unit,
                    rate_hz=plan.rate_hz,
                    network=plan.lsl_network,
                )
        raise UserError(
            f"{self.setting.protocol.name} is played by EEG, but {plan.source_kind} gives motion sensors. "
            "Choose the source simulated, keyboard, file:PATH or lsl, or an arm protocol."
        )
