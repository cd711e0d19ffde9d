"""Mesa forgives much that other drivers do not, so the reference compiler reads every variant."""

import re
import shutil
import subprocess

import pytest

from pygame_terrain.gpu import programs
from pygame_terrain.render import biomes, shader_constants
from pygame_terrain.render.props import shader_constants as of_props

CONSTANTS = shader_constants.CONSTANTS | biomes.CONSTANTS | of_props.CONSTANTS
SOURCES = programs.sources()
FRAGMENTS = sorted(name for name in SOURCES if name.endswith(".frag"))
FLAGS = "ENDLESS FLAT DEBUG PICTURE NEAR INNER FLOODED MULTISAMPLED BOUNDED FIRST SEEDED"
FLAGS += " SEA INLAND MIRROR"
FLAGS += " PAINTED TEXTURED_PAINT WIDE_CELLS"
FLAGS += " FOLIAGE SHADOW SHADOW_MAP DISCARDS HAS_IMAGE COVER CANOPY PROP_SHADOWS"
FLAGS += " HAS_HOLES SAME_CLUMPS LEAN LEAN_LEAVES CUT_OUT PEELED DEPTH_ONLY ON_PATCHES POSED"
FLAGS += " NIGHT LIGHTS LIT_DECALS UNLIT_DECALS"
FLAGS += " PLACED CROWD"
DEFINES = {
    "DETAIL": (1, 3),
    "TEXTURED": (0, 0b10000101),
    "BIOMES": (0, 4),
    "CANOPY_REGIONS": (0, 1),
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


def every_variant(fragment):
    """The defines of each variant of a program, and the sources of its two shaders."""
    vertex = fragment.replace(".frag", ".vert")
    if vertex not in SOURCES:
        on_a_plane = "water/plane.glsl" in SOURCES[fragment]
        vertex = "include/rays.vert" if on_a_plane else "include/fullscreen.vert"
    for defines in variants([name for name in DEFINES if name in programs.words(vertex, fragment)]):
        yield defines, [programs.source(name, defines, CONSTANTS) for name in (vertex, fragment)]


def samplers_in_fragment_shader(reflection):
    """Of the uniforms that the reference compiler lists. Stage 16 is the fragment shader."""
    found = re.findall(r"type (8b5e|8b62|8dc1|8dc4|8dca|8dd2), .*stages (\d+)", reflection)
    return sum(int(stages) & 16 > 0 for _, stages in found)


@pytest.mark.parametrize("fragment", FRAGMENTS)
@pytest.mark.slow
def test_every_program_compiles_and_links(fragment, tmp_path):
    if not shutil.which("glslangValidator"):
        pytest.skip("glslangValidator is not installed")
    for defines, (vertex_source, fragment_source) in every_variant(fragment):
        (tmp_path / "a.vert").write_text(vertex_source)
        (tmp_path / "a.frag").write_text(fragment_source)
        command = ["glslangValidator", "-l", "-q", "a.vert", "a.frag"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, (defines, done.stdout)
        assert samplers_in_fragment_shader(done.stdout) <= 16, defines  # all that 3.3 promises


def test_no_scalar_follows_a_vec3_in_a_uniform_block():
    """The standard packs it into the vec3's last four bytes, but some drivers do not."""
    blocks = re.findall(r"uniform \w+ \{(.*?)\};", "".join(SOURCES.values()), re.DOTALL)
    kinds = " ".join(re.findall(r"^\s*(\w+) \w+.*;", "".join(blocks), re.MULTILINE))
    assert "vec3" in kinds
    assert not re.search("vec3 (float|int|uint|bool)", kinds)


@pytest.mark.parametrize("name", sorted(SOURCES))
def test_nothing_from_before_the_core_profile(name):
    assert name.endswith(".glsl") or SOURCES[name].startswith("#version 330 core\n")
    assert SOURCES[name].isascii()
    assert not re.search(r"\b(texture2D|varying|attribute|gl_FragColor)\b", SOURCES[name])
