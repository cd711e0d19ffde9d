"""Immutable land on the CPU."""

import os
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import checks
from ..checks import Heights, Pair, Progress, Size
from ..steps import running
from ..steps.brush import Brush
from ..steps.protocol import Step
from . import triangles
from .grid import Grid
from .ground import Ground
from .stepping import stepped, water_after
from .textures import Picture

if TYPE_CHECKING:
    from ..formats.samples import Encoding
    from ..formats.water_tiles import Tiles
    from ..water.layer import Water
    from . import export


class Heightmap(Ground):
    """Land that never changes: float32 heights, `[z, x]`, with row 0 to the north.

    `array` is any real 2D array, and is copied. Sample (x, z) stands at
    `origin + (x, z) * cell_size`; `cell_size` is one number or an (x, z) pair.
    """

    _land: Grid

    def __init__(
        self, array: ArrayLike, *, cell_size: float | Pair = 1, origin: Pair = (0, 0)
    ) -> None:
        cell = checks.pair("cell_size", cell_size, checks.positive)
        west, north = checks.several("origin", origin, 2, checks.number)
        self._land = Grid(checks.heights(array, copy=True), cell, (west, north))
        self._land.heights.flags.writeable = False

    @classmethod
    def load(
        cls,
        path: Picture,
        *,
        height_range: Pair | None = None,
        cell_size: float | Pair | None = None,
        size: Size | None = None,
        dtype: DTypeLike | None = None,
        encoding: "Encoding | None" = None,
        nodata: float | None = None,
    ) -> "Heightmap":
        """Read a heightmap file or a pygame Surface. A bad file raises FormatError.

        In pictures and unsigned RAW, zero to full scale becomes `height_range`: by default the
        range that `save` stored, or (0, 100). In elevation files the values are the heights.
        `cell_size` overrides the file's own. `size` and `dtype` (such as "<u2") describe a file
        with no header. `encoding` says what a colour picture means. Samples equal to `nodata` are
        voids, which are filled with a warning.
        """
        from ..formats import reading

        heights, found, _ = reading.load(
            path,
            height_range=height_range,
            cell_size=cell_size,
            size=size,
            dtype=dtype,
            encoding=encoding,
            nodata=nodata,
        )
        return adopt(
            heights, found.cell_size or (1.0, 1.0), found.origin, cls, stored_water(found.water)
        )

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        kind: "export.Kind" = "heights",
        height_range: Pair | None = None,
        dtype: DTypeLike | None = None,
        step: int = 1,
    ) -> None:
        """Write the format that the extension names. A failure leaves an existing file whole.

        In whole-number formats zero to full scale is `height_range`, by default the land's own;
        `dtype` chooses another sample type. `kind` "normals" or "shaded" writes a picture instead.
        A mesh (.glb, .obj) takes every `step`th sample. Only .npz holds the water too.
        """
        from . import export

        export.save(self._land, checks.path(path), kind, height_range, dtype, step)

    def __repr__(self) -> str:
        low, high = self.height_range
        return (
            f"<Heightmap {self.size[0]} x {self.size[1]}, heights {low:g} to {high:g}, "
            f"cell_size={self.cell_size}, origin={self.origin}>"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Heightmap):
            return NotImplemented
        placed_alike = (self.cell_size, self.origin) == (other.cell_size, other.origin)
        if not (placed_alike and np.array_equal(self.heights, other.heights)):
            return False
        if self._land.water is other._land.water:
            return True
        from ..water import layer

        return layer.alike(self._land.water, other._land.water)

    def __hash__(self) -> int:
        return hash((self.size, self.cell_size, self.origin, self.height_range))

    def __reduce__(self) -> tuple[Any, ...]:
        if self._land.water is not None:
            from ..water import storage

            water = storage.edits(self._land.water), self._land.water.sea_level
            return _with_water, (self.heights, self.cell_size, self.origin, *water)
        return partial(Heightmap, cell_size=self.cell_size, origin=self.origin), (self.heights,)

    @property
    def heights(self) -> Heights:
        """The heights: read-only float32 of shape (depth, width)."""
        return self._land.heights

    def normals(self) -> Heights:
        """Unit normals by central differences: float32 of shape (depth, width, 3)."""
        return triangles.sample_normals(self._land)

    def apply(
        self,
        *steps: Step,
        seed: int = 0,
        brush: Brush | None = None,
        progress: Progress | None = None,
    ) -> "Heightmap":
        """A new Heightmap: this one after the steps, everywhere or under a `brush`.

        `progress` is called with the fraction done, 0 to 1. It cancels the work by raising.
        """
        from .brushing import brushed

        running.check(steps, seed, progress)
        old = self._land
        if brush is None:
            new = stepped(old.heights, old.water, old.cell_size, old.origin, steps, seed, progress)
            return adopt(new.heights, new.cell_size, new.origin, water=new.water)
        subgrids, heights = brushed(old, brush, steps, seed, progress), old.heights.copy()
        for rect, values in subgrids:
            heights[rect.slices] = values
        return adopt(heights, old.cell_size, old.origin, water=water_after(old, subgrids)[0])


def adopt(
    heights: Heights,
    cell_size: Pair,
    origin: Pair,
    kind: type[Heightmap] = Heightmap,
    water: "Water | None" = None,
) -> Heightmap:
    """A Heightmap of checked heights that nobody else holds, without a copy."""
    heights.flags.writeable = False
    land = kind.__new__(kind)
    land._land = Grid(heights, cell_size, origin, water if water and water.store else None)
    return land


def _with_water(
    heights: Heights, cell_size: Pair, origin: Pair, tiles: "Tiles", sea: float
) -> Heightmap:
    """Games' pickles name this function, so it must stay where it is."""
    return adopt(heights.copy(), cell_size, origin, water=stored_water((tiles, sea)))


def stored_water(found: "tuple[Tiles, float] | None") -> "Water | None":
    """A map's water, from the tiles and the sea level in a file."""
    if found is None:
        return None
    from ..water import storage

    return storage.restored_map(*found)


@dataclass(frozen=True, kw_only=True)
class FileInfo:
    """What `describe` found in a file."""

    heightmap: Heightmap
    format: str
    height_range: Pair | None  # what zero to full scale became; None if the values are heights
    has_cell_size: bool  # from the file or the options, not by default
    voids: int
    inferred: tuple[str, ...]  # what was assumed or worked out, in words


def describe(path: Picture, **options: Any) -> FileInfo:
    """`Heightmap.load`, with the same options, and an account of how the file was read."""
    from ..formats import reading

    heights, found, voids = reading.load(path, **options)
    return FileInfo(
        heightmap=adopt(
            heights, found.cell_size or (1.0, 1.0), found.origin, water=stored_water(found.water)
        ),
        format=found.format,
        height_range=found.height_range,
        has_cell_size=found.cell_size is not None,
        voids=voids,
        inferred=tuple(found.inferred),
    )


def generate(
    size: Size,
    *steps: Step,
    seed: int = 0,
    cell_size: float | Pair = 1,
    origin: Pair = (0, 0),
    progress: Progress | None = None,
) -> Heightmap:
    """Flat land at height 0, then the steps. The same seed and steps always give the same land.

    `size` is (width, depth) in samples, or one number for a square.
    """
    width, depth = checks.size(size)
    corner = Heightmap(np.zeros((2, 2)), cell_size=cell_size, origin=origin)
    running.check(steps, seed, progress)
    flat = np.broadcast_to(np.float32(0), (depth, width))  # takes no memory
    made = stepped(flat, None, corner.cell_size, corner.origin, steps, seed, progress)
    return adopt(made.heights, made.cell_size, made.origin, water=made.water)
