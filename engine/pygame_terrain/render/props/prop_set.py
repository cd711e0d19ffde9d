"""Either the props that move or those that stand still: their shadows, and their crowds."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple
from weakref import ref

import moderngl
import numpy as np
from numpy.typing import NDArray

from ...checks import Indices, Pair
from ...things.model import Model
from . import batches, table
from .batches import Batches
from .crowd import Crowd
from .data_texture import DataTexture
from .geometry import Mesh
from .impostor import Impostor
from .instancing import Instancer, Instances
from .table import PropTable


class Crowding(NamedTuple):
    """Which rows of a table belong to crowds. It is made anew whenever the table is regrouped."""

    rows: NDArray[np.bool_]
    shapes: dict[int, tuple[Mesh, Impostor]]  # by the number in the SHAPE column


class PropSet:
    def __init__(self, instancer: Instancer, props: PropTable) -> None:
        self._draw, self._table = instancer, props
        self._list = DataTexture(instancer.device, 1)
        # The entries of `_list`, which holds the rows in no crowd. It is made when first drawn.
        self._models: list[tuple[Mesh, range]] | None = None
        self._sprites = range(0)
        self._held: tuple[object, ...] = (None, None, None)
        self._crowd_rows: dict[int, Indices] = {}
        self.rows: Indices = np.empty(0, np.intp)
        self.crowds: dict[int, Crowd] = {}
        self.largest = 0.0  # the greatest radius of any that casts a shadow

    def hold(self, rows: Indices, crowding: Crowding, anchor: Pair, *, changed: bool) -> None:
        """`changed` tells whether the values in the same rows may be other ones now."""
        changed |= rows is not self.rows or anchor != self._held[1]
        regrouped = rows is not self.rows or crowding is not self._held[0]
        self.rows, self._held, values = rows, (crowding, anchor), self._table.rows
        before = self._crowd_rows
        if regrouped:
            crowded = crowding.rows[rows]
            self._models, self._singles, members = None, rows[~crowded], rows[crowded]
            shapes = values[:, table.SHAPE].take(members)
            found = {number: members[shapes == number] for number in crowding.shapes}
            self._crowd_rows = {number: each for number, each in found.items() if len(each)}
            for gone in self.crowds.keys() - self._crowd_rows.keys():
                self.crowds.pop(gone).release()
        for number, members in self._crowd_rows.items() if changed or regrouped else ():
            if number not in self.crowds:
                self.crowds[number] = Crowd(self._draw, *crowding.shapes[number])
            if changed or not np.array_equal(members, before.get(number, ())):
                self.crowds[number].hold(members, values[members], anchor)
        if changed:
            radii, lit, drapes = values[rows, table.RADIUS : table.DRAPE + 1].T
            self.largest = float((radii * (lit > drapes)).max(initial=0))

    def draw_singles(
        self, records: DataTexture, sprites: moderngl.Texture, meshes: Mapping[ref[Model], Mesh]
    ) -> None:
        """Into the shadow map: those that are in no crowd."""
        if not len(self._singles):
            return
        if self._models is None:
            groups = Batches(self._table, self._singles)
            self._list.replace(groups.order)
            self._sprites = groups.entries(batches.CUT_OUTS, batches.FADED_SPRITES)
            opaque = count(batches.FIRST_MODEL, 2)  # and after each, the faded copies
            self._models = [
                (meshes[ref(model)], entries)
                for model, group in zip(groups.models, opaque, strict=False)
                if (entries := groups.entries(group, group + 1))
            ]
        source = Instances({"records": records.texture, "list": self._list.texture})
        self._draw.grids("sprite", source, self._sprites, {"image": sprites})
        for mesh, entries in self._models:
            for part in mesh.parts:
                self._draw.meshes(part, source, entries)
