"""What a glTF material says of a surface's base colour."""

from functools import cache
from typing import Any, NamedTuple, get_args

import numpy as np

from ...checks import Doubles
from ...errors import FormatError
from ..part import Alpha, Pixels
from . import folder
from .document import Document

NEAREST = 9728
WRAPS = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
ALPHA_MODES = get_args(Alpha)


class Finish(NamedTuple):
    """How a material colours a mesh."""

    color: Doubles  # linear RGBA
    uv_set: str  # the attribute that holds the texture's coordinates
    uv_matrix: Doubles  # (2, 3): it transforms (u, v, 1)
    texture: Pixels | None
    settings: dict[str, Any]  # keywords for a Part


class Materials:
    def __init__(self, document: Document) -> None:
        self._document, self._warn = document, document.folder.warn
        # Parts merge into one draw call only if their texture is the very same array.
        self._picture = cache(self._read_picture)
        self._textured = any(_base(each)[1] for each in document.json.get("materials", []))

    def finish(self, index: int | None) -> Finish:
        document = self._document
        material = {} if index is None else document.item("materials", index)
        color, use = _base(material)
        if (alpha := material.get("alphaMode", "OPAQUE").lower()) not in ALPHA_MODES:
            self._warn(f"the alpha mode {material['alphaMode']} is unknown, and is drawn opaque")
        settings = {
            "alpha": alpha if alpha in ALPHA_MODES else "opaque",
            "cutoff": max(0.0, float(material.get("alphaCutoff", 0.5))),
            "two_sided": bool(material.get("doubleSided")),
        }
        if not use:
            given = None if self._textured else document.folder.texture
            if "emissiveTexture" in material and given is None:
                self._warn("a material has an emissiveTexture, and only a base colour's is read")
            return Finish(color, "TEXCOORD_0", np.eye(2, 3), given, settings)
        texture = document.item("textures", use["index"])
        sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
        wraps = tuple(self._wrap(sampler.get(axis)) for axis in ("wrapS", "wrapT"))
        settings |= {"crisp": sampler.get("magFilter") == NEAREST, "wraps": wraps}
        use = use | use.get("extensions", {}).get("KHR_texture_transform", {})
        uv_set = f"TEXCOORD_{use.get('texCoord', 0)}"
        return Finish(color, uv_set, _uv_matrix(use), self._pixels(texture), settings)

    def _wrap(self, mode: int | None) -> str:
        if mode and mode not in WRAPS:
            self._warn(f"the wrap mode {mode} is unknown, so its texture repeats")
        return WRAPS.get(mode or 0, "repeat")

    def _pixels(self, texture: dict[str, Any]) -> Pixels | None:
        if self._document.folder.texture is not None:
            return self._document.folder.texture
        extensions = texture.get("extensions", {})
        source = extensions.get("EXT_texture_webp", texture).get("source")
        if source is not None:
            return self._picture(source)
        if extensions:
            raise FormatError(
                f"its texture is compressed, with {next(iter(extensions))}: export it as a PNG, "
                "or give another with texture="
            )
        self._warn("a texture names no image, and is left out")
        return None

    def _read_picture(self, source: int) -> Pixels:
        image = self._document.item("images", source)
        name = image.get("uri", "data:")
        name = image.get("name", f"number {source}") if name.startswith("data:") else name
        return folder.decode(self._document.bytes_of(image), name)


def _base(material: dict[str, Any]) -> tuple[Doubles, dict[str, Any]]:
    """The base colour and the reference to its texture, from either of glTF's material models."""
    modern = material.get("pbrMetallicRoughness", {})
    older = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    color = older.get("diffuseFactor") or modern.get("baseColorFactor") or (1, 1, 1, 1)
    use = older.get("diffuseTexture") or modern.get("baseColorTexture") or {}
    # Some exporters leave out the alpha, and some write a texture of -1 for none.
    rgba = (*color, 1) if len(color) == 3 else color
    return np.array(rgba, float), {} if use.get("index", -1) == -1 else use


def _uv_matrix(transform: dict[str, Any]) -> Doubles:
    """KHR_texture_transform: scale, then rotate, then offset."""
    cos, sin = np.cos(transform.get("rotation", 0)), np.sin(transform.get("rotation", 0))
    turn = np.array([[cos, sin], [-sin, cos]])
    return np.column_stack([turn * transform.get("scale", 1), transform.get("offset", (0, 0))])
