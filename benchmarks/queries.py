"""Rays beside Embree, and paths beside SciPy's Dijkstra."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from embreex import mesh_construction, rtcore_scene
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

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
            partial(land.raycast, eyes, headings),
            partial(scene.run, *singles, output=1),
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


def gentle_cells(land: pt.Heightmap) -> np.ndarray:
    z, x = np.indices(np.subtract(land.heights.shape, 1))
    return np.maximum(land.get_slope(x + 0.7, z + 0.3), land.get_slope(x + 0.3, z + 0.7)) <= 35


def grid_graph(free: np.ndarray) -> sparse.csr_array:
    """Each free cell joined to its eight neighbours, cutting no corner."""
    number = np.arange(free.size).reshape(free.shape)
    square = free[1:, 1:] & free[1:, :-1] & free[:-1, 1:] & free[:-1, :-1]
    edges = [
        (number[:, 1:], number[:, :-1], free[:, 1:] & free[:, :-1], 1),
        (number[1:], number[:-1], free[1:] & free[:-1], 1),
        (number[1:, 1:], number[:-1, :-1], square, 2**0.5),
        (number[1:, :-1], number[:-1, 1:], square, 2**0.5),
    ]
    a, b, cost = np.hstack([[a[ok], b[ok], np.full(ok.sum(), cost)] for a, b, ok, cost in edges])
    graph = sparse.csr_array((cost, (a.astype(np.int32), b.astype(np.int32))), (free.size,) * 2)
    return graph + graph.T


def paths(scale: Scale) -> Iterator[Row]:
    side = scale.side(1024) + 1
    wall, zigzag = np.zeros((2, side, side))
    wall[:, side // 2] = 50
    wall[-side // 8 : -side // 8 + 4] = 0
    for number in range(1, 6):
        zigzag[np.s_[8:] if number % 2 else np.s_[:-8], number * side // 6] = 50
    lands = {
        "over hills": pt.generate(side, pt.Noise(), pt.Relief(0.08), seed=1),
        "over mountains": pt.generate(side, pt.Noise(), pt.Relief(0.13), seed=1),
        "through a pass": pt.Heightmap(wall),
        "round five walls": pt.Heightmap(zigzag),
    }
    for name, land in lands.items():
        free = gentle_cells(land)
        regions, _ = ndimage.label(free)
        largest = np.flatnonzero(regions == np.bincount(regions[free]).argmax())
        z, x = np.divmod(largest, side - 1)
        first, last = (x + z).argmin(), (x + z / 2).argmax()
        ours = partial(land.find_path, *((x[i] + 0.5, z[i] + 0.5) for i in (first, last)))
        theirs = partial(dijkstra, grid_graph(free), indices=largest[first])
        assert np.hypot(*np.diff(ours(), axis=0).T[::2]).sum() <= theirs()[largest[last]] * 1.01
        times = race(scale.rounds, ours, theirs)
        yield faster(f"find_path {name}", times[0], "SciPy's Dijkstra, its graph ready", times[1])
