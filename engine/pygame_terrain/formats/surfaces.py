"""The pixels of any kind of pygame Surface.

This module never imports pygame: a caller who has a Surface has already done that.
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SOLID = np.frombuffer(b"\0\0\0\xff", np.uint32)


def is_surface(source: object) -> bool:
    pygame = sys.modules.get("pygame")
    return pygame is not None and isinstance(source, pygame.Surface)


def rgba(surface: Any) -> NDArray[np.uint8]:
    """A new [y, x, 4] array which, blended over anything, shows what `blit` would.

    Colours are not multiplied by alpha, so a clear pixel keeps its colour.
    """
    pygame = sys.modules["pygame"]
    width, height = surface.get_size()
    if not (width and height):
        return np.zeros((height, width, 4), np.uint8)
    flags, keyed = surface.get_flags(), surface.get_colorkey() is not None
    blends = flags & pygame.SRCALPHA
    opacity = surface.get_alpha() if blends else 255
    bytewise = surface.get_bytesize() == 4 and set(surface.get_losses()[:3]) == {0}
    has_alpha = blends and surface.get_masks()[3]
    if keyed and bytewise and has_alpha and opacity == 255 and flags & pygame.RLEACCELOK:
        # SDL forgets the colorkey when it run-length encodes per-pixel alpha.
        pixels = _copied(surface)
        pixels[..., 3] = pygame.surfarray.array_alpha(surface).T
        return pixels
    if bytewise and not keyed:
        pixels = _copied(surface)
        if not has_alpha:  # `tobytes` returns a false alpha for such a Surface
            pixels.view(np.uint32)[:] |= _SOLID
    else:
        pixels = _converted(surface)
        if not blends:
            pixels[..., 3] = 255
    if opacity < 255:
        pixels[..., 3] = (pixels[..., 3].astype(np.uint16) * opacity + 127) // 255
    if keyed:
        pixels[..., 3] &= pygame.surfarray.array_colorkey(surface).T
    return pixels


def _copied(surface: Any) -> NDArray[np.uint8]:
    """Copy the pixels quickly, from a Surface that has one byte for each channel."""
    data = sys.modules["pygame"].image.tobytes(surface, "RGBA")
    return np.frombuffer(data, np.uint8).reshape(*surface.get_size()[::-1], 4).copy()


def _converted(surface: Any) -> NDArray[np.uint8]:
    """The pixels as they are stored, through SDL's blitter, which knows every layout."""
    bare = surface.copy()
    bare.set_alpha(None)
    bare.set_colorkey(None)
    pixels = np.zeros((surface.get_height(), surface.get_width(), 4), np.uint8)
    sys.modules["pygame"].image.frombuffer(pixels.data, bare.get_size(), "RGBA").blit(bare, (0, 0))
    return pixels
