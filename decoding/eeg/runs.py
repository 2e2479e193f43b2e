"""A run of cued trials, reduced to what training needs."""

import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from decoding.eeg.montage import KEPT
from decoding.eeg.reducer import Reduced, Reducer
from decoding.errors import InputError
from decoding.labels import Label
from decoding.signal import Marker, Recording

__all__ = ["Run", "reduce_recording"]

_VERSION = 1
_MAX_BYTES = 500_000_000
_PIECE_S = 5.0


@dataclass(frozen=True)
class Run:
    """About 1.3 MB a minute at most, whatever the amplifier. Each cue is named by a `Label`."""

    channels: tuple[str, ...]
    signal: Reduced
    cues: tuple[Marker, ...]

    def pick(self, channels: Sequence[str]) -> Reduced:
        """The signal of these channels. One that this run lacks is lost throughout."""
        present = np.array([[name in self.channels] for name in channels])
        rows = [self.channels.index(name) if name in self.channels else 0 for name in channels]
        return Reduced(
            self.signal.samples[rows] * present, self.signal.lost[rows] | ~present, self.signal.times_s
        )

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez(
                file,
                version=_VERSION,
                channels=self.channels,
                samples=self.signal.samples,
                lost=self.signal.lost,
                times_s=self.signal.times_s,
                labels=[cue.name for cue in self.cues],
                spans_s=[(cue.time_s, cue.duration_s) for cue in self.cues],
            )

    @staticmethod
    def load(path: Path) -> "Run":
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as data:
                if sum(entry.file_size for entry in data.zip.infolist()) > _MAX_BYTES:  # type: ignore[union-attr]
                    raise ValueError("it is too large")
                if data["version"] != _VERSION:
                    raise ValueError("it was saved by a newer Regrasp")
                run = Run(
                    tuple(str(name) for name in data["channels"]),
                    Reduced(
                        data["samples"].astype(np.float32),
                        data["lost"].astype(bool),
                        data["times_s"].astype(float),
                    ),
                    tuple(
                        Marker(float(time_s), Label(name), float(duration_s))
                        for name, (time_s, duration_s) in zip(data["labels"], data["spans_s"], strict=True)
                    ),
                )
            run._check()
        except (OSError, ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(
                f"The calibration run {path} cannot be read ({error}). Calibrate anew."
            ) from None
        return run

    def _check(self) -> None:
        shape = (len(self.channels), len(self.signal))
        if not (self.signal.samples.shape == self.signal.lost.shape == shape and self.channels):
            raise ValueError("its arrays do not match")
        if not set(self.channels) <= set(KEPT) or not np.isfinite(self.signal.samples).all():
            raise ValueError("it holds no EEG")


def labelled(markers: Iterable[Marker]) -> tuple[Marker, ...]:
    """The markers that are cues, in time order."""
    cues = [marker for marker in markers if marker.name in tuple(Label)]
    return tuple(sorted(cues, key=lambda cue: cue.time_s))


def reduce_recording(recording: Recording) -> Run:
    """Markers named by a `Label` become the run's cues."""
    reducer = Reducer(recording.info)
    rate_hz, count = recording.info.rate_hz, recording.samples.shape[1]
    if not count:
        raise InputError(f"{recording.info.name} holds no samples. Choose another recording.")
    piece = round(_PIECE_S * rate_hz)
    parts = [
        reducer.push(
            recording.samples[:, start : start + piece], np.arange(start, min(start + piece, count)) / rate_hz
        )
        for start in range(0, count, piece)
    ]
    return Run(reducer.channels, Reduced.join(parts), labelled(recording.markers))
