"""Choosing the plants to draw, with room to spare: shaders settle the exact distances."""

import math
from typing import NamedTuple

import numpy as np

from ...checks import Indices
from .clusters import RANK, SIZE, Clusters, X, Z
from .distances import DrawDistance, mesh_share_within
from .shadow_map import Beam
from .viewpoint import ZOOM, Margin, Viewpoint

TESTED_CLUSTERS = 24  # the plants of at least this many near clusters are tested one by one
# Plants thin out round the camera, so their shadows are drawn again once it has moved this share
# of their draw distance.
DRIFT = 0.1


class Choice(NamedTuple):
    """Plants, as the numbers of their records, roughly from near to far."""

    meshes: Indices
    pictures: Indices


def choose(
    clusters: Clusters,
    margin: Margin,
    distance: DrawDistance,
    size: float,
    *,
    test_all: bool,
) -> Choice:
    """`size` is how far any part of a plant is from its foot.

    Far plants go by their clusters, since a GPU drops one faster than NumPy can. Software does not,
    and there `test_all` tests each one.
    """
    plants, meshes, slack = (1 + ZOOM) * distance.plants, (1 + ZOOM) * distance.meshes, margin.slack
    viewpoint = margin.chosen_from
    y = viewpoint.focus[1]
    radius = math.sqrt(max((plants + slack) ** 2 - max(y - viewpoint.high, 0) ** 2, 0))
    if not viewpoint.perspective:
        radius = min(radius, 3 * viewpoint.spread + slack)
    clusters.cover(viewpoint.focus, plants + slack, radius)

    slots = clusters.within(viewpoint, plants, slack)
    offsets, doubts = clusters.balls(slots, viewpoint)
    radii = clusters.radii[slots]
    in_view, distances = viewpoint.may_see(offsets, doubts, radii + (slack + size))
    gaps = np.maximum(distances - radii, viewpoint.nearest) - slack
    (seen,) = (in_view & (gaps < plants * clusters.longest_shares[slots])).nonzero()
    seen = seen[gaps[seen].argsort()]  # so that the nearer hide the farther before they are shaded
    slots, gaps = slots[seen], gaps[seen]
    if not len(slots):
        return Choice(slots, slots)

    tested = len(slots) if test_all else max(int(gaps.searchsorted(meshes)), TESTED_CLUSTERS)
    near = clusters.members(slots[:tested], gaps[:tested] / plants)
    records = clusters.record_rows.take(near, 0).T
    rises, own_doubts = clusters.rises(near, viewpoint)
    from_x, _, from_z = viewpoint.local_focus
    offsets = np.array([records[X] - from_x, rises, records[Z] - from_z], np.float32)
    in_view, distances = viewpoint.may_see(offsets, own_doubts, slack + size)
    distances -= slack
    (seen,) = (in_view & (distances < plants * clusters.shares.take(near))).nonzero()
    seen = seen[distances[seen].argsort()]
    near, distances = near[seen], distances[seen]

    close = seen[: distances.searchsorted(meshes) if meshes else 0]
    sizes = records[SIZE, close] / clusters.species.size[1]
    shares = mesh_share_within(sizes, records[RANK, close])
    close = near[: len(close)][distances[: len(close)] < meshes * shares]
    if tested < len(slots):
        near = np.concatenate([near, clusters.members(slots[tested:], gaps[tested:] / plants)])
    return Choice(close, near)


def casters(
    clusters: Clusters, viewpoint: Viewpoint, beam: Beam, draw_distance: float, size: float
) -> Indices:
    """The plants that may stand in a beam of sunlight, whether or not they are in view."""
    slack = DRIFT * draw_distance
    slots = clusters.within(viewpoint, draw_distance, slack)
    offsets, doubts = clusters.balls(slots, viewpoint)
    radii = clusters.radii[slots]
    gaps = np.maximum(np.hypot(offsets[0], offsets[2]) - radii, viewpoint.nearest) - slack
    middles = offsets + np.array(viewpoint.local_focus, np.float32)[:, None]
    lit = beam.may_hold(middles, doubts, radii + size)
    return clusters.members(slots[lit], gaps[lit] / draw_distance)
