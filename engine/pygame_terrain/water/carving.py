"""Cutting a network's lakes, beds and valleys into the samples of the land."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import smoothstep, strips
from ..checks import Doubles, Heights
from ..rect import Rect
from . import currents, layer, shores
from .layer import CURRENT, RIVER, SURFACE
from .network import NARROWEST, WIDEST, Network, Options, Reaches, reaches

MARGIN = currents.MARGIN  # samples along the border of what is carved, which lack what lies beyond
REACH_LENGTH = 6  # samples, about
VALLEY = 5.0, 2.0  # its side is so many samples wide, and so many times its river's radius more
DEPTH = 0.6, 0.22  # likewise for the water in the middle, in rises
BANK_SLOPE, BANK_HEIGHT = 0.45, 0.7  # in rises
DAM_LINE = 0.2  # where a lake is dammed if the land does not hold it: 1 is at a node of the lake
VISIBLE = 0.3  # the least radius of a river that a far level shows, in its own samples
GRAVITY = 9.8
LEAN = 0.4  # the tangent of the angle between a bank and the current beside it
LEVEL = 1e-4  # in rises: water that is less than this much higher is level, but for rounding

Floats = NDArray[np.floating[Any]]


def nodes_for(rect: Rect, options: Options) -> Rect:
    """The nodes that `carved` needs for some samples."""
    widest = max(options.spring * WIDEST, NARROWEST) + options.spacing
    margin = math.ceil(extent(widest)) + (4 << rect.level)
    return (
        Rect(*rect.scaled(1 << rect.level).sides).padded(margin).coarser(options.spacing).padded(4)
    )


def carved(
    heights: Heights, rect: Rect, network: Network, nodes: Rect, options: Options
) -> Heights:
    """Carve `heights`, which are those of `rect`, and return their water. See MARGIN."""
    stride, water = 1 << rect.level, layer.dry(rect.shape)
    _fill_lakes(heights, water, rect, network.lake, nodes, options)
    pieces = 2 * max(1, round(options.spacing / (2 * REACH_LENGTH * stride)))
    found = reaches(network, nodes, options.spacing, pieces, VISIBLE * stride * (stride > 1))
    cut_rivers(heights, water, rect, found, options.cell, options.rise, options.sea_level)
    if np.isnan(water[SURFACE]).all():
        return water
    # Whatever lies under the sea's level is the sea, into which live water would drain a lake.
    is_lake = (water[SURFACE] > options.sea_level) & np.isnan(water[RIVER])
    np.maximum(heights, np.float32(options.sea_level), out=heights, where=is_lake)
    shores.raise_banks(heights, water, options.sea_level)
    return water


def _fill_lakes(
    heights: Heights, water: Heights, rect: Rect, lakes: Heights, nodes: Rect, options: Options
) -> None:
    """The lake nodes at the corners of one square of the network always have the same level."""
    corners = lakes[:-1, :-1], lakes[:-1, 1:], lakes[1:, :-1], lakes[1:, 1:]
    levels = np.fmax.reduce(corners)
    x, z = rect.coordinates()
    column, across = np.divmod((x << rect.level) - nodes.left * options.spacing, options.spacing)
    row, down = np.divmod((z[:, 0] << rect.level) - nodes.top * options.spacing, options.spacing)
    if np.isnan(levels[row[0] : row[-1] + 1, column[0] : column[-1] + 1]).all():
        return
    level, held = levels[row][:, column], (lakes == lakes).astype(np.float32)
    across, down = (each.astype(np.float32) / options.spacing for each in (across, down[:, None]))
    held = held[row] * (1 - down) + held[row + 1] * down
    inside = held[:, column] * (1 - across) + held[:, column + 1] * across - np.float32(DAM_LINE)
    dam = level + options.rise * (BANK_HEIGHT - np.abs(inside) * options.spacing)
    np.fmax(heights, np.where(inside > -DAM_LINE, dam, np.nan), out=heights)
    np.copyto(water[SURFACE], level, where=(inside > 0) & (heights < level))


def cut_rivers(
    heights: Heights,
    water: Heights,
    rect: Rect,
    found: Reaches,
    cell: float,
    rise: float,
    sea_level: float,
) -> None:
    """Give each sample near a river the bed, bank or valley of the nearest reach, in place."""
    stride = 1 << rect.level
    # From here on, places count from the first sample of `rect`.
    x = found.x + (found.anchor[0] - rect.left * stride)
    z = found.z + (found.anchor[1] - rect.top * stride)
    radii = np.maximum(found.radius, 0.75 * stride)
    at, nearest, usual, lowest = _nearest(x, z, radii, found.level, rect)
    if not len(at):
        return
    row, column = np.divmod(at, rect.width)
    along_x, along_z = x[1] - x[0], z[1] - z[0]
    lengths = np.maximum(np.sqrt(along_x * along_x + along_z * along_z), 1e-6)
    east, south = (along_x / lengths)[nearest], (along_z / lengths)[nearest]
    off_x, off_z = column * stride - x[0][nearest], row * stride - z[0][nearest]
    distance, share = _projected(off_x, off_z, east, south, lengths[nearest])
    level, radius = (
        each[0][nearest] + (each[1] - each[0])[nearest] * share for each in (found.level, radii)
    )
    # Where two rivers overlap, the higher falls into the lower, and never stands across it.
    level = np.minimum(level, lowest).astype(np.float32)

    land, still = heights[row, column], water[SURFACE, row, column]
    beyond, depth = distance - radius, rise * (DEPTH[0] + DEPTH[1] * radius)
    bed = level - depth * (1 - np.square(distance / radius))
    # Between two rivers the valley floor passes smoothly from the level of one to the other's.
    floor = level + (usual - level) * smoothstep(beyond / VALLEY[0])
    bank = floor + rise * BANK_SLOPE * beyond
    levee = np.minimum(bank, floor + rise * BANK_HEIGHT)
    is_land = np.isnan(still) & ((land >= sea_level) | (level > sea_level))
    shaped = np.where(is_land, np.maximum(land, levee), land)
    shaped = np.minimum(shaped, bank)
    shaped += (land - shaped) * smoothstep(beyond / _valley(radius))
    # A river over a deep pit gets a bed of its own, but a lake or the sea keeps its depths.
    bed = np.where(is_land, bed, np.minimum(land, bed))
    shaped = np.where(beyond < 0, bed, shaped).astype(np.float32)
    heights[row, column] = shaped

    # A river runs on a little way into the sea, or it would get a bank across its mouth.
    is_mouth = np.isnan(still) & (usual > sea_level + LEVEL * rise)
    (wet,) = ((beyond < 0) & (shaped < level) & (is_land | is_mouth)).nonzero()
    slopes = (found.level[0] - found.level[1]).clip(0) / (lengths * cell)
    froude = np.minimum(0.25 + 2 * np.sqrt(slopes), 1.5)[nearest[wet]]
    speed = froude * np.sqrt(GRAVITY * (np.minimum(level - shaped, depth) + depth)[wet] / 2)
    row, column = row[wet], column[wet]
    water[SURFACE, row, column] = water[RIVER, row, column] = level[wet]
    # Near a bank the current leans towards the middle, so that what floats does not run aground.
    lean = (LEAN * (east * off_z - south * off_x) / radius)[wet]
    headings = np.array([east[wet] + lean * south[wet], south[wet] - lean * east[wet]], np.float32)
    headings /= np.sqrt(1 + lean * lean).astype(np.float32)
    if len(wet) and not rect.level:  # from afar, nobody can tell
        slack = LEVEL * rise
        currents.turn_downhill(headings, (row, column), water[SURFACE], heights, sea_level, slack)
    water[CURRENT, row, column] = headings * speed


def extent(radius: Any) -> Any:
    """How far from its middle a river of this radius changes the land, in samples."""
    return radius + _valley(radius)


def _valley(radius: Any) -> Any:
    return VALLEY[0] + VALLEY[1] * radius


def _projected(
    x: Floats, z: Floats, east: Floats, south: Floats, length: Floats
) -> tuple[Floats, Floats]:
    """The distance to a line from the origin, and how far along it the nearest point is, 0 to 1."""
    along = x * east + z * south
    np.maximum(along, 0, out=along)
    np.minimum(along, length, out=along)
    x, z = x - along * east, z - along * south
    x *= x
    x += np.square(z, out=z)
    along /= length
    return np.sqrt(x, out=x), along


def _nearest(
    x: Doubles, z: Doubles, radii: Doubles, levels: Doubles, rect: Rect
) -> tuple[NDArray[np.intp], NDArray[np.intp], Doubles, Doubles]:
    """The samples in any valley: the flat index of each, the reach whose bank is nearest to it, the
    mean level of the reaches round it, and the lowest level of any whose channel it is in."""
    stride, none = 1 << rect.level, np.iinfo(np.int64).max
    far = extent(radii.max(axis=0))
    (left, right), (top, bottom) = (
        (np.ceil((each.min(axis=0) - far) / stride), (each.max(axis=0) + far) // stride + 1)
        for each in (x, z)
    )
    seen = (right > 0) & (left < rect.width) & (bottom > 0) & (top < rect.depth)
    if not seen.any():
        return np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0)
    sides = (np.maximum(right - left, bottom - top).astype(int) + 3) // 4 * 4
    best, sums = np.full(rect.area, none), np.zeros((2, rect.area))
    middles, lowest = (levels[0] + levels[1]) / 2, np.full(rect.area, np.inf)
    along_x, along_z = x[1] - x[0], z[1] - z[0]
    lengths = np.maximum(np.sqrt(along_x * along_x + along_z * along_z), 1e-6)
    table = [along_x / lengths, along_z / lengths, lengths, radii[0], radii[1] - radii[0]]
    east, south, length, radius, widening = np.array(table, np.float32)[..., None, None]
    # Each reach is tried on a square of samples round it. Squares of one size go together.
    for side in np.unique(sides[seen]).tolist():
        (alike,) = (seen & (sides == side)).nonzero()
        across, down = min(side, rect.width), min(side, rect.depth)
        for part in strips(len(alike), across * down, 1 << 15):
            some = alike[part]
            first_x = left[some, None, None].clip(0, rect.width - across).astype(int)
            first_z = top[some, None, None].clip(0, rect.depth - down).astype(int)
            columns, rows = np.arange(across), np.arange(down)[:, None]
            off_x = ((first_x + columns) * stride - x[0, some, None, None]).astype(np.float32)
            off_z = ((first_z + rows) * stride - z[0, some, None, None]).astype(np.float32)
            beyond, share = _projected(off_x, off_z, east[some], south[some], length[some])
            beyond -= radius[some] + widening[some] * share
            valley = _valley(radius[some])
            inside = np.flatnonzero(beyond < valley)
            counts = np.diff(inside.searchsorted(np.arange(len(some) + 1) * (across * down)))
            at = (first_z * rect.width + first_x + (rows * rect.width + columns)).take(inside)
            which, beyond = some.repeat(counts), beyond.take(inside)
            np.minimum.at(best, at, (beyond * 4096).astype(np.int64) << 32 | which)
            weight = np.square(np.square(1 - beyond / valley.repeat(counts), dtype=float))
            np.add.at(sums[0], at, weight)
            np.add.at(sums[1], at, weight * middles[some].repeat(counts))
            # Past its end too, or the outside of a bend would be in no channel, and stand higher.
            (wet,) = (beyond < 0).nonzero()
            share = share.take(inside[wet])
            top_end, low_end = levels[:, which[wet]]
            level = np.where(share > 0, top_end + (low_end - top_end) * share, np.inf)
            np.minimum.at(lowest, at[wet], level)
    (at,) = (best != none).nonzero()
    return at, best[at] & 0xFFFFFFFF, sums[1, at] / sums[0, at], lowest[at]
