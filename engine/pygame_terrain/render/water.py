"""The water's surface."""

import math
from typing import NamedTuple

from pyglm import glm

from ..gpu import gl
from ..gpu.device import Device
from .atmosphere import seen_through_fog
from .frame import Frame

HOUR = 3600
LEAST_HEIGHT = 1e-5  # of the eye above or below the surface, which from within would not show
RIPPLE_REPEATS = 1 / 0.11, 2.7 / 0.11  # in the land's width
RIPPLE_DRIFT = (0.011, 0.007), (-0.009, 0.013)  # repeats a second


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


def draw(device: Device, frame: Frame) -> None:
    """A plane's depth is linear on screen, so one triangle reaches the horizon."""
    f, view = device.gl, frame.view
    above = view.eye[1] - frame.light.water_level
    plane = glm.dvec4(0, 1, 0, math.copysign(max(abs(above), LEAST_HEIGHT), above))
    a, b, c, d = plane * view.inverse
    if abs(c) <= 1e-9 * max(abs(a), abs(b)):  # it is seen edge on
        return
    depth = -a / c, -b / c, -d / c
    f.Disable(gl.CULL_FACE)
    f.DepthFunc(gl.LEQUAL)
    f.DepthMask(True)
    f.switch(gl.BLEND, True)
    # Water nearer than the near plane must still hide its bed, so only the far plane clips it.
    f.Enable(gl.DEPTH_CLAMP)
    f.Enable(gl.CLIP_DISTANCE0)
    defines = frame.defines | {"BOUNDED": not frame.look.sky, "TEXTURED": 0, "FLAT": 0}
    program = device.program("include/rays.vert", "water/water.frag", defines)
    program.set({"depth": depth, "kept": (-depth[0], -depth[1], 1 - depth[2])})
    program.set({"clarity": seen_through_fog(frame.look, rise=0)})
    program.geometry.render(vertices=3)
    f.Disable(gl.CLIP_DISTANCE0)
