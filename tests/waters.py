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
    ends = ndimage.binary_dilation(still | (land.heights < sea_level), EIGHT)
    ends[[0, -1]] = ends[:, [0, -1]] = True
    # A climb would hold back all that is upstream of it. A dip of a few samples in a bend does not.
    dips, _ = ndimage.label(running & ~drains(level, ends & wet, slack), EIGHT)
    assert np.bincount(dips.ravel())[1:].max(initial=0) <= 6
    bodies, count = ndimage.label(wet, EIGHT)
    assert set(bodies[running]) <= set(bodies[ends])


def drains(level, outlets, slack):
    """The wet samples from which water can reach an outlet without climbing."""
    reached = outlets
    while True:
        lowest = ndimage.minimum_filter(np.where(reached, level, np.inf), 3, mode="nearest")
        if ((grown := reached | (lowest <= level + slack)) == reached).all():
            return reached
        reached = grown
