"""The files that a model names. Each is read from the disk or from a data URI, never fetched."""

import base64
import io
import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote, unquote_to_bytes

import numpy as np
from PIL import Image

from ...errors import FormatError
from ...formats import pictures
from ..part import Pixels

MAX_TEXTURE = 4096  # larger ones are reduced
PICTURE_FORMATS = "PNG", "JPEG", "WEBP", "BMP", "GIF", "TIFF", "DDS", "TGA"
USUAL_FOLDERS = "", "textures/", "../textures/"


@dataclass(frozen=True)
class Folder:
    """Where one model is being loaded from, and what the game will be warned of once it has."""

    path: Path
    texture: Pixels | None  # given by the game, instead of the model's own
    warnings: dict[str, None] = field(default_factory=dict)  # an ordered set

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def read(self, name: str, what: str) -> bytes:
        if name.startswith("data:"):
            kind, _, content = name.partition(",")
            data = unquote_to_bytes(content)
            # Some exporters leave the padding off, and extra padding does no harm.
            return base64.b64decode(data + b"==") if kind.endswith("base64") else data
        if found := self.find(name):
            return found.read_bytes()
        remedy = ", or give another with texture=" if what == "texture" else ""
        if re.match(r"\w\w+://|[/\\]{2}", name):
            raise FormatError(
                f"its {what} is on the network, at {name}, and nothing is ever fetched: put a copy "
                f"beside the model{remedy}"
            )
        raise FormatError(f"its {what} {name!r} is missing: put it in {self.path}{remedy}")

    def find(self, name: str) -> Path | None:
        """The file at that path from the model, or else one of that name in the usual folders.

        An absolute path belongs to the exporter's machine, so only its file name is used.
        """
        for written in PureWindowsPath(unquote(name)), PureWindowsPath(name):
            places = [] if written.anchor else [written]
            places += [PureWindowsPath(folder, written.name) for folder in USUAL_FOLDERS]
            for place in places:
                if found := next(_in_any_case(self.path, place.parts), None):
                    return found
        return None


def _in_any_case(start: Path, names: tuple[str, ...]) -> Iterator[Path]:
    """The files at a path below `start`, in any capitals, since Windows lets those be wrong."""
    if not names:
        yield from [start] if os.path.isfile(start) else []
    elif os.path.isdir(start):
        yield from _in_any_case(start / names[0], names[1:])
        for other in sorted(os.listdir(start)):
            if other != names[0] and other.lower() == names[0].lower():
                yield from _in_any_case(start / other, names[1:])


def decode(data: bytes, name: str) -> Pixels:
    """A picture file's bytes as RGBA."""
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(io.BytesIO(data), formats=PICTURE_FORMATS)
        alpha, values = pictures.opacity(image), pictures.pixels(image)
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise FormatError(
            f"the texture {name} is damaged, too large or of a rare kind: save it again as a PNG, "
            "or give another with texture="
        ) from error
    pixels = np.empty((*values.shape[:2], 4), np.uint8)
    pixels[..., :3] = np.atleast_3d(values if values.dtype == np.uint8 else values // 256)
    pixels[..., 3] = 255 if alpha is None else alpha
    return fitted(pixels)


def fitted(pixels: Pixels) -> Pixels:
    """The picture, reduced to MAX_TEXTURE a side if it is larger, and made read-only."""
    height, width = pixels.shape[:2]
    if max(height, width) > MAX_TEXTURE:
        size = min(width, MAX_TEXTURE), min(height, MAX_TEXTURE)
        image = Image.fromarray(pixels)
        plain = np.stack([np.asarray(band.resize(size)) for band in image.split()], axis=-1)
        # Pillow weighs colours by their alpha, so that those of clear texels do not bleed. Where
        # alpha is low that loses them, and an opaque material, which ignores alpha, needs them.
        pixels = np.where(plain[..., 3:] >= 64, np.asarray(image.resize(size)), plain)
    pixels.flags.writeable = False
    return pixels
