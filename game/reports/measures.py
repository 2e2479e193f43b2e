"""The names, units and meanings of what the therapies measure."""

from collections.abc import Mapping, Sequence
from typing import Any

from decoding.signal import Kind
from game.i18n import N_, _
from game.records.model import Session

ARM_METRICS = {
    "joint_amplitude": (N_("Joint amplitude"), "%"),
    "reaching_amplitude": (N_("Reaching amplitude"), "%"),
    "accuracy": (N_("Accuracy"), "%"),
    "agility": (N_("Agility"), "%"),
    "repeatability": (N_("Repeatability"), ""),
}
BIOMARKER_COLUMNS: tuple[tuple[str, str, str], ...] = ()
"""The biomarkers that the scoreboard has a column for: dotted name, meaning and unit."""
_MEANINGS = {
    "joint_amplitude": ("Ranges of motion, as a share of the healthy reference.", "%"),
    "reaching_amplitude": ("The hand's range in space, as a share of the healthy reference.", "%"),
    "accuracy": ("Closeness of the hand's path to the reference path; the reference scores 100.", "%"),
    "agility": ("Accuracy, steadiness of speed and time taken together; the reference scores 100.", "%"),
    "repeatability": ("How alike the repetitions are; higher is more alike.", ""),
    "rom_deg": ("Range of motion in the exercise: highest angle minus lowest.", "deg"),
    "hit_rate": ("Hits over scored trials. In EEG, read it with the false-trigger rate.", "fraction"),
    "false_trigger_rate": ("Share of trials with a trigger that was not asked for.", "fraction"),
    "median_latency_s": ("Median time from cue to trigger.", "s"),
    "active_s": ("Time spent imagining, attempting or moving.", "s"),
    "assisted_trials": ("Trials that the game completed for the patient.", ""),
}
_LARGEST = 1e9


def describe(name: str) -> tuple[str, str]:
    """The meaning and unit of a metric, or of a dotted part of one, for the data dictionary."""
    return _MEANINGS.get(name) or _MEANINGS.get(name.partition(".")[0], ("Measured by the protocol.", ""))


def number(value: Any) -> float | None:
    """A stored value if it is a number that can be plotted."""
    usable = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _LARGEST
    return float(value) if usable else None


def arm_metric(session: Session, key: str) -> float | None:
    if session.plan.kind is not Kind.ORIENTATION:
        return None
    value = session.metrics.get(key)
    return number(value.get("total") if isinstance(value, Mapping) else value)


def ranges_deg(session: Session) -> dict[str, float]:
    """By exercise; those that were not done are left out."""
    ranges = session.metrics.get("rom_deg")
    found = ranges.items() if isinstance(ranges, Mapping) else ()
    return {name: value for name, stored in found if (value := number(stored)) is not None}


def exercise_title(name: str) -> str:
    return _(name.replace("_", " ").replace("-", " ").capitalize())


def reference_note(sessions: Sequence[Session]) -> str:
    """Says what 100% stands for. Every report of the arm metrics must carry it."""
    modelled = {
        session.metrics.get("reference", "modelled") == "modelled"
        for session in sessions
        if ranges_deg(session)
    }
    if modelled == {False}:
        return _("100% is the clinic's own healthy reference.")
    if False in modelled:
        return _("100% is a modelled healthy arm in some sessions, the clinic's own reference in others.")
    return _("100% is a modelled healthy arm, not measured people.")
