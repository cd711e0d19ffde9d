"""Surfaces over the GL picture."""

import weakref
from functools import partial
from typing import Self

import moderngl
import pygame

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
        self._link = window.link()
        self._texture: moderngl.Texture | None = None
        weakref.finalize(self, self._link.abandon)

    def __repr__(self) -> str:
        return "<Overlay, released>" if self._link.closed else "<Overlay>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def draw(self, surface: pygame.Surface, position: Pair = (0, 0)) -> None:
        """Blend `surface` in, with its top left `position` pixels from that of the viewport."""
        checks.instance("surface", surface, pygame.Surface)
        corner = position.topleft if isinstance(position, pygame.Rect) else position
        x, y = checks.several("position", corner, 2, checks.number)
        self._link.check()
        frames.fit_viewport()
        self._link.call(partial(self._draw, surface, round(x), round(y)))

    def release(self) -> None:
        """Free everything. Safe to repeat, and `with` does it too."""
        self._link.close()

    def _draw(self, surface: pygame.Surface, x: int, y: int) -> None:
        device, (width, height) = self._link.device, surface.get_size()
        f = device.gl
        across, up = Destination.bound(f).size
        if not (width and height and across and up):
            return
        held = (0, 0) if self._texture is None else self._texture.size
        if self._texture is None or width > held[0] or height > held[1]:
            device.check_size((width, height), "the surface")
            larger = device.texture((max(width, held[0]), max(height, held[1])), 4, "f1")
            device.free(self._texture)
            self._texture = larger
        self._texture.write(surfaces.rgba(surface), (0, 0, width, height))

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
        f.BlendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA)
        program.geometry.render(moderngl.TRIANGLE_STRIP, vertices=4)
