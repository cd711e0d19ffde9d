"""One step of depth peeling, which puts a see-through model's nearest surface in front.

No order of a model's triangles is right from every side, and its solids may cut through each
other. So the depth of its nearest surface is drawn first, into a texture of our own. The model is
then blended twice: what lies behind that depth, and then what lies at it. The scene's own depth
buffer is left alone, so a see-through model never hides anything.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_float

import moderngl

from ...gpu import gl
from ...gpu.device import Device


class NearestDepths:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._texture: moderngl.Texture | None = None
        self.uniforms: dict[str, object] = {}  # for shaders/props/mesh.frag, once it is drawn

    def release(self) -> None:
        self._device.free(self._texture)
        self._texture = None

    @contextmanager
    def drawing(self, size: tuple[int, int]) -> Iterator[None]:
        """The texture only ever grows, since a frame may have views of several sizes."""
        device, f = self._device, self._device.gl
        held = self._texture.size if self._texture else (0, 0)
        if self._texture is None or size[0] > held[0] or size[1] > held[1]:
            self.release()
            enough = max(size[0], held[0]), max(size[1], held[1])
            self._texture = device.own(device.mgl.depth_texture(enough))
            self._texture.compare_func = ""
        self.uniforms = {"nearest_depths": self._texture, "view_size": size}
        f.BindFramebuffer(gl.FRAMEBUFFER, device.framebuffer(self._texture))
        f.Viewport(0, 0, *size)
        f.ClearBufferfv(gl.DEPTH, 0, byref(c_float(1)))
        with f.enabled(gl.DEPTH_TEST):
            yield
