"""Rules of OpenGL 3.3 that Mesa does not usually hold us to."""

import os
import shutil
import subprocess
from ctypes import c_int

import moderngl
import pytest
from OpenGL import GL

import pygame_terrain as pt
from pygame_terrain.gpu import programs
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


@pytest.mark.slow
def test_no_shader_that_a_scene_compiles_tests_an_undefined_macro(on_either):
    """Apple's compiler rejects that, where others take the macro for 0."""
    if not shutil.which("cpp"):
        pytest.skip("cpp is not installed")
    terrain = on_either(hills(33), foliage="temperate", water_level=0)
    terrain.render(pt.OrbitCamera((16, 0, 16), distance=30), (32, 32))
    keys = list(terrain._context.device._programs)[-16:]  # the latest to be compiled
    for *names, defines in [(*key[:2], dict(key[2:])) for key in keys]:
        for name in names:
            text = programs.source(name, defines, {}).removeprefix(programs.VERSION)
            command = ["cpp", "-Werror=undef"]
            done = subprocess.run(command, input=text, capture_output=True, text=True)
            assert done.returncode == 0, (name, defines, done.stderr)


@pytest.mark.parametrize("foliage", [None, "temperate"])
def test_every_draw_has_attribute_0_and_a_buffer_for_each_block(on_either, monkeypatch, foliage):
    render, spare = moderngl.VertexArray.render, {}

    def checked(geometry, *arguments, **options):
        GL.glBindVertexArray(geometry.glo)
        GL.glGetVertexAttribiv(0, GL.GL_VERTEX_ATTRIB_ARRAY_ENABLED, enabled := (c_int * 4)())
        assert enabled[0], list(geometry.program)
        for name in geometry.program:
            if isinstance(block := geometry.program[name], moderngl.UniformBlock):
                GL.glGetIntegeri_v(GL.GL_UNIFORM_BUFFER_SIZE, block.binding, size := (c_int * 1)())
                spare[name] = min(spare.get(name, 0), size[0] - block.size)
        render(geometry, *arguments, **options)

    terrain = on_either(hills(33), foliage=foliage, water_level=0)
    monkeypatch.setattr(moderngl.VertexArray, "render", checked)
    terrain.render(pt.OrbitCamera((16, 0, 16), distance=30), (32, 32))
    assert set(spare.values()) == {0}, spare
