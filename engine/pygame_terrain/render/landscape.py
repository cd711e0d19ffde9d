"""One map on the GPU: its heights, and all that is worked out from them and from the sun.

None of this is redone for each frame, and after an edit only the edited part is, except the
shadows, whose grid has the same size for every large map.
"""

import math
from collections.abc import Iterator
from typing import Any

import moderngl
import numpy as np

from ..gpu.device import Area, Device, bands, whole
from ..gpu.heights import HeightTexture
from ..land.grid import Grid

PIECE = 1 << 16  # texels between two pauses of `refresh`
SUN_RADIUS = 2.5  # degrees; larger than life, for soft edges
OCCLUSION_REACH = 0.03  # of the map's longer side
Sun = tuple[float, float]  # azimuth and elevation, in degrees


class Landscape:
    def __init__(self, device: Device, land: HeightTexture, shade_cells: int) -> None:
        self._device, self.land, self.shade_cells = device, land, shade_cells
        grid = land.grid
        self._stride = max(0.25, 2.0 ** math.ceil(math.log2((max(grid.size) - 1) / shade_cells)))
        coarse = tuple(math.ceil((side - 1) / self._stride) + 1 for side in grid.size)
        self._stale: list[Area] = [(0, 0, *grid.size)]
        self._sun: Sun | None = None
        self._shaded = False
        self.edition = object()  # another whenever a texture has changed
        self._textures: list[moderngl.Texture] = []
        try:
            self.surface = self._texture(grid.size, 4, "f1")
            device.add_levels(self.surface)
            device.sample_levels(self.surface)
            self._coarse = self._texture(coarse, 1, "f4")
            self._openness = self._texture(coarse, 1, "f1")
            self._ceilings = [self._texture(coarse, 4, "f4") for _ in range(2)]
            self.shade = self._texture(coarse, 4, "f1")
        except BaseException:
            self.release()
            raise

    @property
    def grid(self) -> Grid:
        return self.land.grid

    @property
    def heights(self) -> moderngl.Texture:
        return self.land.texture

    def release(self) -> None:
        self._device.free(*self._textures)

    def invalidate(self, area: Area) -> None:
        """The grid's heights have changed in `area`."""
        areas = [*self._stale, area]
        left, top, right, bottom = zip(*areas, strict=True)
        union = min(left), min(top), max(right), max(bottom)
        apart = len(areas) <= 16 and sum(map(_texels, areas)) < _texels(union)
        self._stale = areas if apart else [union]

    def uniforms(self) -> dict[str, Any]:
        """For sampling the textures at a position in cells."""
        size, coarse = np.array(self.grid.size), np.array(self.shade.size)
        return {
            "heights": self.heights,
            "surface": self.surface,
            "shade": self.shade,
            "last": (self.grid.size[0] - 1, self.grid.size[1] - 1),
            "cell": self.grid.cell_size,
            "to_surface": tuple(1 / size),
            "to_shade": tuple(1 / self._stride / coarse),
            "shade_start": tuple(0.5 / coarse),
        }

    def refresh(self, sun: Sun | None, grain: moderngl.Texture) -> Iterator[None]:
        """Bring the textures up to date, pausing after each piece. No `sun` means no shadows."""
        for area in self._stale:
            self._shaded = False
            yield from self._update_surface(area, grain)
            under = _scaled(
                area, 1 / self._stride, 1 + math.ceil(1 / self._stride), self.shade.size
            )
            fetches = math.ceil(self._stride + 1) ** 2
            yield from self._fill(
                self._coarse, "lighting/occluders.frag", under, fetches, heights=self.heights
            )
            reach = max(4, round(OCCLUSION_REACH * max(self.shade.size)))
            around = _scaled(under, 1, reach, self.shade.size)
            yield from self._fill(
                self._openness, "lighting/ambient_occlusion.frag", around, 17, reach=reach
            )
        self._stale = []
        if not self._shaded or sun != self._sun:
            self._shaded = False
            yield from self._update_shade(sun)
            self._shaded, self._sun, self.edition = True, sun, object()

    def _update_surface(self, area: Area, grain: moderngl.Texture) -> Iterator[None]:
        surface, size = self.surface, self.surface.size
        area = _scaled(area, 1, 1, size)
        yield from self._fill(
            surface, "lighting/normals.frag", area, 8, heights=self.heights, grain=grain
        )
        program = self._device.program("include/fullscreen.vert", "lighting/mipmap.frag")
        for level in range(1, max(size).bit_length()):
            finer, size = size, (max(1, size[0] // 2), max(1, size[1] // 2))
            area = _scaled(area, np.divide(size, finer), 1, size)
            for band in bands(area, 2 * PIECE):
                with self._device.only_level(surface, level - 1):
                    uniforms = {"finer": surface, "size": size}
                    self._device.fill(surface, program, uniforms, band, level=level)
                yield

    def _update_shade(self, sun: Sun | None) -> Iterator[None]:
        """Sweep the shadows' ceiling away from the sun, four times as far with each pass."""
        source, area = self._coarse, whole(self.shade)
        if sun is not None:
            turn = math.radians(sun[0])
            toward = (
                np.array([math.sin(turn), -math.cos(turn)]) / self.grid.cell_size / self._stride
            )
            run = 1 / np.abs(toward).max()  # whole texels along one axis: no ridge is stepped over
            limbs = np.clip([sun[1] - SUN_RADIUS, sun[1] + SUN_RADIUS], 0.01, 89.9)
            drop = run * np.tan(np.radians(limbs))
            low, high = self.grid.height_range
            longest = min((high - low) / drop[0], max(self.shade.size))
            for number in range(max(1, math.ceil(math.log(max(longest, 1), 4)))):
                target = self._ceilings[number % 2]
                step = {"step": tuple(toward * run * 4**number), "drop": tuple(drop * 4**number)}
                yield from self._fill(
                    target,
                    "lighting/shadow_height.frag",
                    area,
                    8,
                    source=source,
                    first=number == 0,
                    **step,
                )
                source = target
        inputs = {"ceiling": source, "openness": self._openness, "shadows": sun is not None}
        yield from self._fill(self.shade, "lighting/visibility.frag", area, 4, **inputs)

    def _fill(
        self, target: moderngl.Texture, shader: str, area: Area, fetches: int, **uniforms: Any
    ) -> Iterator[None]:
        program = self._device.program("include/fullscreen.vert", shader)
        common = {"cell": self.grid.cell_size, "stride": self._stride}
        if "heights" not in uniforms:
            uniforms["coarse"] = self._coarse
        for band in bands(area, PIECE * 8 // fetches):
            self._device.fill(target, program, common | uniforms, band)
            yield

    def _texture(self, size: tuple[int, ...], components: int, dtype: str) -> moderngl.Texture:
        self._textures.append(self._device.texture((size[0], size[1]), components, dtype))
        return self._textures[-1]


def _texels(area: Area) -> int:
    return (area[2] - area[0]) * (area[3] - area[1])


def _scaled(area: Area, factor: Any, margin: int, size: tuple[int, int]) -> Area:
    """`area` in a texture `factor` times as fine, with a margin, cut to its `size`."""
    left, top = np.floor(np.multiply(area[:2], factor) - margin).clip(0).astype(int).tolist()
    right, bottom = np.minimum(np.ceil(np.multiply(area[2:], factor) + margin), size).tolist()
    return left, top, int(right), int(bottom)
