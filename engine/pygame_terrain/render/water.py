"""The water's surface, and what is seen from under it.

What lies under water fades by its own depth in its own shader: see shaders/water/body.glsl.
"""

import math
from collections.abc import Mapping
from ctypes import c_float
from typing import Any, NamedTuple

import moderngl
from pyglm import glm

from ..checks import Pair
from ..gpu import gl
from ..gpu.device import Device
from ..rect import Rect
from . import level_of_detail
from .atmosphere import seen_through_fog
from .frame import Frame
from .level_of_detail import PatchArray
from .patches import Patches
from .sky import downward

HOUR = 3600
LEAST_HEIGHT = 1e-5  # of the eye above or below the surface, which from within would not show
RIPPLE_REPEATS = 1 / 0.11, 2.7 / 0.11  # in the land's width
RIPPLE_DRIFT = (0.011, 0.007), (-0.009, 0.013)  # repeats a second
MIRROR_ROWS = 135  # at most, of the picture of mirrored land, for each step of detail
CAUSTIC_CELLS = 48  # from an eye under water, to where the light on the bed has faded out


class TimeValues(NamedTuple):
    time: float
    ripple_drift: tuple[float, ...]


def time_values(frame: Frame) -> TimeValues:
    seconds, travelled, width = frame.seconds, frame.travelled, frame.land.width
    drift = [
        (speed * seconds + repeats * along / width) % 1
        for repeats, speeds in zip(RIPPLE_REPEATS, RIPPLE_DRIFT, strict=True)
        for speed, along in zip(speeds, travelled, strict=True)
    ]
    return TimeValues(seconds % HOUR, tuple(drift))


def draw_caustics(
    device: Device, frame: Frame, defines: Mapping[str, int], patches: PatchArray
) -> None:
    """Straight after the land, whose `patches` these are. Only an eye under water sees them."""
    f, quads, grid = device.gl, frame.tree.quads, device.shared(Patches.grid, frame.tree.quads)
    if not frame.light.submerged:
        grid.draw("water/caustics", defines, patches[:0])  # so that a dive compiles nothing
        return
    (x, _, z), (cell_x, cell_z) = frame.eye, frame.tree.cell_size
    reach = CAUSTIC_CELLS * max(cell_x, cell_z)
    near = Rect(
        (x - reach) / cell_x, (z - reach) / cell_z, (x + reach) / cell_x, (z + reach) / cell_z
    )
    f.DepthFunc(gl.LEQUAL)
    f.DepthMask(False)
    f.switch(gl.BLEND, True)
    f.BlendFuncSeparate(gl.DST_COLOR, gl.ONE, gl.ONE, gl.ONE)
    under = patches[level_of_detail.overlapping(patches, quads, near)]
    grid.draw("water/caustics", defines, under)
    f.BlendFuncSeparate(gl.ONE, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA)
    f.switch(gl.BLEND, False)
    f.DepthMask(True)


def draw_deep(device: Device, frame: Frame) -> None:
    """In the place of the sky's backdrop, where a Look has a sea and no sky."""
    f = device.gl
    f.Disable(gl.CULL_FACE)
    f.DepthFunc(gl.LEQUAL)
    f.DepthMask(False)
    f.switch(gl.BLEND, True)
    with f.enabled(gl.DEPTH_CLAMP, gl.CLIP_DISTANCE0):
        program = device.program("include/rays.vert", "water/deep.frag", frame.defines)
        program.set({"depth": (0, 0, 1), "kept": downward(frame)})
        program.geometry.render(vertices=3)


class Surfaces:
    """Those of rivers, lakes and the sea."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._mirror: moderngl.Texture | None = None
        # This frame's:
        self._wet: PatchArray | None = None
        self._defines: dict[str, int] = {}
        self._mirror_share: Pair | None = None

    def prepare(self, frame: Frame, land_defines: Mapping[str, int], land: PatchArray) -> None:
        """Before the destination is bound. `land` is the patches that are drawn."""
        self._defines, self._wet = {**land_defines, "TEXTURED": 0, "FLAT": 0}, None
        if (inland := frame.land.water) is not None:
            from .inland import patches

            self._wet = patches.wet(frame, inland, land)
        if frame.quality.detail > 1:
            self._draw_mirror(frame)

    def draw(self, frame: Frame) -> None:
        f, air, defines = self._device.gl, frame.air, self._defines | {"MIRROR": 0}
        f.DepthFunc(gl.LEQUAL)
        f.DepthMask(True)
        f.switch(gl.BLEND, True)
        uniforms = {
            "clarity": seen_through_fog(frame.look, rise=0),
            "air_sunlight": tuple(each * air.sun_glow for each in air.sunlight),
            "mirror": self._mirror,
            "mirror_share": self._mirror_share,
            "currents": frame.land.water.currents if frame.land.water else None,
        }
        if self._wet is not None:  # first, so that it hides any sea behind it
            f.switch(gl.DEPTH_CLAMP, not frame.view.clips_far)
            f.switch(gl.CULL_FACE, not frame.light.submerged)
            grid = self._device.shared(Patches.grid, frame.tree.quads)
            grid.draw("water/inland", defines, self._wet, **uniforms)
        f.Disable(gl.CULL_FACE)
        if frame.look.water_level is not None:
            _draw_sea(self._device, frame, defines, uniforms)

    def _draw_mirror(self, frame: Frame) -> None:
        """See shaders/water/mirror.glsl. It has no depths, so what is nearest is drawn last."""
        device, f, defines = self._device, self._device.gl, self._defines | {"MIRROR": 1}
        shrink = math.ceil(min(frame.view.size) / (MIRROR_ROWS * frame.quality.detail))
        width, height = (math.ceil(side / shrink) for side in frame.view.size)
        mirror, old = self._mirror, self._mirror.size if self._mirror else (0, 0)
        if mirror is None or width > old[0] or height > old[1]:
            mirror = device.texture((max(width, old[0]), max(height, old[1])), 4, "f2")
            device.free(self._mirror)
        self._mirror, self._mirror_share = mirror, (width / mirror.width, height / mirror.height)
        with device.drawing_into(mirror), f.enabled(gl.DEPTH_CLAMP):
            f.ClearBufferfv(gl.COLOR, 0, (c_float * 4)())
            f.Viewport(0, 0, width, height)
            if frame.look.water_level is not None:
                _draw_sea(device, frame, defines, {})
            if self._wet is not None:
                grid = device.shared(Patches.grid, frame.tree.quads)
                grid.draw("water/inland", defines, self._wet[::-1].copy())


def _draw_sea(
    device: Device, frame: Frame, defines: Mapping[str, int], uniforms: Mapping[str, Any]
) -> None:
    """A plane's depth is linear on screen, so one triangle reaches the horizon."""
    f, view = device.gl, frame.view
    above = view.eye[1] - frame.light.water_level
    plane = glm.dvec4(0, 1, 0, math.copysign(max(abs(above), LEAST_HEIGHT), above))
    a, b, c, d = plane * view.inverse
    if abs(c) <= 1e-9 * max(abs(a), abs(b)):  # it is seen edge on
        return
    depth = -a / c, -b / c, -d / c
    # Water nearer than the near plane must still be seen, so only the far plane clips it.
    f.Enable(gl.DEPTH_CLAMP)
    f.Enable(gl.CLIP_DISTANCE0)
    program = device.program("include/rays.vert", "water/sea.frag", defines)
    program.set({"depth": depth, "kept": (-depth[0], -depth[1], 1 - depth[2]), **uniforms})
    program.geometry.render(vertices=3)
    f.Disable(gl.CLIP_DISTANCE0)
