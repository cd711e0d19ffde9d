"""Opening an OpenGL window, and finding the game's."""

import ctypes
import sys
import warnings
from collections.abc import Callable
from functools import cache, partial

import pygame

from .. import checks
from ..errors import GraphicsError
from ..gpu import gl
from ..gpu.device import require_version
from ..gpu.links import OffscreenLink, WindowLink


def open_window(
    size: tuple[int, int] = (1280, 720),
    *,
    title: str | None = None,
    flags: int = pygame.RESIZABLE,
    vsync: bool = True,
    samples: int | None = None,
    clear_depth: bool = True,
) -> pygame.Surface:
    """Start pygame's display and open an OpenGL 3.3 core window with a depth buffer.

    `flags` are added to those of `pygame.display.set_mode`. `samples` is the anti-aliasing: by
    default 4 on a GPU and none in software. With `clear_depth`, `pygame.display.flip` also resets
    this window's depth buffer, so a loop that draws only terrain has nothing to clear.
    """
    width, height = checks.several("size", size, 2, partial(checks.whole, low=1, high=1 << 14))
    wanted = 4 * _has_gpu() if samples is None else checks.whole("samples", samples, 0, 64)
    try:
        pygame.display.init()
        reused = pygame.display.get_surface() is not None
        caption = pygame.display.get_caption() if title is None else (title,)
        surface = _set_mode((width, height), flags, vsync, wanted)
    except pygame.error as error:
        raise GraphicsError(
            f"no OpenGL 3.3 window could be opened ({error}): update the graphics driver, or "
            "where there is no display, use Terrain(land, offscreen=True)"
        ) from error
    f = gl.Functions()
    require_version(f)
    if reused:  # the context lives on, with the old window's viewport
        f.Viewport(0, 0, *pygame.display.get_window_size())
    if caption:
        pygame.display.set_caption(*caption)
    flip = pygame.display.flip
    flip = flip.plain if isinstance(flip, _FlipAndClear) else flip
    pygame.display.flip = _FlipAndClear(flip, f) if clear_depth else flip
    return surface


def link() -> WindowLink:
    """Attach to the OpenGL window, if there is one."""
    if _is_2d() or not gl.has_context():
        found = "the window is a plain 2D one" if _is_2d() else "this thread has no OpenGL window"
        raise GraphicsError(
            f"{found}: call open_window first, or pass offscreen=True to Terrain and blit what "
            "its render method returns"
        )
    return WindowLink()


def clear_depth_if_resized() -> None:
    """A driver may make a new depth buffer on a resize, after the flip cleared the old one."""
    flip, size = pygame.display.flip, pygame.display.get_window_size
    if isinstance(flip, _FlipAndClear) and pygame.display.get_surface() and flip.size != size():
        flip.clear()


def _is_2d() -> bool:
    """SDL may show a 2D window through a GL context of its own, so the flags cannot tell."""
    if not pygame.display.get_init() or pygame.display.get_surface() is None:
        return False
    try:
        pygame.display.update(pygame.Rect(0, 0, 0, 0))
    except pygame.error:
        return False
    return True


def _set_mode(size: tuple[int, int], flags: int, vsync: bool, samples: int) -> pygame.Surface:
    for name, value in (
        (pygame.GL_CONTEXT_MAJOR_VERSION, 3),
        (pygame.GL_CONTEXT_MINOR_VERSION, 3),
        (pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE),
        (pygame.GL_CONTEXT_FLAGS, pygame.GL_CONTEXT_FORWARD_COMPATIBLE_FLAG),
        (pygame.GL_DEPTH_SIZE, 24),
        (pygame.GL_MULTISAMPLEBUFFERS, int(samples > 0)),
        (pygame.GL_MULTISAMPLESAMPLES, samples),
    ):
        pygame.display.gl_set_attribute(name, value)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*vsync")
            flags |= pygame.OPENGL | pygame.DOUBLEBUF
            return pygame.display.set_mode(size, flags, vsync=vsync)
    except pygame.error:
        if not samples and not vsync:
            raise
    # Neither is worth going without a window for.
    return _set_mode(size, flags, vsync and samples > 0, 0)


@cache
def _has_gpu() -> bool:
    """A window's anti-aliasing is fixed when it opens, so a context of our own is asked first."""
    if sys.platform != "linux":
        return True  # elsewhere, a software renderer with OpenGL 3.3 is a rarity
    try:
        probe = OffscreenLink()
    except GraphicsError:
        return True
    probe.close()
    return probe.device.hardware


class _FlipAndClear:
    """`pygame.display.flip`, which then resets the depth of the window that we opened.

    `Terrain.draw` must clear nothing, and the flip is the only sign that a frame has ended.
    """

    def __init__(self, plain: Callable[[], None], f: gl.Functions) -> None:
        self.plain, self._gl, self._marker = plain, f, gl.Marker(f)
        self.clear()

    def __call__(self) -> None:
        self.plain()
        self.clear()

    def clear(self) -> None:
        f, self.size = self._gl, pygame.display.get_window_size()
        if not self._marker.is_current():
            return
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
