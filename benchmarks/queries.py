"""Rays beside Embree, and paths beside SciPy's Dijkstra."""

from collections.abc import Iterator

import numpy as np
from embreex import mesh_construction, rtcore_scene

import pygame_terrain as pt
from measuring import Row, Scale, faster, growth, race


def embree_scene(land: pt.Heightmap) -> rtcore_scene.EmbreeScene:
    z, x = np.indices(land.heights.shape, np.float32)
    number = np.arange(x.size, dtype=np.int32).reshape(x.shape)
    nw, ne, sw, se = number[:-1, :-1], number[:-1, 1:], number[1:, :-1], number[1:, 1:]
    scene = rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(
        scene,
        np.dstack([x, land.heights, z]).reshape(-1, 3),
        np.dstack([nw, sw, se, nw, se, ne]).reshape(-1, 3),
    )
    return scene


def rays(scale: Scale) -> Iterator[Row]:
    side, count = scale.side(1024), scale.side(10_000)
    land = pt.generate(side + 1, pt.Noise(), seed=1)
    scene, random = embree_scene(land), np.random.default_rng(0)

    def points(height: float) -> np.ndarray:
        x, z = random.uniform(0, side, (2, count))
        return np.stack([x, land.get_height(x, z) + height, z], axis=1)

    for name, eyes, targets in (
        ("from the air", points(side / 8), points(0)),
        ("at eye level", points(2), points(2)),
    ):
        headings = (targets - eyes) / np.linalg.norm(targets - eyes, axis=1, keepdims=True)
        singles = eyes.astype(np.float32), headings.astype(np.float32)
        found, expected = land.raycast(eyes, headings).distance, scene.run(*singles, output=1)
        expected = np.where(expected["geomID"] < 0, np.inf, expected["tfar"])
        assert np.isclose(found, expected, atol=0.1).mean() > 0.99  # Embree works in float32
        ours, theirs = race(
            scale.rounds,
            lambda eyes=eyes, headings=headings: land.raycast(eyes, headings),
            lambda singles=singles: scene.run(*singles, output=1),
        )
        yield faster(f"{count:,} rays {name}", ours, "Embree, its scene built", theirs)

    eyes, targets = points(1)[:1000].tolist(), points(2)[:1000].tolist()
    calls = {
        "get_height": lambda: [land.get_height(x, z) for x, _, z in eyes],
        "one ray of a few cells": lambda: [land.raycast(eye, (3, -1, 2), 5) for eye in eyes],
        "can_see across the map": lambda: list(map(land.can_see, eyes, targets)),
        "get_normal, one point": lambda: [land.get_normal(x, z) for x, _, z in eyes],
    }
    height, *others = np.divide(race(scale.rounds, *calls.values()), len(eyes))
    for name, time in zip(list(calls)[1:], others, strict=True):
        yield growth(name, time, "get_height, one point", height)
