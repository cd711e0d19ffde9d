"""Drawing pygame Surfaces over the picture in an OpenGL window."""

import weakref
from functools import partial
from typing import Self

import moderngl
import numpy as np
import pygame
from numpy.typing import NDArray

from .. import checks
from ..checks import Pair
from ..formats import surfaces
from ..gpu import gl
from ..render.target import Destination
from . import window
from .frames import frames


class Overlay:
    """Draws pygame Surfaces in an OpenGL window, where `blit` does nothing: for a HUD or a menu.

    Make one after the window, and use it for any number of Surfaces.
    """

    def __init__(self) -> None:
        self._context = window.context()
        self._texture: moderngl.Texture | None = None
        weakref.finalize(self, self._context.abandon)

    def __repr__(self) -> str:
        return "<Overlay, released>" if self._context.closed else "<Overlay>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def draw(
        self, surface: pygame.Surface, position: Pair = (0, 0), *, premultiplied: bool = False
    ) -> None:
        """Blend `surface` in as `blit` would, at `position` pixels from the viewport's top left.

        `premultiplied` says that its colours are already multiplied by their alpha, as are those
        that pygame_gui draws.
        """
        checks.instance("surface", surface, pygame.Surface)
        checks.flag("premultiplied", premultiplied)
        corner = position.topleft if isinstance(position, pygame.Rect) else position
        x, y = checks.several("position", corner, 2, checks.number)
        self._context.check()
        frames.fit_viewport()
        self._context.call(partial(self._draw, surface, round(x), round(y), premultiplied))

    def release(self) -> None:
        """Free everything. Safe to repeat, and `with` does it too."""
        self._context.close()

    def _draw(self, surface: pygame.Surface, x: int, y: int, premultiplied: bool) -> None:
        device, (width, height) = self._context.device, surface.get_size()
        f = device.gl
        across, up = Destination.bound(f).size
        if not (width and height and across and up):
            return
        # One texture serves every Surface, so it only ever grows.
        held = (0, 0) if self._texture is None else self._texture.size
        if self._texture is None or width > held[0] or height > held[1]:
            device.check_size((width, height), "the surface")
            larger = device.texture((max(width, held[0]), max(height, held[1])), 4, "f1")
            device.free(self._texture)
            self._texture = larger
        pixels = _premultiplied(surface) if premultiplied else surfaces.rgba(surface)
        self._texture.write(pixels, (0, 0, width, height))

        program = device.program("overlay/overlay.vert", "overlay/overlay.frag")
        program.set(
            {
                "picture": self._texture,
                "position": (x, y),
                "size": (width, height),
                "viewport": (across, up),
            }
        )
        f.switch(gl.BLEND, True)
        factor = gl.ONE if premultiplied else gl.SRC_ALPHA
        f.BlendFuncSeparate(factor, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA)
        program.geometry.render(moderngl.TRIANGLE_STRIP, vertices=4)


def _premultiplied(surface: pygame.Surface) -> NDArray[np.uint8]:
    """A premultiplied Surface's pixels, with `set_alpha` and a colorkey applied to its colours."""
    pixels, opacity = surfaces.rgba(surface), surface.get_alpha()
    if opacity is not None and opacity < 255:
        pixels[..., :3] = (pixels[..., :3].astype(np.uint16) * opacity + 127) // 255
    if surface.get_colorkey() is not None:
        pixels[pixels[..., 3] == 0] = 0
    return pixels
