"""How long the resting measures take, and what the attention pipeline makes of public recordings."""

import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from decoding.attention.monitor import AttentionMonitor, follow
from decoding.attention.readings import Attention
from decoding.biomarkers.analysis import analyse
from decoding.signal import Kind, Origin, Recording, StreamInfo
from decoding.sources.eeg.files import read_recording
from decoding.sources.eeg.simulated import MONTAGE_64
from game.errors import UserError

_REST, _ARITHMETIC = 1.0, 0.0
_USED_S = 60.0


def resting_times(channels: int = 32, rate_hz: float = 256.0) -> dict[str, float]:
    """Seconds for symmetry and band ratios of 8 minutes, and of ten times that: each the best of three."""
    info = StreamInfo("noise", Kind.EEG, Origin.SIMULATED, rate_hz, MONTAGE_64[:channels])
    rng = np.random.default_rng(0)

    def timed(length_min: float) -> float:
        recording = Recording(info, rng.normal(0, 20, (channels, round(60 * length_min * rate_hz))))
        start_s = time.perf_counter()
        found = analyse(recording)
        elapsed_s = time.perf_counter() - start_s
        if found.missing:
            raise RuntimeError(f"nothing was timed: {found.missing}")
        return elapsed_s

    short_s, long_s = (min(timed(length_min) for _ in range(3)) for length_min in (8, 80))
    return {
        "channels": channels,
        "rate_hz": rate_hz,
        "eight_min_s": short_s,
        "eighty_min_s": long_s,
        "ratio": long_s / short_s,
    }


def attention_on_eegmat(folder: Path) -> dict[str, Any]:
    """Rest against mental arithmetic, seated, on the first minute of each recording. Chance is 0.5.

    `own` trains on the first 30 s of a person's two recordings and tests on the next 30 s; `others`
    trains on everyone else. Both are shares of windows classified correctly, averaged over the two states.
    """
    people = {
        rest.name.removesuffix("_1.edf"): (rest, task)
        for rest in sorted(folder.rglob("Subject*_1.edf"))
        if (task := rest.with_name(rest.name.replace("_1.edf", "_2.edf"))).is_file()
    }
    if len(people) < 2:
        raise UserError(f"{folder} lacks eegmat's recordings, such as Subject00_1.edf. Choose their folder.")
    recordings = {name: [_first_minute(path) for path in paths] for name, paths in people.items()}
    examples = {
        name: [
            (reading, level)
            for recording, level in zip(pair, (_REST, _ARITHMETIC), strict=True)
            for reading in follow(AttentionMonitor(recording.info), recording)
        ]
        for name, pair in recordings.items()
    }
    rows = {}
    for name, pair in recordings.items():
        early = [example for example in examples[name] if example[0].time_s <= _USED_S / 2]
        others = [example for other in examples if other != name for example in examples[other]]
        rows[name] = {
            "own": _success(early, pair, _USED_S / 2),
            "others": _success(others, pair, 0.0),
            "lost_share": fmean(reading.lost for reading, _ in examples[name]),
        }
    means = {key: fmean(row[key] for row in rows.values()) for key in ("own", "others", "lost_share")}
    return {"people": rows, "chance": 0.5, **means}


def _first_minute(path: Path) -> Recording:
    recording = read_recording(path)
    return Recording(recording.info, recording.samples[:, : round(_USED_S * recording.info.rate_hz)])


def _success(examples: Sequence[tuple[Attention, float]], pair: Sequence[Recording], from_s: float) -> float:
    shares = []
    for recording, level in zip(pair, (_REST, _ARITHMETIC), strict=True):
        monitor = AttentionMonitor(recording.info)
        monitor.set_model(monitor.learn(examples))
        readings = [each for each in follow(monitor, recording) if each.lies_within(from_s, _USED_S)]
        shares.append(fmean(each.output == level for each in readings))
    return fmean(shares)
