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
    skeleton, animated = gltf_nodes.skeleton(document), bool(document.json.get("animations"))
    shown = gltf_nodes.shown(document, skeleton.parents)
    tree, owners = gltf_nodes.named(document, shown, skeleton.parents)
    scene = _Scene(document, skeleton.world(skeleton.rest), keeps_hidden=animated)
    copies = [copy for number in shown for copy in scene.copies(number, owners[number])]
    parts = [copy.part for copy in copies if not copy.hidden]
    if not animated:
        return Contents(parts, tree)
    from . import gltf_rig  # here, so that a game with no clips never imports it

    return Contents(parts, tree, gltf_rig.read(document, skeleton, copies))


class _Scene:
    """Makes the Parts of nodes, and counts their triangles as it goes, to stop at the limit."""

    def __init__(self, document: Document, world: Doubles, *, keeps_hidden: bool) -> None:
        self._document, self._world, self._materials = document, world, Materials(document)
        self._triangles, self._room_for_hidden = 0, meshes.MAX_TRIANGLES if keeps_hidden else 0

    def copies(self, number: int, owner: Node | None) -> Iterator[Copy]:
        """Each copy of each primitive of one node's mesh."""
        document = self._document
        node = document.item("nodes", number)
        mesh = document.item("meshes", node["mesh"]) if "mesh" in node else {}
        for source in mesh.get("primitives", ()):
            primitive = Primitive(document, number, source)
            if not (triangles := len(primitive.faces)):
                continue
            first, owners = primitive.deformer(), ((owner, triangles),) if owner else ()
            surface = primitive.surface(self._materials.finish(source.get("material")))
            for instance in [np.eye(4)] if first.skin else gltf_nodes.instances(document, node):
                hidden = not first.skin and _has_no_area(self._world[number] @ instance)
                if self._takes(triangles, hidden):
                    deformer = replace(first, instance=instance)
                    shape = deformer.shape(self._world)
                    if not hidden:
                        part.check_vertices(shape.vertices)
                    made = Part(**shape._asdict(), **surface, owners=owners)
                    yield Copy(made, deformer, primitive, hidden)

    def _takes(self, triangles: int, hidden: bool) -> bool:
        """Too many triangles that show are an error. Too many hidden ones are left out."""
        if hidden:
            self._room_for_hidden -= triangles
            return self._room_for_hidden >= 0
        self._triangles += triangles
        meshes.check_count(self._triangles, FormatError)
        return True


def _has_no_area(matrix: Doubles) -> bool:
    """Whether it squashes any mesh to a line or a point, which is how files hide things."""
    return bool(np.linalg.matrix_rank(matrix[:3, :3]) < 2)
