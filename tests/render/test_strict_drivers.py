"""Rules of OpenGL 3.3 that Mesa does not usually hold us to."""

import os

import pytest

from support import python

pytestmark = pytest.mark.usefixtures("shared_terrain")

SHADOW_OF_A_BOX = """
import pygame, pygame_terrain as pt
terrain = pt.Terrain(pt.generate(33), offscreen=True, quality="medium", look=pt.Look(time=0))
terrain.props.add(pt.Prop(pt.Model.box((4, 4, 4)), (16, 16)))
camera, pictures = pt.OrbitCamera((16, 0, 16), distance=30), set()
for terrain.look.shadows in False, True:
    pictures.add(pygame.image.tobytes(terrain.render(camera, (32, 32)), "RGB"))
assert len(pictures) == 2
assert not terrain._link.call(terrain._link.device.gl.errors)
"""


def test_props_cast_shadows_under_the_old_rules_for_framebuffers():
    old = {
        "MESA_GL_VERSION_OVERRIDE": "3.3",
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES2_compatibility",
    }
    python("-c", SHADOW_OF_A_BOX, env=os.environ | old)
