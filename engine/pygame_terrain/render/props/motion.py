"""Telling the props that move from those that stand still, whose shadows can be kept."""

import numpy as np

from ...checks import Doubles, Indices
from . import table
from .table import PropTable

# Counting a prop as still again means drawing all the still shadows again. That is done once so
# many triangles have been drawn in vain, of props that count as moving but have stopped.
WASTED_TRIANGLES = 200_000


class Motion:
    """`moving` and `still` are rows of the table, and each is a new array whenever it changes."""

    def __init__(self, props: PropTable) -> None:
        self._table = props
        self._settled = self._version = props.version  # a row that has changed since is moving
        self._layout, self._wasted = -1, 0.0
        self.moving = self.still = np.empty(0, np.intp)
        self.edition = 0  # counts the changes to `still`

    def update(self, triangles: Doubles) -> None:
        """Call when the table has changed. `triangles` are those of each of its shapes."""
        props, changed_at = self._table, self._table.changed_at
        moving = self._rows(changed_at > self._settled)
        if len(stopped := moving[changed_at[moving] <= self._version]):
            self._wasted += triangles[props.shape_indices(props.rows[stopped, table.SHAPE])].sum()
        if settles := self._wasted > WASTED_TRIANGLES:
            self._settled, self._wasted = self._version, 0
            moving = moving[changed_at[moving] > self._settled]
        if settles or self._layout != props.layout or len(moving) != len(self.moving):
            self.moving, still = moving, self._rows(changed_at <= self._settled)
            if settles or not np.array_equal(still, self.still):
                self.still, self.edition = still, self.edition + 1
        self._version, self._layout = props.version, props.layout

    def _rows(self, wanted: np.ndarray) -> Indices:
        return np.flatnonzero(wanted & (self._table.rows[:, table.SHAPE] != table.EMPTY))
