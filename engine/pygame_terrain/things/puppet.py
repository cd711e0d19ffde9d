"""The one shape that stands for all the poses of an animated Model, in a table of props.

Props that show the same Puppet share their textures and their draw calls, whatever their poses.
"""

import math
from typing import TYPE_CHECKING, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from .. import checks
from .model import Model
from .part import Floats

if TYPE_CHECKING:
    from .animation.rig import Moments, Rig


class Puppet(Model):
    """It has the parts that every pose has, and the `bounds` of the Model at rest."""

    rig: "Rig"
    reach: float  # no pose has a vertex farther than this from the origin

    def at(self, moments: "Moments") -> Model:
        """The Model in one pose."""
        return self._posed(moments)

    def arrays(self, moments: "Moments") -> tuple[Floats, Floats]:
        """The vertices and the normals of one pose, for all the parts, end to end."""
        normals, posed = [], self.at(moments)
        for ours, theirs in zip(self._parts, posed._parts, strict=True):
            normals.append(theirs.normals.copy())
            # A pose that mirrors a face reverses its corners. Ours keep their order, so that face
            # is seen from behind, where it is lit by the opposite of its normal.
            reversed_faces = theirs.faces[theirs.faces[:, 0] != ours.faces[:, 0]]
            normals[-1][reversed_faces.ravel()] *= -1
        return posed.vertices, np.concatenate(normals)


Pose: TypeAlias = "tuple[Puppet, Moments]"
_puppets = WeakKeyDictionary[Model, Puppet]()  # by the Model at rest, which no Puppet refers to


def at_rest(model: Model) -> Model:
    """The Model that this is a pose of, or else itself."""
    return model._at_rest


def shared(one: object, other: object) -> bool:
    """Whether both are poses of the same Model."""
    if not (isinstance(one, Model) and isinstance(other, Model)):
        return False
    return one._rest is not None and one._rest is other._rest


def of(model: Model) -> "Pose | None":
    """The Puppet that draws a pose, and the pose's moments. None for a Model that is not a pose."""
    rest, rig = model._rest, model._rig
    if rest is None or rig is None:
        return None
    puppet = _puppets.get(rest)
    if puppet is None:
        puppet = _puppets[rest] = _make(rest, rig)
    return puppet, model._moments


def _make(rest: Model, rig: "Rig") -> Puppet:
    puppet = Puppet._of(rig.parts((None,) * len(rig.figures)), rig=rig)
    if any(figure.mirrors for figure in rig.figures):
        checks.settle(puppet, _parts=tuple(part.but(two_sided=True) for part in puppet._parts))
    reach = math.hypot(*abs(rest.bounds).max(axis=0))
    reach = max(reach, *(figure.farthest() for figure in rig.figures))
    checks.settle(puppet, rig=rig, bounds=rest.bounds, reach=reach)
    return puppet
