"""Each win squeezes one fruit into the glass, and a full glass goes to the customer who ordered it."""

import math
from typing import Any

import numpy as np

from decoding.labels import Side
from engine.easing import ease_out, overshoot, smooth, span
from engine.stage import Item
from engine.transforms import aim, rotate_x, rotate_y, scale, translate
from game.i18n import _
from game.scenes.context import SceneContext
from game.scenes.hud.hud import PAN
from game.scenes.juice import beach, customer
from game.scenes.juice.drink import COASTER, drink, fruit_item, level, recipe, rim_m
from game.scenes.juice.menu import JUICE_COLOURS, LADDERS, SIGHTS, Kiosk, Order, order
from game.scenes.outdoors.game import SHOWN, Deck, Moment, OutdoorGame, arc, settling, swell
from game.scenes.outdoors.progress import WORLD_VERSION, news_at, next_goal, stored_count
from game.scenes.room import baked
from game.scenes.tabletop import SIGN
from game.therapy.events import Outcome
from game.therapy.view import Gesture

_DROPS = 14
_DROP_S = 0.4
_LEFT_IN_GLASS = 0.6


class Juice(OutdoorGame[Kiosk]):
    def __init__(self, context: SceneContext) -> None:
        served, poured, self._sessions = (
            stored_count(context.world, key) for key in ("served", "poured", "sessions")
        )
        self._opened = Kiosk(served, poured if poured < len(order(served).fruits) else 0)
        super().__init__(context, self._opened, beach.backdrop(served, self._sessions, context.preferences))
        self.hud.tutorial_icons = (*self.hud.tutorial_icons[:2], "glass")
        self._acts = {True: Deck(customer.PLEASED, self.rng), False: Deck(customer.PATIENT, self.rng)}
        self._fruit_m = 0.03 if self.grips else 0.023
        if context.gesture is Gesture.CLOSE_OPEN:
            self.flight_s = 3.0  # this hand closes slowly, in step with the current

    def world(self) -> dict[str, Any]:
        kiosk = self.state
        played = (kiosk.served, kiosk.poured) != (self._opened.served, self._opened.poured)
        return {
            "version": WORLD_VERSION,
            "served": kiosk.served,
            "poured": kiosk.poured,
            "sessions": self._sessions + played,
        }

    def total(self) -> str | None:
        served = self.state.served
        goal = next_goal(LADDERS, served)
        text = (
            _("Glasses served: {served}. Next reward at {goal}.") if goal else _("Glasses served: {served}")
        )
        return text.format(served=served, goal=goal) if served else None

    def on_win(self, side: Side) -> None:
        self.sounds.play("pour", pan=PAN[side] / 2)

    def after(self, state: Kiosk, outcome: Outcome) -> Kiosk:
        won = outcome is Outcome.SUCCESS
        after = state.after(won)
        self._acts[won].deal()
        if after.lingering:
            self.sound_at(0.05, "clink")
            self.sound_at(0.55, "straw")
            news = news_at(LADDERS, after.served)
            self.announce(_(news) if news else _("Served: {drink}").format(drink=_(state.order.drink)))
            if news:
                self.sound_at(0.7, "unlock")
        elif won:
            self.sound_at(0.2, "hum")
        return after

    def picture(self, state: Kiosk, moment: Moment) -> list[Item]:
        t, poured = moment.rest, state.poured + smooth(span(moment.flight, 0.25, 1))
        items = [
            beach.sight(name)
            for name in SIGHTS.unlocked(state.served)
            if SIGHTS.needs[name] > self._opened.served
        ]
        if state.lingering:
            items += _departure(order(state.served - 1), t if self.lively else 0.0)
        if moment.won and state.nearly_full:
            return items + _service(state.order, poured, t)
        pose = self._acts[moment.won].top(span(t, 0.02, 0.85)) if t and self.lively else customer.WAITING
        items.append(customer.customer(state.order, pose))
        return items + drink(state.order, poured, translate(*COASTER)) + recipe(state.order, poured)

    def held(self, state: Kiosk, moment: Moment, side: Side, progress: float) -> list[Item]:
        at, fruit, t = self.holding_place(side, self._fruit_m), state.fruit, moment.rest
        used = moment.won and side is moment.side
        if used and moment.flight < 1:
            return self._squeezed(state, at, side, moment.flight)
        size, coming = 1.0, state.after(moment.won).fruit
        if used or coming != fruit:
            fruit, size = (
                (coming, overshoot(span(t, 0.82, 1)))
                if t > 0.82
                else (fruit, span(t, 0.82, 0.72) * (not used))
            )
        squash = self._squash(progress) * (1 - span(t, 0, 0.2))
        return [self._fruit(fruit, at, side, size, squash)] if size > 1e-3 else []

    def _squash(self, progress: float) -> float:
        closed = 2 * progress if self.context.gesture is Gesture.CLOSE_OPEN else progress
        return min(closed, 0.65) * self.grips

    def _fruit(self, name: str, at: np.ndarray, side: Side, size: float, squash: float = 0.0) -> Item:
        shape = rotate_y(SIGN[side] * 25) @ scale(1 - 0.2 * squash, 1 - 0.35 * squash, 1 - 0.55 * squash)
        return fruit_item(name, translate(*at) @ shape @ scale(self._fruit_m * size))

    def _squeezed(self, state: Kiosk, at: np.ndarray, side: Side, flight: float) -> list[Item]:
        """A closing hand wrings the fruit itself. Any other tosses it over the glass."""
        surface = np.add(COASTER, (0, level(state.order, state.poured + flight)[1], 0))
        above = np.add(COASTER, (0, rim_m(state.order), 0))
        left = 1 - smooth(span(flight, 0.3, 0.9))
        if self.grips:
            fruit = self._fruit(state.fruit, at, side, max(left, 1e-3), self._squash(1.0))
            path, flow = [at, above, surface], flight
        else:
            toss = ease_out(span(flight, 0, 0.35))
            at = arc(at, np.add(above, (0, 0.025, 0)), toss, 0.05)
            place = translate(*at) @ rotate_y(720 * flight) @ scale(self._fruit_m * max(left, 1e-3))
            fruit, path, flow = fruit_item(state.fruit, place), [at, at, surface], span(flight, 0.25, 1)
        return [fruit, *_stream(path, flow, self.flight_s, JUICE_COLOURS[state.fruit], 0.075 * self.grips)]


def _stream(path: list[np.ndarray], flow: float, flow_s: float, colour: str, rise_m: float) -> list[Item]:
    """Drops that arch from the first point of `path` to the second, and fall to the third."""
    start, over, end = path
    bend = 0.8 if rise_m else 0.0

    def point(share: float) -> np.ndarray:
        if share < bend:
            return arc(start, over, ease_out(0.5 * share / bend) / ease_out(0.5), rise_m)
        return arc(over, end, (share - bend) / (1 - bend), 0)

    drops, model = [], baked("juice_bar").only("drop")
    now, last = flow * flow_s / _DROP_S, flow_s / _DROP_S - 1
    for index in range(max(0, math.floor((now - 1) * _DROPS) + 1), math.ceil(min(now, last) * _DROPS)):
        share = now - index / _DROPS
        at, radius = point(share), 0.0052 + 0.0016 * math.sin(2.4 * index)
        place = translate(*at) @ aim(point(share + 0.02) - at) @ scale(radius, radius, 2.1 * radius)
        drops.append(Item(model, place, tints={"juice": colour}, in_front=True))
    return drops


def _in_paws(served: Order) -> np.ndarray:
    """The customer on the left is a mirror image, but their glass is not."""
    return translate(0, 0.002, 0.128) @ scale(0.62 * served.sign, 0.62, 0.62)


def _departure(served: Order, t: float) -> list[Item]:
    pose = customer.leaving(t)
    glass = drink(
        served, _LEFT_IN_GLASS * len(served.fruits), customer.frame(served, pose) @ _in_paws(served), 1.0
    )
    return [customer.customer(served, pose), *glass]


def _service(served: Order, poured: float, t: float) -> list[Item]:
    """The glass is dressed, slides over and is tasted, while the next customer and their order arrive."""
    slide, sip, coming = (
        smooth(span(t, SHOWN + 0.03, 0.5)),
        smooth(swell(t, 0.5, 0.95) * 1.5),
        order(served.number + 1),
    )
    pose = customer.drinking(slide, sip)
    frame = customer.frame(served, pose)
    start = translate(*COASTER)
    end = frame @ translate(0, 0.042 * sip, -0.012 * sip) @ _in_paws(served) @ rotate_x(-16 * sip)
    left = poured * (1 - (1 - _LEFT_IN_GLASS) * span(t, 0.6, 0.85))
    items = [
        customer.customer(served, pose),
        *drink(served, left, start + (end - start) * slide, span(t, 0, SHOWN)),
    ]
    for index in range(3):
        if 0 < (rise := span(t, 0.62 + 0.05 * index, 0.9 + 0.05 * index)) < 1:
            place = translate(-0.095 - 0.022 * index, 0.15 + 0.1 * rise - 0.02 * index, 0.06) @ scale(
                0.017 * swell(rise) ** 0.5
            )
            items.append(Item(baked("juice_bar").only("heart"), frame @ place, in_front=True))
    if t < 0.6:
        return items + recipe(served, poured, 1 - 0.999 * smooth(span(t, 0.5, 0.6)))
    size = overshoot(span(t, 0.6, 0.85)) + 1e-3 * (t < 0.85)
    items += [customer.customer(coming, customer.arriving(span(t, 0.6, 1))), *recipe(coming, 0, size)]
    if sight := SIGHTS.new_at(coming.number):
        items.append(settling(beach.sight(sight), span(t, 0.65, 0.95)))
    return items + drink(coming, 0, translate(*COASTER) @ scale(size))
