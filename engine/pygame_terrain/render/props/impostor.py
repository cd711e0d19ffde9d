"""A model's pictures from all round, which stand in for it far away and in the shadow map."""

from ctypes import byref, c_float

import moderngl
import numpy as np

from ...gpu import gl
from ...gpu.device import Device
from ...things.model import Model
from .cover import dithered_size
from .geometry import Mesh
from .instancing import CUT_OUT

AZIMUTHS, ELEVATIONS, ELEVATION_STEP = 16, 4, 25  # the step is in degrees
FRAME = 64  # texels along the side of one view
LEVELS = 4  # of mipmaps
MARGIN = 1.06  # so that mipmaps do not mix two views
OVERSAMPLE = 2
OUTLINE = 0.42  # the alpha at which a plant ends: less than a half, to keep thin trunks


class Impostor:
    """`half_width` and `half_heights` are half the size of one view, in the model's units.

    The height differs from one elevation to the next.
    """

    def __init__(self, device: Device, model: Model, mesh: Mesh) -> None:
        self._device = device
        x, y, z = model.vertices.T
        middle, out = float(model.bounds[:, 1].mean()), np.hypot(x, z)
        angles = np.radians(ELEVATION_STEP * np.arange(ELEVATIONS))[:, None]
        heights = (np.abs(y - middle) * np.cos(angles) + out * np.sin(angles)).max(axis=1)
        self.half_width = MARGIN * float(out.max())
        self.half_heights = tuple((MARGIN * heights).tolist())
        self.texture = device.texture((2 * AZIMUTHS * FRAME, ELEVATIONS * FRAME), 4, "f1")
        self._bake(mesh, middle)
        sheet = np.frombuffer(self.texture.read(), np.uint8).reshape(self.texture.height, -1, 4)
        leafy = any(part.leafy for part in mesh.parts)
        dithered = dithered_size(
            sheet[..., 3],
            cutoff=OUTLINE,
            smallest=self.texture.width >> LEVELS,
            may_thicken=leafy,
        )
        self.uniforms = {  # for shaders/props/impostor.frag
            "image": self.texture,
            "alphas": CUT_OUT,
            "leafy": leafy,
            "dithered_size": dithered,
        }
        self.texture.build_mipmaps(0, LEVELS)
        device.sample_levels(self.texture)
        self.texture.anisotropy = 1
        if not device.profile.smooth_mipmaps:
            self.texture.filter = moderngl.NEAREST_MIPMAP_NEAREST, moderngl.NEAREST

    def release(self) -> None:
        self._device.free(self.texture)

    def _bake(self, mesh: Mesh, middle: float) -> None:
        """Drawn large and then reduced, which leaves each texel's coverage in its alpha."""
        device, f, context = self._device, self._device.gl, self._device.mgl
        size = OVERSAMPLE * self.texture.width, OVERSAMPLE * self.texture.height
        color, depth = context.renderbuffer(size), context.depth_renderbuffer(size)
        owned = [device.own(each) for each in (context.framebuffer(color, depth), color, depth)]
        f.BindFramebuffer(gl.FRAMEBUFFER, owned[0].glo)
        f.Viewport(0, 0, *size)
        f.ClearBufferfv(gl.COLOR, 0, (c_float * 4)())
        f.ClearBufferfv(gl.DEPTH, 0, byref(c_float(1)))
        f.Enable(gl.DEPTH_TEST)
        frames = {"frame_width": self.half_width, "frame_heights": self.half_heights}
        for part in mesh.parts:
            defines = {
                "HAS_IMAGE": part.textured,
                "CUT_OUT": part.alpha != "opaque",
                "MULTISAMPLED": 0,
            }
            program = device.program("props/bake.vert", "props/bake.frag", defines)
            program.set({**part.uniforms, **frames, "middle": middle})
            part.geometry.draw(program, 2 * AZIMUTHS * ELEVATIONS)
        f.Disable(gl.DEPTH_TEST)
        f.BindFramebuffer(gl.DRAW_FRAMEBUFFER, device.framebuffer(self.texture))
        f.BindFramebuffer(gl.READ_FRAMEBUFFER, owned[0].glo)
        f.BlitFramebuffer(0, 0, *size, 0, 0, *self.texture.size, gl.COLOR_BUFFER_BIT, gl.LINEAR)
        device.free(*owned)
