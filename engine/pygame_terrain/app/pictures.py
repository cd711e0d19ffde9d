"""Saving what was drawn."""

from itertools import count
from pathlib import Path

import pygame
from PIL import Image

from ..formats.writing import atomically
from .sources import require_folder

SUFFIXES = ".png", ".jpg", ".jpeg", ".webp", ".bmp", ".tga"


def check(path: Path) -> None:
    """Refuse, before any work, a name that `save` could not write."""
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"{path}: a picture's name must end in one of {', '.join(SUFFIXES)}")
    require_folder(path)


def save(surface: pygame.Surface, path: Path) -> None:
    """A failure leaves an existing file whole."""
    image = Image.frombytes("RGB", surface.get_size(), pygame.image.tobytes(surface, "RGB"))
    with atomically(path) as file:
        image.save(file, Image.registered_extensions()[path.suffix.lower()], quality=92)


def unused(stem: str, suffix: str = ".png") -> Path:
    """A numbered file in the current folder that is not there yet."""
    return next(path for n in count(1) if not (path := Path(f"{stem}-{n}{suffix}")).exists())
