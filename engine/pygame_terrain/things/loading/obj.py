"""OBJ files: their faces as triangles, coloured by their MTL materials."""

import re
from functools import cache, partial
from itertools import groupby
from pathlib import Path

import numpy as np

from ...checks import Indices
from ...errors import FormatError
from ...formats import reading
from ...land.srgb import linear
from .. import meshes, part
from . import mtl, polygons
from .contents import Contents
from .folder import Folder
from .obj_text import LISTS, Batch, ObjText

NO_MATERIAL = ("", "none", "(null)", "default")  # what exporters call the lack of one


def read(data: bytes, folder: Folder) -> Contents:
    text = ObjText(mtl.source_of(data), folder.warn)
    if not text.faces:
        return Contents([], {})
    triangles = sum(len(rows) // b.corners * (b.corners - 2) for b, rows in text.faces.items())
    meshes.check_count(triangles, FormatError)
    materials = _materials(text, folder)
    picture = cache(partial(mtl.picture, folder))
    all_points, all_uvs, all_normals = (text.array(kind) for kind in LISTS)
    corners, parts = np.array(text.corners, np.intp), []
    textured = any(material.texture for material in materials.values())
    for batch, rows in text.faces.items():
        material = materials[batch.material]
        (vertex_rows, uv_rows, normal_rows), faces = _distinct(corners[rows], batch)
        vertices, given = np.hsplit(all_points[vertex_rows], 2)
        part.check_vertices(vertices)
        texture, uvs = None, np.zeros(2)
        if batch.has_uvs:
            # In OBJ, v = 0 is the bottom of the texture. In a Part it is the top.
            uvs = (all_uvs[uv_rows] * material.scale + material.offset) * (1, -1) + (0, 1)
            if material.texture or not textured:
                texture = picture(material.texture, material.opacity_map)
        elif material.texture and folder.texture is None:
            folder.warn(f"some faces have no UVs, so {material.texture} is left off them")
        colors = np.tile(material.rgba(textured=texture is not None), (len(vertices), 1))
        colors[:, :3] *= linear(given if given.max() > 1.001 else 255 * given)  # to 255, or to 1
        holes = texture is not None and texture[..., 3].min() < 128
        runs = groupby(text.owners[batch])
        owners = tuple((node, len(list(run)) * (batch.corners - 2)) for node, run in runs)
        parts.append(
            part.build(
                vertices,
                polygons.triangulate(vertices, faces),
                np.nan_to_num(colors).clip(0, 1),
                all_normals[normal_rows] if batch.has_normals else None,
                meshes.finite_uvs(uvs),
                texture=texture,
                wraps=part.wraps_of(not material.clamped),
                alpha="blend" if material.opacity < 1 else "mask" if holes else "opaque",
                owners=owners,
            )
        )
    return Contents(parts, text.tree)


def _distinct(corners: Indices, batch: Batch) -> tuple[Indices, Indices]:
    """A batch's distinct corners, as (3, n), and its polygons as rows of indices into those."""
    corners = corners * (True, batch.has_uvs, batch.has_normals)
    order = np.lexsort(corners.T[::-1])  # several times as quick as np.unique along an axis
    is_new = np.diff(corners[order], axis=0, prepend=-1).any(axis=1)
    indices = np.empty_like(order)
    indices[order] = is_new.cumsum() - 1
    return corners[order[is_new]].T, indices.reshape(-1, batch.corners)


def _materials(text: ObjText, folder: Folder) -> dict[str, mtl.Material]:
    """The materials of the MTL files by name, and a white one for each name that they lack."""
    materials: dict[str, mtl.Material] = {}
    problems = []
    for line in text.libraries:
        # The line is one name, which may hold spaces, or else several names.
        for name in [line] if folder.find(line) else re.split(r"(?i)(?<=\.mtl) ", _bare(line)):
            if not folder.find(name):
                problems.append(f"{name} is not in {folder.path}: the model is white")
                continue
            with reading.named(Path(name)):
                found = mtl.read(folder.read(name, "materials"), folder.warn)
            materials |= found
            if not found:
                problems.append(f"{name} is empty, or has no materials: the model is white")
    explained = bool(problems) or not text.libraries
    by_bare_name = {_bare(name).lower(): material for name, material in materials.items()}
    for name in dict.fromkeys(batch.material for batch in text.faces):
        material = materials.get(name) or by_bare_name.get(_bare(name).lower())
        if material is None and not explained and name.lower() not in NO_MATERIAL:
            problems.append(f"the material {name} is not in {text.libraries[0]}, so it is white")
        materials[name] = material or mtl.Material()
    for problem in problems if folder.texture is None else ():
        folder.warn(problem)
    return materials


def _bare(name: str) -> str:
    """A name without quotes, or a comment after it."""
    return name.partition(" #")[0].strip('"')
