"""Choosing the plants to draw, with room to spare: shaders settle the exact distances."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Indices
from ...things.part import Floats
from .clusters import RANK, SIZE, Clusters, X, Z
from .distances import mesh_share_within, share_within
from .instancing import CLUSTER
from .viewpoint import TURN, ZOOM, Viewpoint

# A choice holds while the focus moves this share of the draw distance of its nearest detail.
SLACK, ONE_BY_ONE_SLACK = 0.3, 0.12
_MEMBERS = np.arange(CLUSTER)


class CullDistances(NamedTuple):
    """Distances from the focus. Each is 0 for none."""

    plants: float
    meshes: float
    casters: float


class Choice(NamedTuple):
    """`entries` is the list that shaders/props/plant.glsl reads, and the ranges are parts of it."""

    entries: Floats
    meshes: range  # single plants
    far: range  # clusters, or if `one_by_one`, single plants
    casters: range  # clusters
    one_by_one: bool
    viewpoint: Viewpoint
    ends: CullDistances
    slack: float

    def holds(self, viewpoint: Viewpoint, ends: CullDistances) -> bool:
        was = self.viewpoint
        if was.planes is not viewpoint.planes or was.anchor != viewpoint.anchor:
            return False
        return math.dist(was.focus, viewpoint.focus) <= self.slack and (
            ends == self.ends
            or all(abs(a - b) <= ZOOM * b for a, b in zip(ends, self.ends, strict=True))
        )


def choose(
    clusters: Clusters, viewpoint: Viewpoint, ends: CullDistances, size: float, *, one_by_one: bool
) -> Choice:
    """`size` is how far any part of a plant is from its foot.

    A GPU drops plants faster than NumPy can, but software does not: `one_by_one` tests each one.
    """
    plants, meshes, casters = ((1 + ZOOM) * end for end in ends)
    slack = (ONE_BY_ONE_SLACK if one_by_one else SLACK) * (
        min(meshes, plants) or min(plants / 4, viewpoint.spread / 2 or math.inf)
    )
    x, y, z = viewpoint.focus
    radius = math.sqrt(max((plants + slack) ** 2 - max(y - viewpoint.high, 0) ** 2, 0))
    clusters.cover(
        x, z, radius if viewpoint.perspective else min(radius, 3 * viewpoint.spread + slack)
    )

    offsets = (clusters.middles - (x, z)).T
    level = np.sqrt(offsets[0] ** 2 + offsets[1] ** 2)
    gaps = np.maximum(level - clusters.radii, viewpoint.nearest) - slack
    (near,) = ((gaps < plants * share_within(clusters.ranks)) & (clusters.counts > 0)).nonzero()
    near = near[gaps[near].argsort()]  # so that the nearer hide the farther before they are shaded
    seen = near[
        _in_view(viewpoint, offsets[:, near], level[near], clusters.radii[near] + slack + size)
    ]
    shading = near[gaps[near] < casters] if casters else near[:0]

    if one_by_one:
        far, distances = _visible(clusters, viewpoint, seen, plants, slack, size)
        close = far[: np.searchsorted(distances, meshes + slack) if meshes else 0]
        found = clusters.records[close // CLUSTER, close % CLUSTER].T
        shares = mesh_share_within(found[SIZE] / clusters.species.size[1], found[RANK])
        close = close[distances[: len(close)] < meshes * shares + slack]
        singles, slots = np.concatenate([close, far]), shading
    else:
        close = (
            _within(clusters, viewpoint, seen[gaps[seen] < meshes], meshes + slack)
            if meshes
            else seen[:0]
        )
        far, singles, slots = seen, close, np.concatenate([seen, shading])
    first, second = len(close), len(close) + len(far)
    entries = _entries(clusters, viewpoint, singles, slots)
    spans = range(first), range(first, second), range(second, len(entries))
    return Choice(entries, *spans, one_by_one, viewpoint, ends, slack)


def _within(clusters: Clusters, viewpoint: Viewpoint, slots: Indices, radius: float) -> Indices:
    """The records of these clusters that are within `radius` of the focus, as seen from above."""
    origins = (clusters.origins[slots] - viewpoint.focus[::2]).astype(np.float32)
    x = clusters.records[slots, :, X] + origins[:, :1]
    z = clusters.records[slots, :, Z] + origins[:, 1:]
    inside = (x * x + z * z < radius * radius) & (clusters.counts[slots, None] > _MEMBERS)
    return np.asarray((slots[:, None] * CLUSTER + _MEMBERS)[inside])


def _visible(
    clusters: Clusters,
    viewpoint: Viewpoint,
    slots: Indices,
    draw_distance: float,
    slack: float,
    size: float,
) -> tuple[Indices, Doubles]:
    """The records of these clusters that may be seen, nearest first, and their distances."""
    if not len(slots):
        return slots, np.empty(0)
    heights = clusters.survey(slots, viewpoint.land)
    present = clusters.counts[slots, None] > _MEMBERS if heights is None else ~np.isnan(heights)
    cluster, member = present.nonzero()
    records = slots[cluster] * CLUSTER + member
    found = clusters.records.reshape(-1, clusters.records.shape[-1])[records].T
    offsets = found[:2] + (clusters.origins[slots] - viewpoint.focus[::2]).T[:, cluster]
    squares, rises = offsets[0] ** 2 + offsets[1] ** 2, None
    if heights is not None:
        rises = heights[present].astype(float) - viewpoint.focus[1]
        squares += rises**2
    distances = np.sqrt(squares)
    kept = distances < draw_distance * share_within(found[RANK]) + slack
    (kept,) = (kept & _in_view(viewpoint, offsets, distances, slack + size, rises)).nonzero()
    kept = kept[distances[kept].argsort()]
    return records[kept], distances[kept]


def _in_view(
    viewpoint: Viewpoint,
    offsets: Doubles,
    distances: Doubles,
    radii: Any,
    rises: Doubles | None = None,
) -> NDArray[np.bool_]:
    """Which balls may meet the frustum. Without `rises`, each may be at any height of the land."""
    planes, y = viewpoint.planes, viewpoint.focus[1]
    inside = planes[:, :3:2] @ offsets + (1 + ZOOM) * planes[:, 3:]
    if rises is None:
        inside += (planes[:, 1:2] * (viewpoint.low - y, viewpoint.high - y)).max(
            axis=1, keepdims=True
        )
    else:
        inside += planes[:, 1:2] * rises
    turning = math.sin(TURN) * (distances + viewpoint.nearest)
    return np.asarray(inside.min(axis=0) + turning + radii > 0)


def _entries(clusters: Clusters, viewpoint: Viewpoint, singles: Indices, slots: Indices) -> Floats:
    """For each: its first record, how many there are, and where their places count from."""
    entries, count = np.empty((len(singles) + len(slots), 4), np.float32), len(singles)
    entries[:count, 0], entries[:count, 1] = singles, 1
    entries[count:, 0], entries[count:, 1] = slots * CLUSTER, clusters.counts[slots]
    entries[:, 2:] = (clusters.origins - viewpoint.anchor).take(
        np.concatenate([singles // CLUSTER, slots]), 0
    )
    return entries
