"""How likely a cross-validated accuracy is when the EEG says nothing of the cues."""

import math
from collections.abc import Sequence
from statistics import NormalDist, harmonic_mean

_DEPENDENCE = 1 + 2 / math.pi
"""How much more such an accuracy varies than coin tosses do.

Two trials that happen to look alike each train the model that judges the other, so they tend to be
right or wrong together. For a linear rule on many features that adds 2/π to the variance.
"""


def p_value(accuracy: float, counts: Sequence[int]) -> float:
    """One-sided, for an accuracy averaged over classes with these numbers of trials."""
    chance = 1 / len(counts)
    # An uneven design is worth as many trials as the even one whose mean accuracy varies as much.
    trials = len(counts) * harmonic_mean(counts)
    deviation = math.sqrt(_DEPENDENCE * chance * (1 - chance) / trials)
    return NormalDist().cdf((chance + 0.5 / trials - accuracy) / deviation)
