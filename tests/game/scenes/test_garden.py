from itertools import pairwise

import numpy as np
import pytest

from decoding.labels import Side
from game.preferences import Preferences
from game.scenes.garden import layout, seeds
from game.scenes.garden.seeds import POTS, tray
from game.scenes.garden.visitors import VISITS, visitor
from game.scenes.room import TABLE_M
from game.scenes.sounds import SOUND_DIR
from game.scenes.tabletop import CAMERA
from game.therapy.view import Gesture
from tests.game.scenes.rehearsal import Rehearsal

COURSE = [tray(number) for number in range(6000 // POTS)]


def on_screen(point):
    x, y, _z, w = CAMERA.matrix(16 / 9) @ (*point, 1)
    return abs(x / w) < 1 and abs(y / w) < 1


def test_a_species_is_sown_as_soon_as_it_is_unlocked_and_never_before():
    first = {}
    for number, flowers in enumerate(COURSE):
        first.setdefault(flowers[0].species, number * POTS)
    assert first.keys() == seeds.SPECIES.keys()
    for species, needs in seeds.FLOWERS.needs.items():
        assert first[species] == needs or (needs == 0 and first[species] < 40)


def test_a_course_brings_every_colour_and_a_few_golden_flowers():
    grown = [flower for flowers in COURSE for flower in flowers]
    assert {(f.species, f.colour) for f in grown} >= {
        (species, colour) for species, (_name, colours) in seeds.SPECIES.items() for colour in colours
    }
    assert 50 < sum(flower.colour == seeds.GOLD for flower in grown) < 150
    assert all(a[0].species != b[0].species for a, b in pairwise(COURSE))


def test_every_reward_comes_with_a_full_tray_and_stands_in_view():
    assert all(needs % POTS == 0 for ladder in seeds.LADDERS for needs in ladder.needs.values())
    for name in seeds.FEATURES.needs:
        item = layout.feature(name)
        assert on_screen((item.transform @ (*item.model.bounds.mean(axis=0), 1))[:3]), name
    assert all(on_screen((x, 0.2, z)) for x, z in layout.BEDS)


@pytest.mark.parametrize("name", seeds.VISITORS.needs)
def test_a_visitor_comes_from_nowhere_is_seen_and_goes(name):
    start, middle, end = (visitor(name, t, 1, 0) for t in (0, 0.5, 1))
    assert (start.opacity, middle.opacity, end.opacity) == (0, 1, 0)
    assert (middle.transform @ (0, middle.model.bounds[1, 1], 0, 1))[1] > TABLE_M
    assert on_screen(middle.transform[:3, 3])
    assert VISITS[name].sound is None or (SOUND_DIR / f"{VISITS[name].sound}-1.wav").exists()


def test_five_flowers_become_a_bed_and_a_new_visitor_calls_at_once(stage):
    play, species = Rehearsal(stage("garden", gesture=Gesture.OPEN, world={"sown": 10})), tray(2)[0].species
    for potted in range(1, POTS):
        play.play(Side.RIGHT)
        assert [y > TABLE_M for _x, y, _z in play.places(species)] == [True] * potted
    play.play(Side.RIGHT)
    assert [y for _x, y, _z in play.places(species)] == [0] * POTS
    assert np.allclose(play.places("bed"), [layout.bed_place(2)])
    assert "ladybird" in play.play(Side.RIGHT)
    assert play.scene.world() == {"version": 1, "sown": 16, "sown_before_last": 10, "sessions": 1}


def sizes(node, sown, before_last, sessions):
    stills = layout.backdrop(sown, before_last, sessions, Preferences()).stills
    return [np.linalg.norm(item.transform[:3, 1]) for item in stills if item.model.parts[0].node == node]


def test_beds_and_trees_grow_between_sessions_and_the_garden_never_thins():
    older, newer = sizes("bed", 10, 5, 2)
    assert older > newer > np.linalg.norm(layout.bed(2, layout.YOUNG[0])[0].transform[:3, 1])
    trees = [sizes("tree", 0, 0, sessions)[0] for sessions in (0, 1, 24, 25)]
    assert all(np.diff(trees) > 0)
    assert sizes("bed", 6000, 5800, 25) == pytest.approx([older] * len(layout.BEDS))
