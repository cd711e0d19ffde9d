"""The small meshes that every frame repeats: a grid of quads, and the walls round one."""

from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..formats.meshes import triangulate
from ..gpu.device import Device
from ..land.grid import TILE

_NOWHERE = np.array([[1 << 20, 1 << 20, 0, 0]], np.int32)  # beyond any map, so it has no area


class Patches:
    """A mesh of whole-number vertices, drawn once for each patch in a single call."""

    def __init__(
        self, device: Device, vertices: NDArray[np.integer], indices: NDArray[np.integer]
    ) -> None:
        self._device = device
        self._used: set[object] = set()
        buffer = device.context.buffer
        self._vertices = device.own(buffer(vertices.astype(np.int32).tobytes()))
        self._indices = device.own(buffer(indices.astype(np.uint16).tobytes()))
        self._instances = device.own(buffer(reserve=16, dynamic=True))

    @classmethod
    def grid(cls, device: Device, quads: int) -> "Patches":
        z, x = np.mgrid[: quads + 1, : quads + 1]
        vertices = np.stack([x, z, 0 * x, 0 * x], axis=-1)
        return cls(device, vertices, triangulate(quads + 1, quads + 1))

    @classmethod
    def walls(cls, device: Device) -> "Patches":
        """Vertices are (x, z, outward x, outward z), top and foot in turn."""
        along, edge = np.arange(TILE + 1).repeat(2), np.zeros(2 * TILE + 2, int)
        sides = (
            (along, edge, edge, edge - 1),
            (edge + TILE, along, edge + 1, edge),
            (TILE - along, edge + TILE, edge, edge + 1),
            (edge, TILE - along, edge - 1, edge),
        )
        indices = triangulate(TILE + 1, 2) + len(along) * np.arange(4)[:, None, None]
        return cls(device, np.swapaxes(sides, 1, 2), indices)

    def draw(
        self, shader: str, patches: NDArray[np.int32], uniforms: Mapping[str, Any], **defines: int
    ) -> None:
        key = shader, *defines.items()
        if len(patches) == 0:
            if key in self._used:
                return
            patches = _NOWHERE  # a driver compiles on the first draw, which must not be mid-flight
        self._used.add(key)
        attributes = (self._vertices, "4i", "in_vertex"), (self._instances, "4i/i", "in_patch")
        vertex, fragment = f"{shader}.vert", f"{shader}.frag"
        program = self._device.program(vertex, fragment, defines, attributes, self._indices)
        program.set(uniforms)
        self._instances.orphan(patches.nbytes)
        self._instances.write(patches)
        program.geometry.render(moderngl.TRIANGLES, instances=len(patches))
