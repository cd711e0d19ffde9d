"""What pygame leaves undone between the frames of an OpenGL window: its depth and its viewport."""

import ctypes
import sys
import warnings
from collections.abc import Callable
from types import BuiltinFunctionType

import numpy as np
import pygame

from ..gpu import gl
from ..gpu.contexts import WindowContext

# For this many draws we look out for a game that flips without going through our wrapper.
WATCHED_DRAWS = 5


class Frames:
    """There is one, as pygame has one display."""

    def __init__(self) -> None:
        self._size = (0, 0)  # of the window, when the viewport last suited it
        self._ours: tuple[gl.Functions, gl.Marker] | None = None  # a window whose depth we clear
        self._cleared = (0, 0)  # its size when its depth was last cleared
        self._watching = 0  # how many of WATCHED_DRAWS are left

    def opened(self, f: gl.Functions, *, clear_depth: bool) -> None:
        """Call after `open_window` has set the mode."""
        if self._ours and self._ours[1].is_current():
            self._ours[1].release()
        self._size = pygame.display.get_window_size()
        self._ours = (f, gl.Marker(f)) if clear_depth else None
        flip = pygame.display.flip
        self._watching = 0
        if isinstance(flip, _Flip):
            pygame.display.flip = flip if clear_depth else flip.plain
        elif clear_depth:
            del flip  # or this reference would be taken for the game's
            self._watching = WATCHED_DRAWS * _flip_has_another_name()
            pygame.display.flip = _Flip(pygame.display.flip)
        self._clear_depth()

    def flipped(self) -> None:
        self._watching = 0
        if self._clear_depth():
            self.fit_viewport()

    def before_draw(self) -> None:
        """Call with the window's context current, before drawing land."""
        size = self.fit_viewport()
        if size and size != self._cleared:  # a driver may have made a new depth buffer
            self._clear_depth()
        if self._watching:
            self._watch_for_a_bypassed_flip()

    def fit_viewport(self) -> tuple[int, int] | None:
        """Let a viewport that filled the window go on filling it. Returns the window's size.

        pygame sees to that when a window is dragged larger, but not on `set_mode` or fullscreen.
        """
        if pygame.display.get_surface() is None:
            return None
        size = pygame.display.get_window_size()
        if (
            size != self._size
            and not (f := gl.Functions()).integers(gl.DRAW_FRAMEBUFFER_BINDING)[0]
        ):
            if f.integers(gl.VIEWPORT, 4) == [0, 0, *self._size]:
                f.Viewport(0, 0, *size)
            self._size = size
        return size

    def window_height(self) -> int | None:
        """None if pygame has no window, as when another library made the context."""
        return pygame.display.get_window_size()[1] if pygame.display.get_surface() else None

    def is_ours(self) -> bool:
        """Whether the current window is one that `open_window` made, and whose depth we clear."""
        return self._ours is not None and self._ours[1].is_current()

    def _clear_depth(self) -> bool:
        """Returns whether it did so."""
        if self._ours is None or not self.is_ours():
            return False
        f, self._cleared = self._ours[0], pygame.display.get_window_size()
        (bound,) = f.integers(gl.DRAW_FRAMEBUFFER_BINDING)
        (writable,) = f.integers(gl.DEPTH_WRITEMASK)
        scissored = f.IsEnabled(gl.SCISSOR_TEST)
        f.BindFramebuffer(gl.DRAW_FRAMEBUFFER, 0)
        f.DepthMask(True)
        f.Disable(gl.SCISSOR_TEST)
        f.ClearBufferfv(gl.DEPTH, 0, ctypes.byref(ctypes.c_float(1)))
        if scissored:
            f.Enable(gl.SCISSOR_TEST)
        f.DepthMask(writable)
        f.BindFramebuffer(gl.DRAW_FRAMEBUFFER, bound)
        return True

    def _watch_for_a_bypassed_flip(self) -> None:
        self._watching -= 1
        if self._watching < WATCHED_DRAWS - 1 and _holds_depth(self._size):
            self._watching = 0
            warnings.warn(
                "the depth buffer is not being cleared, so the picture will smear: `flip` was "
                "imported or stored before open_window could wrap it. Call pygame.display.flip() "
                "by that full name, or clear for yourself and pass clear_depth=False",
                stacklevel=4,
            )


class _Flip:
    """`pygame.display.flip`, and then the window is made ready for the next frame.

    `Terrain.draw` must clear nothing, and the flip is the only sign that a frame has ended.
    """

    def __init__(self, plain: Callable[[], None]) -> None:
        self.plain = plain

    def __call__(self) -> None:
        self.plain()
        frames.flipped()


def _flip_has_another_name() -> bool:
    """Whether the game holds a reference to pygame's own `flip`, and so may bypass our wrapper.

    Its reference count is compared with that of a function beside it that no game keeps. Without
    this check, a program that draws twice and has no need to flip would be warned too.
    """
    display = pygame.display
    return isinstance(display.flip, BuiltinFunctionType) and (
        sys.getrefcount(display.flip) > sys.getrefcount(display.get_num_displays)
    )


def _holds_depth(size: tuple[int, int]) -> bool:
    """Whether anything has been drawn in the window since its depth was cleared."""
    depths, context = np.ones(size[::-1], np.float32), WindowContext()

    def read() -> None:
        context.device.gl.BindFramebuffer(gl.READ_FRAMEBUFFER, 0)
        context.device.gl.ReadPixels(0, 0, *size, gl.DEPTH_COMPONENT, gl.FLOAT, depths.ctypes.data)

    context.call(read)
    context.close()
    return bool(depths.min() < 1)


frames = Frames()
