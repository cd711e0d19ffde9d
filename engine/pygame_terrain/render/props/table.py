"""Every copy of every prop, as a row of an array."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Indices
from .data_texture import PAGE

if TYPE_CHECKING:
    from ...things.model import Model
    from ...things.puppet import Pose
    from .image import Image

Shape: TypeAlias = "Model | Image"

# The columns. shaders/props/prop.glsl reads those before SHAPE, four to a texel.
X, Y, Z, GROUNDED, HEADING, PITCH, ROLL, ALIGN = range(8)
TINT, ALPHA = slice(8, 12), 11  # linear RGBA
OPAQUE = 0.995  # an alpha of this or more is drawn with no blending
SCALE, RADIUS, LIT, DRAPE = range(12, 16)  # SCALE: world units for a model's unit, or for a pixel
# REACH is the radius for culling and picking. A Puppet's holds all its poses, and RADIUS its rest.
SHAPE, REACH, COLUMNS = 16, 17, 18
EMPTY = -1  # the SHAPE of a row whose prop has gone


def _blank(rows: int) -> Doubles:
    """Each column lies together in memory, since adding or removing a prop scans a few of them."""
    return np.zeros((rows, COLUMNS), order="F")


class PropTable:
    """An owner's rows lie together, and stay in place until gaps outnumber the rows in use."""

    def __init__(self) -> None:
        self._rows = _blank(PAGE)
        self._changed_at = np.zeros(PAGE, np.int64)
        self._length = self._gaps = 0
        self._starts: dict[Hashable, int] = {}  # in the order of the rows
        self._counts: dict[Hashable, int] = {}
        self._numbers: dict[Shape, int] = {}
        self._next_number = count()
        self.shapes: dict[int, Shape] = {}  # by the number in the SHAPE column, in its order
        self.poses: dict[Hashable, Pose] = {}  # of the owners whose shape is a Puppet
        self.posings = 0  # counts the changes to `poses`
        self.stale = np.zeros(1, bool)  # for each page, whether the GPU's copy is out of date
        self.lights: Doubles | None = None  # rows for render/lights.py, if there is any Light
        self.version = 0  # counts all changes
        self.layout = 0  # counts the changes that may move a row to another draw call

    def __len__(self) -> int:
        return self._length - self._gaps

    @property
    def rows(self) -> Doubles:
        """All the rows, with the gaps that removed props have left."""
        return self._rows[: self._length]

    @property
    def changed_at(self) -> NDArray[np.int64]:
        """For each row, the `version` that its last change made."""
        return self._changed_at[: self._length]

    def number(self, shape: Shape) -> int:
        """What stands for `shape` in the SHAPE column."""
        if shape not in self._numbers:
            self._numbers[shape] = next(self._next_number)
            self.shapes[self._numbers[shape]] = shape
        return self._numbers[shape]

    def shape_indices(self, numbers: Doubles) -> Indices:
        """Where in `shapes` each of these numbers comes. For EMPTY, 0."""
        return np.fromiter(self.shapes, float, len(self.shapes)).searchsorted(numbers)

    def copies(self) -> list[int]:
        """How many rows have each of `shapes`. A run of rows with one shape is counted at once."""
        numbers = self.rows[:, SHAPE]
        starts = np.flatnonzero(np.append(len(numbers) > 0, numbers[1:] != numbers[:-1]))
        used, lengths = numbers[starts] != EMPTY, np.diff(starts, append=len(numbers))
        counts = np.bincount(
            self.shape_indices(numbers[starts[used]]), lengths[used], len(self.shapes)
        )
        return [int(each) for each in counts]

    def owner(self, row: int) -> tuple[Any, int]:
        """Whose a row is, and which of its copies."""
        return next(
            (owner, row - start)
            for owner, start in self._starts.items()
            if start <= row < start + self._counts[owner]
        )

    def rows_of(self, owners: Iterable[Hashable]) -> Iterator[slice]:
        """The rows of each owner that is in the table."""
        starts, counts = self._starts, self._counts
        return (slice(starts[o], starts[o] + counts[o]) for o in owners if o in starts)

    def put_poses(self, poses: Mapping[Hashable, "Pose"]) -> None:
        """Set the poses of owners whose rows are in place."""
        self.poses.update(poses)
        self.posings += 1
        self.version += 1
        for rows in self.rows_of(poses):
            self._changed_at[rows] = self.version

    def put(self, owner: Hashable, rows: Doubles) -> None:
        """Set all the rows of one owner."""
        start = self._claim(owner, len(rows))
        self._write(np.arange(start, start + len(rows)), rows)

    def put_each(self, owners: Sequence[Hashable], rows: Sequence[Sequence[float]]) -> None:
        """Set the one row of each of many owners."""
        starts = [self._claim(owner, 1) for owner in owners]
        values = np.fromiter(chain.from_iterable(rows), float, len(rows) * COLUMNS)
        self._write(np.array(starts, np.intp), values.reshape(-1, COLUMNS))

    def move_each(self, owners: Sequence[Hashable], places: Sequence[Sequence[float]]) -> None:
        """Set the first four columns in the one row of each of many owners."""
        at = np.fromiter(map(self._starts.__getitem__, owners), np.intp, len(owners))
        values = np.fromiter(chain.from_iterable(places), float, 4 * len(places))
        self._rows[at, :4] = values.reshape(-1, 4)
        self._changed(at)

    def remove(self, owner: Hashable) -> None:
        if owner in self._starts:
            start, length = self._starts.pop(owner), self._counts.pop(owner)
            self._rows[start : start + length, SHAPE] = EMPTY
            self.poses.pop(owner, None)
            self._gaps += length
            self.version += 1
            self.layout += 1

    def tidy(self) -> None:
        """Close the gaps if they are many, and forget the shapes that no row uses."""
        if self._gaps > len(self):
            (kept,) = (self.rows[:, SHAPE] != EMPTY).nonzero()
            self._starts = dict(zip(self._starts, self._packed_starts(), strict=True))
            self._counts = dict(self._counts)  # a dict never shrinks by itself
            self._gaps = 0
            self._reallocate(kept, len(kept))
        counted = zip(self.shapes.items(), self.copies(), strict=True)
        self.shapes = {number: shape for (number, shape), copies in counted if copies}
        self._numbers = {shape: number for number, shape in self.shapes.items()}

    def _packed_starts(self) -> Iterator[int]:
        start = 0
        for owner in self._starts:
            yield start
            start += self._counts[owner]

    def _claim(self, owner: Hashable, length: int) -> int:
        if self._counts.get(owner) != length:
            self.remove(owner)
            if self._length + length > len(self._rows):
                self._reallocate(np.arange(self._length), self._length + length)
            self._starts[owner], self._counts[owner] = self._length, length
            self._rows[self._length : self._length + length, SHAPE] = EMPTY
            self._length += length
        return self._starts[owner]

    def _reallocate(self, kept: Indices, needed: int) -> None:
        """Move the rows that are `kept` to the start of an array with room for all `needed`."""
        pages = needed * 3 // 2 // PAGE + 1
        rows, changed_at = _blank(pages * PAGE), np.zeros(pages * PAGE, np.int64)
        rows[: len(kept)], changed_at[: len(kept)] = self._rows[kept], self._changed_at[kept]
        self._rows, self._changed_at, self._length = rows, changed_at, len(kept)
        self.stale = np.ones(pages, bool)
        self.layout += 1

    def _write(self, at: Indices, rows: Doubles) -> None:
        old = self._rows[at]
        regrouped = (old[:, [DRAPE, SHAPE]] != rows[:, [DRAPE, SHAPE]]).any()
        if regrouped or ((old[:, ALPHA] < OPAQUE) != (rows[:, ALPHA] < OPAQUE)).any():
            self.layout += 1
        self._rows[at] = rows
        self._changed(at[(old != rows).any(axis=1)])

    def _changed(self, at: Indices) -> None:
        self.stale[at // PAGE] = True
        self.version += 1
        self._changed_at[at] = self.version
