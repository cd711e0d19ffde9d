"""Rules of OpenGL 3.3 that Mesa does not usually hold us to."""

import os
from ctypes import c_int

import moderngl
import pytest
from OpenGL import GL

import pygame_terrain as pt
from support import hills, python

pytestmark = pytest.mark.usefixtures("shared_terrain")

SHADOW_OF_A_BOX = """
import pygame, pygame_terrain as pt
terrain = pt.Terrain(pt.generate(33), offscreen=True, quality="medium", look=pt.Look(time=0))
terrain.props.add(pt.Prop(pt.Model.box((4, 4, 4)), (16, 16)))
camera, pictures = pt.OrbitCamera((16, 0, 16), distance=30), set()
for terrain.look.shadows in False, True:
    pictures.add(pygame.image.tobytes(terrain.render(camera, (32, 32)), "RGB"))
assert len(pictures) == 2
assert not terrain._context.call(terrain._context.device.gl.errors)
"""


def test_props_cast_shadows_under_the_old_rules_for_framebuffers():
    old = {
        "MESA_GL_VERSION_OVERRIDE": "3.3",
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES2_compatibility",
    }
    python("-c", SHADOW_OF_A_BOX, env=os.environ | old)


@pytest.mark.parametrize("foliage", [None, "temperate"])
def test_every_uniform_block_of_a_draw_has_its_buffer(on_either, monkeypatch, foliage):
    render, spare = moderngl.VertexArray.render, {}

    def checked(geometry, *arguments, **options):
        for name in geometry.program:
            if isinstance(block := geometry.program[name], moderngl.UniformBlock):
                GL.glGetIntegeri_v(GL.GL_UNIFORM_BUFFER_SIZE, block.binding, size := (c_int * 1)())
                spare[name] = min(spare.get(name, 0), size[0] - block.size)
        render(geometry, *arguments, **options)

    terrain = on_either(hills(33), foliage=foliage, water_level=0)
    monkeypatch.setattr(moderngl.VertexArray, "render", checked)
    terrain.render(pt.OrbitCamera((16, 0, 16), distance=30), (32, 32))
    assert set(spare.values()) == {0}, spare
