"""Triangles on the GPU: the parts of a model, and the grids that the other shapes are made from."""

from itertools import accumulate
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from ...gpu.device import Device
from ...gpu.programs import Program
from ...things import anatomy, appearance, cutouts
from ...things.model import Model, parts_of
from ...things.part import VERTEX_ARRAYS, Floats, Part
from ...things.puppet import Puppet
from . import textures

ATTRIBUTES = {"a_position": 3, "a_normal": 3, "a_color": 4, "a_uv": 2}
NO_CROWN = anatomy.Crown(0, 0, (0,) * anatomy.CROWN_BANDS, 0)


class Geometry:
    """Faces, and perhaps vertices, that several programs draw."""

    def __init__(self, device: Device, faces: NDArray[Any], vertices: Floats | None = None) -> None:
        self._device, make = device, device.mgl.buffer
        self._faces = device.own(make(np.ascontiguousarray(faces, np.uint32)))
        self._vertices = None if vertices is None else device.own(make(vertices))
        self._arrays: dict[Program, moderngl.VertexArray] = {}

    def release(self) -> None:
        self._device.free(*self._arrays.values(), self._faces, self._vertices)

    def draw(self, program: Program, instances: int, indices: int = -1) -> None:
        if program not in self._arrays:
            self._arrays[program] = self._device.own(self._bind(program.geometry.program))
        self._arrays[program].render(moderngl.TRIANGLES, indices, instances=instances)

    def _bind(self, linked: moderngl.Program) -> moderngl.VertexArray:
        # Drivers drop the attributes that a program does not use.
        used = [name for name in ATTRIBUTES if linked.get(name, None) is not None]
        layout = (f"{n}f" if name in used else f"{n}x4" for name, n in ATTRIBUTES.items())
        content = [(self._vertices, " ".join(layout), *used)] if used else []
        return self._device.vertex_array(linked, content, self._faces, 4)


def grids(device: Device, side: int, count: int) -> Geometry:
    """`count` grids of `side` x `side` vertices. A shader places each by its number alone."""
    corners = np.arange(count * side * side).reshape(count, side, side)[:, :-1, :-1]
    return Geometry(device, corners[..., None] + np.array([0, 1, side + 1, 0, side + 1, side]))


class MeshPart:
    def __init__(self, device: Device, part: Part, texture: textures.Texture | None) -> None:
        vertices = np.hstack([getattr(part, name) for name in VERTEX_ARRAYS])
        self.geometry = Geometry(device, part.faces, vertices)
        self.two_sided, self.textured = part.two_sided, texture is not None
        self.alpha, cutoff = textures.alpha_mode(part)
        self.leafy, self.has_cores = part.sway > 0, cutouts.has_cores(part)
        crown = anatomy.crown(part) or NO_CROWN
        self.uniforms: dict[str, Any] = {
            **(texture._asdict() if texture else {"dithered_size": 0}),
            "cutoff": cutoff,
            "leafy": self.leafy,
            "crown_heights": (crown.bottom, crown.top),
            "crown_radii": crown.radii,
            "trunk_vertices": crown.trunk_vertices,
            "blended": part.alpha == "blend",
        }


class Mesh:
    """A Model on the GPU. It keeps no reference to the Model."""

    def __init__(self, device: Device, model: Model) -> None:
        self._device = device
        self._textures: dict[object, textures.Texture] = {}
        self.parts = [MeshPart(device, part, self._texture(part)) for part in parts_of(model)]
        self.triangles = sum(len(part.faces) for part in parts_of(model))
        self._overlaps: dict[bool, bool] = {}
        if isinstance(model, Puppet):
            self._overlaps = {False: True, True: True}  # in some pose, even if not at rest
            starts = accumulate((len(part.vertices) for part in parts_of(model)), initial=0)
            for part, start in zip(self.parts, starts, strict=False):
                part.uniforms["first_vertex"] = start

    def translucent_parts(self, *, faded: bool) -> list[MeshPart]:
        """The parts that are blended: all, if a tint has `faded` the copy."""
        return [part for part in self.parts if faded or part.alpha == "blend"]

    def needs_peeling(self, model: Model, *, faded: bool) -> bool:
        """Whether one blended part may be seen through another, or through itself."""
        if faded not in self._overlaps:
            parts = [part for part in parts_of(model) if faded or part.alpha == "blend"]
            self._overlaps[faded] = len(parts) > 1 or any(map(appearance.may_overlap_itself, parts))
        return self._overlaps[faded]

    def release(self) -> None:
        self._device.free(*(texture.image for texture in self._textures.values()))
        for part in self.parts:
            part.geometry.release()

    def _texture(self, part: Part) -> textures.Texture | None:
        if part.texture is None:
            return None
        sampling = textures.Sampling.of(part)
        key = id(part.texture), sampling
        if key not in self._textures:
            self._textures[key] = textures.upload(self._device, part.texture, sampling)
        return self._textures[key]
