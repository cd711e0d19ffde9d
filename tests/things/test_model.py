"""Models from arrays and from shapes."""

import copy
import math
import pickle

import numpy as np
import pygame
import pytest
import trimesh

import pygame_terrain as pt
from pygame_terrain.things import meshes
from pygame_terrain.things.picking import intersect

CORNERS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
FACES = [(0, 2, 1), (0, 1, 3)]
SOLIDS = {
    "box": (pt.Model.box((1, 2, 3)), 6, (1, 2, 3)),
    "sphere": (pt.Model.sphere(2, sides=128), 4 / 3 * math.pi * 8, (4, 4, 4)),
    "cylinder": (pt.Model.cylinder(2, 3, sides=128), math.pi * 12, (4, 3, 4)),
    "cone": (pt.Model.cone(2, 3, sides=128), math.pi * 4, (4, 3, 4)),
    "pyramid": (pt.Model.cone(1, 3, sides=4), 2, (2, 3, 2)),
}


def colors(model):
    return np.concatenate([part.colors for part in model._parts])


@pytest.mark.parametrize("scale", [(1, 1, 1), (-1, 1, 1), (2, -0.5, -3), (-1, -4, -1)])
@pytest.mark.parametrize("name", SOLIDS)
def test_a_shape_is_a_closed_solid_that_faces_outward_however_it_is_scaled(name, scale):
    model, volume, size = SOLIDS[name]
    model = model.scaled(*scale)
    mesh = trimesh.Trimesh(model.vertices, model.faces)
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(volume * abs(np.prod(scale)), rel=0.002)
    assert np.allclose(model.bounds, np.outer((-0.5, 0.5), np.abs(scale) * size))
    (part,) = model._parts
    assert np.allclose(np.linalg.norm(part.normals, axis=1), 1)
    assert (part.normals[part.faces] * mesh.face_normals[:, None]).sum(axis=2).min() > 0.98


@pytest.mark.parametrize(
    ("turn", "before", "after"),
    [
        ({"heading": 90}, (0, 0, -1), (1, 0, 0)),  # north to east
        ({"pitch": 90}, (0, 0, 1), (0, 1, 0)),  # the front goes up
        ({"roll": 90}, (-1, 0, 0), (0, -1, 0)),  # the right side goes down
        ({"heading": 90, "pitch": 90}, (0, 1, 0), (1, 0, 0)),
    ],
)
def test_turns(turn, before, after):
    assert np.allclose(pt.Model.box(0.1).moved(before).turned(**turn).bounds.mean(axis=0), after)


def test_joined_shapes_keep_their_places_and_colours_in_one_part():
    red, blue = pt.Model.box(color="red"), pt.Model.box(color=pygame.Color("blue")).moved(y=2)
    for both in red + blue, sum([red, blue]), pickle.loads(pickle.dumps(red + blue)):
        assert len(both._parts) == 1
        corners = both.faces.ravel()
        assert len(corners) == 72
        high = both.vertices[corners, 1:2] > 1
        assert high.mean() == 0.5
        assert (colors(both)[corners] == np.where(high, (0, 0, 1, 1), (1, 0, 0, 1))).all()


def test_a_model_never_changes():
    given = np.array(CORNERS, np.float32)
    model = pt.Model(given, FACES)
    given += 5
    model.vertices[:] = 9
    model.moved(1, 1, 1).colored("red")
    assert copy.deepcopy(model).bounds.tolist() == [[0, 0, 0], [1, 1, 1]]
    assert (colors(model) == 1).all()
    with pytest.raises(AttributeError, match="never changes"):
        model.bounds = None


def test_colours_are_srgb_for_all_for_each_vertex_or_for_each_face():
    grey = pt.Model(CORNERS, FACES, colors=(188, 188, 188))
    assert np.allclose(colors(grey), (0.5, 0.5, 0.5, 1), atol=0.004)
    by_vertex = pt.Model(CORNERS, FACES, colors=255 * np.array(CORNERS))
    assert (colors(by_vertex)[:, :3] == by_vertex.vertices).all()
    by_face = pt.Model(CORNERS, FACES, colors=["red", (0, 0, 255, 51)])
    assert np.allclose(colors(by_face)[by_face.faces], [[(1, 0, 0, 1)], [(0, 0, 1, 0.2)]])
    assert [model._parts[0].alpha for model in (grey, by_face)] == ["opaque", "blend"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: pt.Model([], []), "empty"),
        (lambda: pt.Model(CORNERS, np.zeros((0, 3), int)), "empty"),
        (lambda: pt.Model(CORNERS, [(0, 1, 4)]), r"0 to 3, but face 0 is \[0, 1, 4\]"),
        (lambda: pt.Model(CORNERS, [(0, 1, -1)]), "0 to 3"),
        (lambda: pt.Model(CORNERS, [(0, 1, 2.5)]), "whole numbers"),
        (lambda: pt.Model(CORNERS, [(0, 1, 2), (0, 1)]), "differ in length"),
        (lambda: pt.Model([*CORNERS, (0, math.nan, 0)], FACES), "NaN.*vertex 4"),
        (lambda: pt.Model([(0, 0)] * 4, FACES), r"\(n, 3\)"),
        (lambda: pt.Model("tank.glb", FACES), "vertices must be"),
        (lambda: pt.Model(CORNERS, FACES, colors=["red"] * 3), "4 vertices.*2 faces, not 3"),
        (lambda: pt.Model(CORNERS, FACES, colors=(300, 0, 0)), "0 to 255"),
        (lambda: pt.Model(CORNERS, FACES, colors=(0.5, 0.2, 0.1)), "multiply by 255"),
        (lambda: pt.Model(CORNERS, np.zeros((meshes.MAX_TRIANGLES + 1, 3), "u1")), "1,000,000"),
        (lambda: pt.Model.box((1, 0, 1)), "above 0"),
        (lambda: pt.Model.sphere(sides=2), "sides"),
        (lambda: pt.Model.box().scaled(0), "not be 0"),
        (lambda: pt.Model.box(1e14).scaled(1e14), "within"),
        (lambda: pt.Model.box().moved(math.nan), "finite"),
        (lambda: pt.Model.box().colored("reddish"), "reddish"),
        (lambda: pt.Model.preset("connifer"), "did you mean 'conifer'"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises((ValueError, TypeError), match=words):
        make()


def test_rays_meet_a_ball_where_algebra_says():
    ball, random = pt.Model.sphere(1, sides=96), np.random.default_rng(1)
    for start, aim in zip(
        random.normal(0, 2, (60, 3)), random.normal(0, 0.6, (60, 3)), strict=True
    ):
        step = aim - start
        roots = np.roots([step @ step, 2 * start @ step, start @ start - 1])
        ahead = roots.real[(roots.imag == 0) & (roots.real > 0)]
        hit = intersect(ball, start, step)
        assert (hit is None) == (len(ahead) == 0)
        if hit:
            assert hit[0] == pytest.approx(ahead.min(), abs=0.01)
            assert hit[1] @ step < 0
            assert abs(hit[1] @ (start + hit[0] * step)) > 0.99
