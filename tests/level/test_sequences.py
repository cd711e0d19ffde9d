"""Random edits, undo, saving and loading, against a list of immutable lands and a list of dabs."""

import io
from typing import NamedTuple

import numpy as np
import pytest

import pygame_terrain as pt
from seeing import seen
from support import hills

CAMERA = pt.Camera((24, 50, 75), (24, 0, 24))
X, Z = np.mgrid[0.5:48, 0.5:48]
COLORS = [pt.Material("red"), pt.Material("blue"), None]
STEPS = pt.Raise(3), pt.Box(), pt.Gaussian(1.5)
ACTIONS = ["dab", "dab", "step", "paint", "paint", "undo", "undo", "redo", "reload", "draw"]


class Plain(NamedTuple):
    land: object
    discs: tuple = ()  # of paint, as (material, brush)

    def assert_shown_by(self, level):
        np.testing.assert_allclose(level.get_height(X, Z), self.land.get_height(X, Z), atol=2e-3)
        expected, sure = np.full(X.shape, None), np.ones(X.shape, bool)
        for material, brush in self.discs:
            beyond = np.hypot(X - brush.x, Z - brush.z) - brush.radius
            expected[beyond < 0], sure[beyond < 0] = material, True
            sure &= np.abs(beyond) > 0.5
        found = np.vectorize(lambda m: m if m in COLORS else None, [object])(
            level.get_material(X, Z)
        )
        assert (found == expected)[sure].all()


def reloaded(terrain):
    terrain.save(file := io.BytesIO())
    return pt.Terrain.load(io.BytesIO(file.getvalue()), offscreen=True, quality="low")


def picture(terrain):
    terrain.wait(CAMERA)
    return seen(terrain, CAMERA)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("land", [hills(49), pt.World(pt.Noise(9), span=32)], ids=["map", "world"])
@pytest.mark.slow
def test_any_sequence_ends_as_the_plain_model_and_looks_as_a_fresh_load(shared_terrain, land, seed):
    random = np.random.default_rng(seed)
    terrain = pt.Terrain(land, offscreen=True, quality="low", look=pt.Look(time=0))
    states, at, merging = [Plain(land)], 0, False
    for action in random.choice(ACTIONS, 60):
        brush = pt.Brush(*random.uniform(2, 46, 2), random.uniform(2, 14), hardness=1)
        now, merge, new = states[at], bool(random.random() < 0.3), None
        terrain.on_change = (told := []).append
        if action in ("dab", "step"):
            step, where = STEPS[random.integers(3)], brush if action == "dab" else None
            terrain.apply(step, brush=where, merge=merge)
            new = now._replace(land=now.land.apply(step, brush=where))
        elif action == "paint":
            material = COLORS[random.integers(3)]
            terrain.paint(material, brush, merge=merge)
            new = now._replace(discs=(*now.discs, (material, brush)))
        elif action == "undo":
            assert terrain.undo() == (at > 0)
            at, merging = max(at - 1, 0), merging and at == 0
        elif action == "redo":
            moved = at + 1 < len(states)
            assert terrain.redo() == moved
            at += moved
            merging = at + 1 == len(states) if moved else merging
        elif action == "draw":
            picture(terrain)
        elif random.random() < 0.3:
            with terrain:
                terrain, states, at, merging = reloaded(terrain), [now], 0, False
        if new is not None:
            merging &= merge
            if told:  # an edit that comes to nothing is no step of undo
                at += not merging
                states[at:], merging = [new], True
        states[at].assert_shown_by(terrain)
    with terrain, reloaded(terrain) as fresh:
        assert np.abs(picture(terrain) - picture(fresh)).mean() < 0.2
