"""The plants of one Foliage round one view, on the GPU."""

import math
from dataclasses import dataclass

import numpy as np

from ...checks import Pair
from ...land import srgb
from ...land.layers.flags import Flags
from ...rect import Rect
from ...things.part import Floats
from ...things.species import Species
from ..view import Vector
from . import clusters, culling
from .clusters import Clusters
from .data_texture import PAGE, DataTexture, stretches
from .distances import DrawDistance, Limits
from .instancing import Call, Instancer, Instances
from .kinds import Kind
from .plant_shape import PlantShape, PlantShapes
from .shadow_map import Beam
from .survey import Survey
from .viewpoint import Margin, Viewpoint

FAR_GROWTH = 0.3  # as plants thin out, those left grow by this share, to hide as much ground
FAR = 1e30  # stands for infinity in a shader
NO_RECORDS = np.empty((0, clusters.RECORD), np.float32)


def ranges(species: Species) -> tuple[float, ...]:
    """The lowest and highest ground that it grows on, then the least and greatest normal.y."""
    gentlest, steepest = species.slope
    least = math.cos(math.radians(steepest)) if steepest < 90 else -1
    greatest = math.cos(math.radians(gentlest)) if gentlest > 0 else 2
    return *(min(max(end, -FAR), FAR) for end in species.height), least - 1e-7, greatest


@dataclass
class _Casters:
    """The plants that cast shadows in one cascade, and what they were chosen for."""

    records: DataTexture  # their numbers
    calls: list[Call]
    beam: Beam | None = None
    focus: Vector = (0, 0, 0)
    defines: int = 0  # the Instancer's edition


class DrawnFoliage:
    """Call `set_rules` first, and the methods that draw only while it is `in_range`."""

    _limits: Limits

    def __init__(
        self,
        instancer: Instancer,
        shapes: PlantShapes,
        survey: Survey,
        species: Species,
        bounds: Rect,
    ) -> None:
        self._draw, self._shapes, device = instancer, shapes, instancer.device
        self.species, self.is_cover = species, species.is_cover
        self._clusters = Clusters(species, bounds, survey)
        self._records, self._list = DataTexture(device, clusters.RECORD), DataTexture(device, 1)
        self._casters: dict[int, _Casters] = {}  # by cascade
        self._margin: Margin | None = None  # of the choice, or None if another is needed
        self._chosen_for = self.draw_distance = DrawDistance(0, 0)
        self._pictures, self._number, self._radius = range(0), 0, 0.0
        self._scale: object = None  # of the viewpoint for which `draw_distance` was worked out
        self.in_range = False
        self.kind = Kind()
        self.near: Floats = NO_RECORDS  # the records of the plants that are drawn as meshes

    def release(self) -> None:
        for owned in self._records, self._list, *(each.records for each in self._casters.values()):
            owned.release()

    def copy_candidates(self, other: "DrawnFoliage") -> None:
        """As `Clusters.copy_blocks`."""
        self._clusters.copy_blocks(other._clusters)

    def set_rules(self, species: Species, limits: Limits, number: int, anchor: Pair) -> None:
        """Take on a Foliage that has the same candidates. `number` is its place among the kinds."""
        self.species, self._limits, self._number = species, limits, number
        self._tint = *srgb.linear(species.tint).tolist(), 1
        self._clusters.set_rules(species, anchor)
        self._scale = None
        self._forget_choices()

    def remove(self, removed: Flags) -> bool:
        """As `Clusters.remove`."""
        if changed := self._clusters.remove(removed):
            self._forget_choices()
        return changed

    def follow_survey(self) -> None:
        if self._clusters.follow_survey():
            self._forget_choices()

    def prepare(self, viewpoint: Viewpoint) -> bool:
        """Returns whether what is to be drawn has changed."""
        if rescaled := viewpoint.scale != self._scale:
            self.draw_distance, self._scale = self._limits.draw_distance(viewpoint), viewpoint.scale
        distance = self.draw_distance
        is_near = self.species.may_be_within(*viewpoint.focus[::2], distance.plants)
        if not (is_near and distance.growth and distance.plants > viewpoint.nearest):
            changed, self.in_range, self.near = self.in_range, False, NO_RECORDS
            if changed:
                self._forget_choices()
            return changed
        if self._margin is None:
            self._describe()
        elif rescaled:
            self.kind = self.kind.at(distance)
        self.in_range = True
        margin = self._margin
        if margin and margin.holds(viewpoint) and distance.is_about(self._chosen_for):
            return False
        self._choose(viewpoint)
        return True

    def draw_shadows(self, viewpoint: Viewpoint, cascade: int, beam: Beam) -> None:
        if cascade not in self._casters:
            self._casters[cascade] = _Casters(DataTexture(self._draw.device, 1), [])
        casters, plants = self._casters[cascade], self.draw_distance.plants
        drifted = math.dist(casters.focus, viewpoint.focus) > culling.DRIFT * plants
        if (
            drifted
            or casters.defines != self._draw.edition
            or not (casters.beam and casters.beam.contains(beam))
        ):
            beam = beam.widened(viewpoint)
            chosen = culling.casters(self._clusters, viewpoint, beam, plants, self._radius)
            casters.records.replace(chosen)
            with self._draw.recording() as casters.calls:
                self._draw_pictures(casters.records, range(len(chosen)))
            casters.beam, casters.focus, casters.defines = beam, viewpoint.focus, self._draw.edition
        self._draw.make(casters.calls)

    def draw_blobs(self, placed: Instances, entries: range) -> None:
        if not self.is_cover:
            self._draw.blobs(self._with_kind(placed), entries)

    def draw_meshes(self, placed: Instances, entries: range) -> None:
        mesh = self._shape.mesh
        for part in mesh.parts if mesh and entries else ():
            self._draw.meshes(part, self._with_kind(placed), entries)

    def draw_far(self) -> None:
        self._draw_pictures(self._list, self._pictures)

    def rehearse(self, placed: Instances) -> None:
        """Ask for each draw call that the pass could ever make, for `Instancer.recording`."""
        now, one = self._draw.now, range(1)
        if now.shadow and self.is_cover:
            return
        if now.shadow or not self._limits.only_meshes:
            self._draw_pictures(self._list, one)
        if not now.shadow:
            self.draw_meshes(placed, one)

    @property
    def _shape(self) -> PlantShape:
        return self._shapes.get(self.species.shape_key, self.species.shape)

    def _with_kind(self, placed: Instances) -> Instances:
        uniforms = {**placed.uniforms, "kind": self._number}
        return placed._replace(uniforms=uniforms, cover=self.is_cover)

    def _draw_pictures(self, chosen: DataTexture, entries: range) -> None:
        uniforms = {"records": self._records.texture, "list": chosen.texture, "kind": self._number}
        source = Instances(uniforms, foliage=True, cover=self.is_cover)
        self._draw.grids(self._shape.shader, source, entries, self._shape.uniforms)

    def _describe(self) -> None:
        species, shape, distance = self.species, self._shape, self.draw_distance
        self._radius = (1 + FAR_GROWTH) * species.size[1] * shape.radius
        self.kind = shape.kind._replace(
            ranges=ranges(species),
            tint=self._tint,
            tallest=species.size[1],
            tilts=species.tilts,
            creeps=shape.kind.creeps and not species.tilts,
            is_cover=self.is_cover,
        ).at(distance)

    def _forget_choices(self) -> None:
        self._margin = None
        self._forget_casters()

    def _forget_casters(self) -> None:
        for each in self._casters.values():
            each.beam = None

    def _choose(self, viewpoint: Viewpoint) -> None:
        distance, known = self.draw_distance, self._clusters
        if not distance.is_about(self._chosen_for):
            self._forget_choices()
        meshes = distance.meshes if distance.meshes > viewpoint.nearest else 0.0
        detail = min(meshes, distance.plants) or min(
            distance.plants / 4, viewpoint.spread / 2 or math.inf
        )
        self._margin, self._chosen_for = viewpoint.margin(detail), distance
        test_all = self._draw.device.profile.culls_tightly
        near, pictures = culling.choose(
            known, self._margin, distance, self._radius, test_all=test_all
        )
        self.near = known.record_rows.take(near, 0)
        self.near[:, clusters.KIND] = self._number
        self._pictures = range(0 if self._limits.only_meshes and meshes else len(pictures))
        if self._pictures:
            self._list.replace(pictures)
        if self._records.resize(len(known.stale)):
            self._forget_casters()  # whose draw calls name the old texture
            known.stale[:] = True
        if known.stale.any():
            for start, stop in stretches(known.stale):
                self._records.write(start, known.record_rows[start * PAGE : stop * PAGE])
            known.stale[:] = False
