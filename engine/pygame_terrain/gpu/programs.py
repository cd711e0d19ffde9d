"""Shader programs: their sources, their texture units, and uniforms set by keyword."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from struct import Struct
from typing import Any

import moderngl
import numpy as np

from .. import resources
from . import gl

VERSION = "#version 330 core\n"
_INCLUDE = re.compile(r'^#include "(.*)"\n', re.MULTILINE)

# A unit only ever holds one type of texture: some drivers refuse a draw in which samplers of two
# types share one, even if neither is read. Unit 0 is also where moderngl does its uploads.
OWN_UNITS = {gl.SAMPLER_2D: (0, 1, 2, 3), gl.SAMPLER_2D_ARRAY: (15,)}
# These samplers have the same unit in every program, so a frame binds them once.
SHARED_UNITS = {
    "heights": 4,
    "surface": 5,
    "shadows": 6,
    "detail_noise": 7,
    "palette": 8,
    "picture": 9,
    "page_table": 10,
    "paint_texels": 11,
    "prop_shadows": 12,
    "clump_noise": 13,
    "material_textures": 14,
    "paint_colors": 16,
    "holes": 17,
    "inland": 18,
    "decals": 19,
    "grain": 20,
}
TEXTURE_UNITS = 21
ARRAY_UNITS = 0, 14, 15, 20
BLOCK_BINDINGS = {"Frame": 0, "Props": 1, "Kinds": 2}

Constants = Mapping[str, float | tuple[float, ...]]
Attributes = Sequence[tuple[Any, ...]]


@cache
def sources() -> dict[str, str]:
    """Every file in shaders/, by name."""
    top = resources.folder("shaders")
    return {file.relative_to(top).as_posix(): file.read_text("utf-8") for file in top.glob("*/*")}


def source(name: str, defines: Mapping[str, int], constants: Constants) -> str:
    """A shader, ready to compile, with those of the `constants` that it mentions.

    Includes may nest, as moderngl's cannot, and each comes once.
    """
    seen = set()

    def include(found: re.Match[str]) -> str:
        if found[1] in seen:
            return ""
        seen.add(found[1])
        return _INCLUDE.sub(include, sources()[found[1]])

    lines = "".join(f"#define {key} {int(value)}\n" for key, value in defines.items())
    lines += "".join(
        _declared(key, value) for key, value in constants.items() if key in words(name)
    )
    return _INCLUDE.sub(include, sources()[name]).replace(VERSION, VERSION + lines, 1)


def _declared(name: str, value: float | tuple[float, ...]) -> str:
    """Python's type decides GLSL's: an int, a float, or a vector of either."""
    if not isinstance(value, tuple):
        return f"const {'int' if isinstance(value, int) else 'float'} {name} = {value!r};\n"
    kind = f"{'i' * isinstance(value[0], int)}vec{len(value)}"
    return f"const {kind} {name} = {kind}{value!r};\n"


@cache
def words(*names: str) -> frozenset[str]:
    """Every word in some shaders and their includes."""
    found, files = set[str](), list(names)
    for name in files:  # which grows
        own, included = _scanned(name)
        found |= own
        files += [each for each in included if each not in files]
    return frozenset(found)


@cache
def _scanned(name: str) -> tuple[set[str], list[str]]:
    """The words of one file, and the files that it includes."""
    text = sources()[name]
    return set(re.findall(r"\w+", _INCLUDE.sub("", text))), _INCLUDE.findall(text)


def used(attributes: Attributes, program: moderngl.Program) -> list[tuple[Any, ...]]:
    """`attributes` with padding for those, of four bytes a number, that the driver has dropped."""
    result = []
    for buffer, layout, *names in attributes:
        kinds, slash, rate = layout.partition("/")
        kept = [name for name in names if program.get(name, None) is not None]
        if kept != names:
            pairs = zip(kinds.split(), names, strict=True)
            kinds = " ".join(kind if name in kept else f"{kind[:-1]}x4" for kind, name in pairs)
        if kept:
            result.append((buffer, kinds + slash + rate, *kept))
    return result


def bind_shared(textures: Mapping[str, moderngl.Texture | moderngl.TextureArray | None]) -> None:
    """Give textures to the samplers of SHARED_UNITS, in all programs."""
    for name, texture in textures.items():
        if texture is not None:
            texture.use(SHARED_UNITS[name])


class Program:
    """A linked program and the geometry that it draws."""

    def __init__(self, program: moderngl.Program, geometry: moderngl.VertexArray) -> None:
        self.geometry = geometry
        self._uniforms: dict[str, tuple[moderngl.Uniform, Callable[..., bytes], int]] = {}
        self._units: dict[str, int] = {}
        self._values: dict[str, object] = {}
        free = {kind: list(units) for kind, units in OWN_UNITS.items()}
        for full_name in program:
            member, name = program[full_name], full_name.removeprefix("u_")
            if isinstance(member, moderngl.UniformBlock):
                member.binding = BLOCK_BINDINGS[full_name]
            elif isinstance(member, moderngl.Uniform):
                kind = member.gl_type  # type: ignore[attr-defined]
                if name in SHARED_UNITS or kind in free:
                    member.value = self._units[name] = SHARED_UNITS.get(name) or free[kind].pop(0)
                else:
                    packing = Struct(member.fmt * member.array_length)  # type: ignore[attr-defined]
                    self._uniforms[name] = member, packing.pack, packing.size // 4

    def set(self, uniforms: Mapping[str, Any]) -> None:
        """Set `u_name` for each name. Drivers drop unused uniforms, so those are passed over."""
        units, known, values = self._units, self._uniforms, self._values
        for name, value in uniforms.items():
            if name in units:
                if value is not None:
                    value.use(units[name])
            elif name in known and value is not None:
                uniform, pack, count = known[name]
                if type(value) is np.ndarray:  # a driver may have shortened the uniform's array
                    value = value.ravel()[:count].tolist()
                if values.get(name) != value:
                    values[name] = value
                    uniform.write(pack(value) if count == 1 else pack(*value))
