"""The order in which props are drawn, and which of them share a draw call."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...checks import Doubles, Indices
from ...things.model import Model, parts_of
from . import table
from .table import PropTable, Shape

# The first groups. After them each model has two: its opaque copies, then its faded ones.
DRAPES, CUT_OUTS, SOFT_SPRITES, FADED_SPRITES, FIRST_MODEL = range(5)
MAX_SORTED_DRAWS = 256  # with more changes of shape than this, the order is only nearly right
SLABS = 16  # props are then sorted into this many slabs of depth, and by shape within each


class Batch(NamedTuple):
    model: Model | None  # None for sprites
    faded: bool  # whether their tints make these copies see-through
    entries: range


class Batches:
    """`order` lists the `used` rows of a table, group by group."""

    def __init__(self, props: PropTable, used: Indices) -> None:
        self.models = [shape for shape in props.shapes.values() if isinstance(shape, Model)]
        number: dict[Shape, int] = {
            model: FIRST_MODEL + 2 * i for i, model in enumerate(self.models)
        }
        solid = [number.get(shape) or _sprite_group(shape) for shape in props.shapes.values()]

        groups = np.array(solid, np.intp)[props.shape_indices(props.rows[used, table.SHAPE])]
        faded = props.rows[used, table.ALPHA] < table.OPAQUE
        groups = np.where(
            groups < FIRST_MODEL, np.where(faded, FADED_SPRITES, groups), groups + faded
        )
        groups[props.rows[used, table.DRAPE] > 0] = DRAPES
        by_group = groups.argsort(kind="stable")
        self.order: Indices = used[by_group]
        groups = groups[by_group]
        self._starts = groups.searchsorted(range(FIRST_MODEL + 2 * len(self.models) + 1)).tolist()

        blended = [False, False, True, True]
        for model in self.models:
            blended += [any(part.alpha == "blend" for part in parts_of(model)), True]
        translucent = np.array(blended)[groups]
        self.translucent: Indices = self.order[translucent]
        self._translucent_groups = np.maximum(groups[translucent], FADED_SPRITES)

    def entries(self, first: int, last: int | None = None) -> range:
        """Where in `order` one group lies, or all those from `first` to `last`."""
        return range(self._starts[first], self._starts[(first if last is None else last) + 1])

    @property
    def standing(self) -> range:
        """The entries of all but the drapes."""
        return range(self._starts[CUT_OUTS], len(self.order))

    def far_to_near(self, depths: Doubles) -> tuple[Indices, list[Batch]]:
        """The translucent rows in the order of `depths`, and the draw calls that keep to it."""
        order = (-depths).argsort(kind="stable")
        if np.count_nonzero(np.diff(self._translucent_groups[order])) > MAX_SORTED_DRAWS:
            slabs = np.arange(len(order)) * SLABS // len(order)
            order = order[np.lexsort((self._translucent_groups[order], slabs))]
        groups = self._translucent_groups[order]
        edges = [0, *(np.diff(groups).nonzero()[0] + 1).tolist(), len(groups)]
        batches = []
        for start, stop in pairwise(edges):
            model, faded = divmod(int(groups[start]) - FIRST_MODEL, 2)
            shape = self.models[model] if model >= 0 else None
            batches.append(Batch(shape, bool(faded), range(start, stop)))
        return self.translucent[order], batches


def _sprite_group(shape: Shape) -> int:
    return SOFT_SPRITES if not isinstance(shape, Model) and shape.soft else CUT_OUTS
