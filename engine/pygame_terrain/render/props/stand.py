"""All the plants of one Foliage: which are near enough to draw, and in what form."""

import math
from typing import NamedTuple

import numpy as np

from ...checks import Doubles, Pair
from ...land import materials
from ...things.foliage import Foliage
from ...things.model import Model
from ..view import Vector
from . import runs
from .atlas import Atlas
from .geometry import Mesh
from .image import Image
from .impostor import Impostor
from .instancing import CUT_OUT, RUN, Instancer, Source
from .pages import PAGE, Pages, stretches
from .reach import Limits, Reach, share_within
from .runs import Runs
from .shadow_map import Cascades
from .sight import TURN, ZOOM, Bounds, Sight

SLACK = 0.15  # a choice of plants holds while the focus moves this share of the nearest detail
SHADOW_TEXELS = 4  # a plant that is lower than this casts no shadow
CASTERS = 1.15  # their reach over their shadows', which lie nearer or are kept for a while
BLOB_GRID = 3
FAR = 1e30  # stands for infinity in a shader


class Choice(NamedTuple):
    """The stretches of the list, and what they were chosen for."""

    meshes: range
    far: range
    casters: range
    focus: Vector
    slack: float
    planes: Doubles
    reaches: tuple[float, float, float]
    anchor: Pair


def ranges(foliage: Foliage) -> tuple[float, ...]:
    """The lowest and highest ground that it grows on, then the least and greatest normal.y."""
    gentlest, steepest = foliage.slope
    least = math.cos(math.radians(steepest)) if steepest < 90 else -1
    greatest = math.cos(math.radians(gentlest)) if gentlest > 0 else 2
    return *(min(max(end, -FAR), FAR) for end in foliage.height), least - 1e-7, greatest


class Stand:
    def __init__(self, instancer: Instancer, foliage: Foliage, bounds: Bounds) -> None:
        self._draw, device, shape = instancer, instancer.device, foliage._shape
        self.foliage, self._runs = foliage, Runs(foliage, bounds)
        self._records, self._list = Pages(device, runs.RECORD), Pages(device, 4)
        self._choice: Choice | None = None
        self._mesh: Mesh | None = None
        self._picture: Impostor | Atlas | None = None
        self._sway = max(part.sway for part in shape._parts) if isinstance(shape, Model) else 0.0
        self.is_cover = foliage._is_cover  # grass, which casts no shadow
        self.reach = Reach(0, 0)
        self._kind = np.zeros((6, 4), np.float32)  # as shaders/props/plant.glsl has it

    def release(self) -> None:
        for owned in self._records, self._list, self._mesh, self._picture:
            if owned is not None:
                owned.release()

    def set_rules(self, foliage: Foliage) -> None:
        """Take the ranges and the tint of a Foliage that has the same candidates."""
        self._kind[:2] = ranges(foliage), (*materials.linear(foliage.tint), foliage._align)

    def prepare(self, sight: Sight, limits: Limits, cascades: Cascades) -> bool:
        """Returns whether there is anything to draw."""
        self.reach = reach = limits.reach(sight)
        if reach.plants <= sight.nearest or not reach.growth:
            return False
        if self._picture is None:
            self._load()
        casts = cascades.cascade_count and self.foliage.size[1] > SHADOW_TEXELS * cascades.finest
        meshes = reach.meshes if reach.meshes > sight.nearest else 0.0
        reaches = reach.plants, meshes, cascades.shadow_reach * CASTERS if casts and not self.is_cover else 0.0
        if not self._holds(sight, reaches):
            self._choice = self._choose(sight, reaches)
        self._kind[3, 0], self._kind[3, 1], self._kind[5, 2] = reach.plants, meshes, reach.growth
        uniforms = {"records": self._records.texture, "list": self._list.texture}
        self._source = Source(uniforms | {"kind": self._kind.tobytes()}, True, self.is_cover)
        return True

    def draw_shadows(self) -> None:
        assert self._choice is not None
        self._draw_pictures(self._choice.casters)

    def draw_blobs(self) -> None:
        if self._choice is not None and not self.is_cover:
            self._draw.grids("blob", self._source, self._choice.meshes, BLOB_GRID, run=1)

    def draw_meshes(self) -> None:
        if self._choice is not None and self._choice.meshes and self._mesh is not None:
            for part in self._mesh.parts:
                self._draw.meshes(part, self._source, self._choice.meshes)

    def draw_far(self) -> None:
        assert self._choice is not None
        self._draw_pictures(self._choice.far)

    def _draw_pictures(self, entries: range) -> None:
        assert self._picture is not None
        shader, image = "sprite" if self._mesh is None else "impostor", self._picture.texture
        self._draw.grids(
            shader, self._source, entries, image=image, alphas=CUT_OUT, leafy=self._sway > 0
        )

    def _load(self) -> None:
        """Left until some are in reach, since an impostor takes a while to make."""
        foliage, shape, device, kind = (
            self.foliage,
            self.foliage._shape,
            self._draw.device,
            self._kind,
        )
        if isinstance(shape, Model):
            self._mesh = Mesh(device, shape)
            self._picture = impostor = Impostor(device, shape, self._mesh)
            across, height, along = shape.bounds[1] - shape.bounds[0]
            kind[2, 2:], kind[3, 2:] = (
                ((across + along) / 2, height),
                (shape.bounds[0, 1], self._sway),
            )
            kind[4], kind[5, 0] = impostor.half_heights, impostor.half_width
            half_width = impostor.half_width / height
        else:
            self._picture, image = Atlas(device), Image(shape)
            self._picture.hold([image])
            kind[2], half_width = self._picture.slots[image], image.width / image.height / 2
        kind[5, 1] = foliage.size[1]
        self._radius = 1.3 * foliage.size[1] * math.hypot(half_width, 1)  # far ones grow

    def _holds(self, sight: Sight, reaches: tuple[float, float, float]) -> bool:
        choice = self._choice
        return (
            choice is not None
            and choice.planes is sight.planes
            and choice.anchor == sight.anchor
            and math.dist(choice.focus, sight.focus) <= choice.slack
            and (
                reaches == choice.reaches
                or all(abs(a - b) <= ZOOM * b for a, b in zip(reaches, choice.reaches, strict=True))
            )
        )

    def _choose(self, sight: Sight, reaches: tuple[float, float, float]) -> Choice:
        """With room to spare, since each shader settles the exact distance for itself."""
        plants, meshes, shadows = ((1 + ZOOM) * reach for reach in reaches)
        slack = SLACK * (meshes or min(plants / 4, sight.spread / 2 or math.inf))
        found, (x, _, z), beyond = self._runs, sight.focus, max(sight.focus[1] - sight.high, 0)
        radius = math.sqrt(max((plants + slack) ** 2 - beyond**2, 0))
        found.cover(x, z, radius if sight.perspective else min(radius, 3 * sight.spread + slack))
        self._upload()

        offsets = found.middles - (x, z)
        level = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        gaps = np.maximum(level - found.radii - slack, sight.nearest - slack)
        (near,) = ((gaps < plants * share_within(found.ranks)) & (found.counts > 0)).nonzero()
        near = near[
            gaps[near].argsort()
        ]  # so that the nearer hide the farther before they are shaded
        far = near[self._in_view(sight, offsets[near], level[near], found.radii[near] + slack)]
        casters = near[gaps[near] < shadows] if shadows else near[:0]
        singles = (
            self._singles(sight, far[gaps[far] < meshes], meshes, slack) if meshes else far[:0]
        )

        slots = np.concatenate([singles // RUN, far, casters])
        entries = np.empty((len(slots), 4))
        entries[:, 0], entries[:, 1] = slots * RUN, found.counts[slots]
        entries[:, 2:] = found.origins[slots] - sight.anchor
        entries[: len(singles), 0], entries[: len(singles), 1] = singles, 1
        self._list.replace(entries)
        first, second = len(singles), len(singles) + len(far)
        spans = range(first), range(first, second), range(second, len(slots))
        return Choice(*spans, sight.focus, slack, sight.planes, reaches, sight.anchor)

    def _singles(self, sight: Sight, slots: np.ndarray, reach: float, slack: float) -> np.ndarray:
        """The records in these runs that may be near enough for a mesh, nearest first."""
        found = self._runs
        offsets = found.records[slots, :, :2] + (found.origins[slots] - sight.focus[::2])[:, None]
        level = np.sqrt(np.einsum("ijk,ijk->ij", offsets, offsets))
        run, member = (
            (level < reach + slack) & (np.arange(RUN) < found.counts[slots, None])
        ).nonzero()
        offsets, level = offsets[run, member], level[run, member]
        (seen,) = self._in_view(sight, offsets, level, slack).nonzero()
        return np.asarray((slots[run] * RUN + member)[seen[level[seen].argsort()]])

    def _in_view(
        self, sight: Sight, offsets: Doubles, level: Doubles, radii: Doubles | float
    ) -> np.ndarray:
        """Whether upright cylinders, as high as the land, may meet the frustum."""
        planes, y = sight.planes, sight.focus[1]
        below, above = sight.low - y, sight.high - y
        rise = np.maximum(planes[:, 1] * below, planes[:, 1] * above) + (1 + ZOOM) * planes[:, 3]
        inside = (planes[:, :3:2] @ offsets.T + rise[:, None]).min(axis=0)
        turning = math.sin(TURN) * (level + sight.nearest)
        return np.asarray(inside + turning + radii + self._radius > 0)

    def _upload(self) -> None:
        stale, records = self._runs.stale, self._runs.records.reshape(-1, runs.RECORD)
        if self._records.resize(len(stale)):
            stale[:] = True
        if stale.any():
            for start, stop in stretches(stale):
                self._records.write(start, records[start * PAGE : stop * PAGE])
            stale[:] = False
