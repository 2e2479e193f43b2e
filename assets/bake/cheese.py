"""Cheese: wedges for the pile, their plate, and whole wheels for the pantry."""

from dataclasses import replace

import numpy as np

from assets.bake import ornaments, sdf, solids
from assets.bake.mesh import Mesh, merge
from assets.bake.model import Material, Model, Part
from assets.bake.room import GLAZE
from assets.bake.sculpt import sculpt
from assets.bake.space import smoothstep

_FLESH = Material("cheese", "#ffd45c", roughness=0.6)
_HOLES = (
    ((0.06, 0.6, 0.2), 0.135),
    ((-0.06, 0.59, -0.13), 0.085),
    ((0.26, 0.28, 0.02), 0.14),
    ((-0.33, 0.32, 0.16), 0.14),
    ((-0.13, 0.2, -0.27), 0.1),
    ((0.13, 0.42, -0.3), 0.085),
    ((-0.1, 0.3, 0.54), 0.13),
    ((0.2, 0.2, 0.5), 0.085),
)


def _wedge(triangles: int) -> Mesh:
    """One unit long, pointing to -Z."""
    wheel = sdf.cylinder((0, 0.28, -0.6), 1.1, 0.56, 0.06)
    whole = wheel.cut((0, 0, -0.6), (0.93, 0, -0.37), 0.09).cut((0, 0, -0.6), (-0.93, 0, -0.37), 0.09)
    whole = replace(whole, low=np.array([-0.5, 0, -0.6]), high=np.array([0.5, 0.56, 0.5]))
    holes = sdf.union(*(sdf.sphere(centre, radius) for centre, radius in _HOLES))
    mesh = sculpt(whole.minus(holes, 0.03), triangles, 0.02)
    mesh = mesh.painted("#e6b873", lambda p: smoothstep(-0.012, -0.07, whole.distance(p)))
    # Darker towards the foot, which is what tells one layer of a pile from the next.
    return mesh.painted("#d9b077", lambda p: 0.8 * smoothstep(0.4, 0.0, p[:, 1]))


def cheese() -> Model:
    wheel = solids.disc((0, 0.036, 0), 0.078, 0.072, 0.026, 20)
    label = solids.ball((0, 0.036, 0.076), (0.024, 0.02, 0.004), 10).painted("#fff6e0")
    return Model(
        [
            Part("wedge", _wedge(520), _FLESH),
            Part("small_wedge", _wedge(200), _FLESH),
            Part("plate", ornaments.plate(0.112, "#5d939b", "#f6eedd", 48), GLAZE),
            Part("wheel", merge(wheel.painted("#f0b53e"), label)),
            Part("red_wheel", merge(wheel.painted("#c94f3d"), label)),
        ]
    )
