"""The uniforms that change from frame to frame."""

import time
from typing import Any

import numpy as np

from ..land import materials
from ..land.grid import Grid
from . import daylight
from .look import Look
from .view import View

HAZE = 0.26  # optical depth across one map width
UNDER_WATER = np.array([0.25, 0.6, 0.7])  # the share of light that gets there
WAVE_DRIFT = np.array([0.011, 0.007, -0.009, 0.013])  # tiles a second, for two layers of ripples


def placement(grid: Grid, view: View, look: Look, floor: float) -> dict[str, Any]:
    """Where things are, relative to the eye."""
    cell, eye_y = np.array(grid.cell_size), view.eye[1]
    eye = (view.eye[::2] - grid.origin) / cell
    anchor = eye.round().clip(0, grid.size)
    offset, (starts, headings), ring = (anchor - eye) * cell, view.rays(), look.ring
    return {
        "matrix": view.matrix.T,
        "ray_starts": starts.T,
        "ray_headings": headings.T,
        "anchor": tuple(anchor.astype(int).tolist()),
        "offset": (offset[0], -eye_y, offset[1]),
        "eye_cells": tuple(eye),
        "top_level": len(grid.pyramid) - 1,
        "width": max(grid.extent),
        "floor": floor - eye_y,
        "level": (floor if look.water_level is None else look.water_level) - eye_y,
        "ring": (ring.x - view.eye[0], ring.z - view.eye[2], ring.radius) if ring else (0, 0, 0),
    }


def air(grid: Grid, view: View, look: Look) -> dict[str, Any]:
    """Light, haze and water."""
    day = daylight.uniforms(look.sun_azimuth, look.sun_elevation, look.ambient)
    (low, high), (across, down), width = grid.height_range, grid.extent, max(grid.extent)
    corner = np.array([grid.origin[0], low, grid.origin[1]])
    away = np.linalg.norm(
        view.eye - view.eye.clip(corner, corner + np.array([across, high - low, down]))
    )
    daylight_on_water = np.add(day["skylight"], np.multiply(day["sunlight"], max(day["sun"][1], 0)))
    water = tuple(materials.linear(look.water_color) * daylight_on_water)
    seconds = time.monotonic() if look.time is None else look.time
    found = {
        **day,
        "haze": look.haze * HAZE / width,
        "haze_start": 0.8 * away,  # so that a map seen from afar is not washed out
        "clouds": look.clouds,
        "water": water,
        "drift": tuple(WAVE_DRIFT * seconds % 1),
        "glow": 1,
    }
    if look.water_level is not None and view.eye[1] < look.water_level:
        found |= {name: tuple(UNDER_WATER * day[name]) for name in ("sunlight", "skylight")}
        found |= {"zenith": water, "horizon": water, "haze": 14 / width, "clouds": 0, "glow": 0}
    return found
