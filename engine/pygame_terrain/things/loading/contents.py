"""What a reader finds in a model file."""

from typing import TYPE_CHECKING, NamedTuple

from ..nodes import Tree
from ..part import Part

if TYPE_CHECKING:
    from ..animation.rig import Rig


class Contents(NamedTuple):
    parts: list[Part]  # at rest
    tree: Tree
    rig: "Rig | None" = None  # None if there are no clips
