"""Model files: glTF, GLB and OBJ."""

import warnings
from pathlib import Path

import numpy as np

from ... import checks
from ...errors import FormatError
from ...formats import reading, surfaces, text
from ..part import Pixels
from . import gltf, obj
from .contents import Contents
from .folder import Folder, decode, fitted

MAX_BYTES = 1 << 29
MAX_WARNINGS = 8  # for one file
_REMEDY = "export it as glTF, GLB or OBJ, as Blender can"


def read(path: Path, texture: object) -> Contents:
    """The file's triangles, placed as it says. `texture` replaces the file's own textures."""
    folder = Folder(path.parent, None if texture is None else _picture(texture))
    with reading.named(path), np.errstate(all="ignore"):
        contents = _read(path, folder)
        if not contents.parts:
            causes = "".join(f" ({cause})" for cause in list(folder.warnings)[:1])
            raise FormatError(f"it has no triangles{causes}: export it again, with a mesh selected")
        if texture is not None and all(part.texture is None for part in contents.parts):
            raise FormatError("it has no UVs to place a texture by: unwrap it, or give no texture")
    for warning in list(folder.warnings)[:MAX_WARNINGS]:
        warnings.warn(f"{path}: {warning}", stacklevel=3)
    return contents


def _read(path: Path, folder: Folder) -> Contents:
    if path.stat().st_size > MAX_BYTES:
        raise FormatError(f"a model file may be up to {MAX_BYTES >> 20} MiB: simplify it")
    data = path.read_bytes()
    if not data:
        raise FormatError("it is empty")
    if text.decode(data[:4096]).lstrip().startswith(("glTF", "{")):
        return gltf.read(data, folder)
    if path.suffix.lower() == ".obj":
        return obj.read(data, folder)
    if path.suffix.lower() in (".glb", ".gltf"):
        raise FormatError(f"it is damaged, or not glTF at all: it starts with {data[:24]!r}")
    raise FormatError(f"it is not a kind of model that can be read: {_REMEDY}")


def _picture(texture: object) -> Pixels:
    if surfaces.is_surface(texture):
        return fitted(reading.rgba(texture))
    path = checks.path(texture)
    return decode(path.read_bytes(), str(path))
