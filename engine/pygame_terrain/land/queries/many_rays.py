"""Many rays against the triangles, in NumPy.

Rays are a (6, n) array, each column as in `one_ray`. They go down the pyramid together: each is cut
into pieces, and only the pieces that come close to the land are cut finer. Between two edges of
triangles a ray's height above the land is linear, so the last pieces are tested at edges alone.
"""

from typing import Any

import numpy as np

from ...arrays import strips
from ...checks import Doubles, Indices
from ...rect import Rect
from ...tiles import groups
from ..grid import LEAF, Grid
from ..triangles import heights_in_cells
from ..worlds.endless_grid import CHUNK, EndlessGrid
from . import one_ray
from .one_ray import SLACK, STILL

FEW = 24  # up to this many rays are faster one by one
BATCH = 1 << 21  # cells that the rays of one batch cross in all, which bounds the memory
# Pieces of rays that are tested at their cells' edges at once: as many as fit in the CPU's cache.
PIECES = 1 << 11
MAX_LEG = 512  # cells that rays on endless land go between two looks at which are left
NUDGE = 1e-9  # cells: an edge this close before a point is the edge that the point is on


def cast(grid: Grid, rays: Doubles, near: Doubles, far: Doubles) -> Doubles:
    """The distance to each ray's first crossing of the surface between `near` and `far`, or inf."""
    if len(near) <= FEW:
        each = zip(rays.T.tolist(), near.tolist(), far.tolist(), strict=True)
        return np.array([one_ray.cast(grid, *ray) for ray in each])
    low, high = grid.height_range
    slack = SLACK * (np.abs(rays[1]) + abs(low) + abs(high) + 1)
    near, far = over(grid, rays, near, far)
    near, far = _between(low - slack, high + slack, rays[1], rays[4], near, far)
    distances = np.full(len(near), np.inf)
    (live,) = (near <= far).nonzero()
    # Halving the slack keeps a ray that merely touches the bounds from counting as on the land.
    above = clearance(grid, rays[:, live], near[live])
    touching = np.abs(above) <= slack[live] / 2
    distances[live[touching]] = near[live[touching]]
    for side in 1, -1:
        chosen = live[(above * side > 0) & ~touching]
        cells = (_cell_rate(rays[:, chosen]) * (far[chosen] - near[chosen]) + 16 * LEAF).cumsum()
        for batch in np.split(chosen, np.flatnonzero(np.diff(cells // BATCH)) + 1):
            if len(batch):
                search = _Search(grid, rays[:, batch], side, slack[batch] / 2)
                distances[batch] = search.run(near[batch], far[batch])
    return distances


def cast_endless(land: EndlessGrid, rays: Doubles, near: Doubles, far: Doubles) -> Doubles:
    """As `cast`. Rays go in ever longer legs, so that little land is made beyond their hits."""
    distances, near, cell_rate = np.full(len(near), np.inf), near.copy(), _cell_rate(rays)
    live, leg = np.arange(len(near)), CHUNK
    while len(live):
        stop = np.minimum(near + leg / cell_rate, far)
        column, row = ((rays[0:3:2, live] + rays[3::2, live] * near[live]) // MAX_LEG).astype(int)
        for _, _, together in groups(column, row):
            some = live[together]
            distances[some] = _cast_leg(land, rays[:, some], near[some], stop[some])
        live = live[(distances[live] == np.inf) & (stop[live] < far[live])]
        near, leg = stop, min(2 * leg, MAX_LEG)
    return distances


def _cast_leg(land: EndlessGrid, rays: Doubles, near: Doubles, far: Doubles) -> Doubles:
    """Cast rays that are near each other, on a map cut round them if they are many."""
    if len(near) <= 4 * FEW:
        each = zip(rays.T.tolist(), near.tolist(), far.tolist(), strict=True)
        return np.array([one_ray.cast_endless(land, *ray) for ray in each])
    ends = np.hstack([rays[0:3:2] + rays[3::2] * t for t in (near, far)])
    first = np.floor(ends.min(axis=1)).astype(np.int64) - 1
    size = np.ceil(ends.max(axis=1)).astype(np.int64) + 2 - first
    moved = rays.copy()
    moved[0:3:2] -= first[:, None]
    return cast(land.grid(Rect.sized(*first.tolist(), *size.tolist())), moved, near, far)


def over(grid: Grid, rays: Doubles, near: Doubles, far: Doubles) -> tuple[Doubles, Doubles]:
    """The part of (near, far) in which each ray is over the grid, or under it."""
    u, _, v, du, _, dv = rays
    last_u, last_v = grid.size[0] - 1, grid.size[1] - 1
    slack = SLACK * (np.abs(u) + np.abs(v) + last_u + last_v)
    near, far = _between(-slack, last_u + slack, u, du, near, far)
    return _between(-slack, last_v + slack, v, dv, near, far)


def clearance(grid: Grid, rays: Doubles, t: Doubles) -> Doubles:
    """How far above the surface each ray is, at a distance along it."""
    u, y, v = rays[3:] * t + rays[:3]
    y -= heights_in_cells(grid, u, v)
    return np.asarray(y)


class _Search:
    """For rays that all start on one `side` of the surface: 1 above it, or -1 below."""

    def __init__(self, grid: Grid, rays: Doubles, side: int, slack: Doubles) -> None:
        self.grid, self.rays, self.side, self.slack = grid, np.ascontiguousarray(rays), side, slack
        self.cell_rate = _cell_rate(rays)
        self.through = np.full(len(slack), np.inf)  # the nearest point found on the other side

    def run(self, near: Doubles, far: Doubles) -> Doubles:
        longest = float((self.cell_rate * (far - near)).max())
        level = min(int(longest / LEAF / 4).bit_length(), len(self.grid.pyramid) - 1)
        step = np.minimum((LEAF << level) * (1 - NUDGE) / self.cell_rate, far - near + STILL)
        ray, count = _count_up(np.maximum(np.ceil((far - near) / step), 1).astype(np.intp))
        start = near[ray] + count * step[ray]
        while True:
            stop = np.minimum(start + step[ray], far[ray])
            ray, start, stop = self._close(level, ray, start, stop)
            if not level:
                break
            level -= 1
            step = np.minimum(step, (LEAF << level) * (1 - NUDGE) / self.cell_rate)
            middle = start + step[ray]
            (halved,) = (middle < stop).nonzero()
            ray, start = np.concatenate([ray, ray[halved]]), np.concatenate([start, middle[halved]])
        for part in strips(len(ray), 1, PIECES):
            self._test_edges(ray[part], start[part], stop[part])
        return self._crossings(near)

    def _close(
        self, level: int, ray: Indices, start: Doubles, stop: Doubles
    ) -> tuple[Indices, Doubles, Doubles]:
        """The pieces that come within their squares' bounds, and may hold the first crossing."""
        bounds = self.grid.pyramid[level][int(self.side > 0)]
        depth, width = bounds.shape
        rays = self.rays.take(ray, axis=1)
        ends = rays[3:] * np.stack([start, stop])[:, None] + rays[:3]
        x = (ends[:, 0] * (1 / (LEAF << level))).clip(0, width - 1).astype(np.intp)
        z = (ends[:, 2] * (1 / (LEAF << level))).clip(0, depth - 1).astype(np.intp) * width
        squares = bounds.take(x[:, None] + z).reshape(4, -1)
        if self.side > 0:
            gap = ends[:, 1].min(axis=0) - squares.max(axis=0)
        else:
            gap = squares.min(axis=0) - ends[:, 1].max(axis=0)
        (close,) = (gap <= self.slack[ray]).nonzero()
        ray, start, stop = ray[close], start[close], stop[close]
        self._test(ray, stop, *ends[1].take(close, axis=1))
        (early,) = (start <= self.through[ray]).nonzero()
        return ray[early], start[early], stop[early]

    def _test_edges(self, ray: Indices, start: Doubles, stop: Doubles) -> None:
        rays = self.rays.take(ray, axis=1)
        for at, speed in _lines(rays):
            ends = at + speed * start, at + speed * np.minimum(stop, self.through[ray])
            first = np.ceil(np.minimum(*ends) - NUDGE)
            edges = np.floor(np.maximum(*ends) + NUDGE) - first + 1
            edges *= (speed != 0) & (start <= self.through[ray])
            piece, count = _count_up(edges.astype(np.intp))
            t = ((first - at)[piece] + count) / speed[piece]
            t = np.minimum(np.maximum(t, start[piece]), stop[piece])
            some = rays.take(piece, axis=1)
            self._test(ray[piece], t, *(some[3:] * t + some[:3]))

    def _test(self, ray: Indices, t: Doubles, u: Doubles, y: Doubles, v: Doubles) -> None:
        gap = (y - heights_in_cells(self.grid, u, v)) * self.side
        (past,) = (gap <= self.slack[ray]).nonzero()
        np.minimum.at(self.through, ray[past], t[past])

    def _crossings(self, near: Doubles) -> Doubles:
        """Each crossing lies between the first point on the other side and the edge before it."""
        (hit,) = (self.through < np.inf).nonzero()
        rays, start, stop = self.rays[:, hit], near[hit], self.through[hit]
        for at, speed in _lines(rays):
            travelled = (at + speed * stop) * np.sign(speed)
            back = travelled - np.floor(travelled - NUDGE)
            start = np.maximum(start, stop - back / np.maximum(np.abs(speed), STILL))
        before, after = clearance(self.grid, rays, start), clearance(self.grid, rays, stop)
        share = np.divide(before, before - after, out=np.ones(len(hit)), where=before * after < 0)
        share[before * self.side <= 0] = 0
        self.through[hit] = start + (stop - start) * share
        return self.through


def _lines(rays: Doubles) -> tuple[tuple[Doubles, Doubles], ...]:
    """An (at, speed) for each kind of edge: `at + speed * t` is a whole number on one."""
    u, _, v, du, _, dv = rays
    return (u, du), (v, dv), (u - v, du - dv)


def _cell_rate(rays: Doubles) -> Doubles:
    """Cells for each unit of distance, along the axis on which a ray crosses more."""
    cell_rate: Doubles = np.abs(rays[3::2]).max(axis=0, initial=STILL)
    return cell_rate


def _count_up(counts: Indices) -> tuple[Indices, Indices]:
    """For (2, 3), the owners (0, 0, 1, 1, 1) and the numbers (0, 1, 0, 1, 2)."""
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts)[owners]


def _between(
    low: Any, high: Any, at: Doubles, speed: Doubles, near: Doubles, far: Doubles
) -> tuple[Doubles, Doubles]:
    """The part of (near, far) in which `at + speed * t` is from `low` to `high`."""
    speed = np.where(np.abs(speed) < STILL, STILL, speed)
    ends = (low - at) / speed, (high - at) / speed
    return np.maximum(near, np.minimum(*ends)), np.minimum(far, np.maximum(*ends))
