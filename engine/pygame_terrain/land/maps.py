"""Pictures of the land from above, made without OpenGL."""

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..arrays import strips
from . import materials, triangles
from .grid import Grid
from .materials import Palette

# From the north-west, as on printed maps: lit from below, relief looks inside out.
LIGHT = np.array([-0.52, 0.68, -0.52], np.float32)
SHALLOWS, DEEPS = np.array([86, 160, 170], np.float32), np.array([30, 74, 116], np.float32)


def normal_map(grid: Grid) -> NDArray[np.uint8]:
    """Tangent-space normals as OpenGL, Blender and Unity take them: east, north, up."""
    normals = triangles.sample_normals(grid)[..., [0, 2, 1]] * np.array(
        [127.5, -127.5, 127.5], "f4"
    )
    return np.ascontiguousarray(normals + 128, np.float32).clip(0, 255).astype(np.uint8)


def shaded(grid: Grid, palette: Palette, water_level: float | None) -> NDArray[np.uint8]:
    """A colour for each sample, [z, x, 3]."""
    layers = materials.resolve(palette)
    level = None if water_level is None else checks.number("water_level", water_level)
    low, high = materials.scale(grid, level)
    table = materials.Table(layers)
    tints, (stretch, shift) = table.blend(np.array([m.color for m in layers])), table.to_column
    all_normals = triangles.sample_normals(grid)
    # Survey maps are so flat that true shading would show little.
    steepen = max(1, 0.3 / max(float(np.abs(all_normals[::8, ::8, ::2]).mean()) * 2, 0.06))
    picture = np.empty((*grid.heights.shape, 3), np.uint8)
    for rows in strips(*grid.heights.shape):
        heights, normals = grid.heights[rows, :, None], all_normals[rows]
        column = ((heights[..., 0] - low) / (high - low) * stretch + shift).clip(
            0, table.COLUMNS - 1
        )
        row = (np.sqrt(1 - normals[..., 1]) * table.ROWS).clip(0, table.ROWS - 1)
        color = tints[row.astype(np.intp), column.astype(np.intp)]
        normals = normals * np.array([steepen, 1, steepen], "f4")
        facing = (normals @ LIGHT / np.linalg.norm(normals, axis=2)).clip(0, 1)
        color = color * (0.55 + 0.75 * facing[..., None])
        if level is not None:
            depth = (level - heights) / (0.15 * (high - low))
            color = np.where(depth > 0, SHALLOWS + (DEEPS - SHALLOWS) * depth.clip(0, 1), color)
        picture[rows] = color.clip(0, 255)
    return picture
