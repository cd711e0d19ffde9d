"""The scene of a glTF file at rest: each mesh where its nodes, bones and morph weights put it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...checks import Doubles
from ...errors import FormatError
from .. import meshes, part
from ..part import Part
from . import gltf_nodes
from .document import Document
from .folder import Folder
from .gltf_materials import Materials
from .gltf_meshes import Primitive


def read(data: bytes, folder: Folder) -> list[Part]:
    document = Document(data, folder)
    if "nodes" not in document.json:  # a bare library of meshes: all are shown, where they are
        document.json["nodes"] = [{"mesh": n} for n in range(len(document.json.get("meshes", ())))]
        document.json.pop("scenes", None)
    skeleton, materials = gltf_nodes.skeleton(document), Materials(document)
    world, parts, triangles = skeleton.world(skeleton.rest), [], 0
    for number in gltf_nodes.shown(document, skeleton.parents):
        for each in _parts(document, materials, world, number):
            triangles += len(each.faces)
            meshes.check_count(triangles, FormatError)
            parts.append(each)
    return parts


def _parts(document: Document, materials: Materials, world: Doubles, number: int) -> Iterator[Part]:
    """A Part for each copy of each primitive of one node's mesh."""
    node = document.item("nodes", number)
    mesh = document.item("meshes", node["mesh"]) if "mesh" in node else {}
    for source in mesh.get("primitives", ()):
        primitive = Primitive(document, number, source)
        if not len(primitive.faces):
            continue
        deformer = primitive.deformer()
        surface = primitive.surface(materials.finish(source.get("material")))
        for instance in [np.eye(4)] if deformer.skin else gltf_nodes.instances(document, node):
            # A scale of 0 is a way to hide a thing.
            if deformer.skin or np.linalg.matrix_rank((world[number] @ instance)[:3, :3]) >= 2:
                shape = replace(deformer, instance=instance).shape(world)
                part.check_vertices(shape.vertices)
                yield Part(**shape._asdict(), **surface)
