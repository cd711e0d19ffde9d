import numpy as np

import pygame_terrain as pt


def test_nothing_is_scattered_into_a_river_or_a_lake():
    land = pt.generate(129, pt.Noise(), pt.Relief(0.1, submerged=0.1), pt.Rivers(), seed=4)
    for ground, any_wet in (pt.Heightmap(land.heights), True), (land, False):
        x, _, z = ground.scatter(2000).T
        assert len(x) == 2000
        assert np.isfinite(land.get_water_level(x, z)).any() == any_wet
