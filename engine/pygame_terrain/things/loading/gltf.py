"""The scene of a glTF file at rest: each mesh where its nodes, bones and morph weights put it."""

from collections.abc import Iterator
from itertools import count, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles
from ...errors import FormatError
from .. import meshes, part
from ..part import Part
from .document import Document, fractions
from .folder import Folder
from .gltf_materials import Materials

TRIANGLES, STRIP, FAN = 4, 5, 6


def read(data: bytes, folder: Folder) -> list[Part]:
    document = Document(data, folder)
    scene, parts, triangles = _Scene(document), [], 0
    for number in scene.shown():
        node = document.item("nodes", number)
        for primitive in document.item("meshes", node["mesh"])["primitives"]:
            solid = primitive.get("mode", TRIANGLES) in (TRIANGLES, STRIP, FAN)
            if solid and "POSITION" in primitive["attributes"]:
                for piece in scene.placed(number, primitive):
                    triangles += len(piece.faces)
                    meshes.check_count(triangles, FormatError)
                    parts.append(piece)
    return parts


class _Scene:
    def __init__(self, document: Document) -> None:
        self._document, self._materials = document, Materials(document)
        nodes = document.json.get("nodes", [])
        children = {child for node in nodes for child in node.get("children", ())}
        self._roots = [number for number in range(len(nodes)) if number not in children]
        self._world = dict(self._walk(self._roots))

    def shown(self) -> list[int]:
        """The nodes of the default scene that have a mesh."""
        document, roots = self._document, self._roots
        if document.json.get("scenes"):
            roots = document.item("scenes", document.json.get("scene", 0)).get("nodes", [])
        return [n for n, _ in self._walk(roots) if "mesh" in document.item("nodes", n)]

    def _walk(self, roots: list[int]) -> Iterator[tuple[int, Doubles]]:
        """Each node with its matrix to the world, parents first."""
        waiting, seen = [(root, np.eye(4)) for root in reversed(roots)], set()
        while waiting:
            number, parent = waiting.pop()
            if number in seen:
                raise FormatError(f"it is damaged: node {number} is reached twice")
            seen.add(number)
            node = self._document.item("nodes", number)
            world = parent @ _matrix(node)
            waiting += [(child, world) for child in reversed(node.get("children", []))]
            yield number, world

    def placed(self, number: int, primitive: dict[str, Any]) -> Iterator[Part]:
        node = self._document.item("nodes", number)
        piece = self._part(node, primitive)
        for world in [np.eye(4)] if _skinned(node, primitive) else self._copies(number):
            if np.linalg.matrix_rank(world[:3, :3]) >= 2:  # a scale of 0 is a way to hide a thing
                yield piece.transformed(world[:3, :3], world[:3, 3])

    def _copies(self, number: int) -> Iterator[Doubles]:
        extensions = self._document.item("nodes", number).get("extensions", {})
        listed = extensions.get("EXT_mesh_gpu_instancing", {}).get("attributes", {})
        arrays = {name.lower(): self._document.array(index) for name, index in listed.items()}
        for row in zip(*arrays.values(), strict=True) if arrays else [()]:
            yield self._world[number] @ _matrix(dict(zip(arrays, row, strict=True)))

    def _part(self, node: dict[str, Any], primitive: dict[str, Any]) -> Part:
        document = self._document
        given = {name: document.array(index) for name, index in primitive["attributes"].items()}
        if len({len(values) for values in given.values()}) > 1:
            raise FormatError("it is damaged: a mesh's arrays differ in length")
        weights = node.get("weights", document.item("meshes", node["mesh"]).get("weights", ()))
        for weight, target in zip(weights, primitive.get("targets", ()), strict=False):
            for name in given.keys() & target.keys() if weight else ():
                given[name] = given[name] + weight * document.array(target[name])
        vertices, normals = given["POSITION"], given.get("NORMAL")
        faces = self._faces(primitive, len(vertices))
        meshes.check_count(len(faces), FormatError)
        meshes.checked(vertices, faces)
        if _skinned(node, primitive):
            vertices, normals, faces = _posed(self._bones(node, given), vertices, normals, faces)
        finish = self._materials.finish(primitive.get("material"))
        colors = np.ones((len(vertices), 4))
        if "COLOR_0" in given:
            colors[:, : given["COLOR_0"].shape[1]] = fractions(given["COLOR_0"])
        uvs = given.get(finish.uv_set, np.zeros((len(vertices), 2)))
        return part.build(
            vertices,
            faces,
            np.nan_to_num(colors * finish.color).clip(0, 1),
            normals,
            np.nan_to_num(uvs @ finish.uv_matrix[:, :2].T + finish.uv_matrix[:, 2]),
            texture=finish.texture if finish.uv_set in given else None,
            **finish.settings,
        )

    def _faces(self, primitive: dict[str, Any], vertices: int) -> NDArray[Any]:
        from trimesh import util

        order, mode = np.arange(vertices), primitive.get("mode", TRIANGLES)
        if "indices" in primitive:
            order = self._document.array(primitive["indices"]).ravel()
        if mode == TRIANGLES:
            return order.reshape(-1, 3)
        unpack = util.triangle_strips_to_faces if mode == STRIP else util.triangle_fans_to_faces
        return np.asarray(unpack([order]))

    def _bones(self, node: dict[str, Any], given: dict[str, NDArray[Any]]) -> Doubles:
        """Each vertex's matrix to the world, blended from those of its joints."""
        skin = self._document.item("skins", node["skin"])
        joints = np.array([self._world[joint] for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            binds = self._document.array(skin["inverseBindMatrices"]).reshape(-1, 4, 4)
            joints = joints @ binds[: len(joints)].swapaxes(1, 2)
        blend = np.zeros((len(given["POSITION"]), 4, 4))
        for n in takewhile(lambda n: f"JOINTS_{n}" in given, count()):
            for joint, weight in zip(given[f"JOINTS_{n}"].T, given[f"WEIGHTS_{n}"].T, strict=True):
                blend += joints[np.where(weight > 0, joint, 0)] * weight[:, None, None]
        blend[blend[:, 3, 3] == 0] = joints[0]  # a vertex that no bone was given
        return blend / blend[:, 3:, 3:]


def _skinned(node: dict[str, Any], primitive: dict[str, Any]) -> bool:
    return "skin" in node and "JOINTS_0" in primitive["attributes"]


def _posed(
    matrices: Doubles, vertices: Doubles, normals: Doubles | None, faces: NDArray[Any]
) -> tuple[Doubles, Doubles | None, NDArray[Any]]:
    linear = matrices[:, :3, :3]
    mirrored = np.linalg.det(linear)[faces[:, :1]] < 0
    if normals is not None:
        normals = np.einsum("nij,nj->ni", part.normal_matrix(linear), normals)
    vertices = np.einsum("nij,nj->ni", linear, vertices) + matrices[:, :3, 3]
    return vertices, normals, np.where(mirrored, faces[:, ::-1], faces)


def _matrix(node: dict[str, Any]) -> Doubles:
    from trimesh.transformations import quaternion_matrix

    if "matrix" in node:
        matrix = np.array(node["matrix"], float).reshape(4, 4).T
    else:
        x, y, z, w = node.get("rotation", (0, 0, 0, 1))
        matrix = quaternion_matrix((w, x, y, z)) * (*node.get("scale", (1, 1, 1)), 1)
        matrix[:3, 3] = node.get("translation", 0)
    if not np.isfinite(matrix).all():
        raise FormatError("it is damaged: a node's transform is NaN or infinite")
    return matrix
