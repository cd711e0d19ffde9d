"""What SDL knows of its windows and pygame does not tell."""

import ctypes
import sys
from ctypes import c_void_p
from functools import cache

import pygame


def context_is_a_renderers() -> bool:
    """Whether SDL made the current OpenGL context for itself, to show a 2D window.

    It does so for the Surface of a `pygame.Window`, and for a `pygame._sdl2.video.Renderer`.
    """
    library = _library()
    if library is None or not pygame.display.get_init():
        return False
    window = library.SDL_GL_GetCurrentWindow()
    return bool(window and library.SDL_GetRenderer(c_void_p(window)))


@cache
def _library() -> ctypes.CDLL | None:
    """The copy of SDL that pygame has loaded, or None if it cannot be reached."""
    # Windows finds a loaded library by name. Elsewhere a module leads to those that it links to.
    name = f"SDL{pygame.get_sdl_version()[0]}.dll"
    try:
        library = ctypes.CDLL(name if sys.platform == "win32" else pygame.display.__file__)
        library.SDL_GL_GetCurrentWindow.restype = library.SDL_GetRenderer.restype = c_void_p
    except (OSError, AttributeError):
        return None
    return library
