"""A mesh, with the nodes and clips of its file if it has any."""

import os
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..checks import Doubles
from ..land.srgb import Color
from ..land.textures import Picture
from . import meshes, part, shapes
from .nodes import Tree, branches, names_in
from .part import Floats, Part

if TYPE_CHECKING:
    from .animation.rig import Moments, Rig

MAX_SIDES = 512


class Model:
    """Triangles with colours, which never change. Y is up, and the front is +Z, as in glTF.

    `vertices` is (n, 3), and each row of `faces` names three of them. `colors` is one colour, or
    one for each vertex or for each face, from 0 to 255. `a + b` joins two models.
    """

    # Only a model that has nodes, clips or a pose has values of its own for these.
    _tree: Tree = {}  # noqa: RUF012 (it is never changed in place)
    _rig: "Rig | None" = None
    _rest: "Model | None" = None  # the model that this is a pose of
    _moments: "Moments" = ()

    def __init__(
        self, vertices: ArrayLike, faces: ArrayLike, *, colors: "Color | ArrayLike | None" = None
    ) -> None:
        checks.settle(self, _parts=(meshes.from_arrays(vertices, faces, colors),))

    @classmethod
    def _of(cls, parts: Iterable[Part], tree: Tree | None = None, rig: "Rig | None" = None) -> Self:
        parts, model = list(parts), cls.__new__(cls)
        meshes.check_count(sum(len(each.faces) for each in parts))
        checks.settle(model, _parts=part.merge(parts))
        if tree or rig:
            checks.settle(model, _tree=tree or {}, _rig=rig)
        return model

    def _posed(self, moments: "Moments") -> Self:
        """A pose is only a note of its moments until something asks for its vertices."""
        if not moments:
            return self
        pose = object.__new__(type(self))
        vars(pose).update(_tree=self._tree, _rig=self._rig, _rest=self._at_rest, _moments=moments)
        return pose

    @property
    def _at_rest(self) -> "Model":
        return self if self._rest is None else self._rest

    @cached_property
    def _parts(self) -> tuple[Part, ...]:
        """Only a pose works this out. Any other model is given its parts when it is made."""
        assert self._rig is not None
        return part.merge(self._rig.parts(self._moments))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Model never changes: moved, turned, scaled and colored make others")

    def __repr__(self) -> str:
        size = " x ".join(f"{side:.3g}" for side in self.bounds[1] - self.bounds[0])
        return f"<Model of {sum(len(each.faces) for each in self._parts):,} triangles, {size}>"

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, texture: "Picture | None" = None) -> Self:
        """A glTF, GLB or OBJ file, with its colours and base textures. It is at rest until `posed`.

        `texture`, a picture file or a Surface, takes the place of those that the file names.
        """
        from . import loading  # here, so that a game with no model files never imports it

        return cls._of(*loading.read(checks.path(path), texture))

    @classmethod
    def preset(cls, name: str, seed: int = 0) -> Self:
        """A tree, bush, rock or tuft, in metres, standing on the origin. Each seed varies it."""
        from . import presets as plant_presets

        checks.choice("the preset's name", name, plant_presets.PRESETS)
        return cls._of(plant_presets.grow(name, checks.whole("seed", seed)))

    @staticmethod
    def presets() -> list[str]:
        """The names that `preset` takes."""
        from . import presets as plant_presets

        return list(plant_presets.PRESETS)

    @classmethod
    def box(cls, size: float | ArrayLike = 1.0, *, color: Color = "white") -> Self:
        """A box centred on the origin. `size` is a number, or (width, height, length)."""
        sides = size if np.iterable(size) else (size,) * 3
        solid = shapes.box(checks.several("size", sides, 3, checks.positive))
        return cls._of([solid]).colored(color)

    @classmethod
    def sphere(cls, radius: float = 0.5, *, color: Color = "white", sides: int = 24) -> Self:
        """A ball centred on the origin."""
        solid = shapes.sphere(checks.positive("radius", radius), _sides(sides))
        return cls._of([solid]).colored(color)

    @classmethod
    def cylinder(
        cls, radius: float = 0.5, height: float = 1.0, *, color: Color = "white", sides: int = 24
    ) -> Self:
        """An upright cylinder centred on the origin. With up to 8 `sides` it is a prism."""
        return cls._frustum(radius, radius, height, sides).colored(color)

    @classmethod
    def cone(
        cls, radius: float = 0.5, height: float = 1.0, *, color: Color = "white", sides: int = 24
    ) -> Self:
        """A cone that points up, centred on the origin. With up to 8 `sides` it is a pyramid."""
        return cls._frustum(radius, 0, height, sides).colored(color)

    @classmethod
    def _frustum(cls, radius: float, top: float, height: float, sides: int) -> Self:
        radius, height = checks.positive("radius", radius), checks.positive("height", height)
        return cls._of([shapes.frustum(radius, top, height, _sides(sides))])

    @property
    def vertices(self) -> Floats:
        """(n, 3). Faces that meet at a crease do not share their vertices."""
        return np.concatenate([each.vertices for each in self._parts])

    @property
    def faces(self) -> NDArray[np.uint32]:
        """(m, 3) rows of `vertices`, counter-clockwise from outside."""
        return part.joined_faces(self._parts)

    @cached_property
    def bounds(self) -> Doubles:
        """(2, 3): the least (x, y, z), and the greatest."""
        vertices = self.vertices
        bounds = np.array([vertices.min(axis=0), vertices.max(axis=0)], float)
        bounds.flags.writeable = False
        return bounds

    def moved(self, x: float | ArrayLike = 0.0, y: float = 0.0, z: float = 0.0) -> Self:
        """A copy, shifted by three numbers or by one vector."""
        offset = checks.vector("the move", x if np.iterable(x) else (x, y, z))
        return self._transformed(np.eye(3), offset)

    def turned(self, heading: float = 0.0, pitch: float = 0.0, roll: float = 0.0) -> Self:
        """A copy, turned about the origin by degrees: `roll` lowers its right side, then `pitch`
        lifts its front, then `heading` turns it clockwise as seen from above."""
        angles = checks.vector("heading, pitch and roll", (heading, pitch, roll))
        return self._transformed(part.rotation(*angles))

    def scaled(self, *factors: Any) -> Self:
        """A copy, scaled about the origin by one number or by x, y and z. Below 0 is a mirror."""
        if len(factors) == 1:
            factors = tuple(factors[0]) if np.iterable(factors[0]) else factors * 3
        scale = checks.vector("the scale", factors)
        if not scale.all():
            raise ValueError("the scale must not be 0: use 1 to keep a side as it is")
        return self._transformed(np.diag(scale))

    def colored(self, color: Color) -> Self:
        """A copy in one colour, which tints any texture. With an alpha it is see-through."""
        rgba = meshes.linear_rgba(color, "color")
        if rgba.ndim != 1:
            raise ValueError(f"color must be one colour, not {len(rgba)}")

        def paint(each: Part) -> Part:
            keeps_alpha = each.texture is not None and rgba[3] == 1
            alpha = each.alpha if keeps_alpha else meshes.alpha_mode(rgba)
            return each.but(colors=np.tile(rgba, (len(each.vertices), 1)), alpha=alpha)

        rig = self._rig and self._rig.changed(paint)
        return self._of(map(paint, self._at_rest._parts), self._tree, rig)._posed(self._moments)

    @property
    def nodes(self) -> list[str]:
        """The names of a glTF file's nodes, or of an OBJ file's objects and groups."""
        return names_in(self._tree)

    def without(self, *names: str) -> Self:
        """A copy without the meshes of those nodes, or of any node below them."""
        gone = branches(self._tree, names)
        parts = [kept for each in self._at_rest._parts if (kept := each.without(gone))]
        if not parts:
            raise ValueError(f"without {', '.join(names)}, nothing is left of the model")
        tree = {node: parent for node, parent in self._tree.items() if node not in gone}
        return self._of(parts, tree, self._rig and self._rig.without(gone))._posed(self._moments)

    @property
    def animations(self) -> dict[str, float]:
        """The clips of a glTF file: each one's name, and its length in seconds."""
        return {} if self._rig is None else dict(self._rig.lengths)

    def posed(self, name: str, seconds: float) -> Self:
        """The model at that moment of a clip, which loops. Assign it to a Prop's `shape`."""
        if self._rig is None:
            raise ValueError(f"the model has no clip called {name!r}: it has no clips at all")
        if not (type(seconds) is float and abs(seconds) < checks.MAX_LENGTH):  # the usual case
            seconds = checks.number("seconds", seconds)
        return self._posed(self._rig.moments(name, seconds))

    def __add__(self, other: "Model") -> Self:
        if not isinstance(other, Model):
            return NotImplemented
        parts, tree = self._at_rest._parts + other._at_rest._parts, self._tree | other._tree
        either = self._rig or other._rig
        if either is None:
            return self._of(parts, tree)
        rigs = [each._rig or either.still(each._parts) for each in (self, other)]
        joined = self._of(parts, tree, rigs[0] + rigs[1])
        if not (self._moments or other._moments):
            return joined
        ours = self._moments or (None,) * len(rigs[0].figures)
        return joined._posed(ours + (other._moments or (None,) * len(rigs[1].figures)))

    def __radd__(self, other: int) -> Self:
        """So that `sum` joins a list."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def _transformed(self, matrix: Doubles, offset: ArrayLike = 0.0) -> Self:
        parts = (each.transformed(matrix, offset) for each in self._at_rest._parts)
        rig = self._rig and self._rig.transformed(matrix, offset)
        return self._of(parts, self._tree, rig)._posed(self._moments)


def parts_of(model: Model) -> tuple[Part, ...]:
    return model._parts


def _sides(sides: int) -> int:
    return checks.whole("sides", sides, 3, MAX_SIDES)
