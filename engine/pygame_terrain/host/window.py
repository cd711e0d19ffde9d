"""Opening an OpenGL window, and finding the game's."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial

import pygame

from .. import checks
from ..errors import GraphicsError
from ..gpu import forks, gl
from ..gpu.contexts import OffscreenContext, WindowContext
from ..gpu.device import game_uses_moderngl, require_version
from ..gpu.profiles import is_graphics_card
from . import sdl
from .frames import frames

_GL_LIBRARIES = "OpenGL", "pyglet", "zengl", "vispy", "imgui", "imgui_bundle", "slimgui"
# Video drivers that have refused vsync. They are not asked again, as pygame-ce closes the window.
_without_vsync: set[str] = set()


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
    default 4 on a graphics card, 2 on a GPU that is built in, and none in software. With
    `clear_depth`, `pygame.display.flip` also resets this window's depth buffer, so a loop that
    draws only terrain has nothing to clear.
    """
    width, height = checks.several("size", size, 2, partial(checks.pixels, high=1 << 14))
    forks.claim_opengl()
    wanted = _usual_samples() if samples is None else checks.whole("samples", samples, 0, 64)
    try:
        pygame.display.init()
        reused = pygame.display.get_surface() is not None
        caption = pygame.display.get_caption() if title is None else (title,)
        if _is_2d() and gl.has_context():
            _close_2d_window()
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
    frames.opened(f, clear_depth=clear_depth)
    return surface


def context() -> WindowContext:
    """Attach to the OpenGL window, if there is one."""
    is_2d = _is_2d() or sdl.context_is_a_renderers()
    if is_2d or not gl.has_context():
        found = "the window is a plain 2D one" if is_2d else "this thread has no OpenGL window"
        raise GraphicsError(
            f"{found}: call open_window first, or pass offscreen=True to Terrain and blit what "
            "its render method returns"
        )
    attached = WindowContext(_no_other_library if frames.is_ours() else lambda: False)
    frames.fit_viewport()
    return attached


def _no_other_library() -> bool:
    """Whether the game has yet to load anything that it could make GL calls with."""
    return not game_uses_moderngl() and sys.modules.keys().isdisjoint(_GL_LIBRARIES)


def _is_2d() -> bool:
    """SDL may show a 2D window through a GL context of its own, so the flags cannot tell."""
    if not pygame.display.get_init() or pygame.display.get_surface() is None:
        return False
    try:
        pygame.display.update(pygame.Rect(0, 0, 0, 0))
    except pygame.error:
        return False
    return True


@contextmanager
def _core_profile(samples: int) -> Iterator[None]:
    """SDL's attributes outlive a window. Ours would spoil the next, even a 2D one."""
    context = {
        pygame.GL_CONTEXT_MAJOR_VERSION: 3,
        pygame.GL_CONTEXT_MINOR_VERSION: 3,
        pygame.GL_CONTEXT_PROFILE_MASK: pygame.GL_CONTEXT_PROFILE_CORE,
        pygame.GL_CONTEXT_FLAGS: pygame.GL_CONTEXT_FORWARD_COMPATIBLE_FLAG,
    }
    before = {name: pygame.display.gl_get_attribute(name) for name in context}
    # SDL cannot say what these were, so they go back to its defaults. More depth harms no one.
    sampling = {
        pygame.GL_MULTISAMPLEBUFFERS: int(samples > 0),
        pygame.GL_MULTISAMPLESAMPLES: samples,
    }
    try:
        for name, value in (context | sampling | {pygame.GL_DEPTH_SIZE: 24}).items():
            pygame.display.gl_set_attribute(name, value)
        yield
    finally:
        for name, value in (before | dict.fromkeys(sampling, 0)).items():
            pygame.display.gl_set_attribute(name, value)


def _close_2d_window() -> None:
    """pygame would reuse one that SDL shows through OpenGL, with its pixel format and its context.

    That context makes itself current on going fullscreen. `display.quit` would lose the game's
    events, timers and icon, but a `set_mode` that gets no context closes only the window.
    """
    with _core_profile(0), suppress(pygame.error):
        pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 99)
        pygame.display.set_mode(pygame.display.get_window_size(), pygame.OPENGL | pygame.HIDDEN)


def _set_mode(size: tuple[int, int], flags: int, vsync: bool, samples: int) -> pygame.Surface:
    driver = pygame.display.get_driver()
    vsync = vsync and driver not in _without_vsync
    try:
        with _core_profile(samples), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*vsync")
            flags |= pygame.OPENGL | pygame.DOUBLEBUF
            return pygame.display.set_mode(size, flags, vsync=vsync)
    except pygame.error as error:
        if vsync and "vsync" in str(error):
            _without_vsync.add(driver)
            return _set_mode(size, flags, False, samples)
        if not samples and not vsync:
            raise
    # A window with no vsync or anti-aliasing is better than no window.
    return _set_mode(size, flags, vsync and samples > 0, 0)


@cache
def _usual_samples() -> int:
    """A window's anti-aliasing is fixed when it opens, so a context of our own is asked first."""
    try:
        probe = OffscreenContext()
    except GraphicsError:
        return 2
    probe.close()
    if not probe.device.profile.is_hardware:
        return 0
    # A built-in GPU shares the processor's memory, whose bandwidth each sample takes from.
    return 4 if is_graphics_card(probe.device.renderer) else 2
