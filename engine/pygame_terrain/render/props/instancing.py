"""The draw calls that props and foliage share."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...gpu import gl
from ...gpu.device import Device
from ...gpu.programs import Program
from .geometry import Geometry, MeshPart, grids
from .shadow_map import CASCADES

RUN = 64  # small shapes go this many to a GL instance, since each instance has a cost of its own
# Ranges of opacity, each from the first number up to the second.
CUT_OUT, SOLID, SEE_THROUGH = (0.5, 2.0), (0.995, 2.0), (0.002, 0.995)


class Pass(NamedTuple):
    shadow: bool = False  # it draws the shadow map
    shadowed: bool = False  # it reads the shadow map
    multisampled: bool = False
    side: int = 0  # it draws only what is above the water (1), or below it (-1)


class Source(NamedTuple):
    """Where instances come from: see shaders/props/instance.glsl."""

    foliage: bool
    uniforms: Mapping[str, Any]


class Instancer:
    """Each method draws the `entries` of a source's list."""

    def __init__(self, device: Device) -> None:
        self.device, self.now = device, Pass()
        self.defines: Mapping[str, int] = {}  # the frame's
        self._grids: dict[int, Geometry] = {}

    def meshes(
        self, part: MeshPart, source: Source, entries: range, alphas: tuple[float, float] = SOLID
    ) -> None:
        holes = part.alpha != "opaque" or alphas != SOLID
        program = self._program("mesh", source, TEXTURED=part.textured, HOLES=holes, ALIGNED=True)
        program.set({**part.uniforms, "alphas": alphas, "span": (entries.start, entries.stop, 1)})
        culled = not (part.two_sided or self.now.shadow)
        if culled:
            self.device.gl.Enable(gl.CULL_FACE)
        part.geometry.draw(program, len(entries) * (CASCADES if self.now.shadow else 1))
        if culled:
            self.device.gl.Disable(gl.CULL_FACE)

    def grids(
        self, shader: str, source: Source, entries: range, side: int = 2, run: int = RUN, **own: Any
    ) -> None:
        """Grids of `side` x `side` vertices. An entry is one prop, or up to `run` plants."""
        if not entries:
            return
        if side not in self._grids:
            self._grids[side] = grids(self.device, side, RUN)
        instances = len(entries)
        if not source.foliage:
            instances, run = -(-instances // RUN), min(instances, RUN)
        program = self._program(shader, source, TEXTURED=True, HOLES=True, ALIGNED=False)
        program.set({**own, "grid": side, "span": (entries.start, entries.stop, run)})
        instances *= CASCADES if self.now.shadow else 1
        self._grids[side].draw(program, instances, run * 6 * (side - 1) ** 2)

    def _program(self, shader: str, source: Source, **defines: int) -> Program:
        shadow, shadowed, multisampled, side = self.now
        defines |= {"FOLIAGE": source.foliage, "SHADOW": shadow, "SHADOW_MAP": shadowed}
        defines |= self.defines
        defines["MULTISAMPLED"] = multisampled and shader == "impostor"
        program = self.device.program(f"props/{shader}.vert", f"props/{shader}.frag", defines)
        program.set({**source.uniforms, "side": side})
        return program
