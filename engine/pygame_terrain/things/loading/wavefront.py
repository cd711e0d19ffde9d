"""OBJ files and their MTL materials."""

import io
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ...errors import FormatError
from ...formats import reading
from ...land.srgb import linear
from .. import meshes, part
from ..part import Part
from . import mtl, polygons
from .folder import Folder

Batch: TypeAlias = tuple[str, int, int]  # faces of one material, corner count and set of indices
LISTS = {"v": "vertex", "vt": "UV", "vn": "normal"}  # in the order that a corner names them
# NaN as Windows prints it. Exporters give it to the normals and UVs of slivers.
_WINDOWS_NAN = re.compile(r"1\.#(?:IND|QNAN)\d*|nan\(ind\)")


def read(data: bytes, folder: Folder) -> list[Part]:
    lists, batches, libraries = _sorted_lines(mtl.source_of(data))
    if not batches:
        return []
    triangles = sum((corners - 2) * len(faces) for (_, corners, _), faces in batches.items())
    meshes.check_count(triangles, FormatError)
    known: dict[str, mtl.Material] = {}
    for names in libraries:
        for name in [names] if folder.find(names) else re.split(r"(?<=\.mtl) ", names):
            if folder.find(name):
                with reading.named(Path(name)):
                    known |= mtl.read(folder.read(name, "materials"))
            elif folder.texture is None:
                warnings.warn(f"{name} is not in {folder.path}: the model is white", stacklevel=4)
    textured, picture = any(m.texture for m in known.values()), cache(partial(mtl.picture, folder))
    parts = []
    for (name, _, _), mesh in zip(batches, _meshes(lists, batches), strict=True):
        material = known.get(name) or mtl.Material()
        vertices, uvs = mesh["vertices"], mesh["visual"].uv
        part.check_vertices(vertices)
        texture = None
        if uvs is not None and (material.texture or not textured):
            texture = picture(material.texture, material.opacity_map)
        colors = np.tile(material.rgba(textured=texture is not None), (len(vertices), 1))
        if "vertex_colors" in mesh:
            given = mesh["vertex_colors"]
            colors[:, :3] *= linear(given if given.max() > 1.001 else 255 * given)
        uvs = (0, 0) if uvs is None else (uvs * material.scale + material.offset) * (1, -1) + (0, 1)
        holes = texture is not None and texture[..., 3].min() < 128
        parts.append(
            part.build(
                vertices,
                polygons.triangulate(vertices, mesh["faces"]),
                np.nan_to_num(colors).clip(0, 1),
                mesh.get("vertex_normals"),
                np.nan_to_num(uvs),
                texture=texture,
                wraps=part.wraps_of(not material.clamped),
                alpha="blend" if material.opacity < 1 else "mask" if holes else "opaque",
            )
        )
    return parts


def _sorted_lines(source: str) -> tuple[dict[str, list[str]], dict[Batch, list[str]], list[str]]:
    """The lists of values, the faces, and the material files, all spelt in the one plain way.

    trimesh misreads comments, tabs, relative indices and faces of mixed kinds, and cuts concave
    polygons wrongly. Given faces that are all alike, it keeps them whole.
    """
    lists: dict[str, list[str]] = {kind: [] for kind in LISTS}
    batches: dict[Batch, list[str]] = defaultdict(list)
    libraries, material = [], ""
    totals = Counter(re.findall(r"^[ \t]*(v[tn]?)\s", source, re.MULTILINE))
    plain: dict[str, str] = {}  # corners that have been checked: most are shared by several faces
    source = _WINDOWS_NAN.sub("nan", source).replace("\\\n", " ")
    for number, line in enumerate(source.split("\n"), 1):
        kind, *words = line.split() or [""]
        if kind == "usemtl":
            material = " ".join(words)
        elif kind == "mtllib":
            libraries.append(" ".join(words).replace('"', ""))
        elif kind in lists or kind == "f":
            words = line.partition("#")[0].split()[1:]
            try:
                if kind in lists:
                    lists[kind].append(_values(kind, words))
                else:
                    for word in words:
                        if word not in plain or "-" in word:
                            plain[word] = _corner(word, lists, totals)
                    corners = [plain[word] for word in words]
                    if len(corners) < 3:
                        raise ValueError("a face needs three corners")
                    form = corners[0].count("/") + corners[0].count("//")
                    batches[material, len(corners), form].append("f " + " ".join(corners))
            except ValueError as error:
                raise FormatError(f"line {number}, {line[:60]!r}, is wrong: {error}") from None
    return lists, batches, libraries


def _values(kind: str, words: list[str]) -> str:
    values = [word.replace(",", ".") for word in words]  # some exporters follow the locale
    for value in values:
        float(value)
    if kind == "vt":
        values = [*values, "0", "0"][:2]
    elif len(values) < 3:
        raise ValueError(f"a {LISTS[kind]} needs three numbers")
    elif kind == "v":
        values = values[:6] if len(values) >= 6 else [*values[:3], "1", "1", "1"]
    return " ".join([kind, *values])


def _corner(word: str, lists: dict[str, list[str]], totals: Counter[str]) -> str:
    """As "v/vt/vn", counted from 1."""
    indices = word.rstrip("/").split("/")
    for place, (kind, index) in enumerate(zip(LISTS, indices, strict=False)):
        if index or not place:
            wanted = int(index) + (len(lists[kind]) + 1 if index.startswith("-") else 0)
            if not 0 < wanted <= totals[kind]:
                raise ValueError(f"{LISTS[kind]} {index} is out of range, 1 to {totals[kind]:,}")
            indices[place] = str(wanted)
    return "/".join(indices)


def _meshes(lists: dict[str, list[str]], batches: dict[Batch, list[str]]) -> Iterator[Any]:
    """trimesh's arrays for each batch, which it keeps apart as it would materials."""
    from trimesh.exchange.obj import load_obj

    lines = ["mtllib batches", *(line for kind in LISTS for line in lists[kind])]
    for number, faces in enumerate(batches.values()):
        lines += [f"usemtl {number}", *faces]
    library = {"batches": "".join(f"newmtl {number}\n" for number in range(len(batches)))}
    loaded = load_obj(io.StringIO("\n".join(lines)), library)["geometry"].values()
    return iter(sorted(loaded, key=lambda mesh: int(mesh["visual"].material.name)))
