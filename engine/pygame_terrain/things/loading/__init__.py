"""Model files. trimesh unpacks their arrays, and we give those their meaning."""

import codecs
from pathlib import Path

import numpy as np

from ... import checks
from ...errors import FormatError
from ...formats import reading, surfaces
from ..part import Part, Pixels
from . import gltf, wavefront
from .folder import Folder, decode, fitted

MAX_BYTES = 1 << 29
_REMEDY = "export it as glTF, GLB or OBJ, as Blender can"


def read(path: Path, texture: object) -> list[Part]:
    """The file's triangles where it puts them. `texture` stands in for the file's own."""
    pixels = None if texture is None else _picture(texture)
    with reading.named(path), np.errstate(all="ignore"):
        if path.stat().st_size > MAX_BYTES:
            raise FormatError(f"a model file may be up to {MAX_BYTES >> 20} MiB: simplify it")
        data, folder = path.read_bytes(), Folder(path.parent, pixels)
        if not data:
            raise FormatError("it is empty")
        if data.removeprefix(codecs.BOM_UTF8).lstrip().startswith((b"glTF", b"{")):
            parts = gltf.read(data, folder)
        elif path.suffix.lower() == ".obj":
            parts = wavefront.read(data, folder)
        elif path.suffix.lower() in (".glb", ".gltf"):
            raise FormatError(f"it is damaged, or not glTF at all: it starts with {data[:24]!r}")
        else:
            raise FormatError(f"it is not a kind of model that can be read: {_REMEDY}")
        if not parts:
            raise FormatError("it has no triangles: export it again, with a mesh selected")
        if texture is not None and all(part.texture is None for part in parts):
            raise FormatError("it has no UVs to place a texture by: unwrap it, or give no texture")
        return parts


def _picture(texture: object) -> Pixels:
    if surfaces.is_surface(texture):
        return fitted(reading.rgba(texture))
    path = checks.path(texture)
    return decode(path.read_bytes(), str(path))
