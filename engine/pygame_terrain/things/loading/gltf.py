"""The scene of a glTF file: each mesh where its nodes, bones and morph weights put it at rest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...checks import Doubles
from ...errors import FormatError
from .. import meshes, part
from ..nodes import Node
from ..part import Part
from . import gltf_nodes
from .contents import Contents
from .document import Document
from .folder import Folder
from .gltf_materials import Materials
from .gltf_meshes import Copy, Primitive


def read(data: bytes, folder: Folder) -> Contents:
    document = Document(data, folder)
    if "nodes" not in document.json:  # a bare library of meshes: all are shown, where they are
        document.json["nodes"] = [{"mesh": n} for n in range(len(document.json.get("meshes", ())))]
        document.json.pop("scenes", None)
    skeleton, materials = gltf_nodes.skeleton(document), Materials(document)
    world, animated = skeleton.world(skeleton.rest), bool(document.json.get("animations"))
    shown = gltf_nodes.shown(document, skeleton.parents)
    tree, owners = gltf_nodes.named(document, shown, skeleton.parents)
    copies, triangles = [], {False: 0, True: 0}  # of the copies that show, and of the hidden
    for number in shown:
        for copy in _copies(document, materials, world, number, owners[number]):
            triangles[copy.hidden] += len(copy.part.faces)
            meshes.check_count(triangles[False], FormatError)
            if not copy.hidden or (animated and triangles[True] <= meshes.MAX_TRIANGLES):
                copies.append(copy)
    parts = [copy.part for copy in copies if not copy.hidden]
    if not animated:
        return Contents(parts, tree)
    from . import gltf_rig  # here, so that a game with no clips never imports it

    return Contents(parts, tree, gltf_rig.read(document, skeleton, copies))


def _copies(
    document: Document, materials: Materials, world: Doubles, number: int, owner: Node | None
) -> Iterator[Copy]:
    """Each copy of each primitive of one node's mesh."""
    node = document.item("nodes", number)
    mesh = document.item("meshes", node["mesh"]) if "mesh" in node else {}
    for source in mesh.get("primitives", ()):
        primitive = Primitive(document, number, source)
        if not len(primitive.faces):
            continue
        first = primitive.deformer()
        surface = primitive.surface(materials.finish(source.get("material")))
        for instance in [np.eye(4)] if first.skin else gltf_nodes.instances(document, node):
            deformer = replace(first, instance=instance)
            shape = deformer.shape(world)
            hidden = (
                not first.skin and np.linalg.matrix_rank((world[number] @ instance)[:3, :3]) < 2
            )
            if not hidden:
                part.check_vertices(shape.vertices)
            owners = ((owner, len(shape.faces)),) if owner else ()
            yield Copy(
                Part(**shape._asdict(), **surface, owners=owners), deformer, primitive, bool(hidden)
            )
