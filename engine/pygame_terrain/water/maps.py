"""The water of a whole map: making it, sheltering it from later steps, and resizing it."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from .. import hashing, parallel, tiles
from ..checks import Doubles, Heights, Progress
from ..progress import share
from ..rect import Rect
from . import carving, layer, network, routing, shores
from .layer import CURRENT, RIVER, SURFACE, Water
from .network import Network, Options

NODES = 90  # along a map's longer side, about. Fewer choices leave fewer near-ties between them.
LEAST_SPACING = 4
PIECE = 512  # samples along the side of what is carved at a time
JITTER = 0.01  # in rises: the most that a node is raised at random
WANDER = 0.3  # of the spacing: the most that a node is moved at random


def spacing(span: int) -> int:
    return max(round(span / NODES), LEAST_SPACING)


def with_rivers(
    heights: Heights, options: Options, progress: Progress
) -> tuple[Heights, Water | None]:
    """The carved land, and its water."""
    land, places = _lowest(heights, options)
    nodes, samples = Rect(0, 0, *land.shape[::-1]), Rect(0, 0, *heights.shape[::-1])
    chance = hashing.bits(options.stream, *nodes.coordinates()[::-1])
    # On land that is exactly level, rivers would be ruled lines.
    land += hashing.halves(chance)[0] * np.float32(JITTER * options.rise)
    filled, to = routing.routed(land, land < options.sea_level, chance)
    # An island has less land to drain, and should still have its streams.
    ashore = np.count_nonzero(land >= options.sea_level) / land.size
    options = options._replace(density=options.density / max(ashore, 0.25))
    whole = network.drained(land, filled, to, places, land.size, options)
    # The outermost nodes lie beyond the border, so that rivers run right off the map.
    nodes = nodes.moved(-1, -1)
    result, waters = np.empty_like(heights), []

    def carve(piece: Rect, report: Progress) -> None:
        around = piece.padded(carving.MARGIN).overlap(samples)
        near, part = (
            carving.nodes_for(around, options).overlap(nodes),
            heights[around.slices].copy(),
        )
        water = carving.carved(part, around, Network(*whole[:, *near.within(nodes)]), near, options)
        result[piece.slices] = part[piece.within(around)]
        waters.append(Water().written(piece, water[:, *piece.within(around)]).store)

    parallel.each(carve, [each.overlap(samples) for each in samples.blocks(PIECE)], progress)
    made = {key: tile for store in waters for key, tile in store.items()}
    store = layer.NO_WATER.store.updated(made)
    return result, Water(store, sea=options.sea_level) if store else None


def _lowest(heights: Heights, options: Options) -> tuple[Heights, Heights]:
    """The lowest land round each node, and its (x, z) from the node: the middle of the low ground.

    The lowest sample itself would jump about with the least change in the heights.
    """
    step = options.spacing
    before = step + step // 2
    rows, columns = (-(-(side + before) // step) + 1 for side in heights.shape)
    land, places = np.empty((rows, columns), np.float32), np.empty((2, rows, columns), np.float32)
    offsets = np.arange(step) - step // 2
    across = (np.arange(columns * step) - before).clip(0, heights.shape[1] - 1)
    for row in range(rows):
        down = (np.arange(step) + row * step - before).clip(0, len(heights) - 1)
        cells = heights[down][:, across].reshape(step, columns, step).transpose(0, 2, 1).copy()
        land[row] = low = cells.min(axis=(0, 1))
        lowness = 1 - (cells - low) / (cells.max(axis=(0, 1)) - low + options.rise)
        # In whole numbers, whose sum is the same in any order.
        weights = (np.square(np.square(lowness)) * 65536).astype(np.int64)
        for axis in 0, 1:
            line = weights.sum(axis=axis)
            places[axis, row] = (line * offsets[:, None]).sum(axis=0) / line.sum(axis=0)
    x, z = Rect(0, 0, columns, rows).coordinates()
    places += (np.array(hashing.halves(hashing.bits(options.stream, x, z, 0))) * 2 - 1) * (
        WANDER * step
    )
    return land, places


_shelters = WeakKeyDictionary[Water, NDArray[np.uint8]]()


def shelter(water: Water, shape: tuple[int, ...]) -> NDArray[np.uint8]:
    """`shores.shelter` for a whole map. It is kept, as a game may smooth in every frame."""
    if (keeps := _shelters.get(water)) is None:
        wet, samples = np.zeros(shape, bool), Rect(0, 0, *shape[::-1])
        for key, tile in water.store.items():
            part = (square := tiles.square(key, layer.TILE)).overlap(samples)
            wet[part.slices] = ~np.isnan(tile[SURFACE][part.within(square)])
        keeps = _shelters[water] = shores.shelter(wet)
    return keeps


def cut_out(water: Water, rect: Rect, progress: Progress) -> Water | None:
    """A rectangle of a World's water, as that of a map."""
    cut, samples = Water(sea=water.sea_level), rect.moved(-rect.left, -rect.top)
    blocks = [block.overlap(samples) for block in samples.blocks(PIECE // 2)]
    for number, block in enumerate(blocks):
        part = water.read(block.moved(rect.left, rect.top), share(progress, number, len(blocks)))
        # A lake that the border cuts is fed from beyond it, as a river is, so it does not run out.
        x, z = block.coordinates()
        on_border = (x % (rect.width - 1) == 0) | (z % (rect.depth - 1) == 0)
        np.copyto(part[RIVER], part[SURFACE], where=on_border)
        cut = cut.written(block, part)
    return cut if cut.store else None


def resized(water: Water, before: Heights, heights: Heights) -> Water | None:
    """The water of the map `before`, for that map at another size: `heights`, which are changed so
    that every river keeps its bed and its banks."""
    old, new = water.read(Rect(0, 0, *before.shape[::-1])), layer.dry(heights.shape)
    rows, columns = np.nonzero(old[SURFACE] == old[SURFACE])
    (down, back_z), (across, back_x) = (
        (np.linspace(0, was - 1, now), (now - 1) / (was - 1))
        for was, now in zip(before.shape, heights.shape, strict=True)
    )
    surface = shores.carried_on(old[SURFACE], 1)
    surface = _between(_between(surface, down).T, across).T
    is_wet = (surface > heights) & (
        _between(_between(old[SURFACE] > before, down).T, across).T > 0.1
    )
    nearest = np.ix_(np.rint(down).astype(int), np.rint(across).astype(int))
    for channel in 1, 2:
        new[channel] = _between(_between(old[channel], down).T, across).T
    is_river = shores.widest(old[RIVER] == old[RIVER])[nearest] & new[CURRENT].any(axis=0)
    new[SURFACE], new[RIVER] = surface, np.where(is_river, surface, np.nan)
    np.copyto(new, layer.DRY, where=~is_wet)
    # A stream may be narrower than the new cells, so each of its samples wets the nearest new one.
    at = np.rint(rows * back_z).astype(int), np.rint(columns * back_x).astype(int)
    lost = ~is_wet[at]
    at, rows, columns = (at[0][lost], at[1][lost]), rows[lost], columns[lost]
    new[:, *at], heights[at] = old[:, rows, columns], before[rows, columns]
    shores.raise_banks(heights, new, water.sea_level)
    return layer.of_map(new, water.sea_level)


def _between(rows: NDArray[Any], at: Doubles) -> Heights:
    """Linear interpolation along the first axis, which leaves a level surface exactly level."""
    first, last = rows[np.floor(at).astype(int)].astype(np.float32), rows[np.ceil(at).astype(int)]
    return np.asarray(first + (last - first) * (at % 1).astype(np.float32)[:, None], np.float32)
