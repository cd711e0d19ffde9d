"""The materials of an OBJ file."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PIL import Image

from ...checks import Doubles
from ...formats import text
from ...land.srgb import linear
from ..part import Pixels
from .folder import Folder, decode, fitted

# An option before a texture's name: a flag with up to three numbers, or with one word.
_OPTION = re.compile(r"-(s|o|t|mm)((?: [-+.,\de]+(?= )){1,3}) |-([a-z]+) (\S+) ", re.IGNORECASE)
# A picture's name, and the options or the comment that some exporters write after it.
_AFTER_NAME = re.compile(
    r'(.*\.[a-z]{3,4}"?)((?: -[a-z]+(?: [-+.,\d]+| on| off)+)*)(?: #.*)?', re.IGNORECASE
)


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
        """The colour. A grey does not tint a texture: it is only the exporter's default."""
        is_default = textured and len(set(self.color)) == 1
        return np.array([*((1, 1, 1) if is_default else self.color), self.opacity], float)


def source_of(data: bytes) -> str:
    """An OBJ or MTL file's text. Bytes that are not Unicode are read as Latin-1, so that names in
    any Windows code page stay distinct, and western ones still match their files."""
    if not data.isascii() and b"\0" not in data[:4]:
        escaped = data.decode("utf-8", "surrogateescape")
        data = re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) & 0xFF), escaped).encode()
    return text.decode(data)


def read(data: bytes, warn: Callable[[str], None]) -> dict[str, Material]:
    source = source_of(data)
    # The format names no colour space. Blender writes linear colours, and other tools sRGB.
    in_linear = "# Blender" in source[:200]
    materials: dict[str, Material] = {}
    material = Material()
    for line in source.split("\n"):
        key, _, rest = " ".join(line.split()).partition(" ")
        match key.lower():
            case "newmtl":
                material = materials[rest] = Material()
            case "kd" | "d" | "tr" if not rest.partition("#")[0]:
                pass  # a key with no value leaves the default
            case "kd" if rest[0].isalpha():
                warn(f"the colour 'Kd {rest[:40]}' is not three numbers, and is drawn white")
            case "kd":
                color = np.resize(_numbers(rest), 3)
                material.color = tuple(color if in_linear else linear(255 * color))
            # Exporters confuse `d`, which is opacity, with `Tr`, which is its opposite. So a
            # material that would be wholly invisible is taken to be solid.
            case "d":
                material.opacity = _numbers(rest.removeprefix("-halo"))[0] or 1.0
            case "tr":
                material.opacity = 1 - _numbers(rest)[0] or 1.0
            case "map_d":
                material.opacity_map = _options(rest)[0]
            case "map_kd":
                material.texture, options = _options(rest)
                material.scale = (*_numbers(options.get("s", "1")), 1)[:2]
                material.offset = (*_numbers(options.get("o", "0")), 0)[:2]
                material.clamped = options.get("clamp", "").lower() in ("on", "1", "true")
                if material.texture == ".":  # Blender's name for a picture that was never saved
                    warn("a material's map_Kd names no file, so its texture is left out")
                    material.texture = ""
    for name, each in materials.items():
        if each.opacity_map and not each.texture:
            warn(f"the material {name} has a map_d but no map_Kd, so the map_d is left out")
    return materials


def picture(folder: Folder, name: str, opacity_map: str) -> Pixels | None:
    """A material's texture, with the alpha of its opacity map if it has one."""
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
    """The file name in a `map_` line, and its options by their flags."""
    if after := _AFTER_NAME.fullmatch(words):
        words = f"{after[2].strip()} {after[1]}".lstrip()
    options = {}
    while found := _OPTION.match(words):
        options[(found[1] or found[3]).lower()] = found[2] or found[4]
        words = words[found.end() :]
    return words.strip('"'), options
