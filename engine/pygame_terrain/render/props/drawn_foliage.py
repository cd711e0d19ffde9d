"""All the plants of one Foliage, on the GPU."""

import math

from ...gpu.device import Device
from ...land import srgb
from ...land.layers.flags import Flags
from ...rect import Rect
from ...things import anatomy
from ...things.model import Model, parts_of
from ...things.species import Species
from . import clusters, culling
from .atlas import SpriteAtlas
from .clusters import Clusters
from .culling import Choice, CullDistances
from .data_texture import PAGE, DataTexture, stretches
from .distances import DrawDistance, Limits
from .geometry import Mesh
from .image import Image
from .impostor import Impostor
from .instancing import CUT_OUT, Instancer, Instances
from .kinds import Kind
from .shadow_map import Cascades
from .viewpoint import Viewpoint

SHADOW_TEXELS = 4  # a plant that is lower than this casts no shadow
CASTERS = 1.15  # their draw distance over their shadows', which lie nearer or are kept for a while
FAR_GROWTH = 0.3  # as plants thin out, those left grow by this share, to hide as much ground
FAR = 1e30  # stands for infinity in a shader


def ranges(species: Species) -> tuple[float, ...]:
    """The lowest and highest ground that it grows on, then the least and greatest normal.y."""
    gentlest, steepest = species.slope
    least = math.cos(math.radians(steepest)) if steepest < 90 else -1
    greatest = math.cos(math.radians(gentlest)) if gentlest > 0 else 2
    return *(min(max(end, -FAR), FAR) for end in species.height), least - 1e-7, greatest


class DrawnFoliage:
    """Call its drawing methods only after `prepare` has returned True."""

    _choice: Choice
    _picture: Impostor | SpriteAtlas

    def __init__(self, instancer: Instancer, species: Species, bounds: Rect) -> None:
        self._draw, device, shape = instancer, instancer.device, species.shape
        self.species, self._clusters = species, Clusters(species, bounds)
        self._records, self._list = DataTexture(device, clusters.RECORD), DataTexture(device, 4)
        self._mesh: Mesh | None = None
        self._loaded = self._chosen = False
        self._sway = max(part.sway for part in parts_of(shape)) if isinstance(shape, Model) else 0.0
        self.is_cover = species.is_cover
        self.draw_distance = DrawDistance(0, 0)
        self.kind = Kind()

    def release(self) -> None:
        for owned in self._records, self._list, self._mesh, self._loaded and self._picture:
            if owned:
                owned.release()

    def set_rules(self, species: Species) -> None:
        """Take the ranges and the tint of a Foliage that has the same candidates."""
        tint = *srgb.linear(species.tint), 1
        self.kind = self.kind._replace(ranges=ranges(species), tint=tint, tilts=species.tilts)
        self.species = self._clusters.species = species
        self.land_changed()

    def remove(self, removed: Flags) -> bool:
        """As `Clusters.remove`."""
        changed = self._clusters.remove(removed)
        self._chosen &= not changed
        return changed

    def land_changed(self) -> None:
        if self._clusters.forget_survey():
            self._chosen = False

    def prepare(
        self, viewpoint: Viewpoint, limits: Limits, cascades: Cascades, number: int
    ) -> bool:
        """Returns whether there is anything to draw."""
        self.draw_distance = draw_distance = limits.draw_distance(viewpoint)
        if draw_distance.plants <= viewpoint.nearest or not draw_distance.growth:
            return False
        if not self.species.may_be_within(*viewpoint.focus[::2], draw_distance.plants):
            return False
        if not self._loaded:
            self._load(self._draw.device)
        casts = cascades.cascade_count and self.species.size[1] > SHADOW_TEXELS * cascades.finest
        ends = CullDistances(
            draw_distance.plants,
            draw_distance.meshes if draw_distance.meshes > viewpoint.nearest else 0.0,
            CASTERS * cascades.shadow_reach if casts and not self.is_cover else 0.0,
        )
        if not (self._chosen and self._choice.holds(viewpoint, ends)):
            one_by_one = self._draw.device.profile.culls_tightly
            self._choice = culling.choose(
                self._clusters, viewpoint, ends, self._radius, one_by_one=one_by_one
            )
            self._upload()
        self.kind = self.kind._replace(
            draw_distance=ends.plants, mesh_distance=ends.meshes, growth=draw_distance.growth
        )
        uniforms = {"records": self._records.texture, "list": self._list.texture}
        self._source = Instances(uniforms | {"kind": number}, True, self.is_cover)
        return True

    def draw_shadows(self) -> None:
        self._draw_pictures(self._choice.casters, clusters=True)

    def draw_blobs(self) -> None:
        if not self.is_cover:
            self._draw.blobs(self._source, self._choice.meshes)

    def draw_meshes(self) -> None:
        if self._choice.meshes and self._mesh is not None:
            for part in self._mesh.parts:
                self._draw.meshes(part, self._source, self._choice.meshes)

    def draw_far(self) -> None:
        if self.draw_distance.meshes <= self.draw_distance.plants:  # or else all are meshes
            self._draw_pictures(self._choice.far, clusters=not self._choice.one_by_one)

    def _draw_pictures(self, entries: range, *, clusters: bool) -> None:
        shader, image = "sprite" if self._mesh is None else "impostor", self._picture.texture
        own = {"image": image, "alphas": CUT_OUT, "leafy": self._sway > 0}
        own["dithered_size"] = self._dithered_size
        self._draw.grids(shader, self._source, entries, own, clusters=clusters)

    def _load(self, device: Device) -> None:
        """Left until some are in range, since an impostor takes a while to make."""
        shape, tallest, kind = self.species.shape, self.species.size[1], self.kind
        if isinstance(shape, Model):
            self._mesh = Mesh(device, shape)
            self._picture = impostor = Impostor(device, shape, self._mesh)
            across, height, along = shape.bounds[1] - shape.bounds[0]
            kind = kind._replace(
                rect=(0, 0, (across + along) / 2, height),
                foot=shape.bounds[0, 1],
                frame_heights=tuple(impostor.half_heights),
                frame_width=impostor.half_width,
            )
            half_width = impostor.half_width / height
            self._dithered_size = impostor.dithered_size
        else:
            self._picture, image = SpriteAtlas(device), Image(shape)
            self._picture.hold([image])
            kind = kind._replace(rect=self._picture.slots[image])
            half_width, self._dithered_size = image.width / image.height / 2, image.dithered_size
        foot = anatomy.foot(shape)
        # A sprite may have been reduced to fit the atlas, which makes its units larger.
        units = 1.0 if isinstance(shape, Model) else kind.rect[3] / len(shape)
        self.kind = kind._replace(
            foot_radius=foot.radius * units,
            creeps=foot.creeps and not self.species.tilts,
            sway=self._sway,
            tallest=tallest,
            is_cover=self.is_cover,
        )
        self._loaded = True
        self._radius = (1 + FAR_GROWTH) * tallest * math.hypot(half_width, 1)

    def _upload(self) -> None:
        stale, records = self._clusters.stale, self._clusters.records.reshape(-1, clusters.RECORD)
        if self._records.resize(len(stale)):
            stale[:] = True
        if stale.any():
            for start, stop in stretches(stale):
                self._records.write(start, records[start * PAGE : stop * PAGE])
            stale[:] = False
        self._list.replace(self._choice.entries)
        self._chosen = True
