"""The plants and rocks that we make."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import ConvexHull

import pygame_terrain as pt
from pygame_terrain.things import cutouts, growing
from pygame_terrain.things.picking import intersect


@pytest.mark.parametrize("name", pt.Model.presets())
def test_a_preset_is_light_stands_on_the_origin_and_follows_its_seed(name):
    models = [pt.Model.preset(name, seed) for seed in range(8)]
    assert len({model.vertices.tobytes() for model in models}) == len(models)
    assert np.array_equal(pt.Model.preset(name).vertices, models[0].vertices)
    for model in models:
        (part,) = model._parts
        (west, bottom, north), (east, top, south) = model.bounds
        assert len(part.faces) < 350
        assert west < 0 < east and north < 0 < south and bottom == 0 < top
        assert np.allclose(np.linalg.norm(part.normals, axis=1), 1)
        assert part.colors.min() >= 0 and np.allclose(part.colors.max(axis=1), 1)
        assert np.ptp(part.colors[:, 1]) > 0.05


def test_a_hull_is_scipys_and_faces_outward():
    points = np.random.default_rng(0).normal(size=(20, 3))
    faces, expected = growing.hull(points), ConvexHull(points)
    assert sorted(np.sort(faces).tolist()) == sorted(np.sort(expected.simplices).tolist())
    assert np.linalg.det(points[faces]).sum() / 6 == pytest.approx(expected.volume)


@pytest.mark.parametrize("cutout", [cutouts.leaves, cutouts.frond, cutouts.bough])
def test_a_cutout_has_holes_and_a_solid_spot_for_the_trunk(cutout):
    pixels, solid = cutout()
    assert 0.05 < (pixels[..., 3] < 128).mean() < 0.7
    texel = np.array(solid)[::-1, None] * cutouts.SIDE - 0.5
    for channel in np.moveaxis(pixels, 2, 0):
        assert ndimage.map_coordinates(channel, texel, order=1, mode="nearest") == 255


@pytest.mark.parametrize("name", ["conifer", "broadleaf", "birch", "jungle", "palm"])
def test_no_hole_is_cut_in_a_trunk(name):
    assert intersect(pt.Model.preset(name), (0, 0.1, 0), (1, 0, 0.1))[0] < 0.6
