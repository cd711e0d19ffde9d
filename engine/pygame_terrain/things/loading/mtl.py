"""The materials of an OBJ file."""

import re
from dataclasses import dataclass

import numpy as np
from PIL import Image

from ...checks import Doubles
from ...formats import text
from ...land.srgb import linear
from ..part import Pixels
from .folder import Folder, decode, fitted

# Before a texture's name: a flag with up to three numbers, or with one word.
_OPTION = re.compile(r"-(s|o|t|mm)((?: [-+.\deE]+(?= )){1,3}) |-([a-z]+) (\S+) ")


@dataclass
class Material:
    color: tuple[float, ...] = (1, 1, 1)  # linear
    opacity: float = 1.0
    texture: str = ""
    opacity_map: str = ""
    scale: tuple[float, ...] = (1, 1)
    offset: tuple[float, ...] = (0, 0)
    clamped: bool = False

    def rgba(self, *, textured: bool) -> Doubles:
        """Beside a texture, exporters leave their default grey, which nobody meant as a tint."""
        unmeant = textured and len(set(self.color)) == 1
        return np.array([*((1, 1, 1) if unmeant else self.color), self.opacity], float)


def source_of(data: bytes) -> str:
    """An OBJ or MTL file's text. Bytes that are not Unicode are read as Latin-1, so that names in
    any Windows code page stay distinct, and western ones still match their files."""
    if not data.isascii() and b"\0" not in data[:4]:
        escaped = data.decode("utf-8", "surrogateescape")
        data = re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) & 0xFF), escaped).encode()
    return text.decode(data)


def read(data: bytes) -> dict[str, Material]:
    source = source_of(data)
    in_linear = "# Blender" in source[:200]  # the format names no colour space; others write sRGB
    materials: dict[str, Material] = {}
    material = Material()
    for line in source.split("\n"):
        key, _, rest = " ".join(line.split()).partition(" ")
        match key.lower():
            case "newmtl":
                material = materials[rest] = Material()
            case "kd" if not rest[:1].isalpha():
                color = np.resize(_numbers(rest), 3)
                material.color = tuple(color if in_linear else linear(255 * color))
            case "d":
                material.opacity = _numbers(rest.removeprefix("-halo"))[0] or 1.0
            case "tr":
                material.opacity = 1 - _numbers(rest)[0] or 1.0  # exporters mix the two up
            case "map_d":
                material.opacity_map = _options(rest)[0]
            case "map_kd":
                material.texture, options = _options(rest)
                material.scale = (*_numbers(options.get("s", "1")), 1)[:2]
                material.offset = (*_numbers(options.get("o", "0")), 0)[:2]
                material.clamped = options.get("clamp") == "on"
    return materials


def picture(folder: Folder, name: str, opacity_map: str) -> Pixels | None:
    if folder.texture is not None or not name:
        return folder.texture
    pixels = decode(folder.read(name, "texture"), name)
    if opacity_map in ("", name):
        return pixels
    mask = decode(folder.read(opacity_map, "texture"), opacity_map)
    alpha = Image.fromarray(mask[..., 3 if mask[..., 3].min() < 255 else 0])
    return fitted(np.dstack([pixels[..., :3], np.asarray(alpha.resize(pixels.shape[1::-1]))]))


def _numbers(words: str) -> list[float]:
    return [float(word) for word in words.partition("#")[0].replace(",", ".").split()]


def _options(words: str) -> tuple[str, dict[str, str]]:
    options = {}
    while found := _OPTION.match(words):
        options[found[1] or found[3]] = found[2] or found[4]
        words = words[found.end() :]
    return words.strip('"'), options
