"""Pictures as pygame Surfaces."""

import numpy as np
import pygame

from .. import checks
from ..land import maps
from ..land.grid import Grid
from ..land.ground import Ground
from ..land.heightmap import Heightmap
from ..land.materials import Palette


def shaded_map(
    heightmap: Ground, *, palette: Palette = "temperate", water_level: float | None = None
) -> pygame.Surface:
    """A Heightmap or a Terrain from above, north up, a pixel to a sample. It needs no OpenGL."""
    if not isinstance(heightmap, Ground):
        checks.instance("heightmap", heightmap, Heightmap)
    if not isinstance(land := heightmap._land, Grid):
        raise TypeError("a World is endless: map a part of it, such as world.region((0, 0), 513)")
    colors = maps.shaded(land, palette, water_level)
    return _plain(pygame.image.frombuffer(colors.data, heightmap.size, "RGB"))


def from_rgba(pixels: bytearray, size: tuple[int, int], *, opaque: bool) -> pygame.Surface:
    if opaque:
        return _plain(pygame.image.frombuffer(pixels, size, "RGBX"))
    # Anti-aliased edges and water come mixed with the black behind them, and a blit mixes again.
    rgba = np.frombuffer(pixels, np.uint8).reshape(-1, 4)
    (edge,) = ((rgba[:, 3] > 0) & (rgba[:, 3] < 255)).nonzero()
    rgba[edge, :3] = np.minimum(rgba[edge, :3] * 255.0 / rgba[edge, 3:] + 0.5, 255)
    return pygame.image.frombuffer(pixels, size, "RGBA")


def _plain(source: pygame.Surface) -> pygame.Surface:
    """In the usual 32-bit layout, which blits fastest. `convert` would need a window."""
    surface = pygame.Surface(source.get_size(), 0, 32)
    surface.blit(source, (0, 0))
    return surface
