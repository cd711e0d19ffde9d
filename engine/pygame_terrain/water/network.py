"""Rivers and lakes on a coarse grid of nodes: where they run, how high, and how wide."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Doubles, Heights, Indices
from ..rect import Rect
from . import routing, shores

SOURCE_AREA = 1 / 250  # of a square span: so much land drains to a spring, at a density of 1
LEAST_SOURCE = 8  # nodes: with fewer, springs would lie side by side on every slope
NARROWEST = 1.3  # samples from a river's middle to its bank: any less would break it into pools
USUAL_SPAN = 512  # samples: on land up to this size, a spring is as narrow as can be
GROWN = 64.0  # times the area of its spring: a river that drains so much widens no more
WIDEST = 4.76  # times as wide as at its spring


class Options(NamedTuple):
    """What a `Rivers` step asks for, and the scale of the land that it is given."""

    sea_level: float
    density: float
    width: float
    cut: float  # the deepest notch that a river cuts to drain a hollow, in units of height
    span: int  # the land's side, in samples
    spacing: int  # samples from one node to the next
    cell: float  # world units from one sample to the next
    rise: float  # units of height that go with one sample across, in beds and banks
    stream: str

    @property
    def spring(self) -> float:
        """A river's radius where it starts, in samples."""
        return NARROWEST * self.width * math.sqrt(max(self.span / USUAL_SPAN, 1))


class Network(NamedTuple):
    """Arrays with an entry for each node. Places are in samples, from the node's own."""

    to_x: Heights  # -1, 0 or 1: the way to the node that this one drains to
    to_z: Heights
    x: Heights  # where its river passes
    z: Heights
    level: Heights  # of the water there
    leaving: Heights  # of the water halfway to the next node
    radius: Heights  # half its river's width, or 0 if it has none
    lake: Heights  # the level of the lake that it is in or beside, or NaN


def drained(
    land: Heights, filled: Heights, to: Indices, places: Heights, reach: int, options: Options
) -> Heights:
    """A Network, as one array. `to` is from `routing`, and `places` has each node's x and z.

    No entry depends on a node more than `reach + 3` away. For that, a river counts as fully grown
    once it is `reach` nodes long.
    """
    sea, cut = np.float32(options.sea_level), np.float32(options.cut)
    at_sea, width = land < sea, land.shape[1]
    area, length, lowest = routing.upstream(to, land, reach)
    ground, surface, own = land.reshape(-1), filled.reshape(-1), np.arange(land.size)

    # This one rule drains shallow hollows, leaves deep ones as level lakes, and never rises.
    grown, brim = (length / reach).astype(np.float32), np.maximum(surface - cut, sea)
    level = np.maximum(brim, np.minimum(lowest - np.float32(options.rise), surface - cut * grown))
    in_lake = (ground < brim) & (brim > sea)
    by_lake = shores.widest(in_lake.reshape(land.shape)).reshape(-1) & (surface > ground)
    lake = np.where(by_lake, brim, np.nan)

    source = (
        max(SOURCE_AREA * (options.span / options.spacing) ** 2, LEAST_SOURCE) / options.density
    )
    most = min(max(reach * reach / 3 / source, 1), GROWN)
    size = np.maximum(area / source, most * np.square(np.square(grown)))
    is_river = (size >= 1) & ((to != own) | (length > 0))
    eighth_root = np.sqrt(np.sqrt(np.sqrt(size.clip(1, most))))
    radius = options.spring * eighth_root * eighth_root * eighth_root
    radius = np.where(is_river, np.maximum(radius, NARROWEST), 0)
    # A river with nowhere to go ends in a pond, which shows unless a larger lake covers it.
    stuck = is_river & (to == own) & ~at_sea.reshape(-1)
    stuck.reshape(land.shape)[[0, -1]] = stuck.reshape(land.shape)[:, [0, -1]] = False
    feeders = np.bincount(to[is_river & (to != own)], minlength=land.size)
    radius[stuck] = (radius[stuck] + options.spacing / 2) * (feeders[stuck] > 0)

    # Rivers are level with each other before they meet, and with a lake or the sea at its shore.
    halfway = np.maximum((level + np.minimum(level, ground)[to]) / 2, level[to])
    leaving = np.where(feeders[to] > 1, level[to], halfway)
    to_z, to_x = np.subtract(np.divmod(to, width), np.divmod(own, width))
    parts = to_x, to_z, *places.reshape(2, -1), level, leaving, radius, lake
    return np.array(parts, np.float32).reshape(-1, *land.shape)


class Reaches(NamedTuple):
    """Short, straight pieces of river. Each array but the first has a row for either end."""

    anchor: NDArray[np.int64]  # (2, n): the x and z of the sample that places count from
    x: Doubles
    z: Doubles
    level: Doubles
    radius: Doubles


def reaches(network: Network, nodes: Rect, spacing: int, pieces: int, least: float) -> Reaches:
    """The rivers with a radius of at least `least`, as curves of `pieces` reaches for each node.

    Each curve runs from halfway along one step to halfway along the next, and is drawn towards the
    node between them. So the curves join without a corner, where rivers meet too.
    """
    rows, columns = np.nonzero(network.radius > least)
    path = [(rows, columns)]
    for _ in range(2):
        at = path[-1]
        path.append((at[0] + network.to_z[at].astype(int), at[1] + network.to_x[at].astype(int)))
        inside = (path[-1][0] >= 0) & (path[-1][0] < nodes.depth)
        inside &= (path[-1][1] >= 0) & (path[-1][1] < nodes.width)
        path = [(row[inside], column[inside]) for row, column in path]
    t = np.arange(pieces + 1)[:, None] / pieces
    shares = (1 - t) * (1 - t) / 2, 0.5 + t * (1 - t), t * t / 2
    first, middle, _ = path
    x, z = (
        np.sum(
            [
                share * ((at[axis] - first[axis]) * spacing + offsets[at])
                for share, at in zip(shares, path, strict=True)
            ],
            axis=0,
        )
        for axis, offsets in ((1, network.x), (0, network.z))
    )
    top, mid, end = network.leaving[first], network.level[middle], network.leaving[middle]
    level = mid + (top - mid) * (1 - 2 * t).clip(0) + (end - mid) * (2 * t - 1).clip(0)
    radius = network.radius[first] + (network.radius[middle] - network.radius[first]) * t
    anchor = np.array([first[1] + nodes.left, first[0] + nodes.top]) * spacing
    ends = (np.array([each[:-1], each[1:]]).reshape(2, -1) for each in (x, z, level, radius))
    return Reaches(np.tile(anchor, pieces), *ends)
