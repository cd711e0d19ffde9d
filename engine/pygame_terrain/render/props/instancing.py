"""The draw calls that props and foliage share."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

from ...gpu import gl
from ...gpu.device import Device
from ...gpu.programs import Program
from ..level_of_detail import PatchArray
from ..patches import Patches
from .geometry import Geometry, MeshPart, grids
from .shadow_map import CASCADES
from .table import OPAQUE

CLUSTER = (
    64  # small shapes go this many to a GL instance, since each instance has a cost of its own
)
BLOB_GRID = 3
# Ranges of opacity, each from the first number up to the second.
CUT_OUT, SOLID, SEE_THROUGH = (0.01, 2.0), (OPAQUE, 2.0), (0.002, OPAQUE)


class DrawMode(NamedTuple):
    shadow: bool = False  # it draws the shadow map
    shadowed: bool = False  # it reads the shadow map
    multisampled: bool = False  # it draws opaque things, with several samples to a pixel
    depth_only: bool = False  # it draws the nearest depths of see-through models
    side: int = 0  # it draws only what is above the water (1), or below it (-1)


class Instances(NamedTuple):
    """Where instances come from: see shaders/props/instance.glsl."""

    uniforms: Mapping[str, Any]
    foliage: bool = False
    cover: bool = False  # they are grass or flowers
    peeled: bool = False  # one layer of them is drawn, which the uniforms choose


class Instancer:
    """Each method draws the `entries` of a source's list, in the pass that is on `now`."""

    def __init__(self, device: Device) -> None:
        self.device, self.now = device, DrawMode()
        self._defines: dict[str, int] = {}
        self._programs: dict[tuple[object, ...], Program] = {}
        self._grids: dict[int, Geometry] = {}

    def compile_with(self, defines: Mapping[str, int]) -> None:
        """Take those that every shader of the scene has."""
        if defines != self._defines:
            self._defines, self._programs = dict(defines), {}

    def meshes(
        self, part: MeshPart, source: Instances, entries: range, alphas: tuple[float, float] = SOLID
    ) -> None:
        shader, now = "plant_mesh" if source.foliage else "mesh", self.now
        lean = source.foliage and part.leafy and bool(self._defines["LEAN"])
        discards = part.alpha != "opaque" or alphas != SOLID
        # Nothing blends a plant, so there a blended part is cut out too.
        cut_out = part.alpha == "mask" or (source.foliage and part.alpha == "blend")
        posed = "poses" in part.uniforms
        program = self._program(
            shader,
            source,
            cut_out=cut_out,
            image=part.textured,
            discards=discards,
            lean=lean,
            posed=posed,
        )
        span = entries.start, entries.stop, 1
        program.set(
            {**source.uniforms, **part.uniforms, "alphas": alphas, "span": span, "side": now.side}
        )
        # A lean crown does without the leaves that face away.
        culled = not (part.two_sided or now.shadow) or (lean and part.has_cores)
        if culled:
            self.device.gl.Enable(gl.CULL_FACE)
        with self._covering(cut_out):
            part.geometry.draw(program, len(entries) * (CASCADES if now.shadow else 1))
        if culled:
            self.device.gl.Disable(gl.CULL_FACE)

    def blobs(self, source: Instances, entries: range) -> None:
        self.grids("blob", source, entries, {}, side=BLOB_GRID)

    def grids(
        self,
        shader: str,
        source: Instances,
        entries: range,
        uniforms: Mapping[str, Any],
        *,
        side: int = 2,
        clusters: bool = False,
    ) -> None:
        """Grids of `side` x `side` vertices: one an entry, or with `clusters`, up to CLUSTER."""
        if not entries:
            return
        if side not in self._grids:
            self._grids[side] = grids(self.device, side, CLUSTER)
        batch, now = 1 if clusters else min(len(entries), CLUSTER), self.now
        cut_out = uniforms.get("alphas") == CUT_OUT
        program = self._program(shader, source, cut_out=cut_out)
        span = entries.start, entries.stop, batch
        program.set({**source.uniforms, **uniforms, "grid": side, "span": span, "side": now.side})
        instances = -(-len(entries) // batch) * (CASCADES if now.shadow else 1)
        indices = (CLUSTER if clusters else batch) * 6 * (side - 1) ** 2
        with self._covering(cut_out):
            self._grids[side].draw(program, instances, indices)

    def patches(
        self,
        shader: str,
        source: Instances,
        entry: int,
        uniforms: Mapping[str, Any],
        mesh: Patches,
        patches: PatchArray,
    ) -> None:
        """One entry, on some of the land's patches. Every GL instance is a patch of that entry."""
        defines = self._defines_for(source) | {"ON_PATCHES": True}
        uniforms = {**source.uniforms, **uniforms, "span": (entry, entry + 1, 0)}
        with self.device.gl.enabled(gl.CULL_FACE):
            mesh.draw(f"props/{shader}", defines, patches, **uniforms)

    def _covering(self, cut_out: bool) -> AbstractContextManager[None]:
        """With multisampling, a cut-out's alpha decides how many of a pixel's samples it covers."""
        if cut_out and self.now.multisampled:
            return self.device.gl.enabled(gl.SAMPLE_ALPHA_TO_COVERAGE, gl.SAMPLE_ALPHA_TO_ONE)
        return nullcontext()

    def _program(
        self,
        shader: str,
        source: Instances,
        *,
        cut_out: bool,
        image: bool = False,
        discards: bool = False,
        lean: bool = False,
        posed: bool = False,
    ) -> Program:
        key = shader, source[1:], cut_out, image, discards, lean, posed, self.now
        if key not in self._programs:
            vertex, fragment = f"props/{shader}.vert", f"props/{shader}.frag"
            defines = self._defines_for(source) | {
                "CUT_OUT": cut_out,
                "HAS_IMAGE": image,
                "DISCARDS": discards and not source.foliage,
                "LEAN_LEAVES": lean,
                "POSED": posed,
                "MULTISAMPLED": self.now.multisampled and cut_out,
            }
            self._programs[key] = self.device.program(vertex, fragment, defines)
        return self._programs[key]

    def _defines_for(self, source: Instances) -> dict[str, int]:
        return self._defines | {
            "FOLIAGE": source.foliage,
            "COVER": source.cover,
            "PEELED": source.peeled,
            "DEPTH_ONLY": self.now.depth_only,
            "SHADOW": self.now.shadow,
            "SHADOW_MAP": self.now.shadowed,
            "MULTISAMPLED": False,
            "ON_PATCHES": False,
        }
