"""The land's triangles as glTF binary or OBJ: Y up, counter-clockwise from above."""

import json
import struct
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import strips
from ..checks import Heights, Pair

Lattice = tuple[NDArray[np.intp], NDArray[np.intp]]
PRECISION = 1 / 1024  # of a cell
FLOAT, UNSIGNED_INT, ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER = 5126, 5125, 34962, 34963  # glTF's codes
MAX_VERTICES = 70_000_000  # at 56 bytes each, what the 32-bit length of a .glb can count


class Mesh(NamedTuple):
    positions: Heights  # relative to `translation`
    normals: Heights
    uvs: Heights  # for a texture that covers the whole map, from its top left
    triangles: NDArray[np.uint32]
    translation: Pair = (0, 0)  # east and south


def lattice(shape: tuple[int, ...], step: int) -> Lattice:
    """Every `step`th row and column, and the last, so that the mesh covers the whole map."""
    z, x = (np.append(np.arange(0, side - 1, step), side - 1) for side in shape)
    if len(z) * len(x) > MAX_VERTICES:
        raise ValueError(f"a mesh of {len(z) * len(x):,} vertices is too large: give a larger step")
    return z, x


def build(heights: Heights, normals: Heights, cell_size: Pair, origin: Pair, at: Lattice) -> Mesh:
    z, x = np.meshgrid(*at, indexing="ij")
    # Far from zero, float32 cannot tell one sample's place from the next.
    far = (np.spacing(np.abs(origin, dtype=np.float32)) > np.multiply(cell_size, PRECISION)).any()
    (west, north), translation = ((0, 0), origin) if far else (origin, (0, 0))
    world = west + x * cell_size[0], heights[z, x], north + z * cell_size[1]
    uvs = (x + 0.5) / heights.shape[1], (z + 0.5) / heights.shape[0]
    return Mesh(
        np.stack(world, axis=-1, dtype=np.float32).reshape(-1, 3),
        normals[z, x].reshape(-1, 3),
        np.stack(uvs, axis=-1, dtype=np.float32).reshape(-1, 2),
        triangulate(*z.shape),
        translation,
    )


def triangulate(rows: int, columns: int) -> NDArray[np.uint32]:
    """Two triangles for each cell of a grid of vertices that are numbered row by row."""
    index = np.arange(rows * columns, dtype=np.uint32).reshape(rows, columns)
    nw, ne, sw, se = index[:-1, :-1], index[:-1, 1:], index[1:, :-1], index[1:, 1:]
    return np.stack([nw, sw, se, nw, se, ne], axis=-1).reshape(-1, 3)


def write_glb(file: BinaryIO, mesh: Mesh) -> None:
    views, accessors, length = [], [], 0
    arrays = mesh.positions, mesh.normals, mesh.uvs, mesh.triangles
    for i, array in enumerate(arrays):
        indices = array is mesh.triangles
        target = ELEMENT_ARRAY_BUFFER if indices else ARRAY_BUFFER
        views.append(
            {"buffer": 0, "byteOffset": length, "byteLength": array.nbytes, "target": target}
        )
        kind, count = ("SCALAR", array.size) if indices else (f"VEC{array.shape[1]}", len(array))
        component = UNSIGNED_INT if indices else FLOAT
        accessors.append(
            {"bufferView": i, "componentType": component, "count": count, "type": kind}
        )
        length += array.nbytes
    accessors[0] |= {"min": mesh.positions.min(0).tolist(), "max": mesh.positions.max(0).tolist()}
    primitive = {"attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}, "indices": 3}
    east, south = mesh.translation
    moved = {"translation": [east, 0, south]} if east or south else {}
    document = {
        "asset": {"version": "2.0", "generator": "pygame-terrain"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "name": "terrain", **moved}],
        "meshes": [{"primitives": [{**primitive, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}}],  # the default is metal
        "buffers": [{"byteLength": length}],
        "bufferViews": views,
        "accessors": accessors,
    }
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    file.write(struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + length, len(text), b"JSON"))
    file.write(text + struct.pack("<I4s", length, b"BIN\0"))
    file.writelines(array.data for array in arrays)


def write_obj(file: BinaryIO, mesh: Mesh) -> None:
    def lines(template: str, array: NDArray[np.generic], repeat: int = 1) -> None:
        for part in strips(len(array), 1):
            values = array[part].repeat(repeat).tolist()
            file.write((template * (part.stop - part.start) % tuple(values)).encode())

    file.write(b"o terrain\n")
    east, south = mesh.translation
    if east or south:
        lines("v %.17g %.9g %.17g\n", mesh.positions + np.array([east, 0, south]))
    else:
        lines("v %.9g %.9g %.9g\n", mesh.positions)
    lines("vn %.6f %.6f %.6f\n", mesh.normals)
    lines("vt %.7f %.7f\n", mesh.uvs * (1, -1) + (0, 1))
    lines("f %d/%d/%d %d/%d/%d %d/%d/%d\n", mesh.triangles + 1, repeat=3)
