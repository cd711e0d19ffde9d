"""What is worked out from the heights alone: normals, ambient occlusion, and what casts shadows.

None of it is redone for each frame, and after an edit only the edited part is.
"""

from functools import partial

import moderngl
import numpy as np

from ..checks import Doubles
from ..gpu.device import Device, whole
from ..rect import Rect
from . import detail_noise
from .clip_levels import ClipLevel
from .jobs import Fill, Work

OCCLUSION_REACH = 0.03  # of the land's width
LEAST_OCCLUSION_REACH, MOST_WORLD_OCCLUSION_REACH = 4, 32  # in texels, and in samples
BROAD_NOISE_REPEATS = 1.3, 5.7, 0.137  # in the land's width; the last is for a World alone
LEAST_NOISE_WIDTH = 128  # cells


class Lightmaps:
    """Textures that are laid out like the texture of heights, which is `size` texels.

    `surface` has a texel for each sample, and `occluders` one for every `stride`th. `width` is the
    land's size in cells, which noise and the occlusion's reach follow.
    """

    def __init__(
        self,
        device: Device,
        size: tuple[int, int],
        stride: int,
        mipmaps: int,
        width: tuple[int, int],
        *,
        endless: bool,
    ) -> None:
        self._device, self.stride, self._mipmaps = device, stride, mipmaps
        self._width, self._endless = width, endless
        self.holes: Rect | None = None  # the cells that the page table covers, if any is cut
        unit = 1 << mipmaps
        with device.all_or_none():
            self.surface = device.texture(
                (size[0] + -size[0] % unit, size[1] + -size[1] % unit), 4, "f1"
            )
            device.add_mipmaps(self.surface, mipmaps)
            self.occluders = device.texture(Rect(0, 0, *size).coarser(stride)[2:4], 2, "f4")

    def release(self) -> None:
        self._device.free(self.surface, self.occluders)

    def update(
        self,
        heights: moderngl.Texture,
        noise: moderngl.Texture,
        clip: ClipLevel,
        area: Rect,
        lowest: float,
    ) -> tuple[Work, Rect]:
        """The work after a change of heights in `area`, and the occluders that it changes.

        A hole casts shadows as land of the height `lowest` would, which is none.
        """
        left, top, right, bottom, _ = window = clip.window
        stride, reach = self.stride, self._occlusion_reach(clip)
        inputs = {
            "heights": heights,
            "window": (left, top, right - 1, bottom - 1),
            "cell": clip.spacing,
            "detail_noise": noise,
            "noise": self._noise(clip),
            "level": clip.level,
            "stride": stride,
            "reach": reach,
        }
        defines = {"ENDLESS": self._endless, "HAS_HOLES": self.holes is not None}
        if self.holes is not None:
            x, z = clip.cells(window).moved(-self.holes.left, -self.holes.top)[:2]
            inputs["to_table"] = *np.clip((x, z), -(2**30), 2**30).tolist(), clip.level
            inputs["lowest"] = lowest
        normals, occluders = (
            self._device.program("include/fullscreen.vert", shader, defines)
            for shader in ("lighting/normals.frag", "lighting/occluders.frag")
        )
        beside = self._with_padding(area.padded(1).overlap(window), window)
        around = area.padded(reach + stride).overlap(window).coarser(stride)
        work: Work = [
            Fill(self.surface, normals, inputs, beside, 8),
            partial(self._device.update_mipmaps, self.surface, self._mipmaps, beside),
            Fill(self.occluders, occluders, inputs, around, 17 + (stride + 1) ** 2),
        ]
        return work, around

    def _with_padding(self, area: Rect, window: Rect) -> Rect:
        """Stretch an area that ends at the window's edge over the padding that mipmaps read."""
        unit = 1 << self._mipmaps
        right, bottom = (area[i] + (-area[i] % unit) * (area[i] == window[i]) for i in (2, 3))
        return Rect(area[0], area[1], right, bottom).overlap(whole(self.surface))

    def _occlusion_reach(self, clip: ClipLevel) -> int:
        """How far the ambient occlusion looks, in the clip level's samples."""
        reach = round(OCCLUSION_REACH * max(self._width) / 2**clip.level)
        if self._endless:
            reach = min(reach, MOST_WORLD_OCCLUSION_REACH)
        return max(reach, LEAST_OCCLUSION_REACH * self.stride)

    def _noise(self, clip: ClipLevel) -> Doubles:
        """`u_noise` of normals.frag. Double precision keeps it exact far out in a World."""
        cell_x, cell_z = clip.cell_size
        across, down = (max(side, LEAST_NOISE_WIDTH) for side in self._width)
        extent = max(across * cell_x, down * cell_z)
        first, second, vast = (
            (n * cell_x / extent, n * cell_z / extent) for n in BROAD_NOISE_REPEATS
        )
        rates = first, second, (1 / detail_noise.SIDE, 1 / detail_noise.SIDE), vast
        step, (x, z) = 2**clip.level, clip.first
        return np.array(
            [(u * step, v * step, x * step * u % 1, z * step * v % 1) for u, v in rates]
        )
