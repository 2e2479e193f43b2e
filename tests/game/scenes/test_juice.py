from itertools import pairwise

import numpy as np
import pytest

from decoding.labels import Side
from engine.transforms import IDENTITY
from game.scenes.juice import beach, customer, menu
from game.scenes.juice.drink import drink, recipe, rim_m
from game.scenes.juice.menu import Kiosk, order
from game.therapy.events import Outcome, Phase
from game.therapy.view import Gesture, View
from tests.game.scenes.rehearsal import Rehearsal

COURSE = [order(served) for served in range(1800)]


def test_a_glass_takes_one_win_for_each_fruit_and_a_miss_spills_nothing():
    kiosk = Kiosk(served=500)
    for poured, fruit in enumerate(order(500).fruits):
        assert (kiosk.served, kiosk.poured, kiosk.fruit) == (500, poured, fruit)
        assert kiosk.after(won=False) == kiosk
        kiosk = kiosk.after(won=True)
    assert kiosk == Kiosk(501, 0, lingering=True)


def test_orders_use_only_what_is_unlocked_and_use_it_at_once():
    for each in COURSE:
        for ladder, used in (
            (menu.FRUITS, each.fruits),
            (menu.CUSTOMERS, [each.customer]),
            (menu.GLASSES, [each.glass]),
            (menu.GARNISHES, [each.garnish]),
            (menu.OUTFITS, [each.outfit]),
        ):
            assert set(used) <= {None, *ladder.unlocked(each.number)}
            assert ladder.new_at(each.number) in (None, *used)


def test_a_course_brings_every_drink_and_nobody_orders_twice_running():
    assert {each.drink for each in COURSE} == set(menu.RECIPES)
    assert all(a.customer != b.customer and a.drink != b.drink for a, b in pairwise(COURSE))
    assert 5900 < sum(len(each.fruits) for each in COURSE[: max(menu.SIGHTS.needs.values())]) < 6500


def test_everything_that_can_be_unlocked_has_a_model_and_juice_stays_in_its_glass():
    for needs in {needs for ladder in menu.LADDERS for needs in ladder.needs.values()}:
        each = order(needs)
        assert customer.customer(each, customer.WAITING).model.parts
        assert len(recipe(each, 0)) == 2 * len(each.fruits)
        layers = [item for item in drink(each, len(each.fruits), IDENTITY, 1) if "juice" in item.tints]
        assert [item.tints["juice"] for item in layers] == [menu.JUICE_COLOURS[name] for name in each.fruits]
        assert 0.85 * rim_m(each) < (layers[-1].bones[1] @ (0, 1, 0, 1))[1] < rim_m(each)
    assert all(beach.sight(name).model.parts for name in menu.SIGHTS.needs)


@pytest.mark.parametrize("act", customer.PLEASED + customer.PATIENT)
def test_an_act_starts_and_ends_at_rest(act):
    def bones(pose):
        return customer.customer(COURSE[0], pose).bones

    for t in (0, 1):
        assert np.allclose(bones(act(t)), bones(customer.WAITING), atol=1e-5)
    assert not np.allclose(bones(act(0.3)), bones(customer.WAITING), atol=0.01)


def test_a_customer_takes_the_full_glass_and_leaves_with_it_in_the_next_rest(stage):
    play = Rehearsal(stage("juice", gesture=Gesture.CLOSE))
    play.play(Side.RIGHT)
    assert (play.names.count("layer"), play.names.count("tick")) == (1, 1)
    assert {"heart", "straw", "slice"} <= play.play(Side.RIGHT)
    assert {"clink", "straw", "unlock"} <= set(play.staging.audio.names)
    assert {"bear", "cat", "parasol"} <= set(play.names)
    assert sorted(round(float(x), 1) for x, _y, _z in play.places("tumbler")) == [0, 0.3]
    play.play(Side.RIGHT, Outcome.MISS)
    assert "bear" not in play.names
    assert play.scene.world() == {"version": 1, "served": 1, "poured": 0, "sessions": 1}
    play.wait()
    assert play.scene.hud.note == "Glasses served: 1. Next reward at 2."


def test_a_half_filled_glass_is_there_next_time_in_the_colour_of_its_fruit(stage):
    staging = stage("juice", world={"served": 2, "poured": 1})
    assert order(2).fruits[0] == "strawberry"
    red, green, blue = staging.shot(View(Phase.PREPARE)).pixels[174:178, 236:244, :3].mean(axis=(0, 1))
    assert red > 200 > 150 > max(green, blue)
