"""The sun's view of props and foliage, as cascades of growing size round the camera."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_float
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ...checks import Pair
from ...gpu import gl
from ...gpu.device import Device
from ..view import Vector
from .block import CASCADE_DEPTH, MAX_CASCADES
from .viewpoint import Viewpoint

USUAL_CASCADES = 3  # more are used only for what can be seen from farther off
GROWTH = 4  # from one cascade to the next
# These are in half widths of a cascade.
STEP = 0.25  # it moves in steps this long, so that it is seldom drawn again
DEPTH_STEP = 2.0  # and this long, along the sunlight
REACH = 1.4  # how far from the camera shadows go, if it is the last
AHEAD, NARROW_AHEAD = 0.6, 1.0  # how far in front of the camera its middle is

NARROW_LENS = 0.9  # the diagonal of its picture is at most this long, at a distance of 1
LEAST_CELLS, LEAST_UNITS = 16, 32  # the lesser is the least half width of the first cascade


class Cascades(NamedTuple):
    """Members of the block in shaders/props/block.glsl."""

    sun_axes: tuple[float, ...] = (1, 0, 0, 0, 1, 0, 0, 0, 1)
    cascades: tuple[float, ...] = (0, 0, 0, 1) * MAX_CASCADES
    cascade_count: int = 0
    shadow_texel: float = 0.0
    shadow_reach: float = 1.0

    def box(self, cascade: int) -> tuple[float, ...]:
        """Its middle along the sun's axes, and 1 / its half width."""
        return self.cascades[4 * cascade : 4 * cascade + 4]

    def texel(self, cascade: int) -> float:
        """The width of one of its texels."""
        return self.shadow_texel / self.cascades[4 * cascade + 3]

    def beam(self, cascade: int) -> "Beam":
        (right, up, ahead, inverse), a = self.box(cascade), self.sun_axes
        x, y, z = (a[i] * right + a[3 + i] * up + a[6 + i] * ahead for i in range(3))
        return Beam((x, y, z), a, 1 / inverse)

    def columns(self, cascade: int, span: Pair) -> tuple[int, int]:
        """The map's columns in which one cascade shows a span of the sun's first axis."""
        side, middle = round(2 / self.shadow_texel), self.cascades[4 * cascade]
        low, high = ((end - middle) / self.texel(cascade) + side / 2 for end in span)
        left, right = (int(min(max(end, 0), side)) for end in (low - 2, high + 3))
        return cascade * side + left, cascade * side + right


class Beam(NamedTuple):
    """The sunlight that passes through a cascade: a square prism, in scene space."""

    middle: Vector
    axes: tuple[float, ...]
    half_width: float
    slack: float = 0.0  # how much wider it is than the cascade

    def widened(self, viewpoint: Viewpoint) -> "Beam":
        """A beam that will hold this cascade through its next few steps."""
        width = self.half_width
        return self._replace(slack=min(max(viewpoint.stride, 1.5 * STEP * width), 3 * width))

    def contains(self, other: "Beam") -> bool:
        swing = math.dist(self.axes, other.axes) * CASCADE_DEPTH * self.half_width
        x, y, z = (ours - theirs for ours, theirs in zip(self.middle, other.middle, strict=True))
        across = (abs(a * x + b * y + c * z) for a, b, c in (self.axes[:3], self.axes[3:6]))
        moved = max(across) + swing
        return self.half_width == other.half_width and moved <= self.slack

    def may_hold(self, points: NDArray[Any], doubts: Any, radii: Any) -> NDArray[np.bool_]:
        """Which balls may meet it. `points` is [xyz, ball], and each height is within its doubt."""
        axes = np.array(self.axes[:6]).reshape(2, 3)
        middle = (axes @ self.middle).astype(points.dtype)[:, None]
        right, up = np.abs(axes.astype(points.dtype) @ points - middle)
        farthest = np.maximum(right, up - self.axes[4] * doubts)
        return np.asarray(farthest < radii + (self.half_width + self.slack))


def fit(viewpoint: Viewpoint, sun: Vector, side: int, wanted: float, most: int) -> Cascades:
    """Cascades `side` texels across, up to `most` of them, that reach the `wanted` distance.

    They move by whole texels, so that no edge crawls.
    """
    level, view = math.hypot(sun[0], sun[2]), viewpoint.view
    x, z = (sun[0] / level, sun[2] / level) if level > 1e-6 else (0.0, 1.0)
    axes = (z, 0.0, -x), (-x * sun[1], level, -z * sun[1]), sun
    least = min(LEAST_CELLS * viewpoint.cell, LEAST_UNITS)
    if viewpoint.perspective:
        stretched = min(wanted / (REACH * GROWTH ** (most - 1)), LEAST_CELLS * viewpoint.cell)
        needed = max(least, viewpoint.nearest, stretched)
    else:
        needed, wanted = max(least, viewpoint.spread / GROWTH), 0
    half = least * 2.0 ** math.ceil(math.log2(needed / least))
    count, reach = USUAL_CASCADES, REACH * half * GROWTH ** (USUAL_CASCADES - 1)
    while count < most and reach < wanted:
        count, reach = count + 1, reach * GROWTH
    if count > USUAL_CASCADES:
        reach = min(reach, wanted)
    is_narrow = view.pixel * math.hypot(*view.size) < NARROW_LENS
    (fx, fy, fz), (dx, dy, dz) = viewpoint.local_focus, view.forward
    cascades: list[float] = []
    for cascade in range(count):
        ahead = half * viewpoint.perspective * (NARROW_AHEAD if is_narrow and cascade else AHEAD)
        x, y, z = fx + dx * ahead, fy + dy * ahead, fz + dz * ahead
        steps = STEP * half, STEP * half, DEPTH_STEP * half
        for (a, b, c), step in zip(axes, steps, strict=True):
            cascades.append(round((a * x + b * y + c * z) / step) * step)
        cascades.append(1 / half)
        half *= GROWTH
    cascades += (0, 0, 0, 1) * (MAX_CASCADES - count)
    return Cascades((*axes[0], *axes[1], *sun), tuple(cascades), count, 2 / side, reach)


class ShadowMap:
    """A depth texture in which `count` cascades lie side by side."""

    def __init__(self, device: Device, side: int, count: int) -> None:
        self._device, self.side, self.count = device, side, count
        self.texture = device.own(device.mgl.depth_texture((count * side, side)))
        self.texture.compare_func = "<="
        self.texture.filter = moderngl.LINEAR, moderngl.LINEAR
        self.texture.repeat_x = self.texture.repeat_y = False

    def release(self) -> None:
        self._device.free(self.texture)

    def copy_from(self, other: "ShadowMap", strips: list[tuple[int, int]]) -> None:
        """Each strip is its first column, and the one after its last."""
        f, framebuffer = self._device.gl, self._device.framebuffer
        source, target = framebuffer(other.texture), framebuffer(self.texture)
        f.BindFramebuffer(gl.READ_FRAMEBUFFER, source)
        f.BindFramebuffer(gl.DRAW_FRAMEBUFFER, target)
        for left, right in strips:
            if left < right:
                area = left, 0, right, self.side
                f.BlitFramebuffer(*area, *area, gl.DEPTH_BUFFER_BIT, gl.NEAREST)

    @contextmanager
    def drawing(self, *, cleared: int = 0) -> Iterator[None]:
        """The first `cleared` cascades start empty."""
        f = self._device.gl
        f.BindFramebuffer(gl.FRAMEBUFFER, self._device.framebuffer(self.texture))
        f.Viewport(0, 0, *self.texture.size)
        if cleared:
            f.Scissor(0, 0, cleared * self.side, self.side)
            with f.enabled(gl.SCISSOR_TEST):
                f.ClearBufferfv(gl.DEPTH, 0, byref(c_float(1)))
        # Clamped, what lies between a cascade and the sun still casts its shadow into it.
        with f.enabled(gl.DEPTH_TEST, gl.DEPTH_CLAMP, gl.CLIP_DISTANCE0, gl.CLIP_DISTANCE0 + 1):
            yield
