"""One ray against the triangles, in plain floats: NumPy's calls would cost more than the work.

A ray here is `(u, y, v, du, dy, dv)`: at distance t it is at `(u, y, v) + t * (du, dy, dv)`, where
u and v count cells from the grid's first sample, and y is a height.
"""

from collections.abc import Iterator
from math import floor, inf
from typing import TypeAlias

from ...rect import Rect
from ..grid import LEAF, Grid
from ..worlds.endless_grid import CHUNK, EndlessGrid

Ray: TypeAlias = tuple[float, float, float, float, float, float]

SLACK = 1e-12  # of the lengths involved: this near the surface is on it
STILL = 1e-100  # a speed below this is none
SHORT = 8  # cells at the start of a ray that are not worth a look at the pyramid


def cast(grid: Grid, ray: Ray, near: float, far: float) -> float:
    """The distance to the first crossing of the surface between `near` and `far`, or inf."""
    _, y, _, du, dy, dv = ray
    soon = near + SHORT / (abs(du) + abs(dv) + STILL)
    enter, leave = over(grid, ray, near, soon if soon < far else far)
    distance = _march(grid, ray, enter, leave) if enter <= leave else inf
    if distance < inf or soon >= far:
        return distance
    near, far = over(grid, ray, soon, far)
    low, high = grid.height_range
    slack = SLACK * (abs(y) + abs(low) + abs(high) + 1)
    near, far = _between(low - slack, high + slack, y, dy, near, far)
    if near <= far:
        for enter, leave in _close_leaves(grid, ray, near, far, slack):
            distance = _march(grid, ray, enter, leave)
            if distance < inf:
                return distance
    return inf


def cast_endless(land: EndlessGrid, ray: Ray, near: float, far: float) -> float:
    """As `cast`, chunk by chunk."""
    u, y, v, du, dy, dv = ray
    # Counting from the ray's own chunk keeps every digit, however far out that is.
    left, top = floor(u / CHUNK), floor(v / CHUNK)
    u, v = u - left * CHUNK, v - top * CHUNK
    column, row = floor((u + du * near) / CHUNK), floor((v + dv * near) / CHUNK)
    while True:
        here_u, here_v = u - column * CHUNK, v - row * CHUNK
        chunk = land.chunk(left + column, top + row)
        distance = cast(chunk, (here_u, y, here_v, du, dy, dv), near, far)
        leave_u = ((du > 0) * CHUNK - here_u) / du if du else inf
        leave_v = ((dv > 0) * CHUNK - here_v) / dv if dv else inf
        if distance < inf or min(leave_u, leave_v) >= far:
            return distance
        if leave_u < leave_v:
            column += 1 if du > 0 else -1
        else:
            row += 1 if dv > 0 else -1


def over(grid: Grid, ray: Ray, near: float, far: float) -> tuple[float, float]:
    """The part of (near, far) in which the ray is over the grid, or under it."""
    u, _, v, du, _, dv = ray
    last_u, last_v = grid.scalars[5:7]
    inside = 0.0 <= u <= last_u and 0.0 <= v <= last_v
    if inside and 0.0 <= u + du * far <= last_u and 0.0 <= v + dv * far <= last_v:
        return near, far
    slack = SLACK * (abs(u) + abs(v) + last_u + last_v)
    near, far = _between(-slack, last_u + slack, u, du, near, far)
    return _between(-slack, last_v + slack, v, dv, near, far)


def _between(
    low: float, high: float, at: float, speed: float, near: float, far: float
) -> tuple[float, float]:
    """The part of (near, far) in which `at + speed * t` is from `low` to `high`."""
    if not speed:
        return (near, far) if low <= at <= high else (inf, -inf)
    enter, leave = (low - at) / speed, (high - at) / speed
    if speed < 0:
        enter, leave = leave, enter
    return enter if enter > near else near, leave if leave < far else far


def _close_leaves(
    grid: Grid, ray: Ray, near: float, far: float, slack: float
) -> Iterator[tuple[float, float]]:
    """The (enter, leave) of each leaf, in order, within whose bounds the ray comes.

    It strides through the pyramid: down a level where the ray comes close, up where it does not.
    """
    u, y, v, du, dy, dv = ray
    u, v, du, dv = u / LEAF, v / LEAF, du / LEAF, dv / LEAF
    pyramid = [level.data for level in grid.pyramid]
    _, rows, columns = grid.pyramid[0].shape
    east, south, top = du > 0, dv > 0, len(pyramid) - 1
    column = min(max(floor(u + du * near), 0), columns - 1)
    row = min(max(floor(v + dv * near), 0), rows - 1)
    level, t = min(top, 2), near
    while True:
        x, z = column >> level, row >> level
        edge_u, edge_v = x + east << level, z + south << level
        leave_u = (edge_u - u) / du if du else inf
        leave_v = (edge_v - v) / dv if dv else inf
        leave = leave_u if leave_u < leave_v else leave_v
        leave = far if leave > far else t if leave < t else leave
        lowest, highest = (t, leave) if dy > 0 else (leave, t)
        bounds = pyramid[level]
        close = y + dy * lowest - slack <= bounds[1, z, x]
        if close := close and y + dy * highest + slack >= bounds[0, z, x]:
            if level:
                level -= 1
                continue
            yield t, leave
        if leave >= far:
            return
        t = leave
        # Rounding must never take the other coordinate back, or the walk might not end.
        if leave_u < leave_v:
            column, edge, other = edge_u - (not east), edge_u, floor(v + dv * t)
            row = other if (other > row) == south and 0 <= other < rows else row
        else:
            row, edge, other = edge_v - (not south), edge_v, floor(u + du * t)
            column = other if (other > column) == east and 0 <= other < columns else column
        if not (0 <= column < columns and 0 <= row < rows):
            return
        if level < top and not close and not edge >> level & 1:
            level += 1


def _march(grid: Grid, ray: Ray, t: float, far: float) -> float:
    """`cast`, a cell at a time. Between two edges, the ray's height above the land is linear."""
    u, y, v, du, dy, dv = ray
    flat, _, _, _, _, last_u, last_v, width = grid.scalars
    a, b = u + du * t, v + dv * t
    column = floor(a if 0.0 <= a < last_u else 0 if a < 0 else last_u - 1)
    row = floor(b if 0.0 <= b < last_v else 0 if b < 0 else last_v - 1)
    if grid.pending:
        (left, right), (top, bottom) = _around(a, u + du * far), _around(b, v + dv * far)
        grid.partial(Rect(left, top, right, bottom).overlap(grid.samples))
    east, south = du > 0, dv > 0
    a, b = a - column, b - row
    corner = row * width + column
    first, last = flat[corner], flat[corner + width + 1]
    if a >= b:
        middle = flat[corner + 1]
        ground = first + (middle - first) * a + (last - middle) * b
    else:
        middle = flat[corner + width]
        ground = first + (middle - first) * b + (last - middle) * a
    above = y + dy * t - ground
    slack = SLACK * (abs(y) + abs(ground) + abs(last - first) + 1)
    if -slack <= above <= slack:
        return t
    if not (du or dv):
        return t - above / dy if dy and 0 <= -above / dy <= far - t + slack else inf
    side = 1.0 if above > 0 else -1.0
    while True:
        leave_u = (column + east - u) / du if du else inf
        leave_v = (row + south - v) / dv if dv else inf
        leave = leave_u if leave_u < leave_v else leave_v
        leave = far if leave > far else t if leave < t else leave
        skew = a - b
        a, b = u - column + du * leave, v - row + dv * leave
        if skew * (a - b) < 0:  # across the diagonal
            share = skew / (skew - a + b)
            cross = t + (leave - t) * share
            along = u - column + du * cross
            after = y + dy * cross - first - (last - first) * along
            if after * side <= slack:
                return _root(t, above, cross, after)
            t, above = cross, after
        if a >= b:
            middle = flat[corner + 1]
            after = y + dy * leave - first - (middle - first) * a - (last - middle) * b
        else:
            middle = flat[corner + width]
            after = y + dy * leave - first - (middle - first) * b - (last - middle) * a
        if after * side <= slack:
            return _root(t, above, leave, after)
        if leave >= far:
            return inf
        t, above = leave, after
        if leave_u < leave_v:
            column, a = (column + 1, 0.0) if east else (column - 1, 1.0)
        else:
            row, b = (row + 1, 0.0) if south else (row - 1, 1.0)
        if not (0 <= column < last_u and 0 <= row < last_v):
            return inf
        corner = row * width + column
        first, last = flat[corner], flat[corner + width + 1]


def _root(start: float, before: float, stop: float, after: float) -> float:
    """Where a height that goes from `before` to `after`, at or across zero, is zero."""
    return stop if before * after >= 0 else start + (stop - start) * before / (before - after)


def _around(first: float, second: float) -> tuple[int, int]:
    """The samples of the cells between two coordinates, and one more for rounding."""
    low, high = sorted((first, second if second == second else first))
    return floor(low) - 1, floor(high) + 3
