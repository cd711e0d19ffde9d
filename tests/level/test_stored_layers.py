"""A stored level at version 2, with a hole, paint, and one quarter of its trees removed."""

import numpy as np

import pygame_terrain as pt
from support import ROOT


def test_it_opens_whole():
    level = pt.Level.load(ROOT / "tests" / "stored" / "level-2-layers.npz")
    x, z = np.mgrid[:32, :32] + 0.5
    assert (level.is_hole(x, z) == (np.hypot(x - 8, z - 8) < 3)).all()
    assert level.get_material(24, 8) == pt.Material("red") != level.get_material(24, 12)
    untouched = pt.Level(level.heightmap, look=level.look)
    felled, standing = (0, 16, 16, 16), (16, 16, 16, 16)
    assert level.plants(felled) == [] != untouched.plants(felled)
    assert level.plants(standing) == untouched.plants(standing) != []
