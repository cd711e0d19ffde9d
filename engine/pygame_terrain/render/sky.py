"""The sky, and the plain or sea that lies round a map."""

from ..gpu import gl
from ..gpu.device import Device
from .atmosphere import fog, is_below
from .frame import Frame
from .patches import Patches
from .view import Vector

QUADS = 32  # along each side of the screen
LOWEST_SKY = 0.1  # the rise of the lowest ray that sees the sky from under water


class SkyPass:
    """Drawn late and at the far plane, so that it shades only what nothing else has covered."""

    def __init__(self, device: Device, sharp_noise: object) -> None:
        self._device, self._sharp_noise = device, sharp_noise
        self._grid = Patches.grid(device, QUADS)

    def draw(self, frame: Frame) -> None:
        f, water_level = self._device.gl, frame.look.water_level
        f.Disable(gl.CULL_FACE)
        f.switch(gl.BLEND, False)
        f.DepthFunc(gl.LEQUAL)
        f.DepthMask(False)
        f.Enable(gl.DEPTH_CLAMP)
        f.Enable(gl.CLIP_DISTANCE0)
        backdrop = not is_below(
            frame.view, frame.tree.floor if water_level is None else water_level
        )
        self._draw_sky(frame, lowest=-0.01 if backdrop else -1.0)
        if backdrop:
            defines = frame.defines | {"FLOODED": water_level is not None}
            program = self._device.program("include/rays.vert", "sky/backdrop.frag", defines)
            program.set({"depth": (0, 0, 1), "kept": downward(frame)})
            program.geometry.render(vertices=3)
        f.Disable(gl.CLIP_DISTANCE0)

    def draw_overhead(self, frame: Frame) -> None:
        """Straight after `draw`, over what that drew."""
        with self._device.gl.enabled(gl.CLIP_DISTANCE0):
            self._draw_sky(frame, lowest=LOWEST_SKY)

    def _draw_sky(self, frame: Frame, *, lowest: float) -> None:
        self._grid.draw(
            "sky/sky",
            # An orthographic view sees a single point of the sky, so it has no stars.
            frame.defines | {"NIGHT": frame.air.starlight > 0 and frame.view.perspective},
            lowest=lowest,
            fog=fog(frame.look),
            sharp_noise=self._sharp_noise,
        )


def downward(frame: Frame) -> Vector:
    """The vector whose dot product with a screen point (x, y, 1) is how steeply its ray falls."""
    across, up, middle = frame.rays[1]
    return -across.y, -up.y, -middle.y
