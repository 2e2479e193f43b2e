"""What the cheese saved over all sessions has earned: wheels in the pantry, and clothes for the mouse."""

from engine.stage import Item
from engine.transforms import translate
from game.scenes.room import baked, pantry_place
from game.scenes.tabletop import ROOM

# Spread over a course of therapy, which is some thousands of trials.
_WHEELS_AT = (
    5,
    15,
    30,
    50,
    80,
    120,
    170,
    230,
    300,
    400,
    500,
    650,
    800,
    1000,
    1300,
    1600,
    2000,
    2500,
    3200,
    4000,
)
_HATS_AT = ((50, "beret"), (170, "chef"), (500, "top_hat"), (1300, "crown"))
_SCARF_AT = 15
_PER_SHELF = 5


def outfit(saved: int) -> tuple[str, ...]:
    hats = [hat for needs, hat in _HATS_AT if saved >= needs]
    return ("scarf",) * (saved >= _SCARF_AT) + tuple(hats[-1:])


def next_reward_at(saved: int) -> int | None:
    return next((needs for needs in _WHEELS_AT if needs > saved), None)


def wheels(saved: int) -> list[Item]:
    """A row along each shelf, and then a second row on top of those."""
    items = []
    for index in range(sum(saved >= needs for needs in _WHEELS_AT)):
        storey, place = divmod(index, 2 * _PER_SHELF)
        x, y, z = pantry_place(place, _PER_SHELF)
        model = baked("cheese").only("red_wheel" if index % 3 == 2 else "wheel")
        items.append(Item(model, ROOM @ translate(x, y + 0.072 * storey, z)))
    return items
