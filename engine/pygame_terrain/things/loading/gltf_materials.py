"""What a glTF material says of a surface's base colour."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...checks import Doubles
from ...errors import FormatError
from ..part import Pixels
from . import folder
from .document import Document

NEAREST = 9728
WRAPS = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
ALPHA_MODES = {"OPAQUE": "opaque", "MASK": "mask", "BLEND": "blend"}


class Finish(NamedTuple):
    color: Doubles  # linear RGBA
    uv_set: str
    uv_matrix: Doubles  # (2, 3)
    texture: Pixels | None
    settings: dict[str, Any]  # of a Part


class Materials:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._picture = cache(self._read_picture)  # so that parts which share one can merge
        self._textured = any(_base(each)[1] for each in document.json.get("materials", []))

    def finish(self, index: int | None) -> Finish:
        document = self._document
        material = {} if index is None else document.item("materials", index)
        color, use = _base(material)
        settings = {
            "alpha": ALPHA_MODES[material.get("alphaMode", "OPAQUE")],
            "cutoff": float(material.get("alphaCutoff", 0.5)),
            "two_sided": bool(material.get("doubleSided")),
        }
        if not use:
            given = None if self._textured else document.folder.texture
            return Finish(color, "TEXCOORD_0", np.eye(2, 3), given, settings)
        texture = document.item("textures", use["index"])
        sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
        wraps = tuple(WRAPS.get(sampler.get(axis, 0), "repeat") for axis in ("wrapS", "wrapT"))
        settings |= {"crisp": sampler.get("magFilter") == NEAREST, "wraps": wraps}
        use = use | use.get("extensions", {}).get("KHR_texture_transform", {})
        matrix = _uv_matrix(use)
        source = texture.get("extensions", {}).get("EXT_texture_webp", texture).get("source")
        pixels = self._picture(source)
        return Finish(color, f"TEXCOORD_{use.get('texCoord', 0)}", matrix, pixels, settings)

    def _read_picture(self, source: int | None) -> Pixels:
        pixels = self._document.folder.texture
        if pixels is None:
            if source is None:
                raise FormatError("its texture is compressed or missing: export it as a PNG")
            image = self._document.item("images", source)
            name = image.get("uri", "data:")
            name = image.get("name", f"number {source}") if name.startswith("data:") else name
            pixels = folder.decode(self._document.bytes_of(image), name)
        return pixels


def _base(material: dict[str, Any]) -> tuple[Doubles, dict[str, Any]]:
    """The colour, and how a texture is used, in either of the two material models."""
    modern = material.get("pbrMetallicRoughness", {})
    older = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    color = older.get("diffuseFactor") or modern.get("baseColorFactor") or (1, 1, 1, 1)
    use = older.get("diffuseTexture") or modern.get("baseColorTexture") or {}
    return np.array(color, float), use


def _uv_matrix(transform: dict[str, Any]) -> Doubles:
    cos, sin = np.cos(transform.get("rotation", 0)), np.sin(transform.get("rotation", 0))
    turn = np.array([[cos, sin], [-sin, cos]])
    return np.column_stack([turn * transform.get("scale", 1), transform.get("offset", (0, 0))])
