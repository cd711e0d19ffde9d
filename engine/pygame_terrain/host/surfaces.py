"""Pictures as pygame Surfaces."""

from collections.abc import Callable

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..checks import Size
from ..land import materials
from ..land.ground import Ground
from ..land.landscape import surface_of
from ..land.materials import Palette


class _Unset(str):
    """A default that can be told from the same word given on purpose."""


_TEMPERATE = _Unset("temperate")


def shaded_map(
    heightmap: Ground,
    *,
    palette: Palette = _TEMPERATE,
    water_level: float | None = None,
    area: ArrayLike | None = None,
    size: Size | None = None,
) -> pygame.Surface:
    """A Heightmap, a World, a Level or a Terrain from above, north up. It needs no OpenGL.

    A Level shows its paint and decals, and follows its Look in all that is not given here. `area`
    is (west, north, width, depth), which a World needs. A hole is black, as is whatever is off a
    map. `size` is in pixels, and by default there is one to a sample.
    """
    from ..land.maps import overhead

    landscape, style = surface_of("heightmap", heightmap)
    if palette is not _TEMPERATE:
        style = style._replace(palette=materials.resolve(palette), picture=None)
    if water_level is not None:
        style = style._replace(water_level=checks.number("water_level", water_level))
    colors = overhead.colors(landscape, style, area, size)
    return _plain(pygame.image.frombuffer(colors.data, colors.shape[1::-1], "RGB"))


def filled(
    size: tuple[int, int], fill: Callable[[NDArray[np.uint8]], None], *, opaque: bool
) -> pygame.Surface:
    """A Surface of the layout that blits fastest. `fill` gets its own memory, as [y, x, BGRA]."""
    masks = 0xFF0000, 0xFF00, 0xFF, 0 if opaque else 0xFF000000
    surface = pygame.Surface(size, 0 if opaque else pygame.SRCALPHA, 32, masks)
    pixels = np.asarray(surface.get_view("0")).reshape(size[1], size[0], 4)
    fill(pixels)
    if not opaque:
        # Anti-aliased edges and water come mixed with the black behind, and a blit mixes again.
        flat = pixels.reshape(-1, 4)
        (edge,) = (flat[:, 3] - np.uint8(1) < 254).nonzero()
        flat[edge, :3] = np.minimum(flat[edge, :3] * 255.0 / flat[edge, 3:] + 0.5, 255)
    return surface


def _plain(source: pygame.Surface) -> pygame.Surface:
    """A Surface in the usual 32-bit layout, which blits fastest. `convert` needs a window."""
    surface = pygame.Surface(source.get_size(), 0, 32)
    surface.blit(source, (0, 0))
    return surface
