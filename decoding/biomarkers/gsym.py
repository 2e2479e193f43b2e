"""Global synchrony (Trincado 2017, chapter 4). Exploratory: 24 of 1,488 pairs were chosen on 8 points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from decoding.biomarkers.connectivity import BANDS_HZ, Connectivity
from decoding.biomarkers.missing import Cause, Missing, require_channels
from decoding.signal import Floats

__all__ = ["PUBLISHED", "Term", "fit_gsym", "gsym"]

MIN_FIT_SESSIONS = 8
_LEAST_R = 0.9
_LARGEST_P = 0.001


@dataclass(frozen=True)
class Term:
    first: str
    second: str
    band: str
    weight: float


# Table 4.1. A pair that followed two scales counts twice, as it does there.
# fmt: off
PUBLISHED = tuple(Term(*row) for row in (
    ("CP4", "T7", "theta", 0.933), ("FC4", "CP2", "alpha", 0.956), ("FC4", "CP4", "alpha", 0.928),
    ("C5", "Fz", "alpha", 0.930), ("CP2", "F7", "alpha", 0.979), ("CP4", "F7", "alpha", 0.933),
    ("C5", "Fz", "alpha", 0.945), ("CP2", "F3", "beta", 0.929), ("C5", "F8", "alpha", 0.934),
    ("C3", "F8", "alpha", 0.976), ("AFz", "C1", "beta", 0.986), ("AFz", "CPz", "beta", 0.956),
    ("C5", "Fz", "beta", 0.927), ("Fp1", "Fz", "beta", 0.957), ("F7", "Fz", "beta", 0.959),
    ("Fp1", "F4", "beta", 0.966), ("C3", "F8", "beta", 0.940), ("CPz", "P7", "beta", 0.930),
    ("Fz", "Pz", "beta", 0.926), ("Fp2", "P4", "beta", 0.957), ("F3", "P4", "beta", 0.926),
    ("Fz", "P4", "beta", 0.965), ("C2", "O1", "beta", 0.926), ("CP4", "Fp2", "alpha", 0.930),
))
# fmt: on


def gsym(sessions: Sequence[Connectivity], terms: Sequence[Term] = PUBLISHED) -> tuple[Floats, list[Term]]:
    """One value a session, and the terms that all sessions have channels for: at least half must.

    Each pair is centred over the sessions and all are shifted until none is negative, so the
    values compare only with each other.
    """
    if len(sessions) < 2:
        raise Missing(
            Cause.SESSIONS, f"It compares sessions: it needs 2 with connectivity, and has {len(sessions)}."
        )
    shared = _shared_channels(sessions)
    usable = [term for term in terms if term.first in shared and term.second in shared]
    if not usable or 2 * len(usable) < len(terms):
        raise Missing(
            Cause.CHANNELS, f"The cap has {len(usable)} of its {len(terms)} pairs, and it needs half."
        )
    values = np.array([[each.between(t.first, t.second, t.band) for t in usable] for each in sessions])
    values -= values.mean(axis=0)
    return ((values - values.min()) * [term.weight for term in usable]).mean(axis=1), usable


def fit_gsym(sessions: Sequence[Connectivity], scores: Sequence[float]) -> list[Term]:
    """The pairs whose imaginary coherence follows the scores with r > 0.9 and p < 0.001, weighted by r."""
    if len(sessions) < MIN_FIT_SESSIONS:
        raise Missing(
            Cause.SESSIONS, f"A fit needs {MIN_FIT_SESSIONS} sessions with a score, and has {len(sessions)}."
        )
    if not np.ptp(scores):
        raise Missing(Cause.EFFECT, "All the scores are the same, so nothing can follow them.")
    shared = _shared_channels(sessions)
    require_channels(len(shared), 2)
    # Both orders of a pair are candidates: one is the negative of the other.
    pairs = [
        (first, second, band) for band in BANDS_HZ for first in shared for second in shared if first != second
    ]
    values = np.array([[each.between(*pair) for pair in pairs] for each in sessions])
    fit = stats.pearsonr(values, np.asarray(scores, dtype=float)[:, None], axis=0)
    chosen = np.flatnonzero((fit.statistic > _LEAST_R) & (fit.pvalue < _LARGEST_P))
    if not len(chosen):
        raise Missing(Cause.EFFECT, "No pair of channels follows the scores with r > 0.9 and p < 0.001.")
    return [Term(*pairs[index], float(fit.statistic[index])) for index in chosen]


def _shared_channels(sessions: Sequence[Connectivity]) -> list[str]:
    return [name for name in sessions[0].channels if all(name in each.channels for each in sessions)]
