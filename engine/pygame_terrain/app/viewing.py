"""Showing a file's land to advantage: how steep it is, and its sea."""

from argparse import Namespace
from math import inf
from typing import cast

import pygame_terrain as pt

from .sources import describe, given

# The ratios of relief to width that look right, for land with and without a cell size of its own.
SURVEYED_RELIEF, GUESSED_RELIEF = (0.05, 1.0), (0.08, 0.17)
SHORE = 0.001  # the share of the tiles' relief below which their land counts as sea
SEA_DEPTH = 4  # in the tiles' own cells


def for_viewing(name: str, options: Namespace) -> tuple[pt.Heightmap, float]:
    """Load a file's land, and change its cell size if it would look too steep or too flat.

    Return the land, and how many times steeper it has become.
    """
    info = describe(name, options)
    land = info.heightmap
    low, high = land.height_range
    relief = (high - low) / max(land.extent)
    least, most = SURVEYED_RELIEF if info.has_cell_size else GUESSED_RELIEF
    if given(options, "cell_size", "position", "target") or relief < 1e-9:
        return land, 1
    if info.has_cell_size:  # true plains turn to noise when stretched all the way
        least = min(least, max(3 * relief, least / 5))
    stretch = min(max(relief, least), most) / relief
    return rescaled(land, 1 / stretch), stretch


def with_a_sea_bed(world: pt.World) -> pt.World:
    """Tiles have their sea at exactly 0, which water cannot cover. So sink it, for viewing."""
    low, high = world.height_range
    shore = SHORE * (high - low)
    sea = (-inf, shore) if low > -10 * shore else (0, 0)  # land with a sea bed keeps its own
    depth = SEA_DEPTH * max((tiles_of(world) or world).cell_size)
    return world.apply(pt.Where(pt.Raise(-depth), height=sea, fade=2 * shore))


def rescaled(land: pt.Heightmap, factor: float) -> pt.Heightmap:
    x, z = land.cell_size
    return pt.Heightmap(land.heights, cell_size=(x * factor, z * factor), origin=land.origin)


def tiles_of(land: pt.Heightmap | pt.World | None) -> "pt.Tiles | None":
    """The Tiles that a World starts from, if it does. Asking does not import them."""
    first = land.steps[0] if isinstance(land, pt.World) and land.steps else None
    return cast("pt.Tiles", first) if type(first).__name__ == "Tiles" else None
