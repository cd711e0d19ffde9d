"""Small survey tiles, cut from one smooth land."""

import gzip
import zipfile

import numpy as np
import rasterio

import pygame_terrain as pt

CELLS = 40  # along the side of an SRTM tile
VOID = -32768


def hills(depth, width):
    z, x = np.mgrid[:depth, :width]
    return np.rint(900 + 300 * np.sin(x / 7) * np.cos(z / 9) + 2 * x + 3 * z)


def srtm(folder, heights, north=46, west=-72, cells=CELLS, packing=("",)):
    """Cut the heights into tiles of one degree, and return their paths, row by row."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for row, column in np.ndindex(*(np.array(heights.shape) // cells)):
        latitude, longitude = north - 1 - row, (west + column + 180) % 360 - 180
        name = f"{'NS'[latitude < 0]}{abs(latitude):02}{'EW'[longitude < 0]}{abs(longitude):03}.hgt"
        part = heights[row * cells :, column * cells :][: cells + 1, : cells + 1]
        data, kind = part.astype(">i2").tobytes(), packing[len(paths) % len(packing)]
        paths.append(path := folder / (name + kind))
        if kind == ".zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(name, data)
        else:
            path.write_bytes(gzip.compress(data) if kind else data)
    return paths


def geotiff(path, heights, west, north, cell=30, crs="EPSG:32619", point=False, up=False, **more):
    """`west` and `north` are the corner of the first pixel. `up` stores the south row first."""
    path.parent.mkdir(parents=True, exist_ok=True)
    depth, width = heights.shape
    down = (cell, north - depth * cell) if up else (-cell, north)
    grid = rasterio.Affine(cell, 0, west, 0, *down)
    shape = {"width": width, "height": depth, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", crs=crs, transform=grid, **shape, **more) as file:
        file.update_tags(AREA_OR_POINT="Point" if point else "Area")
        file.write(heights[:: -1 if up else 1].astype("f4"), 1)
    return path


def samples(tiles, shape):
    """The first samples of the tiles, as a World with their own cell size has them."""
    return pt.World(tiles, cell_size=tiles.cell_size).region((0, 0), shape[::-1]).heights
