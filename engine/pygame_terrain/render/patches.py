"""The small meshes that every frame repeats: a grid of quads, and the walls round one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..formats.meshes import triangulate
from ..gpu.device import Device
from ..gpu.programs import Program
from .level_of_detail import PatchArray

_ANY_PATCH = np.zeros((1, 4), np.int32)


class Patches:
    """A mesh of whole-number vertices, drawn once for each patch in a single call.

    A program keeps the buffers that it was first drawn with, so make one through `Device.shared`.
    """

    def __init__(
        self, device: Device, vertices: NDArray[np.integer], indices: NDArray[np.integer]
    ) -> None:
        self._device = device
        self._programs: dict[object, Program] = {}
        self._sent: PatchArray | None = None
        buffer = device.mgl.buffer
        self._blank = indices.size  # after the mesh comes a triangle with no area
        self._indices = device.own(buffer(np.append(indices, [0] * 3).astype(np.uint16).tobytes()))
        self._instances = device.own(buffer(reserve=16, dynamic=True))
        self._attributes = (
            (device.own(buffer(vertices.astype(np.int32).tobytes())), "4i", "in_vertex"),
            (self._instances, "2i i i/i", "in_corner", "in_level", "in_slot"),
        )

    @classmethod
    def grid(cls, device: Device, quads: int) -> "Patches":
        z, x = np.mgrid[: quads + 1, : quads + 1]
        vertices = np.stack([x, z, 0 * x, 0 * x], axis=-1)
        return cls(device, vertices, triangulate(quads + 1, quads + 1))

    @classmethod
    def walls(cls, device: Device, quads: int) -> "Patches":
        """Vertices are (x, z, outward x, outward z), top and foot in turn."""
        along, edge = np.arange(quads + 1).repeat(2), np.zeros(2 * quads + 2, int)
        sides = (
            (along, edge, edge, edge - 1),
            (edge + quads, along, edge + 1, edge),
            (quads - along, edge + quads, edge, edge + 1),
            (edge, quads - along, edge - 1, edge),
        )
        indices = triangulate(quads + 1, 2) + len(along) * np.arange(4)[:, None, None]
        return cls(device, np.swapaxes(sides, 1, 2), indices)

    def draw(
        self,
        shader: str,
        defines: Mapping[str, int],
        patches: PatchArray = _ANY_PATCH,
        **uniforms: Any,
    ) -> None:
        """With no patches, it only has the program compiled."""
        key, empty = (shader, *defines.items()), len(patches) == 0
        if (program := self._programs.get(key)) is None:
            program = self._programs[key] = self._device.program(
                f"{shader}.vert", f"{shader}.frag", defines, self._attributes, self._indices
            )
        elif empty:
            return
        program.set(uniforms)
        patches = _ANY_PATCH if empty else patches
        if patches is not self._sent:
            self._instances.orphan(patches.nbytes)
            self._instances.write(patches)
            self._sent = patches
        if empty:  # drivers finish compiling at the first draw, so that is made now
            program.geometry.render(vertices=3, first=self._blank)
        else:
            program.geometry.render(vertices=self._blank, instances=len(patches))
