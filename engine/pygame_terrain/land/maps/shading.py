"""A map's colours: palette, paint, hill shading and water. Also the normal map."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...arrays import strips
from ...checks import Doubles, Heights, Pair
from .. import materials, triangles, zoning
from ..grid import Grid
from ..layers.paint import Paint
from ..layers.texels import FULL
from ..style import WATER_COLOR, Style
from . import raster
from .decals import MapDecal
from .raster import Raster

if TYPE_CHECKING:
    from ..borders import Borders

# From the north-west, as on printed maps: lit from below, relief looks inside out.
LIGHT = np.array([-0.52, 0.68, -0.52], np.float32)
# The colours of shallow and of deep water, when the Look's is WATER_COLOR.
SHALLOWS, DEEPS = np.array([86, 160, 170], np.float32), np.array([30, 74, 116], np.float32)


def normal_map(grid: Grid) -> NDArray[np.uint8]:
    """Tangent-space normals as OpenGL, Blender and Unity take them: east, north, up."""
    to_bytes = np.array([127.5, -127.5, 127.5], "f4")
    normals = triangles.sample_normals(grid)[..., [0, 2, 1]] * to_bytes
    return np.ascontiguousarray(normals + 128, np.float32).clip(0, 255).astype(np.uint8)


def shaded(
    grid: Grid,
    style: Style,
    view: Raster | None = None,
    paint: Paint | None = None,
    borders: "Borders | None" = None,
) -> NDArray[np.uint8]:
    """Colours, [z, x, 3]: of a view, or one for each sample. A World gives its reference grid."""
    view = view or raster.sample(grid, None, None)
    low, high = zoning.scale(grid, style.water_level)
    table, span = zoning.table(style.palette), zoning.span(grid, style)
    tints, steepen = table.tints, _steepening(grid)
    recoloring = np.subtract(style.water_color, WATER_COLOR, dtype="f4")
    shallows, deeps = SHALLOWS + recoloring, DEEPS + recoloring
    picture = np.empty((*view.heights.shape, 3), np.uint8)
    decals = [MapDecal(each, view.pixel) for each in style.decals]
    for rows in strips(*view.heights.shape):
        heights, normals = view.heights[rows], view.normals[rows]
        zoned = heights if view.beach is None else zoning.on_shore(heights, view.beach[rows], span)
        color = tints[table.find(zoned, normals[..., 1], span)]
        if borders is not None:
            shares = borders.shares(*(at.ravel() for at in np.meshgrid(view.x, view.z[rows])))
            color = _in_regions(shares, style, zoned, normals[..., 1], span)
        if style.picture is not None:
            _lay_picture(color, style.picture, grid, view.x, view.z[rows])
        if paint:
            _lay_paint(color, paint, view.x, view.z[rows], view.pixel)
        for decal in decals:
            if decal.lit:
                decal.lay(color, view.x, view.z[rows])
        normals = normals * np.array([steepen, 1, steepen], "f4")
        facing = (normals @ LIGHT / np.sqrt(np.einsum("zxn,zxn->zx", normals, normals))).clip(0, 1)
        color *= 0.55 + 0.75 * facing[..., None]
        if style.water_level is not None or view.depths is not None:
            depth = np.zeros_like(heights) if view.depths is None else view.depths[rows]
            if style.water_level is not None:
                depth = np.maximum(depth, style.water_level - heights)
            depth = depth / (0.15 * (high - low))
            wet = depth > 0
            color[wet] = shallows + (deeps - shallows) * depth[wet, None].clip(0, 1)
        for decal in decals:
            if not decal.lit:
                decal.lay(color, view.x, view.z[rows])
        picture[rows] = color.clip(0, 255)
    return picture


def _in_regions(
    shares: Doubles, style: Style, heights: Heights, upward: Heights, span: Pair
) -> Heights:
    """The colours of the palettes, each by its region's share of each pixel."""
    color = np.zeros((*heights.shape, 3), np.float32)
    for share, palette in zip(shares.reshape(-1, *heights.shape), style.palettes, strict=True):
        table, own = zoning.table(palette), share > 0
        color[own] += share[own, None] * table.tints[table.find(heights[own], upward[own], span)]
    return color


def _steepening(grid: Grid) -> float:
    """Survey maps are so flat that true shading would show little. The same for every view."""
    heights, stride = grid.heights, max(8, max(grid.size) // 128)
    z, x = (np.arange(0, count, stride) for count in heights.shape)
    rises = []
    for lines, at, cell in zip(
        (heights[::stride].T, heights[:, ::stride]), (x, z), grid.cell_size, strict=True
    ):
        before, after = np.maximum(at - 1, 0), np.minimum(at + 1, len(lines) - 1)
        rises.append((lines[after] - lines[before]) / ((after - before) * cell)[:, None])
    along_x, along_z = np.abs(rises[0].T), np.abs(rises[1])
    tilt = float(((along_x + along_z) / np.sqrt(along_x**2 + along_z**2 + 1)).mean())
    return max(1, 0.3 / max(tilt, 0.06))


def _lay_picture(
    color: Heights, picture: NDArray[np.uint8], grid: Grid, x: Doubles, z: Doubles
) -> None:
    columns, rows = (
        ((at - start) / length * count).clip(0, count - 1).astype(np.intp)
        for at, start, length, count in zip(
            (x, z), grid.origin, grid.extent, picture.shape[1::-1], strict=True
        )
    )
    pixels = picture[np.ix_(rows, columns)]
    opacity = pixels[..., 3:] / np.float32(255)
    color += (pixels[..., :3] - color) * opacity


def _lay_paint(color: Heights, paint: Paint, x: Doubles, z: Doubles, pixel: Pair) -> None:
    """From four texels to a pixel, so that a thin line stays whole."""
    x, z = (
        (at[:, None] + np.array([-size, size]) / 4).reshape(-1)
        for at, size in zip((x, z), pixel, strict=True)
    )
    texels = paint.resampled(x, z).view(np.uint32)[..., 0]
    corners = [texels[row::2, column::2] for row in (0, 1) for column in (0, 1)]
    painted = np.nonzero(corners[0] | corners[1] | corners[2] | corners[3])
    tints = np.ones((256, 4), np.float32)
    for index, material in paint.materials.items():
        tints[index, :3] = materials.average(material)
    layers = np.stack([corner[painted] for corner in corners], axis=1).view(np.uint8)
    amounts = layers[:, 1::2] / np.float32(4 * FULL)
    coat = np.einsum("pl,plc->pc", amounts, tints.take(layers[:, ::2], axis=0))
    color[painted] += coat[:, :3] - color[painted] * coat[:, 3:]
