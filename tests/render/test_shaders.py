"""Mesa forgives much that other drivers do not, so the reference compiler reads every variant."""

import itertools
import re
import shutil
import subprocess

import pytest

from pygame_terrain.gpu import programs

SOURCES = programs.sources()
DEFINES = {
    "DETAIL": (1, 3),
    "TEXTURED": (0, 0b10000101),
    **dict.fromkeys(
        ("FLAT", "DEBUG", "PICTURE", "NEAR", "INNER", "FLOODED", "MULTISAMPLED"), (0, 1)
    ),
}


def whole(name, defines):
    return re.sub(
        r'#include "(.*)"', lambda found: SOURCES[found[1]], programs.source(name, defines)
    )


@pytest.mark.parametrize("fragment", sorted(name for name in SOURCES if name.endswith(".frag")))
def test_every_program_compiles_and_links(fragment, tmp_path):
    if not shutil.which("glslangValidator"):
        pytest.skip("glslangValidator is not installed")
    vertex = fragment.replace(".frag", ".vert")
    if vertex not in SOURCES:
        vertex = (
            "include/rays.vert"
            if "water/plane.glsl" in SOURCES[fragment]
            else "include/fullscreen.vert"
        )
    used = [
        name
        for name in DEFINES
        if re.search(rf"\b{name}\b", whole(vertex, {}) + whole(fragment, {}))
    ]
    for values in itertools.product(*map(DEFINES.get, used)):
        for name in vertex, fragment:
            (tmp_path / f"a{name[-5:]}").write_text(
                whole(name, dict(zip(used, values, strict=True)))
            )
        command = ["glslangValidator", "-l", "a.vert", "a.frag"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", sorted(SOURCES))
def test_nothing_from_before_the_core_profile(name):
    assert name.endswith(".glsl") or SOURCES[name].startswith("#version 330 core\n")
    assert SOURCES[name].isascii()
    assert not re.search(r"\b(texture2D|varying|attribute|gl_FragColor)\b", SOURCES[name])
