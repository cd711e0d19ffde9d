"""Very many copies of one Model, which are culled as plants are, and become impostors far off."""

import math
from typing import NamedTuple

import numpy as np

from ...checks import Doubles, Indices, Pair
from ...things.model import Model, parts_of
from ...things.part import Floats
from ...things.puppet import Puppet
from . import table
from .clusters import CLUSTER
from .data_texture import DataTexture
from .geometry import Mesh
from .impostor import Impostor
from .instancing import Instancer, Instances
from .shadow_map import Beam, Cascades
from .viewpoint import ZOOM, Margin, Viewpoint

LEAST_COPIES, LEAST_TRIANGLES = 1000, 24  # the second is of the model: a box is cheap as it is
CROSS_FADE = 0.12  # the share of a mesh's distance over which it gives way to its impostor
MESH_TEXELS = 128.0  # a copy whose radius is more texels than this casts its mesh's shadow


def is_crowd(model: Model, copies: int) -> bool:
    """An impostor can show neither a pose nor a see-through part."""
    if copies < LEAST_COPIES or isinstance(model, Puppet):
        return False
    parts = parts_of(model)
    is_heavy = sum(len(part.faces) for part in parts) >= LEAST_TRIANGLES
    return is_heavy and all(part.alpha != "blend" for part in parts)


class _Clusters(NamedTuple):
    """A ball round each cluster of neighbouring copies, which are culled together."""

    middles: Floats  # [xyz, cluster]
    doubts: Floats  # of their heights
    radii: Floats
    frames: Floats  # the size of the largest impostor in each


class _Listed:
    """Some of a crowd on the GPU: first those that are meshes, and then the impostors."""

    def __init__(self, instancer: Instancer) -> None:
        self.list = DataTexture(instancer.device, 1)
        self.meshes = self.pictures = range(0)
        self.margin: Margin | None = None  # of a list for the view; None if it is out of date
        self.detail = 0.0  # as `Crowd.prepare` had it then
        self.beam: Beam | None = None  # likewise, of a list for a cascade of the shadow map

    def hold(self, meshes: Indices, pictures: Indices) -> None:
        self.list.replace(np.concatenate([meshes, pictures]))
        self.meshes = range(len(meshes))
        self.pictures = range(len(meshes), len(meshes) + len(pictures))


class Crowd:
    """Call `hold`, and then `prepare` for each view. The mesh and the impostor are the caller's."""

    def __init__(self, instancer: Instancer, mesh: Mesh, impostor: Impostor) -> None:
        self._draw, self._mesh, self._impostor = instancer, mesh, impostor
        self._lists: dict[tuple[int, int | None], _Listed] = {}  # by track, and cascade if any
        self._frame = 2 * max(impostor.half_width, *impostor.half_heights)  # in the model's units
        self._uniforms: dict[str, object] = {
            "frame_width": impostor.half_width,
            "frame_heights": impostor.half_heights,
        }
        self._track = 0

    def release(self) -> None:
        for each in self._lists.values():
            each.list.release()

    def forget_track(self, track: int) -> None:
        for key in [key for key in self._lists if key[0] == track]:
            self._lists.pop(key).list.release()

    def hold(self, numbers: Indices, rows: Doubles, anchor: Pair) -> None:
        """Take some rows of the table, and their numbers."""
        x, y, z = rows[:, table.X] - anchor[0], rows[:, table.Y], rows[:, table.Z] - anchor[1]
        order = _neighbors_together(x, z)
        self._numbers, self._points = numbers[order], np.array([x, y, z], np.float32)[:, order]
        self._grounded = (rows[:, table.GROUNDED] > 0)[order]
        self._radii = rows[:, table.REACH].astype(np.float32)[order]
        self._frames = (self._frame * rows[:, table.SCALE]).astype(np.float32)[order]
        self._usual_frame = float(self._frames.mean())
        # An impostor is lit, and was pictured upright, so any other copy stays a mesh.
        upright = (rows[:, table.PITCH] == 0) & (rows[:, table.ROLL] == 0)
        self._frames[(~upright | (rows[:, table.LIT] == 0))[order]] = math.inf
        self._heights: Pair | None = None

    def prepare(self, viewpoint: Viewpoint, records: DataTexture, mesh_pixels: float) -> None:
        """A copy becomes an impostor once that would be `mesh_pixels` across."""
        self._track = viewpoint.view.track
        self._uniforms |= {"records": records.texture, "mesh_detail": self._frame / mesh_pixels}
        if self._heights != (heights := (viewpoint.low, viewpoint.high)):
            self._stand_between(heights)
        listed, detail = self._listed(None), 1 / (mesh_pixels * viewpoint.pixel)
        zoomed = abs(detail - listed.detail) > ZOOM * listed.detail
        if zoomed or not (listed.margin and listed.margin.holds(viewpoint)):
            usual = self._usual_frame * detail if viewpoint.perspective else viewpoint.spread / 2
            margin = viewpoint.margin(usual)
            listed.hold(*self._choose(margin.chosen_from, margin.slack, detail))
            listed.margin, listed.detail = margin, detail

    def draw(self) -> None:
        self._draw_listed(self._listed(None))

    def draw_blobs(self) -> None:
        listed = self._listed(None)
        self._draw.blobs(self._source(listed), listed.meshes)

    def draw_shadows(self, viewpoint: Viewpoint, cascades: Cascades) -> None:
        now = self._draw.now
        for cascade in now.cascades:
            listed, beam = self._listed(cascade), cascades.beam(cascade)
            if not (listed.beam and listed.beam.contains(beam)):
                beam = beam.widened(viewpoint)
                middles, doubts, radii, _ = self._clusters
                lit = self._members(beam.may_hold(middles, doubts, radii).nonzero()[0])
                is_mesh = self._radii[lit] > MESH_TEXELS * cascades.texel(cascade)
                is_mesh |= self._frames[lit] == math.inf
                listed.hold(self._numbers[lit[is_mesh]], self._numbers[lit[~is_mesh]])
                listed.beam = beam
            self._draw.now = now._replace(cascades=range(cascade, cascade + 1))
            self._draw_listed(listed)
        self._draw.now = now

    def rehearse(self, *, blobs: bool) -> None:
        source = self._source(self._listed(None))
        self._draw_entries(source, range(1), range(1))
        self._draw.blobs(source, range(blobs))

    def _choose(self, viewpoint: Viewpoint, slack: float, detail: float) -> tuple[Indices, Indices]:
        """The meshes and the impostors. Without perspective, every copy is as if 1 unit away."""
        focus = np.array(viewpoint.local_focus, np.float32)[:, None]
        middles, doubts, radii, frames = self._clusters
        in_view, distances = viewpoint.may_see(middles - focus, doubts, radii + slack)
        (seen,) = in_view.nonzero()
        seen = seen[distances[seen].argsort()]  # so that the nearer hide the farther
        gaps = (distances - radii - slack)[seen] if viewpoint.perspective else 1
        near = self._members(seen[gaps < (1 + ZOOM) * detail * frames[seen]])
        offsets = self._points.take(near, 1) - focus
        in_view, away = viewpoint.may_see(offsets, self._doubts[near], self._radii[near] + slack)
        gaps = away - slack if viewpoint.perspective else 1
        meshes = near[in_view & (gaps < (1 + ZOOM) * detail * self._frames[near])]
        return self._numbers[meshes], self._numbers[self._members(seen)]

    def _members(self, clusters: Indices) -> Indices:
        members = (clusters[:, None] * CLUSTER + np.arange(CLUSTER)).ravel()
        return np.asarray(members[members < len(self._numbers)])

    def _stand_between(self, heights: Pair) -> None:
        """A copy on the ground is taken to be at any height of the land, which no edit outdates."""
        self._heights = lowest, highest = heights
        self._points[1, self._grounded] = (lowest + highest) / 2
        self._doubts = self._grounded * np.float32((highest - lowest) / 2)
        starts = np.arange(0, len(self._numbers), CLUSTER)
        low, high = (pick.reduceat(self._points, starts, 1) for pick in (np.minimum, np.maximum))
        doubts, radii, frames = (
            np.maximum.reduceat(each, starts) for each in (self._doubts, self._radii, self._frames)
        )
        radii += np.linalg.norm(high - low, axis=0) / 2
        self._clusters = _Clusters((low + high) / 2, doubts, radii, frames)
        for each in self._lists.values():
            each.margin = each.beam = None

    def _listed(self, cascade: int | None) -> _Listed:
        if (key := (self._track, cascade)) not in self._lists:
            self._lists[key] = _Listed(self._draw)
        return self._lists[key]

    def _source(self, listed: _Listed) -> Instances:
        return Instances({**self._uniforms, "list": listed.list.texture}, crowd=True)

    def _draw_listed(self, listed: _Listed) -> None:
        self._draw_entries(self._source(listed), listed.meshes, listed.pictures)

    def _draw_entries(self, source: Instances, meshes: range, pictures: range) -> None:
        for part in self._mesh.parts:
            self._draw.meshes(part, source, meshes)
        self._draw.grids("impostor", source, pictures, self._impostor.uniforms)


def _neighbors_together(x: Doubles, z: Doubles) -> Indices:
    """An order that snakes over the ground, so that each cluster covers about a square."""
    side = min(math.isqrt(len(x) // CLUSTER) + 1, 64)
    column, row = (
        ((at - at.min()) * (0.999 * steps / (np.ptp(at) or 1))).astype(np.uint16)
        for at, steps in ((x, 1024), (z, side))
    )
    # NumPy sorts keys of 16 bits several times faster than floats.
    keys = row * 1024 + np.where(row % 2, 1023 - column, column)
    return np.asarray(keys.argsort(kind="stable"))
