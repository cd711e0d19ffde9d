"""The lowest and highest points of heights on the GPU, by a min/max reduction."""

from typing import Any

import moderngl
import numpy as np

from ..checks import MAX_LENGTH, Heights
from ..land.grid import OVERVIEW_SQUARES, TILE
from .device import Device
from .scratch import Scratch


def tile_bounds(device: Device, heights: moderngl.Texture) -> Heights:
    """The first level of `Grid.pyramid`."""
    return _read(device, *_tiles(device, heights))


def overview(device: Device, heights: moderngl.Texture) -> Heights:
    """`Grid.overview`. It goes beyond MAX_LENGTH where a sample does, or is not a number."""
    tiles, size = _tiles(device, heights)
    last, side = (size[0] - 1, size[1] - 1), 1
    while size[0] * size[1] > OVERVIEW_SQUARES:
        size, side = ((size[0] + 1) // 2, (size[1] + 1) // 2), 2 * side
    squares = _reduce(device, tiles, "squares", size, last=last, step=side, count=side)
    return _read(device, squares, size)


def _tiles(device: Device, heights: moderngl.Texture) -> tuple[moderngl.Texture, tuple[int, int]]:
    last = heights.width - 1, heights.height - 1
    size = -(-last[0] // TILE), -(-last[1] // TILE)
    # A sample on the line between two tiles belongs to both.
    return _reduce(device, heights, "tiles", size, last=last, step=TILE, count=TILE + 1), size


def _reduce(
    device: Device,
    source: moderngl.Texture,
    name: str,
    size: tuple[int, int],
    **uniforms: Any,
) -> moderngl.Texture:
    target = Scratch.of(device).texture(name, size, 2)
    program = device.program("include/fullscreen.vert", "filters/bounds.frag")
    uniforms |= {"source": source, "samples": source.components == 1, "limit": MAX_LENGTH}
    device.fill(target, program, uniforms, (0, 0, *size), fetches=uniforms["count"] ** 2)
    return target


def _read(device: Device, texture: moderngl.Texture, size: tuple[int, int]) -> Heights:
    pairs = np.empty((size[1], size[0], 2), np.float32)
    device.read(texture, pairs)
    return pairs.transpose(2, 0, 1)
