"""The nodes of a glTF file: their tree, their transforms, and those that the scene shows."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...checks import Doubles
from ...errors import FormatError
from .. import meshes
from ..animation.skeleton import NO_PARENT, Skeleton, Transforms, rotations
from ..nodes import Node, Tree
from .document import Document


def skeleton(document: Document) -> Skeleton:
    """All the file's nodes, whichever scene they are in."""
    nodes = document.json.get("nodes", [])
    children = {child for node in nodes for child in node.get("children", ())}
    parents = dict(_walk(document, [n for n in range(len(nodes)) if n not in children]))
    rest, quaternions = Transforms.identity(len(nodes)), np.zeros((len(nodes), 4))
    for number, node in enumerate(nodes):
        rest.translation[number] = node.get("translation", 0)
        rest.scale[number] = node.get("scale", 1)
        quaternions[number] = node.get("rotation", 0)
    rest.rotation[:] = rotations(quaternions)
    for number, node in enumerate(nodes):
        if "matrix" in node:
            rest.set_matrix(number, np.array(node["matrix"], float).reshape(4, 4).T)
    _check(rest)
    return Skeleton(parents, rest)


def shown(document: Document, parents: dict[int, int]) -> list[int]:
    """The nodes of the default scene, or all if there is no scene. Parents come first."""
    if not document.json.get("scenes"):
        return list(parents)
    listed = document.item("scenes", document.json.get("scene", 0)).get("nodes", [])
    # A scene should list only roots, but some exporters list their descendants too.
    chosen, below = set(listed), set()
    for node, parent in parents.items():
        if parent in chosen or parent in below:
            below.add(node)
    roots = [node for node in dict.fromkeys(listed) if node not in below]
    return [node for node, _ in _walk(document, roots)]


def named(
    document: Document, numbers: list[int], parents: dict[int, int]
) -> tuple[Tree, dict[int, Node | None]]:
    """The tree of those nodes that have names, and for each node the nearest at or above it.

    A node that has no name goes by that of its mesh.
    """
    tree: Tree = {}
    owners: dict[int, Node | None] = {}
    for number in numbers:
        node = document.item("nodes", number)
        mesh = document.item("meshes", node["mesh"]) if "mesh" in node else {}
        owners[number] = parent = owners.get(parents.get(number, NO_PARENT))
        if (name := node.get("name", mesh.get("name"))) is not None:
            owners[number] = owner = Node(str(name))
            tree[owner] = parent
    return tree, owners


def instances(document: Document, node: dict[str, Any]) -> Doubles:
    """The (4, 4) matrix of each copy of a node's mesh, within the node. Most have one copy."""
    listed = node.get("extensions", {}).get("EXT_mesh_gpu_instancing", {}).get("attributes", {})
    arrays = {name.lower(): document.array(index).astype(float) for name, index in listed.items()}
    if not arrays:
        return np.eye(4)[None]
    if len(counts := {len(array) for array in arrays.values()}) > 1:
        raise FormatError("it is damaged: the arrays of a node's instances differ in length")
    meshes.check_count(count := counts.pop(), FormatError)  # each has at least one triangle
    if "rotation" in arrays:
        arrays["rotation"] = rotations(arrays["rotation"])
    given = {name: arrays[name] for name in Transforms._fields if name in arrays}
    transforms = Transforms.identity(count)._replace(**given)
    _check(transforms)
    return transforms.matrices()


def _walk(document: Document, roots: list[int]) -> Iterator[tuple[int, int]]:
    """Each node at or below `roots`, with its parent. Parents come first."""
    waiting, seen = [(root, NO_PARENT) for root in reversed(roots)], set()
    while waiting:
        number, parent = waiting.pop()
        if number in seen:
            raise FormatError(f"it is damaged: node {number} is reached twice")
        seen.add(number)
        children = dict.fromkeys(document.item("nodes", number).get("children", ()))
        waiting += [(child, number) for child in reversed(children)]
        yield number, parent


def _check(transforms: Transforms) -> None:
    if not all(np.isfinite(array).all() for array in transforms):
        raise FormatError("it is damaged: a node's transform is NaN or infinite")
