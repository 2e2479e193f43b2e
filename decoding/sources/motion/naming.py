"""The body site that a sensor's name gives away."""

import re
import unicodedata

from decoding.kinematics.body import Site

_WORDS = (
    (Site.FOREARM, r"fore ?arm|lower ?arm|antebrazo"),
    (Site.UPPER_ARM, r"upper ?arm|humerus|brazo"),
    (Site.HAND, r"hand|mano"),
    (Site.HEAD, r"head|cabeza"),
    (Site.TRUNK, r"trunk|torso|thorax|sternum|chest|tronco"),
)


def site_of(name: str) -> Site | None:
    """Whole words only, in `LeftForeArm`, `r_hand` or `Upper arm 2` alike. None unless exactly one fits."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFC", name))
    words = " ".join(re.findall(r"[^\W\d_]+", spaced.casefold()))
    found = [site for site, pattern in _WORDS if re.search(rf"\b(left|right|l|r)?({pattern})\b", words)]
    return found[0] if len(found) == 1 else None
