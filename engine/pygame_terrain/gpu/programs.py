"""Shader programs: their sources, and uniforms set by keyword."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import moderngl
import numpy as np

from .. import resources

VERSION = "#version 330 core\n"


@cache
def sources() -> dict[str, str]:
    """Every file in shaders/, by name."""
    top = resources.folder("shaders")
    return {file.relative_to(top).as_posix(): file.read_text("utf-8") for file in top.glob("*/*")}


def source(name: str, defines: Mapping[str, int]) -> str:
    lines = "".join(f"#define {key} {int(value)}\n" for key, value in defines.items())
    return sources()[name].replace(VERSION, VERSION + lines, 1)


class Program:
    """A linked program and the geometry that it draws."""

    def __init__(self, program: moderngl.Program, geometry: moderngl.VertexArray) -> None:
        self.geometry = geometry
        members = (program[name] for name in program)
        self._uniforms = {m.name: m for m in members if isinstance(m, moderngl.Uniform)}
        self._values: dict[str, object] = {}

    def set(self, uniforms: Mapping[str, Any]) -> None:
        """Set `u_name` for each name. Drivers drop unused uniforms, so those are passed over."""
        unit = 0
        for name, value in uniforms.items():
            uniform = self._uniforms.get(f"u_{name}")
            if uniform is None or value is None:
                continue
            if isinstance(value, moderngl.Texture | moderngl.TextureArray):
                value.use(unit)
                value, unit = unit, unit + 1
            elif isinstance(value, np.ndarray):
                value = value.astype(np.float32).tobytes()
            if self._values.get(name) != value:
                self._values[name] = value
                if isinstance(value, bytes):
                    uniform.write(value[: 4 * uniform.dimension * uniform.array_length])
                else:
                    uniform.value = value


Attributes = Sequence[tuple[Any, ...]]
