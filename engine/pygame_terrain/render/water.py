"""The water's surface, and what is seen from under it.

What lies under water fades by its own depth in its own shader: see shaders/water/body.glsl.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from pyglm import glm

from ..gpu import gl
from ..gpu.device import Device
from ..rect import Rect
from . import level_of_detail
from .atmosphere import seen_through_fog
from .frame import Frame
from .level_of_detail import PatchArray
from .patches import Patches
from .sky import downward

if TYPE_CHECKING:
    from .inland.patches import WetPatches

HOUR = 3600
LEAST_HEIGHT = 1e-5  # of the eye above or below the surface, which from within would not show
RIPPLE_REPEATS = 1 / 0.11, 2.7 / 0.11  # in the land's width
RIPPLE_DRIFT = (0.011, 0.007), (-0.009, 0.013)  # repeats a second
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
    """Those of rivers, lakes and the sea, for one view."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._wet_patches: WetPatches | None = None

    def draw(self, frame: Frame, land_defines: Mapping[str, int]) -> None:
        f, air = self._device.gl, frame.air
        f.DepthFunc(gl.LEQUAL)
        f.DepthMask(True)
        f.switch(gl.BLEND, True)
        defines = {**land_defines, "TEXTURED": 0, "FLAT": 0}
        uniforms: dict[str, Any] = {
            "clarity": seen_through_fog(frame.look, rise=0),
            "air_sunlight": tuple(each * air.sun_glow for each in air.sunlight),
        }
        if (inland := frame.land.water) is not None:  # first, so that it hides any sea behind it
            from .inland import patches

            self._wet_patches = self._wet_patches or patches.WetPatches(self._device.profile)
            wet = self._wet_patches.choose(frame, inland)
            uniforms["currents"] = inland.currents
            f.switch(gl.DEPTH_CLAMP, not frame.view.clips_far)
            f.switch(gl.CULL_FACE, not frame.light.submerged)
            grid = self._device.shared(Patches.grid, frame.tree.quads)
            grid.draw("water/inland", defines, wet, **uniforms)
        f.Disable(gl.CULL_FACE)
        if frame.look.water_level is not None:
            _draw_sea(self._device, frame, defines, uniforms)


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
