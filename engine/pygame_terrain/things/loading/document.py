"""A glTF or GLB file, opened: its JSON, and the arrays and bytes that the JSON points to."""

import io
import json
import struct
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import FormatError
from ...formats import text
from .folder import Folder

MAX_ELEMENTS = 1 << 24
COMPRESSIONS = {"KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"}


class Document:
    def __init__(self, data: bytes, folder: Folder) -> None:
        chunks = _chunks(data) if data.startswith(b"glTF") else {b"JSON": data}
        self.json: dict[str, Any] = json.loads(text.decode(chunks[b"JSON"]))
        self.folder, self._binary = folder, chunks.get(b"BIN\0", b"")
        _check_version(str(self.json.get("asset", {}).get("version", "2.0")))
        if needed := COMPRESSIONS.intersection(self.json.get("extensionsRequired", ())):
            raise FormatError(f"it needs {needed.pop()}: export it again with compression off")

    def item(self, kind: str, index: int) -> Any:
        """One of the file's "nodes", "meshes" or the like."""
        items = self.json.get(kind, [])
        if not 0 <= index < len(items):
            raise FormatError(f"it is damaged: it refers to {kind}[{index}], and has {len(items)}")
        return items[index]

    def bytes_of(self, image: dict[str, Any]) -> bytes:
        if "uri" in image:
            return self.folder.read(image["uri"], "texture")
        view = self.item("bufferViews", image["bufferView"])
        start = view.get("byteOffset", 0)
        return bytes(self._buffers[view["buffer"]][start : start + view["byteLength"]])

    def array(self, index: int) -> NDArray[Any]:
        """An accessor's values, a row to an element."""
        accessor = self.item("accessors", index)
        values = self._stored[f"_{index}"].reshape(accessor["count"], -1)
        if "sparse" in accessor:
            changed = self._stored[f"_{index}_indices"].ravel()
            values = values.copy()
            values[changed] = self._stored[f"_{index}_values"].reshape(len(changed), -1)
        return fractions(values) if accessor.get("normalized") else values

    @cached_property
    def _buffers(self) -> list[bytes]:
        buffers = []
        for buffer in self.json.get("buffers", []):
            data = self.folder.read(buffer["uri"], "buffer") if "uri" in buffer else self._binary
            if len(data) < buffer["byteLength"]:
                sizes = f"{len(data):,} bytes of {buffer['byteLength']:,}"
                raise FormatError(f"it is cut off or damaged: a buffer has {sizes}")
            buffers.append(data)
        return buffers

    @cached_property
    def _stored(self) -> dict[str, NDArray[Any]]:
        """Every accessor as it is stored.

        trimesh's meshes drop skins, morphs, sparse values and all UVs but the first, and round
        colours to a byte. It hands back custom attributes untouched, so we ask for all as those.
        """
        from trimesh.exchange.gltf import load_gltf

        wanted: dict[str, Any] = {"POSITION": {"count": 3, "type": "VEC3", "componentType": 5126}}
        for index, accessor in enumerate(self.json["accessors"]):
            wanted[f"_{index}"] = accessor
            if sparse := accessor.get("sparse"):
                form = {"count": sparse["count"], "type": accessor["type"]}
                form["componentType"] = accessor["componentType"]
                wanted[f"_{index}_values"] = form | sparse["values"]
                wanted[f"_{index}_indices"] = form | sparse["indices"] | {"type": "SCALAR"}
        if max(accessor["count"] for accessor in wanted.values()) > MAX_ELEMENTS:
            raise FormatError(f"it has an array of over {MAX_ELEMENTS:,} values: simplify it")
        buffers = {str(number): data for number, data in enumerate(self._buffers)}
        request = {
            "buffers": [{"uri": name} for name in buffers],
            "bufferViews": self.json.get("bufferViews", []),
            "accessors": list(wanted.values()),
            "meshes": [{"primitives": [{"attributes": {n: i for i, n in enumerate(wanted)}}]}],
        }
        (mesh,) = load_gltf(io.BytesIO(json.dumps(request).encode()), buffers)["geometry"].values()
        return dict(mesh["vertex_attributes"])


def fractions(values: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers as shares of their type's largest."""
    if values.dtype.kind == "f":
        return values
    return np.asarray(np.maximum(values / np.iinfo(values.dtype).max, -1))


def _chunks(data: bytes) -> dict[bytes, bytes]:
    version, length = struct.unpack_from("<II", data, 4)
    _check_version(str(version))
    if len(data) < length:
        raise FormatError(f"it is cut off: it has {len(data):,} bytes of {length:,}")
    chunks: dict[bytes, bytes] = {}
    start = 12
    while start + 8 <= length:
        size, kind = struct.unpack_from("<I4s", data, start)
        chunks.setdefault(kind, data[start + 8 : start + 8 + size])
        start += 8 + size
    return chunks


def _check_version(version: str) -> None:
    if version.partition(".")[0] != "2":
        raise FormatError(f"it is glTF {version}: export it again as glTF 2.0")
