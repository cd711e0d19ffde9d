"""Drawing at a lower resolution than the viewport's, and stretching the picture over it."""

from ctypes import byref, c_float

import moderngl

from ..gpu import gl
from ..gpu.device import Device
from .target import Destination


class Upscaler:
    """Its textures only ever grow, since a frame may have views of several sizes."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._held: tuple[moderngl.Framebuffer, moderngl.Texture, moderngl.Texture] | None = None

    def release(self) -> None:
        self._device.free(*self._held or ())
        self._held = None

    def begin(self, size: tuple[int, int]) -> Destination:
        """A cleared picture to draw into."""
        device, f = self._device, self._device.gl
        width, height = self._held[1].size if self._held else (0, 0)
        if self._held is None or size[0] > width or size[1] > height:
            self.release()
            enough = max(size[0], width), max(size[1], height)
            with device.all_or_none():
                color = device.texture(enough, 4, "f1")
                depth = device.own(device.mgl.depth_texture(enough))
                depth.compare_func = ""
                self._held = device.own(device.mgl.framebuffer([color], depth)), color, depth
        small = Destination(self._held[0].glo, (0, 0, *size))
        small.bind(f)
        f.ClearBufferfv(gl.COLOR, 0, (c_float * 4)())
        f.ClearBufferfv(gl.DEPTH, 0, byref(c_float(1)))
        return small

    def finish(self, small: Destination, into: Destination) -> None:
        """With its depth, so that the land and what the game draws still hide each other."""
        assert self._held is not None
        f, (_, color, depth) = self._device.gl, self._held
        into.bind(f)
        f.DepthRange(0, 1)
        f.DepthFunc(gl.LEQUAL)
        f.DepthMask(True)
        f.Enable(gl.DEPTH_TEST)
        f.Disable(gl.CULL_FACE)
        f.switch(gl.BLEND, True)
        f.BlendFuncSeparate(gl.ONE, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA)
        program = self._device.program("include/fullscreen.vert", "screen/upscale.frag")
        program.set(
            {"colors": color, "depths": depth, "size": small.size, "viewport": into.viewport}
        )
        program.geometry.render(vertices=3)
