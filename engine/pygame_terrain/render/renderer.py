"""A frame, in a handful of draw calls: land, walls, sky and water."""

from collections.abc import Iterator
from typing import Any, get_args

import numpy as np

from ..checks import Doubles, Pair
from ..gpu import gl
from ..gpu.device import Device
from ..land.grid import TILE, Grid
from ..land.ground import within
from ..land.triangles import heights_at
from . import atlas, detail_noise, level_of_detail, occlusion_culling, scene
from .landscape import Landscape
from .look import Debug, Look
from .palette import PaletteTextures
from .patches import Patches
from .quality import Quality
from .target import Destination
from .view import View

FLOOR = 0.01  # how far below the lowest land the walls end, in map widths
GRAIN_CELLS = 32  # how far off grain is laid over the atlas
BAKED_IN = "sun", "sunlight", "skylight", "to_share", "to_column"
SKY_PATCHES = TILE * np.array([(x, y, 4, 3) for x in range(4) for y in range(3)], np.int32)


class Renderer:
    def __init__(self, device: Device, quality: Quality) -> None:
        self._device, self.quality = device, quality
        self._land, self._walls = Patches.grid(device, TILE), Patches.walls(device)
        self._atlas: atlas.Atlas | None = None
        self._paint = PaletteTextures(device)
        # Where grain is never seen much reduced, software fetches it faster without mipmaps.
        self._grain, self._plain_grain = detail_noise.texture(device), detail_noise.texture(device)
        self._grain.build_mipmaps()
        device.sample_levels(self._grain)

    def light(self, landscape: Landscape, look: Look) -> Iterator[None]:
        """Work out what has changed of the lighting, a piece at a time."""
        sun = (look.sun_azimuth, look.sun_elevation) if look.shadows else None
        return landscape.refresh(sun, self._grain)

    def draw(self, landscape: Landscape, look: Look, view: View, into: Destination) -> None:
        for _ in self.light(landscape, look):
            pass
        f, grid = self._device.gl, landscape.grid
        floor = grid.height_range[0] - FLOOR * max(grid.extent)
        rule = level_of_detail.coarseness(grid, view, self.quality.quad_pixels)
        patches, distances, low, high = level_of_detail.select(grid, view, rule, floor)
        # A GPU draws hidden patches faster than Python can find them.
        if not self._device.hardware and view.perspective and _is_above(grid, view.eye):
            exposed = occlusion_culling.exposed(low, high)
            patches, distances = patches[exposed], distances[exposed]
        defines, paint = self._paint.prepare(look, grid)
        defines |= {"FLAT": look.flat_shading, "DEBUG": look.debug is not None}
        uniforms = {
            **landscape.uniforms(),
            **paint,
            **scene.placement(grid, view, look, floor),
            **scene.air(grid, view, look),
            "grain": self._grain,
            "plain_grain": self._plain_grain,
            "grain_reach": GRAIN_CELLS * max(grid.cell_size),
            "coarseness": rule,
            "debug": look.debug and get_args(Debug).index(look.debug),
        }
        # Facets, lines and a game's own pictures need more texels than the atlas has.
        placed = None
        if self.quality.baked and not any(defines.values()) and len(patches) <= atlas.CAPACITY:
            self._atlas = self._atlas or atlas.Atlas(self._device)
            lighting = landscape.edition, look.palette, [uniforms[name] for name in BAKED_IN]
            placed = self._atlas.place(patches, lighting, uniforms)
            uniforms["atlas"] = self._atlas.texture

        into.bind(f)
        f.Enable(gl.DEPTH_TEST)
        f.Enable(gl.CULL_FACE)
        f.FrontFace(gl.CW if view.mirrored else gl.CCW)
        if not (view.clips_near or view.clips_far):
            f.Enable(gl.DEPTH_CLAMP)
        if placed is None:
            self._land.draw("land/land", patches, uniforms, **defines, DETAIL=self.quality.detail)
        else:
            near, (several,) = distances < uniforms["grain_reach"], f.integers(gl.SAMPLE_BUFFERS)
            close_up = uniforms | {"grain": self._plain_grain}
            self._land.draw("land/from_atlas", placed[near], close_up, NEAR=1, MULTISAMPLED=several)
            self._land.draw(
                "land/from_atlas", placed[~near], uniforms, NEAR=0, MULTISAMPLED=several
            )
        if look.walls:
            self._walls.draw("land/wall", patches[patches[:, 3] == 1], uniforms)

        f.DepthFunc(gl.LEQUAL)
        f.DepthMask(False)
        f.BlendFuncSeparate(gl.ONE, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA)
        f.switch(gl.BLEND, True)
        ringed = level_of_detail.under(patches, grid, look.ring) if look.ring else patches[:0]
        self._land.draw("land/ring", ringed, uniforms)
        f.switch(gl.BLEND, False)
        f.Disable(gl.CULL_FACE)
        f.Enable(gl.CLIP_DISTANCE0)
        if look.sky:
            self._draw_sky(uniforms, flooded=look.water_level is not None)
        if look.water_level is not None:
            self._draw_water(uniforms, view)

    def _draw_sky(self, uniforms: dict[str, Any], *, flooded: bool) -> None:
        """Late and at the far plane, so that it shades only what nothing else has covered."""
        self._device.gl.Enable(gl.DEPTH_CLAMP)
        above = bool(uniforms["level"] < 0)
        self._land.draw(
            "sky/sky", SKY_PATCHES, uniforms | {"plain_shows": above}, DETAIL=self.quality.detail
        )
        if above:
            self._cover("sky/backdrop.frag", uniforms, (0, 0, 1), (-1, 0), FLOODED=flooded)

    def _draw_water(self, uniforms: dict[str, Any], view: View) -> None:
        """A plane's depth is linear on screen, so one triangle reaches the horizon."""
        f = self._device.gl
        a, b, c, d = np.array([0, 1, 0, -uniforms["level"]]) @ view.inverse
        if abs(c) > 1e-9 * max(abs(a), abs(b)):
            f.Disable(gl.DEPTH_CLAMP)
            f.DepthMask(True)
            f.switch(gl.BLEND, True)
            self._cover("water/water.frag", uniforms, (-a / c, -b / c, -d / c), (0, 1))

    def _cover(
        self,
        shader: str,
        uniforms: dict[str, Any],
        depth: tuple[float, ...],
        half: Pair,
        **defines: int,
    ) -> None:
        program = self._device.program(
            "include/rays.vert", shader, {"DETAIL": self.quality.detail, **defines}
        )
        program.set({**uniforms, "depth": depth, "half": half})
        program.geometry.render(vertices=3)


def _is_above(grid: Grid, eye: Doubles) -> bool:
    (west, north), (across, down), (x, y, z) = grid.origin, grid.extent, eye[:, None]
    return bool(
        within(x, z, west, north, west + across, north + down) and y > heights_at(grid, x, z)
    )
