"""One primitive of a glTF mesh: its triangles, skin, morph targets and colours."""

from itertools import count, takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles
from ...errors import FormatError
from .. import meshes
from ..animation.deforming import Deformer, Morphs, Skin
from ..part import Part
from .document import COMPRESSIONS, Document, compressed, fractions
from .gltf_materials import Finish

TRIANGLES, STRIP, FAN = 4, 5, 6


class Primitive:
    """A primitive as one node shows it. Its `faces` are empty if it has nothing to draw.

    One with no normals is shaded flat, so each of its triangles gets three vertices of its own.
    """

    def __init__(self, document: Document, number: int, source: dict[str, Any]) -> None:
        self._document, self._number, self._source = document, number, source
        self._node, self._attributes = document.item("nodes", number), source.get("attributes", {})
        self._rows: slice | NDArray[Any] = slice(None)  # which of the file's vertices ours are
        self.morph_targets = len(source.get("targets", ()))
        self.faces: NDArray[Any] = np.zeros((0, 3), int)
        if source.get("mode", TRIANGLES) not in (TRIANGLES, STRIP, FAN):
            document.folder.warn("its lines and points are left out, as only triangles are drawn")
            return
        if "POSITION" not in self._attributes:
            return
        positions = document.item("accessors", self._attributes["POSITION"])
        for name in COMPRESSIONS.intersection(source.get("extensions", ())):
            if "bufferView" not in positions:
                raise compressed(name)
        self._count = positions["count"]
        self.faces = self._triangles()
        if len(self.faces):
            meshes.check_count(len(self.faces), FormatError)
            meshes.checked(self._attribute("POSITION"), self.faces)
        if "NORMAL" not in self._attributes:
            self._rows, self.faces = self.faces.ravel(), np.arange(self.faces.size).reshape(-1, 3)

    def deformer(self) -> Deformer:
        """Its vertices, with the morph targets' weights at rest already applied."""
        normals = self._attribute("NORMAL") if "NORMAL" in self._attributes else None
        skin = self._skin() if "skin" in self._node and "JOINTS_0" in self._attributes else None
        vertices = self._attribute("POSITION")
        return Deformer(vertices, normals, self.faces, self._number, np.eye(4), skin=skin)

    def morphs(self) -> Morphs | None:
        if not self.morph_targets:
            return None
        weights = np.array([*self._weights(), *[0] * self.morph_targets], float)
        vertices, normals = self._offsets("POSITION"), self._offsets("NORMAL")
        if not np.isfinite(vertices).all():
            raise FormatError("it is damaged: a morph target is NaN or infinite")
        normals = np.nan_to_num(normals, posinf=0, neginf=0)
        return Morphs(vertices, normals if normals.any() else None, weights[: self.morph_targets])

    def surface(self, finish: Finish) -> dict[str, Any]:
        """The arguments of a Part that no pose changes: colours, UVs, texture and settings."""
        colors, uvs, texture = np.ones((self._length, 4)), np.zeros((self._length, 2)), None
        if "COLOR_0" in self._attributes:
            given = self._attribute("COLOR_0")
            colors[:, : given.shape[1]] = given
        if finish.uv_set in self._attributes:
            uvs, texture = self._attribute(finish.uv_set)[:, :2], finish.texture
        elif finish.texture is not None and self._document.folder.texture is None:
            self._document.folder.warn(f"a mesh has no {finish.uv_set}, so its texture is left out")
        return {
            "colors": np.nan_to_num(colors * finish.color).clip(0, 1),
            "uvs": meshes.finite_uvs(uvs @ finish.uv_matrix[:, :2].T + finish.uv_matrix[:, 2]),
            "texture": texture,
            **finish.settings,
        }

    @property
    def _length(self) -> int:
        """The number of our vertices."""
        return int(self._count) if isinstance(self._rows, slice) else len(self._rows)

    def _offsets(self, name: str) -> NDArray[np.float32]:
        """What each morph target adds to "POSITION" or to "NORMAL"."""
        offsets = np.zeros((self.morph_targets, self._length, 3), np.float32)
        for row, target in zip(offsets, self._source["targets"], strict=True):
            if name in target:
                row[:] = self._array(target[name])
        return offsets

    def _array(self, index: int) -> NDArray[Any]:
        """An accessor that has a row for each vertex."""
        values = self._document.array(index)
        if len(values) != self._count:
            raise FormatError("it is damaged: a mesh's arrays differ in length")
        return values[self._rows]

    def _attribute(self, name: str) -> Doubles:
        """An attribute's values, as the morph targets leave them at rest."""
        stored = self._array(self._attributes[name])
        values = (fractions(stored) if name == "COLOR_0" else stored).astype(float)
        for weight, target in zip(self._weights(), self._source.get("targets", ()), strict=False):
            if weight and name in target:
                values += weight * self._array(target[name]).astype(float)
        return values

    def _weights(self) -> Any:
        """The weights of the morph targets at rest."""
        mesh = self._document.item("meshes", self._node["mesh"])
        return self._node.get("weights", mesh.get("weights", ()))

    def _triangles(self) -> NDArray[Any]:
        source = self._source
        if "indices" in source:
            order = self._document.array(source["indices"]).ravel()
        else:
            order = np.arange(len(self._document.array(self._attributes["POSITION"])))
        if source.get("mode", TRIANGLES) == TRIANGLES:
            if len(order) % 3:
                self._document.folder.warn("a mesh ends with part of a triangle, which is left out")
            return order[: len(order) // 3 * 3].reshape(-1, 3)
        faces = np.column_stack([order[:-2], order[1:-1], order[2:]])
        if source["mode"] == STRIP:
            faces[1::2] = faces[1::2, ::-1]  # every second one runs clockwise
        else:
            faces[:, 0] = order[:1]
        return faces

    def _skin(self) -> Skin:
        document, given = self._document, self._attributes
        skin = document.item("skins", self._node["skin"])
        for node in skin["joints"]:
            document.item("nodes", node)
        nodes = np.array(skin["joints"], np.intp)
        binds = np.tile(np.eye(4), (len(nodes), 1, 1))
        if "inverseBindMatrices" in skin:
            stored = document.array(skin["inverseBindMatrices"]).reshape(-1, 4, 4)
            binds[:] = stored[: len(nodes)].swapaxes(1, 2)
        sets = list(takewhile(lambda n: f"JOINTS_{n}" in given, count()))
        joints = np.hstack([self._array(given[f"JOINTS_{n}"]) for n in sets]).astype(np.intp)
        weights = np.zeros(joints.shape)
        for n, columns in zip(sets, np.hsplit(weights, len(sets)), strict=True):
            if f"WEIGHTS_{n}" in given:
                columns[:] = self._array(given[f"WEIGHTS_{n}"])

        # Exporters leave NaN in the weights of a vertex that was never painted, and in the matrix
        # of a bone that is scaled to nothing.
        sound = np.isfinite(binds).all(axis=(1, 2))
        binds[~sound] = np.eye(4)
        weighted = np.isfinite(weights) & (weights > 0)
        usable = np.isin(joints, np.flatnonzero(sound))
        if (weighted & ~usable).any():
            document.folder.warn("a skin's weights for a missing or damaged bone are left out")
        joints, weights = (np.where(weighted & usable, array, 0) for array in (joints, weights))
        weights[~weights.any(axis=1), 0] = 1  # a vertex with no weights follows the first joint
        used = weights.any(axis=0)  # files have four columns, even if no vertex has four joints
        weights = weights[:, used] / weights.sum(axis=1, keepdims=True)
        return Skin(nodes, binds, joints[:, used], weights)


class Copy(NamedTuple):
    """One primitive, in one of the places where the scene shows it."""

    part: Part  # at rest
    deformer: Deformer
    primitive: Primitive
    hidden: bool  # by a scale of 0, which a clip may change
