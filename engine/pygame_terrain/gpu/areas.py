"""Rectangles of texels."""

from collections.abc import Iterator

from ..arrays import strips

Area = tuple[int, int, int, int]  # left, top, right, bottom in texels; the last two are one past


def texels(area: Area) -> int:
    return (area[2] - area[0]) * (area[3] - area[1])


def bands(area: Area, size: int) -> Iterator[Area]:
    """`area` cut across into bands of about `size` texels each."""
    left, top, right, bottom = area
    for rows in strips(bottom - top, right - left, size):
        yield left, top + rows.start, right, top + rows.stop


def grown(area: Area, margin: int) -> Area:
    return area[0] - margin, area[1] - margin, area[2] + margin, area[3] + margin


def overlap(a: Area, b: Area) -> Area:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def union(*areas: Area) -> Area:
    left, top, right, bottom = zip(*areas, strict=True)
    return min(left), min(top), max(right), max(bottom)


def moved(area: Area, x: int, z: int) -> Area:
    return area[0] + x, area[1] + z, area[2] + x, area[3] + z


def is_empty(area: Area) -> bool:
    return area[0] >= area[2] or area[1] >= area[3]


def coarser(area: Area, stride: int) -> Area:
    """The texels, in a grid of every `stride`th one, that enclose an area."""
    left, top, right, bottom = area
    return left // stride, top // stride, 1 - (1 - right) // stride, 1 - (1 - bottom) // stride
