"""The pictures that a Material or a Look is given, and those that come back from a file."""

import os
import sys
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pygame

Picture: TypeAlias = "str | os.PathLike[str] | pygame.Surface"
Pixels: TypeAlias = NDArray[np.uint8]  # [y, x, RGBA]


class StoredPicture:
    """A picture out of a level. It will do wherever a Material or a Look takes a Surface."""

    def __init__(self, pixels: Pixels) -> None:
        self.pixels = pixels


class SurfaceOnDemand:
    """The `texture` or `picture` of something that was loaded, which holds only the `_pixels`.

    A Surface is a second copy of them, and needs pygame. So it is made when a game asks for it, and
    a server that has not imported pygame gets a StoredPicture instead.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, holder: Any, kind: type) -> Any:
        if holder is None or (pixels := vars(holder).get("_pixels")) is None:
            return None
        if (pygame := sys.modules.get("pygame")) is None:
            return StoredPicture(pixels)
        surface = pygame.image.frombuffer(bytearray(pixels.data), pixels.shape[1::-1], "RGBA")
        return vars(holder).setdefault(self._name, surface)


def read(holder: object, name: str, picture: object) -> Pixels | None:
    """Set the attribute `name` of a Material or a Look to a picture, and give its pixels."""
    if isinstance(picture, StoredPicture):
        vars(holder).pop(name, None)  # which leaves it to SurfaceOnDemand
        return picture.pixels
    pixels = None
    if picture is not None:
        from ..formats import reading

        pixels = reading.rgba(picture)
    vars(holder)[name] = picture
    return pixels
