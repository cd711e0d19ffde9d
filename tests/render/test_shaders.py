"""Mesa forgives much that other drivers do not, so the reference compiler reads every variant."""

import re
import shutil
import subprocess

import pytest

from pygame_terrain.gpu import programs
from pygame_terrain.render.shader_constants import CONSTANTS

SOURCES = programs.sources()
FLAGS = "ENDLESS FLAT DEBUG PICTURE NEAR INNER FLOODED MULTISAMPLED BOUNDED FIRST SEEDED"
FLAGS += " FOLIAGE SHADOW SHADOW_MAP DISCARDS HAS_IMAGE COVER CANOPY PROP_SHADOWS"
FLAGS += " HAS_HOLES SAME_CLUMPS LEAN LEAN_LEAVES CUT_OUT PEELED DEPTH_ONLY ON_PATCHES"
DEFINES = {
    "DETAIL": (1, 3),
    "TEXTURED": (0, 0b10000101),
    "PAINTED": (0, 2),
    "TAPS": (6, 6),
    **dict.fromkeys(FLAGS.split(), (0, 1)),
}


def variants(names):
    """All off and all on, and each by itself against the rest: every pair in every way."""
    odd_ones = [set(), *({name} for name in names)]
    found = {
        tuple(DEFINES[name][(name in odd) != usual] for name in names)
        for odd in odd_ones
        for usual in (False, True)
    }
    return [dict(zip(names, values, strict=True)) for values in sorted(found)]


@pytest.mark.parametrize("fragment", sorted(name for name in SOURCES if name.endswith(".frag")))
def test_every_program_compiles_and_links(fragment, tmp_path):
    if not shutil.which("glslangValidator"):
        pytest.skip("glslangValidator is not installed")
    vertex = fragment.replace(".frag", ".vert")
    if vertex not in SOURCES:
        on_a_plane = "water/plane.glsl" in SOURCES[fragment]
        vertex = "include/rays.vert" if on_a_plane else "include/fullscreen.vert"
    text = programs.source(vertex, {}, {}) + programs.source(fragment, {}, {})
    for defines in variants([name for name in DEFINES if re.search(rf"\b{name}\b", text)]):
        for name in vertex, fragment:
            (tmp_path / f"a{name[-5:]}").write_text(programs.source(name, defines, CONSTANTS))
        command = ["glslangValidator", "-l", "a.vert", "a.frag"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, (defines, done.stdout)


@pytest.mark.parametrize("name", sorted(SOURCES))
def test_nothing_from_before_the_core_profile(name):
    assert name.endswith(".glsl") or SOURCES[name].startswith("#version 330 core\n")
    assert SOURCES[name].isascii()
    assert not re.search(r"\b(texture2D|varying|attribute|gl_FragColor)\b", SOURCES[name])
