"""The rules that all water keeps, checked from outside: through heights and queries alone."""

from functools import cache

import numpy as np
from scipy import ndimage

import pygame_terrain as pt

EIGHT = np.ones((3, 3), bool)
STEPS = pt.Noise(frequency=2.5, roughness=0.42), pt.Relief(0.12, submerged=0.12)


@cache
def valley():
    """A small map with rivers, a lake and some sea."""
    return pt.generate((161, 129), *STEPS, pt.Rivers(cut=0.02), seed=4)


def places(land):
    (west, north), (cell_x, cell_z), (width, depth) = land.origin, land.cell_size, land.size
    return np.meshgrid(west + cell_x * np.arange(width), north + cell_z * np.arange(depth))


def surface(land):
    """At every sample, or NaN."""
    return land.get_water_level(*places(land))


def volume(level):
    return np.nansum(surface(level) - level.heightmap.heights)


def tallest_wall(land, sea_level=0.0):
    """How far water stands above dry land next to it."""
    level, heights = surface(land), land.get_height(*places(land))
    beside = ndimage.maximum_filter(np.nan_to_num(level, nan=-np.inf), 3, mode="nearest")
    return np.max(beside - np.maximum(heights, sea_level), where=np.isnan(level), initial=0)


def check_rules(land, sea_level=0.0):
    level, current = surface(land), land.get_flow(*places(land))
    wet, running = ~np.isnan(level), current.any(axis=-1)
    still, slack = wet & ~running, 1e-5 * np.ptp(land.height_range)
    assert running.any()
    assert not running[~wet].any()
    assert tallest_wall(land, sea_level) <= slack

    lakes, count = ndimage.label(still, EIGHT)
    each = np.arange(1, count + 1)
    assert np.all(
        ndimage.maximum(level, lakes, each) - ndimage.minimum(level, lakes, each) <= slack
    )

    # Every river leads to a lake, the sea or the border, and need never climb on the way.
    at_sea = ~wet & (land.heights < sea_level)
    ends = ndimage.binary_dilation(still | at_sea, EIGHT)
    ends[[0, -1]] = ends[:, [0, -1]] = True
    assert drains(level, ends & wet, slack)[running].all()
    assert steepest_climb(land) < 0.03


def steepest_climb(land):
    """The most that the surface rises in one cell along the current, in cells.

    A region's border is left out, since the way down from there may lie beyond it.
    """
    (x, z), cell = (each[2:-2, 2:-2] for each in places(land)), np.array(land.cell_size)
    running = land.get_flow(x, z).any(axis=-1)
    x, z = x[running], z[running]
    current = land.get_flow(x, z)
    east, south = (current / np.hypot(*current.T)[:, None] * cell).T
    climbs = land.get_water_level(x + east, z + south) - land.get_water_level(x, z)
    return np.nanmax(climbs) / cell.min()


def drains(level, outlets, slack):
    """The wet samples from which water can reach an outlet without climbing."""
    reached = outlets
    while True:
        lowest = ndimage.minimum_filter(np.where(reached, level, np.inf), 3, mode="nearest")
        if ((grown := reached | (lowest <= level + slack)) == reached).all():
            return reached
        reached = grown
