"""The draw calls that props and foliage share."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...gpu import gl
from ...gpu.device import Device
from ...gpu.programs import Program
from ..level_of_detail import PatchArray
from ..patches import Patches
from .geometry import Geometry, MeshPart, grids
from .table import OPAQUE

GRIDS_AT_ONCE = 64  # in one GL instance, since each instance has a cost of its own
BLOB_GRID = 3
# Ranges of opacity, each from the first number up to the second.
CUT_OUT, SOLID, SEE_THROUGH = (0.01, 2.0), (OPAQUE, 2.0), (0.002, OPAQUE)


class DrawMode(NamedTuple):
    """What the pass that is on does."""

    cascades: range = range(0)  # it draws these cascades of the shadow map
    shadowed: bool = False  # it reads the shadow map
    multisampled: bool = False  # it draws opaque things, with several samples to a pixel
    depth_only: bool = False  # it draws the nearest depths of see-through models
    side: int = 0  # it draws only what is above the water (1), or below it (-1)

    @property
    def shadow(self) -> bool:
        return bool(self.cascades)


class Instances(NamedTuple):
    """Where instances come from: see shaders/props/instance.glsl."""

    uniforms: Mapping[str, Any]
    foliage: bool = False
    cover: bool = False  # they are grass or flowers
    placed: bool = False  # they are plants that placing.py has placed
    crowd: bool = False  # they are props that become impostors with distance
    peeled: bool = False  # one layer of them is drawn, which the uniforms choose


class Call(NamedTuple):
    """One draw call, ready to make."""

    program: Program
    uniforms: Mapping[str, Any]
    geometry: Geometry
    instances: int
    indices: int  # or -1 for all
    culls_faces: bool
    # With multisampling, a cut-out's alpha decides how many of a pixel's samples it covers.
    alpha_covers: bool


class Instancer:
    """Each method that draws takes some `entries` of a source, for the pass that is on `now`."""

    def __init__(self, device: Device) -> None:
        self.device, self.now = device, DrawMode()
        self.edition = 0  # counts the changes of defines, each of which outdates recorded calls
        self._defines: dict[str, int] = {}
        self._programs: dict[tuple[object, ...], Program] = {}
        self._grids: dict[int, Geometry] = {}
        self._recorded: list[Call] | None = None

    def compile_with(self, defines: Mapping[str, int]) -> None:
        """Take the defines that every shader of the scene has."""
        if defines != self._defines:
            self._defines, self._programs = dict(defines), {}
            self.edition += 1

    def program(self, vertex: str, fragment: str) -> Program:
        """One that needs no other defines."""
        if (key := (vertex, fragment)) not in self._programs:
            self._programs[key] = self.device.program(vertex, fragment, self._defines)
        return self._programs[key]

    @contextmanager
    def recording(self) -> Iterator[list[Call]]:
        """Inside, meshes and grids have their programs compiled and are listed, but not drawn."""
        self._recorded = []
        try:
            yield self._recorded
        finally:
            self._recorded = None

    def make(self, calls: Iterable[Call]) -> None:
        f, culling, covering = self.device.gl, False, False
        try:
            for program, uniforms, geometry, instances, indices, culls, covers in calls:
                if culls != culling:
                    f.switch(gl.CULL_FACE, culling := culls)
                if covers != covering:
                    self._cover(covering := covers)
                program.set(uniforms)
                geometry.draw(program, instances, indices)
        finally:
            if culling:
                f.Disable(gl.CULL_FACE)
            if covering:
                self._cover(False)

    def meshes(
        self, part: MeshPart, source: Instances, entries: range, alphas: tuple[float, float] = SOLID
    ) -> None:
        if not entries:
            return
        shader, now = "plant_mesh" if source.foliage else "mesh", self.now
        lean = source.foliage and part.leafy and bool(self._defines["LEAN"])
        # Nothing blends a plant, so there a blended part is cut out too.
        cut_out = part.alpha == "mask" or (source.foliage and part.alpha == "blend")
        program = self._program(
            shader,
            source,
            CUT_OUT=cut_out,
            HAS_IMAGE=part.textured,
            DISCARDS=not source.foliage and (part.alpha != "opaque" or alphas != SOLID),
            LEAN_LEAVES=lean,
            POSED="poses" in part.uniforms,
        )
        uniforms = {**source.uniforms, **part.uniforms, "alphas": alphas}
        # A lean crown does without the leaves that face away.
        culls = not (part.two_sided or now.shadow) or (lean and part.has_cores)
        self._ask(program, uniforms, part.geometry, entries, 1, -1, culls, cut_out)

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
    ) -> None:
        """A grid of `side` x `side` vertices for each entry."""
        if not entries:
            return
        if side not in self._grids:
            self._grids[side] = grids(self.device, side, GRIDS_AT_ONCE)
        batch, cut_out = min(len(entries), GRIDS_AT_ONCE), uniforms.get("alphas") == CUT_OUT
        program = self._program(shader, source, CUT_OUT=cut_out)
        uniforms, indices = {**source.uniforms, **uniforms, "grid": side}, 6 * (side - 1) ** 2
        geometry = self._grids[side]
        self._ask(program, uniforms, geometry, entries, batch, batch * indices, False, cut_out)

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

    def _ask(
        self,
        program: Program,
        uniforms: dict[str, Any],
        geometry: Geometry,
        entries: range,
        batch: int,
        indices: int,
        culls: bool,
        cut_out: bool,
    ) -> None:
        """Draw the entries, `batch` of them to a GL instance, or record that call."""
        now, instances = self.now, -(-len(entries) // batch)
        uniforms["span"], uniforms["side"] = (entries.start, entries.stop, batch), now.side
        if now.cascades:
            uniforms["cascades_drawn"] = now.cascades.start, len(now.cascades)
            instances *= len(now.cascades)
        call = Call(
            program, uniforms, geometry, instances, indices, culls, cut_out and now.multisampled
        )
        if self._recorded is None:
            self.make([call])
        else:
            self._recorded.append(call)

    def _cover(self, on: bool) -> None:
        self.device.gl.switch(gl.SAMPLE_ALPHA_TO_COVERAGE, on)
        self.device.gl.switch(gl.SAMPLE_ALPHA_TO_ONE, on)

    def _program(self, shader: str, source: Instances, **own: bool) -> Program:
        key = shader, source[1:], self.now, *own.values()
        if key not in self._programs:
            defines = self._defines_for(source) | own
            defines["MULTISAMPLED"] = self.now.multisampled and own["CUT_OUT"]
            vertex, fragment = f"props/{shader}.vert", f"props/{shader}.frag"
            self._programs[key] = self.device.program(vertex, fragment, defines)
        return self._programs[key]

    def _defines_for(self, source: Instances) -> dict[str, int]:
        return self._defines | {
            "FOLIAGE": source.foliage,
            "COVER": source.cover,
            "PLACED": source.placed,
            "CROWD": source.crowd,
            "PEELED": source.peeled,
            "DEPTH_ONLY": self.now.depth_only,
            "SHADOW": self.now.shadow,
            "SHADOW_MAP": self.now.shadowed,
            "MULTISAMPLED": False,
            "ON_PATCHES": False,
        }
