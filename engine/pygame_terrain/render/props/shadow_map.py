"""The sun's view of props and foliage, as cascades of growing size round the camera."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_float
from typing import NamedTuple

import moderngl

from ...gpu import gl
from ...gpu.device import Device
from ..view import Vector
from .viewpoint import Viewpoint

CASCADES = 3
GROWTH = 4  # from one cascade to the next
STEP = 0.25  # cascades move by this many half widths, so the map is seldom drawn again
REACH = 1.4  # of shadows, in half widths of the last cascade
AHEAD = 0.6  # a cascade's middle is this many half widths in front of the camera
LEAST_CELLS = 16  # the least half width, in cells


class Cascades(NamedTuple):
    """Members of the block in shaders/props/block.glsl."""

    sun_axes: tuple[float, ...] = (1, 0, 0, 0, 1, 0, 0, 0, 1)
    cascades: tuple[float, ...] = (0, 0, 0, 1) * CASCADES
    cascade_count: int = 0
    shadow_texel: float = 0.0
    shadow_reach: float = 1.0

    @property
    def finest(self) -> float:
        """The width of the smallest texel."""
        return self.shadow_texel / self.cascades[3]


def fit(viewpoint: Viewpoint, sun: Vector, side: int) -> Cascades:
    """Cascades `side` texels across. They move by whole texels, so that no edge crawls."""
    level = math.hypot(sun[0], sun[2])
    x, z = (sun[0] / level, sun[2] / level) if level > 1e-6 else (0.0, 1.0)
    axes = (z, 0.0, -x), (-x * sun[1], level, -z * sun[1]), sun
    least = LEAST_CELLS * viewpoint.cell
    needed = max(least, viewpoint.nearest if viewpoint.perspective else viewpoint.spread / GROWTH)
    half = least * 2.0 ** math.ceil(math.log2(needed / least))
    (fx, fy, fz), (dx, dy, dz) = viewpoint.local_focus, viewpoint.view.forward
    cascades: list[float] = []
    for _ in range(CASCADES):
        ahead, step = AHEAD * half * viewpoint.perspective, STEP * half
        x, y, z = fx + dx * ahead, fy + dy * ahead, fz + dz * ahead
        cascades += [round((a * x + b * y + c * z) / step) * step for a, b, c in axes]
        cascades.append(1 / half)
        half *= GROWTH
    return Cascades(
        (*axes[0], *axes[1], *sun), tuple(cascades), CASCADES, 2 / side, REACH * half / GROWTH
    )


class ShadowMap:
    def __init__(self, device: Device, side: int) -> None:
        self._device, self.side = device, side
        self.texture = device.own(device.mgl.depth_texture((CASCADES * side, side)))
        self.texture.compare_func = "<="
        self.texture.filter = moderngl.LINEAR, moderngl.LINEAR
        self.texture.repeat_x = self.texture.repeat_y = False

    def release(self) -> None:
        self._device.free(self.texture)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        f = self._device.gl
        f.BindFramebuffer(gl.FRAMEBUFFER, self._device.framebuffer(self.texture))
        f.Viewport(0, 0, *self.texture.size)
        f.ClearBufferfv(gl.DEPTH, 0, byref(c_float(1)))
        # Clamped, what lies between a cascade and the sun still casts its shadow into it.
        with f.enabled(gl.DEPTH_TEST, gl.DEPTH_CLAMP, gl.CLIP_DISTANCE0, gl.CLIP_DISTANCE0 + 1):
            yield
