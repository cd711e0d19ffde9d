"""Where props' shadows fall and what shape they have, against the sun's geometry."""

import numpy as np
import pytest

import pygame_terrain as pt
from support import pixels

SIZE = 160, 160
LEVEL = np.zeros((65, 65))


@pytest.fixture
def shade(on_gpu, shared_terrain):
    """The share of the light that a prop takes from each pixel of the land."""

    def measure(prop, camera, quality, heights=LEVEL, cell=1, **sun):
        land = pt.Heightmap(heights, cell_size=cell, origin=(-32 * cell, -32 * cell))
        terrain = on_gpu(land, quality, haze=0, **sun)
        bare = pixels(terrain.render(camera, SIZE))[..., :3].sum(axis=2)
        terrain.props.add(prop)
        return 1 - pixels(terrain.render(camera, SIZE))[..., :3].sum(axis=2) / bare

    yield measure
    shared_terrain.props.empty()


def under(shades, camera, points):
    columns, rows = camera.project(np.array(points), SIZE).astype(int).T
    return shades[rows, columns]


@pytest.mark.parametrize(("away", "height", "fov"), [(400, 20, 7), (900, 30, 4), (600, 40, 20)])
def test_what_looks_large_has_a_shadow_however_far_off(shade, away, height, fov):
    heights = np.zeros((away + 65, 65))
    heights[away:] = 0.2 * away  # a hill, so that the camera has ground close by as well
    tower = pt.Prop(pt.Model.box((height / 2, height, height / 2)), (0, 0))
    camera = pt.Camera((0, 0.2 * away + 2, away - 31), (0, 0, 0), fov=fov)
    shades = shade(tower, camera, "medium", heights, sun_azimuth=270, sun_elevation=45)
    east, west = under(shades, camera, [(0.7 * height, 0, 0), (-0.7 * height, 0, 0)])
    assert east > 0.15
    assert abs(west) < 0.02


@pytest.mark.parametrize(("heading", "shift"), [(0, 0), (90, 0), (35, 0), (35, 10)])
def test_a_fence_has_a_strip_for_a_simple_shadow(shade, heading, shift):
    fence = pt.Model.box((20, 1, 0.4)).moved(shift)
    turn, along = np.radians(heading), np.linspace(-8, 8, 9)
    axis = -np.array([np.cos(turn), 0, np.sin(turn)])  # its own x, since its front faces north
    prop = pt.Prop(fence, axis * -shift + (0, 6, 0), heading=heading)
    camera = pt.Camera((0, 5, 0), (0, 0, 0), fov=140)  # under the fence, so only its shadow shows
    shades = shade(prop, camera, "low", sun_elevation=90)
    area = (shades > 0.05).sum() * (2 * 5 * np.tan(np.radians(70)) / SIZE[0]) ** 2
    assert area == pytest.approx(20 * 0.4, rel=0.5)
    assert under(shades, camera, along[:, None] * axis).min() > 0.15


@pytest.mark.parametrize("cell", [1, 30])
def test_a_near_shadow_has_a_soft_straight_edge(shade, cell):
    roof = pt.Prop(pt.Model.box((4, 0.1, 4)).turned(8).moved(2), (0, 3, 0))
    camera = pt.Camera((0, 0.5, 0), (0, 0, 0))
    shades = shade(roof, camera, "high", cell=cell, sun_elevation=90)
    shares = shades / shades.max()
    edges, rows = shares.sum(axis=1), np.arange(SIZE[1])
    blur = ((shares > 0.1) & (shares < 0.9)).sum(axis=1).mean()
    steps = np.ptp(edges - np.polyval(np.polyfit(rows, edges, 1), rows))
    assert 0 < blur < SIZE[0] / 4
    assert steps < 0.3 * blur
