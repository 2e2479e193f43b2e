"""What hit rate chance alone could give."""

from functools import lru_cache
from math import comb

from game.therapy.scoring import Tally

SIGNIFICANCE = 0.05


def chance_level(tally: Tally) -> float | None:
    """The highest hit rate that is not significantly above this session's own false-trigger rate.

    A decoder that knows nothing fires as often when it should not as when it should, so chance is
    not 50%: it depends on the threshold. The test is Fisher's exact one, one-sided.
    """
    if not tally.trials or not tally.false_chances:
        return None
    return _most_hits_by_chance(tally.trials, tally.false_triggers, tally.false_chances) / tally.trials


def beats_chance(tally: Tally) -> bool | None:
    level = chance_level(tally)
    return None if level is None else tally.hits / tally.trials > level


@lru_cache(maxsize=4096)
def _most_hits_by_chance(trials: int, false_triggers: int, false_chances: int) -> int:
    low, high = 0, trials
    while low < high:
        hits = (low + high + 1) // 2
        fired = hits + false_triggers
        tail = sum(comb(trials, fired - k) * comb(false_chances, k) for k in range(false_triggers + 1))
        if tail / comb(trials + false_chances, fired) > SIGNIFICANCE:
            low = hits
        else:
            high = hits - 1
    return low
