"""Colours as a game gives them, and as linear light."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .. import checks
from ..checks import Doubles

if TYPE_CHECKING:
    import pygame

Color: TypeAlias = "str | Sequence[int] | pygame.Color"


def rgb(name: str, color: object) -> tuple[int, ...]:
    """A colour as pygame takes one: a name, "#rrggbb", or (r, g, b) from 0 to 255."""
    return channels(name, color)[:3]


def channels(name: str, color: object) -> tuple[int, ...]:
    """As `rgb`, with the alpha too if the colour gives one."""
    if isinstance(color, str):
        if re.fullmatch("#[0-9a-fA-F]{6}", color):  # as our own are, which spares an import
            return tuple(bytes.fromhex(color[1:]))
        from PIL import ImageColor

        try:
            return ImageColor.getrgb(color)
        except ValueError:
            # pygame knows more names than CSS does. A server must not have to import it.
            names = getattr(sys.modules.get("pygame.colordict"), "THECOLORS", {})
            if known := names.get(color.lower().replace(" ", "")):
                return tuple(known[:3])
            raise ValueError(f"{name} cannot be {color!r}: use '#rrggbb' or (r, g, b)") from None
    count = 4 if hasattr(color, "__len__") and len(color) == 4 else 3
    return checks.several(name, color, count, lambda n, v: checks.whole(n, v, 0, 255))


def linear(color: object) -> Doubles:
    """sRGB from 0 to 255 as linear light from 0 to 1."""
    c = np.asarray(color) / 255
    return np.asarray(np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4))
