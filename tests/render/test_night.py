"""Dusk, the moon and the stars."""

import numpy as np
import pytest
from scipy import ndimage

import pygame_terrain as pt
from seeing import BARE, from_above, seen
from support import flat, hills

GREY = [pt.Material("#999", mottle=0)]
SIZE = 320, 180


def spots(terrain, camera):
    """The pixels that stand out from the sky round them, as (x, y)."""
    sky = seen(terrain, camera, SIZE)[..., 1]
    peaks = (sky == ndimage.maximum_filter(sky, 5)) & (sky > ndimage.median_filter(sky, 5) + 40)
    return np.argwhere(peaks)[:, ::-1] + 0.5


def test_stars_come_out_at_night_and_fog_and_water_hide_them(on_either):
    terrain, up = on_either(flat(9, 9), clouds=0), pt.Camera((4, 2, 4), (4, 4, 3))
    for terrain.look.sun_elevation in 30, -3:
        assert len(spots(terrain, up)) == 0
    terrain.look.sun_elevation = -15
    assert len(spots(terrain, up)) > 50
    for terrain.look.haze, terrain.look.water_level in (100, None), (1, 5):
        assert len(spots(terrain, up)) == 0


def test_a_star_keeps_its_direction_wherever_the_camera_goes(on_gpu):
    terrain = on_gpu(flat(9, 9), clouds=0, sun_elevation=-15, sun_azimuth=0)
    here, there = pt.Camera((4, 2, 4), (4, 4, 3)), pt.Camera((900, 2, 4), (900.3, 4, 3))
    rays = (np.array(here.ray(pixel, SIZE)[1]) for pixel in spots(terrain, here))
    expected = np.array([there.project(there.position + 50 * ray, SIZE) for ray in rays])
    misses = np.linalg.norm(expected[:, None] - spots(terrain, there), axis=2).min(axis=1)
    assert np.median(misses) < 1


def test_shadows_fall_away_from_the_moon_that_is_seen(on_either):
    heights = np.zeros((65, 65))
    heights[20:45, 40:48] = 10
    night = {"sun_azimuth": 270, "sun_elevation": -12, "clouds": 0, "palette": GREY}
    terrain = on_either(pt.Heightmap(heights), **night)
    east = pt.Camera((4, 30, 4), (5, 30.7, 4))
    disc = ndimage.binary_erosion(seen(terrain, east, SIZE)[..., 1] > 150, iterations=2)
    x, y, z = east.ray(np.argwhere(disc).mean(axis=0)[::-1] + 0.5, SIZE)[1]
    assert abs(z) < 0.01

    terrain.look = pt.Look(**BARE, **night, ambient=0)
    row = from_above(terrain)[32, :, 2] ** 2.0
    assert np.argmax(row < row[2] / 2) == pytest.approx(40 - 10 * x / y, abs=2)


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_nothing_jumps_as_the_moon_takes_over(on_gpu, quality):
    terrain = on_gpu(hills(33), quality, water_level=1.5, sun_azimuth=20)
    terrain.props.add(prop := pt.Prop(pt.Model.box((2, 4, 2)), (16, 20)))
    camera = pt.Camera((16, 12, 40), (16, 4, 0))
    for elevation in 3, 0, -1, -2, -7, -12:
        terrain.look.sun_elevation = elevation + 0.001
        before = seen(terrain, camera)
        terrain.look.sun_elevation = elevation - 0.001
        after = seen(terrain, camera)
        assert np.abs(after - before).max() <= 4, elevation
    prop.kill()


def test_dusk_darkens_steadily_to_a_night_that_can_be_walked_in(on_gpu):
    terrain, levels = on_gpu(flat(9, 9), **BARE, palette=GREY), []
    for terrain.look.sun_elevation in range(4, -16, -1):
        levels.append(from_above(terrain).mean())
    assert -12 < np.diff(levels).min() <= np.diff(levels).max() < 2
    terrain.look.sun_elevation = 28
    assert 35 < levels[-1] < 0.45 * from_above(terrain).mean()
