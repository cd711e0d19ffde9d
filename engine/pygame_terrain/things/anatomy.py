"""Where a plant's foot, trunk and crown are, in its shape's own units."""

from typing import NamedTuple

import numpy as np

from . import appearance
from .model import Model
from .part import Part, Pixels

FOOT_ZONE = 0.08  # the share of a plant's height that counts as its foot
WIDE_FOOT = 0.25  # a foot whose radius is more than this share of the width holds many stems
SQUAT = 1.0  # a shape that is wider than this many times its height has no trunk
CROWN_BANDS = 4
STRAY = 8  # the percentage of a crown's vertices that may stick out past each of its sides


class Foot(NamedTuple):
    radius: float
    creeps: bool  # the whole plant follows a slope, as grass does, and not just its foot


class Crown(NamedTuple):
    bottom: float
    top: float
    radii: tuple[float, ...]  # about the plant's axis, in equal bands from the bottom up
    trunk_vertices: int  # this many of the part's first vertices are its trunk


def foot(shape: Model | Pixels) -> Foot:
    width, height = appearance.proportions(shape)
    if not isinstance(shape, Model):
        rows, columns = (shape[..., 3] >= 128).nonzero()
        low = columns[rows >= rows.max(initial=0) - FOOT_ZONE * height]
        radius = float(np.abs(low + 0.5 - width / 2).max(initial=0)) + 0.5
        return Foot(radius, radius > WIDE_FOOT * width)
    x, y, z = shape.vertices.T
    radius = float(np.hypot(x, z)[y <= y.min() + FOOT_ZONE * height / 2].max())
    is_supple = any(part.sway > 0 for part in shape._parts)
    return Foot(radius, is_supple and radius > WIDE_FOOT * width)


def solid_radius(shape: Model | Pixels) -> float:
    """The radius that would stop a walker: a tree's trunk, or all of a squat thing like a rock."""
    width, height = appearance.proportions(shape)
    if not isinstance(shape, Model):
        return foot(shape).radius
    if width > SQUAT * height and foot(shape).radius > WIDE_FOOT * width / 2:
        return width / 2
    parts = shape._parts
    trunk = _trunk_vertices(parts[0]) if parts[0].sway > 0 else 0
    faces = parts[0].faces[parts[0].faces.max(axis=1) < trunk] if trunk else shape.faces
    # Cut across every edge, just above the roots.
    start, end = shape.vertices[faces], shape.vertices[np.roll(faces, 1, axis=1)]
    level = shape.bounds[0, 1] + FOOT_ZONE * height
    crossing = (start[..., 1] < level) != (end[..., 1] < level)
    start, end = start[crossing].astype(float), end[crossing]
    cuts = start + (end - start) * ((level - start[:, 1]) / (end - start)[:, 1])[:, None]
    return float(np.hypot(cuts[:, 0], cuts[:, 2]).max(initial=0)) or foot(shape).radius


def crown(part: Part) -> Crown | None:
    """The space that a preset's leaves fill, or None for a part that has no leaves."""
    if part.sway <= 0 or part.alpha != "mask":
        return None
    trunk = _trunk_vertices(part)
    x, y, z = part.vertices[trunk:].T
    bottom, top = np.percentile(y, (STRAY, 100)).tolist()
    bands = np.digitize(y, np.linspace(bottom, top, CROWN_BANDS + 1)[1:-1])
    spreads = (np.hypot(x, z)[bands == band] for band in range(CROWN_BANDS))
    radii = tuple(float(np.percentile(each, 100 - STRAY)) if len(each) else 0.0 for each in spreads)
    return Crown(bottom, top, radii, trunk)


def _trunk_vertices(part: Part) -> int:
    """A tree's first piece is its trunk, which is tall and thin. A bush's first piece is not."""
    highest_so_far = np.maximum.accumulate(part.faces.max(axis=1))[:-1]
    lowest_to_come = np.minimum.accumulate(part.faces.min(axis=1)[::-1])[::-1][1:]
    piece_ends = highest_so_far[highest_so_far < lowest_to_come]
    if not len(piece_ends):
        return 0
    count = int(piece_ends[0]) + 1
    across, up, along = np.ptp(part.vertices[:count], axis=0)
    is_bare = not np.ptp(part.uvs[:count], axis=0).any()
    return count if is_bare and up > 2 * max(across, along) else 0
