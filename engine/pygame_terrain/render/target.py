"""Where a frame goes: the game's framebuffer, or one of ours that is read back."""

from collections import deque
from ctypes import byref, c_float, c_int
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..errors import GraphicsError
from ..gpu import gl
from ..gpu.device import Device
from .tracks import MAX_TRACKS


class WindowArea(NamedTuple):
    """In pygame's pixels, which are counted from the top left."""

    left: int
    top: int
    width: int
    height: int
    window_height: int | None  # None if the window is not pygame's


class Destination(NamedTuple):
    framebuffer: int
    viewport: tuple[int, ...]

    @classmethod
    def bound(cls, f: gl.Functions) -> "Destination":
        """What the game has bound."""
        return cls(f.integers(gl.DRAW_FRAMEBUFFER_BINDING)[0], tuple(f.integers(gl.VIEWPORT, 4)))

    @property
    def size(self) -> tuple[int, int]:
        return self.viewport[2], self.viewport[3]

    def part(self, area: WindowArea) -> "Destination":
        """An area of the window; or, in a framebuffer of the game's own, of the viewport."""
        left, bottom, _, height = self.viewport
        top = bottom + height
        if not self.framebuffer and area.window_height is not None:
            left, top = 0, area.window_height
        corner = left + area.left, top - area.top - area.height
        return Destination(self.framebuffer, (*corner, area.width, area.height))

    def clear_depth(self, device: Device) -> None:
        """Of the viewport alone. It draws, as zink loses a scissored clear if nothing follows."""
        device.gl.ColorMaski(0, False, False, False, False)
        self._draw_far_plane(device, gl.ALWAYS)
        device.gl.ColorMaski(0, True, True, True, True)

    def fill_with_haze(self, device: Device) -> None:
        """Wherever nothing else has drawn. It stands in while there is no land to show."""
        self._draw_far_plane(device, gl.LEQUAL)

    def _draw_far_plane(self, device: Device, depth_test: int) -> None:
        f = device.gl
        self.bind(f)
        f.DepthFunc(depth_test)
        f.DepthRange(1, 1)
        with f.enabled(gl.DEPTH_TEST):
            device.program("include/fullscreen.vert", "sky/blank.frag").geometry.render(vertices=3)
        f.DepthRange(0, 1)
        f.DepthFunc(gl.LESS)

    def bind(self, f: gl.Functions) -> None:
        f.BindFramebuffer(gl.FRAMEBUFFER, self.framebuffer)
        f.Viewport(*self.viewport)

    def require_depth(self, f: gl.Functions) -> None:
        """Call while it is bound."""
        kind, attachment = c_int(), gl.DEPTH_ATTACHMENT if self.framebuffer else gl.DEPTH
        f.GetFramebufferAttachmentParameteriv(
            gl.DRAW_FRAMEBUFFER, attachment, gl.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, byref(kind)
        )
        if not kind.value:
            raise GraphicsError(
                "the bound framebuffer has no depth buffer, and hills cannot hide each other "
                "without one: attach one, or make the window with open_window"
            )


class Canvas:
    """A framebuffer with depth, and where it has several samples, another to resolve them into."""

    def __init__(self, device: Device, size: tuple[int, int], samples: int) -> None:
        device.check_size(size, "the picture")
        self._device, self.size, self.samples = device, size, samples
        context, own, samples = device.mgl, device.own, min(samples, device.mgl.max_samples)
        try:
            with device.all_or_none():
                color = device.texture(size, 4, "f1")
                if device.profile.reads_bgra and not samples:
                    _in_pygames_order(device.gl, color)
                drawn = own(context.renderbuffer(size, samples=samples)) if samples else color
                depth = own(context.depth_renderbuffer(size, samples=samples))
                framebuffer = own(context.framebuffer([drawn], depth))
        except moderngl.Error as error:
            raise GraphicsError(
                f"no room for a picture of {size}: ask for a smaller one"
            ) from error
        self._owned = framebuffer, depth, drawn, color
        self._drawn = framebuffer.glo
        self._read = device.framebuffer(color) if samples else self._drawn

    def release(self) -> None:
        self._device.free(*self._owned)

    def clear(self) -> Destination:
        f, destination = self._device.gl, Destination(self._drawn, (0, 0, *self.size))
        destination.bind(f)
        f.ClearBufferfv(gl.COLOR, 0, (c_float * 4)())
        f.ClearBufferfv(gl.DEPTH, 0, byref(c_float(1)))
        return destination

    def read(self, into: NDArray[np.uint8]) -> None:
        """Fill a C-ordered array of its size with BGRA, bottom row first."""
        f, area = self._device.gl, (0, 0, *self.size)
        f.BindFramebuffer(gl.READ_FRAMEBUFFER, self._drawn)
        if self._read != self._drawn:
            f.BindFramebuffer(gl.DRAW_FRAMEBUFFER, self._read)
            f.BlitFramebuffer(*area, *area, gl.COLOR_BUFFER_BIT, gl.NEAREST)
            f.BindFramebuffer(gl.READ_FRAMEBUFFER, self._read)
        f.ReadPixels(*area, gl.BGRA, gl.UNSIGNED_BYTE, into.ctypes.data)


class Canvases:
    """Those in recent use: a game may render a view and a minimap, of two sizes, in each frame."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._kept: dict[object, Canvas] = {}
        self._asked: deque[object] = deque(maxlen=3 * MAX_TRACKS)

    def get(self, size: tuple[int, int], samples: int) -> Canvas:
        key = size, samples
        # A size that was wanted only once, as while a window is dragged larger, is not kept.
        self._asked.append(key)
        for old in [old for old in self._kept if old != key and self._asked.count(old) < 2]:
            self._kept.pop(old).release()
        if key not in self._kept:
            self._kept[key] = Canvas(self._device, size, samples)
        return self._kept[key]


def _in_pygames_order(f: gl.Functions, texture: moderngl.Texture) -> None:
    """Described like this, Mesa keeps the bytes as BGRA, so that reading them is a plain copy."""
    texture.use(0)
    f.TexImage2D(gl.TEXTURE_2D, 0, gl.RGBA, *texture.size, 0, gl.BGRA, gl.UNSIGNED_BYTE, None)
