"""What the passes of one frame share. The named tuples fill the block of include/frame.glsl."""

import time
from typing import NamedTuple

from ..checks import Pair
from ..land.landscape import Landscape
from . import atmosphere, detail_noise, level_of_detail
from .drawn_land import DrawnLand
from .level_of_detail import Coarseness
from .look import Look
from .quality import Quality
from .view import Vector, View, flat

FAR = 1 << 30  # a World's `last_sample`: beyond any that is drawn, yet it fits a GLSL int


class CameraValues(NamedTuple):
    view_projection: tuple[float, ...]
    ray_starts: tuple[float, ...]
    ray_headings: tuple[float, ...]
    eye: Vector
    pixel_size: float
    camera_right: Vector
    perspective: bool
    camera_up: Vector
    camera_forward: Vector
    eye_sample: tuple[int, int]
    to_eye_sample: Vector
    local_origin: Vector
    coarseness: Pair
    haze_start: float


class LandValues(NamedTuple):
    cell: Pair
    last_sample: tuple[int, int]
    top_level: int
    land_width: float
    land_top: float
    floor_level: float
    heights_texel: Pair
    surface_texel: Pair
    shadows_texel: Pair
    shadow_stride: float
    noise_layers: tuple[float, ...]


class Frame:
    def __init__(
        self,
        land: DrawnLand,
        landscape: Landscape,
        view: View,
        look: Look,
        quality: Quality,
        quads: int,
    ) -> None:
        self.land, self.landscape, self.view = land, landscape, view
        self.look, self.quality = look, quality
        self.tree = land.quadtree(quads)
        self.anchor = self.tree.anchor  # the world's (x, z) at the origin of scene space
        self.eye = view.from_anchor(self.anchor)
        self.seconds = time.monotonic() if look.time is None else look.time
        self.air = self.light = atmosphere.light_values(land, view, look)
        if atmosphere.is_below(view, self.air.water_level) or land.is_under_inland_water(view):
            self.light = atmosphere.under_water(self.air, land)
        self.rays = view.rays()
        self.coarseness: Coarseness = level_of_detail.coarseness(
            self.tree.cell_size, view, quality.quad_pixels, land.least_slope
        )
        # What every shader of the scene is compiled with.
        self.defines = {"ENDLESS": int(land.endless), "DETAIL": quality.detail}
        has_sea, has_inland = look.water_level is not None, land.water is not None
        self.has_water = has_sea or has_inland
        self.defines |= {"SEA": has_sea, "BOUNDED": has_sea and not look.sky, "INLAND": has_inland}
        self.defines["BIOMES"] = len(look.biomes)
        (x, y, z), (cell_x, cell_z) = self.eye, self.tree.cell_size
        left, top, right, bottom = self.tree.limits.sides
        self._eye_sample = column, row = (
            round(min(max(x / cell_x, left), right)),
            round(min(max(z / cell_z, top), bottom)),
        )
        self.local_origin = column * cell_x, min(y, self.tree.height_range[1]), row * cell_z

    def camera_values(self) -> CameraValues:
        view, (x, y, z), local = self.view, self.eye, self.local_origin
        return CameraValues(
            view_projection=flat(view.matrix),
            ray_starts=flat(self.rays[0]),
            ray_headings=flat(self.rays[1]),
            eye=self.eye,
            pixel_size=view.pixel,
            camera_right=view.right,
            perspective=view.perspective,
            camera_up=view.up,
            camera_forward=view.forward,
            eye_sample=self._eye_sample,
            to_eye_sample=(local[0] - x, -y, local[2] - z),
            local_origin=local,
            coarseness=(self.coarseness.slope, self.coarseness.base),
            haze_start=atmosphere.haze_start(self.land, view, self.look),
        )

    def land_values(self) -> LandValues:
        land, tree = self.land, self.tree
        heights, surface, shadows = (
            (1 / texture.width, 1 / texture.height)
            for texture in (land.heights, land.lightmaps.surface, land.shadows.texture)
        )
        return LandValues(
            cell=tree.cell_size,
            last_sample=(FAR, FAR) if land.endless else tree.limits[2:4],
            top_level=tree.top_level,
            land_width=land.width,
            land_top=tree.height_range[1],
            floor_level=tree.floor,
            heights_texel=heights,
            surface_texel=surface,
            shadows_texel=shadows,
            shadow_stride=land.lightmaps.stride,
            noise_layers=detail_noise.layers(self.travelled, tree.cell_size),
        )

    @property
    def travelled(self) -> Pair:
        """From the land's own origin, where its patterns start, to the anchor."""
        (x, z), (cell_x, cell_z) = self.land.anchor_sample, self.tree.cell_size
        return x * cell_x, z * cell_z
