"""An opened glTF or GLB file: its JSON, and the arrays and bytes that the JSON points to."""

import json
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import FormatError
from ...formats import text
from .folder import Folder

MAX_ELEMENTS = 1 << 24
COMPRESSIONS = {"KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"}
EXTENSIONS = {  # those that are read
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
}
COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}
# References that a file may leave out. Some exporters write -1 instead.
OPTIONAL = {"indices", "inverseBindMatrices", "material", "sampler", "scene", "skin", "source"}


class Document:
    def __init__(self, data: bytes, folder: Folder) -> None:
        chunks = _chunks(data) if data.startswith(b"glTF") else {b"JSON": data}
        self.json: dict[str, Any] = json.loads(
            text.decode(chunks[b"JSON"]),
            object_hook=_without_blanks,
            parse_float=_number,
            strict=False,  # a name may hold a tab or a line break
        )
        self.folder, self._binary = folder, chunks.get(b"BIN\0", b"")
        self._buffers: dict[int, memoryview] = {}
        asset = self.json.get("asset", {})
        _check_version(str(asset.get("version", "2.0")))
        if (least := str(asset.get("minVersion", "2.0"))) not in ("2", "2.0"):
            folder.warn(f"it needs glTF {least}, and is read as 2.0, so it may look wrong")
        for name in self.json.get("extensionsRequired", ()):
            if name in COMPRESSIONS:
                raise compressed(name)
            if name not in EXTENSIONS:
                folder.warn(f"it needs {name}, which is not supported, so it may look wrong")

    def item(self, kind: str, index: int) -> Any:
        """One of the file's "nodes", "meshes" or the like."""
        items = self.json.get(kind, [])
        if not 0 <= index < len(items):
            raise FormatError(f"it is damaged: it refers to {kind}[{index}], and has {len(items)}")
        return items[index]

    def bytes_of(self, image: dict[str, Any]) -> bytes:
        if "uri" in image:
            return self.folder.read(image["uri"], "texture")
        return bytes(self._view(image["bufferView"]))

    def array(self, index: int) -> NDArray[Any]:
        """An accessor's values, with a row for each element. It may be a view of the file."""
        accessor = self.item("accessors", index)
        component, width = accessor["componentType"], WIDTHS[accessor["type"]]
        values = self._elements(accessor, accessor["count"], width, component)
        if sparse := accessor.get("sparse"):
            count, indices = sparse["count"], sparse["indices"]
            rows = self._elements(indices, count, 1, indices["componentType"]).ravel()
            values = values.copy()
            values[rows] = self._elements(sparse["values"], count, width, component)
        return fractions(values) if accessor.get("normalized") else values

    def _elements(
        self, place: dict[str, Any], count: int, width: int, component: int
    ) -> NDArray[Any]:
        """(count, width) numbers from the buffer view that `place` names. With none, zeros."""
        if count > MAX_ELEMENTS:
            raise FormatError(f"it has an array of over {MAX_ELEMENTS:,} values: simplify it")
        dtype = np.dtype(COMPONENTS[component])
        if "bufferView" not in place or count == 0:
            return np.zeros((count, width), dtype)
        data, start = self._view(place["bufferView"]), place.get("byteOffset", 0)
        size = width * dtype.itemsize
        stride = self.item("bufferViews", place["bufferView"]).get("byteStride") or size
        if min(start, stride, count) < 0 or start + (count - 1) * stride + size > len(data):
            raise FormatError("it is damaged: an array does not fit in its buffer view")
        return np.ndarray((count, width), dtype, data, start, (stride, dtype.itemsize))

    def _view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        start, length = view.get("byteOffset", 0), view["byteLength"]
        if min(start, length) < 0:
            raise FormatError(f"it is damaged: buffer view {index} has a negative offset or length")
        return self._buffer(view["buffer"])[start : start + length]

    def _buffer(self, index: int) -> memoryview:
        if index not in self._buffers:
            buffer = self.item("buffers", index)
            data = self.folder.read(buffer["uri"], "buffer") if "uri" in buffer else self._binary
            # Some exporters count up to three bytes of padding that they do not write.
            if len(data) + 3 < buffer.get("byteLength", 0):
                sizes = f"{len(data):,} bytes of {buffer['byteLength']:,}"
                raise FormatError(f"it is cut off or damaged: a buffer has {sizes}")
            self._buffers[index] = memoryview(data)
        return self._buffers[index]


def compressed(extension: str) -> FormatError:
    return FormatError(f"it needs {extension}: export it again with compression off")


def fractions(values: NDArray[Any]) -> NDArray[Any]:
    """Integers divided by the largest that their type holds. Floats are left as they are."""
    if values.dtype.kind == "f":
        return values
    return np.asarray(np.maximum(values / np.iinfo(values.dtype).max, -1))


def _without_blanks(members: dict[str, Any]) -> dict[str, Any]:
    """A JSON object without the null, [], "" and -1 that exporters write for "there is none"."""
    return {
        name: value
        for name, value in members.items()
        if value not in (None, [], "") and not (value == -1 and name in OPTIONAL)
    }


def _number(written: str) -> float:
    """glTF allows an index or a count to be written as 3.0."""
    value = float(written)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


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
