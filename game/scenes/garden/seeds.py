"""The rules of the garden game: what each seed becomes, and what the seeds sown have unlocked."""

import random
from dataclasses import dataclass
from functools import lru_cache

from game.i18n import N_
from game.scenes.outdoors.progress import Ladder, in_turn

POTS = 5
"""Seeds to a tray. A full tray is planted out as one bed."""
GOLD = "#ffc61f"
_GOLDEN_ONE_IN = 60

_WHITE, _YELLOW, _ORANGE, _RED, _PINK = "#fffaf0", "#ffd640", "#fb8f35", "#e8403c", "#f98fb4"
_LILAC, _PURPLE, _BLUE, _WINE, _PEACH = "#c3a0f0", "#9158d0", "#6c93f0", "#b82f6a", "#ffbf98"

# A name, and the colours in the order in which they are unlocked.
SPECIES = {
    "daisy": (N_("Daisies"), (_WHITE, _PINK, _YELLOW, _LILAC)),
    "tulip": (N_("Tulips"), (_RED, _YELLOW, _PINK, _PURPLE)),
    "poppy": (N_("Poppies"), (_RED, _ORANGE, _WHITE, _BLUE)),
    "sunflower": (N_("Sunflowers"), (_YELLOW, "#ffb62e", _ORANGE, _WINE)),
    "lavender": (N_("Lavender"), (_PURPLE, _LILAC, _BLUE, _WHITE)),
    "daffodil": (N_("Daffodils"), (_YELLOW, _WHITE, _PEACH, _PINK)),
    "rose": (N_("Roses"), (_RED, _PINK, _PEACH, _WHITE)),
    "bluebell": (N_("Bluebells"), (_BLUE, _LILAC, _WHITE, _PINK)),
    "cosmos": (N_("Cosmos"), (_PINK, _WINE, _WHITE, _ORANGE)),
    "allium": (N_("Alliums"), (_PURPLE, _LILAC, _WHITE, _BLUE)),
    "lily": (N_("Lilies"), (_WHITE, _ORANGE, _PINK, _YELLOW)),
    "lupin": (N_("Lupins"), (_BLUE, _PINK, _PURPLE, _YELLOW)),
    "pansy": (N_("Pansies"), (_LILAC, _YELLOW, _BLUE, _ORANGE)),
    "iris": (N_("Irises"), (_PURPLE, _BLUE, _WHITE, _PEACH)),
    "hydrangea": (N_("Hydrangeas"), (_BLUE, _PINK, _WHITE, _LILAC)),
    "coneflower": (N_("Coneflowers"), (_PINK, _WINE, _ORANGE, _WHITE)),
    "foxglove": (N_("Foxgloves"), (_PINK, _PURPLE, _PEACH, _WHITE)),
    "dahlia": (N_("Dahlias"), (_WINE, _ORANGE, _PEACH, _RED)),
}

# In seeds sown, and always with a full tray.
# fmt: off
FLOWERS = Ladder(N_("You have a new kind of seed"), {
    "daisy": 0, "tulip": 0, "poppy": 0, "sunflower": 10, "lavender": 25, "daffodil": 50, "rose": 90,
    "bluebell": 145, "cosmos": 220, "allium": 320, "lily": 460, "lupin": 640, "pansy": 900, "iris": 1250,
    "hydrangea": 1750, "coneflower": 2400, "foxglove": 3300, "dahlia": 4500,
})
COLOURS = Ladder(N_("Your flowers come in new colours"), {"third": 520, "fourth": 2650})
VISITORS = Ladder(N_("A new visitor has found your garden"), {
    "butterfly": 0, "bee": 0, "ladybird": 15, "robin": 60, "snail": 125, "rabbit": 250, "frog": 410,
    "dragonfly": 800, "hedgehog": 1400, "cat": 2150,
})
FEATURES = Ladder(N_("There is something new in the garden"), {
    "birdbath": 20, "bench": 40, "wheelbarrow": 75, "scarecrow": 105, "arch": 170, "beehives": 280,
    "pond": 360, "shed": 580, "dovecote": 720, "greenhouse": 1050, "fountain": 1550, "windmill": 1950,
    "gazebo": 2950, "balloon": 3850, "rainbow": 5200, "cottage": 6000,
})
# fmt: on
LADDERS = (FLOWERS, COLOURS, VISITORS, FEATURES)


@dataclass(frozen=True)
class Flower:
    species: str
    colour: str
    size: float
    turn_deg: float


@lru_cache(maxsize=128)
def tray(number: int) -> tuple[Flower, ...]:
    """One species, mostly in one colour. A species that has just been unlocked is sown at once."""
    rng, sown = random.Random(number), number * POTS
    kinds = FLOWERS.unlocked(sown)
    species = in_turn(kinds, number, FLOWERS.new_at(sown), FLOWERS.new_at(sown - POTS))
    colours = SPECIES[species][1][: 2 + len(COLOURS.unlocked(sown))]
    main = colours[-1] if COLOURS.new_at(sown) else rng.choice(colours)

    def colour() -> str:
        return (
            GOLD
            if rng.randrange(_GOLDEN_ONE_IN) == 0
            else rng.choice([main, main, main, rng.choice(colours)])
        )

    return tuple(Flower(species, colour(), rng.uniform(0.9, 1.08), rng.uniform(-24, 24)) for _ in range(POTS))


def flower(sown: int) -> Flower:
    """What the seed after so many others becomes."""
    return tray(sown // POTS)[sown % POTS]
