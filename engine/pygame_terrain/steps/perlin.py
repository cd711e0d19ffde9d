"""One octave of Perlin's gradient noise."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights
from ..rect import Rect

# Where a cell is this many samples wide, repeating its gradient beats looking it up for each one.
LONG_RUN = 16

Indices: TypeAlias = NDArray[np.int64]
# The (x, z) parts of the gradients at (column, row) of a lattice.
Gradients: TypeAlias = Callable[[Indices, Indices], tuple[Heights, Heights]]


def perlin(u: Heights, v: Heights, gradients: Gradients) -> Heights:
    """The noise at (u, v), which are in lattice cells and are overwritten."""
    column, row = np.floor(u), np.floor(v)
    u -= column
    v -= row
    corner = _corners(column, row, gradients)
    offsets_u, offsets_v = (u, u - 1), (v, v - 1)

    def ramp(du: int, dv: int) -> Heights:
        along_u, along_v = corner(du, dv)
        along_u *= offsets_u[du]
        along_v *= offsets_v[dv]
        along_u += along_v
        return along_u

    ease_u = _ease(u)
    north, south = (_mix(ramp(0, dv), ramp(1, dv), ease_u) for dv in (0, 1))
    return _mix(north, south, _ease(v))


def _corners(
    column: Heights, row: Heights, gradients: Gradients
) -> Callable[[int, int], tuple[Heights, Heights]]:
    """The gradients at (column + du, row + dv), as a function of (du, dv).

    Most cells hold many samples, so the gradients are looked up once, into a table of the cells.
    """
    left, top = int(column.min()), int(row.min())
    width, depth = int(column.max()) - left + 2, int(row.max()) - top + 2
    if width * depth > 4 * column.size:
        columns, rows = column.astype(np.int64), row.astype(np.int64)
        return lambda du, dv: gradients(columns + du, rows + dv)
    gx, gz = gradients(*Rect.sized(left, top, width, depth).coordinates())
    row -= top
    row *= width
    column -= left
    row += column
    cells = row.ravel()
    (ends,) = np.append(cells[1:] != cells[:-1], True).nonzero()
    runs = np.diff(ends, prepend=-1) if len(ends) * LONG_RUN < len(cells) else None
    index = (cells if runs is None else cells[ends]).astype(np.intp)

    def look_up(table: Heights, offset: int) -> Heights:
        values = table.ravel()[offset:].take(index, mode="wrap")  # which skips the bounds check
        return (values if runs is None else values.repeat(runs)).reshape(row.shape)

    return lambda du, dv: (look_up(gx, dv * width + du), look_up(gz, dv * width + du))


def _ease(t: Heights) -> Heights:
    """`t * t * t * (t * (t * 6 - 15) + 10)`, with two arrays in place of seven."""
    cube, rest = t * t, t * 6
    cube *= t
    rest -= 15
    rest *= t
    rest += 10
    cube *= rest
    return cube


def _mix(first: Heights, second: Heights, share: Heights) -> Heights:
    """Return `first + (second - first) * share`, overwriting both arrays."""
    second -= first
    second *= share
    first += second
    return first
