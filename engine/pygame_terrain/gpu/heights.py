"""A map's heights on the GPU, where filters run on them and leave them."""

import math
import time
from collections.abc import Generator

import moderngl
import numpy as np

from .. import checks
from ..checks import Progress
from ..filtering.plans import Plan, taps
from ..land.grid import Grid, build_pyramid
from ..land.layers.heights import MapHeights
from ..rect import Rect
from . import bounds, filters
from .contexts import GLContext
from .device import Device, whole
from .filtered import Derivation, FilteredGrid, no_squares
from .scratch import Scratch

UPLOAD = 1 << 18  # samples sent at a time
# Once the filters that made a grid take this many taps a sample, it is read back instead of being
# kept as a recipe, since running them all again would be slow.
MAX_REPLAY_TAPS = 1024
MAX_PREFETCH = 8  # squares read back along with a filter's bounds
QUIET_FRAMES = 8  # with no filter for this long, its result is worth reading back


class _Copy:
    """A texture, the grid that it stands for, and where the two differ."""

    def __init__(self, device: Device, size: tuple[int, int]) -> None:
        self.texture = device.texture(size, 1, "f4")
        self.grid: Grid | None = None
        self.version = 0  # the grid's, when `stale` was last brought up to date
        self.stale: list[Rect] = []

    def hold(self, grid: Grid | None, *, stale: bool = False) -> None:
        if isinstance(old := self.grid, FilteredGrid) and old.texture is self.texture:
            if old.version:
                old.complete()  # it was edited, so running its filters again would not give it
            old.texture = None
        self.grid = None
        self.version, self.stale = grid.version if grid else 0, [whole(self.texture)] * stale
        if isinstance(grid, FilteredGrid) and not stale:
            grid.texture = self.texture
        self.grid = grid


class HeightTexture:
    """`texture` is R32F, with a texel for each sample of `grid`. They agree after `upload`.

    `grid` may be replaced by another of the same size. A second texture takes a filter's result, so
    that a failure changes nothing, and then keeps the land before it, so that undo sends nothing.
    """

    def __init__(self, context: GLContext, grid: Grid) -> None:
        context.device.check_size(grid.size, "the map")
        self._context, self._device, self.grid = context, context.device, grid
        self._front = _Copy(self._device, grid.size)
        self._back: _Copy | None = None
        self._quiet = 0  # frames since the last filter or undo
        self._asked = no_squares(grid.size)  # the squares queried since the last filter

    @property
    def version(self) -> int:
        """The grid's version at the last `upload`."""
        return self._front.version

    @property
    def texture(self) -> moderngl.Texture:
        return self._front.texture

    def release(self) -> None:
        for copy in filter(None, (self._front, self._back)):
            copy.hold(None)
            self._device.free(copy.texture)
        Scratch.of(self._device).trim(0)

    def upload(self, seconds: float = math.inf) -> bool:
        """Spend up to about `seconds` on sending what has changed. Returns whether all is sent."""
        return self._bring(self.grid, time.perf_counter() + seconds)

    def catch_up(self) -> None:
        """Call once a frame, before drawing: the CPU's heights follow a filter, bit by bit."""
        self._quiet += 1
        if self.grid.pending and self._quiet > QUIET_FRAMES and isinstance(self.grid, FilteredGrid):
            self.grid.catch_up()

    def filtered(
        self, heights: MapHeights, plan: Plan, progress: Progress, source: str
    ) -> FilteredGrid:
        """What `plan` makes of `heights`, which are the grid's. `source` names it in an error."""
        grid, context = self.grid, self._context
        before = grid.derivation if isinstance(grid, FilteredGrid) else None
        if before is None or grid.version or taps(before.plan) > MAX_REPLAY_TAPS:
            grid.complete()
            before = Derivation(heights, ())
        derivation = Derivation(before.base, (*before.plan, *plan))

        def work() -> Generator[float, None, FilteredGrid]:
            self.upload()
            back = yield from self._run(plan)
            pyramid = build_pyramid(bounds.leaf_bounds(self._device, back.texture))
            if np.abs(pyramid[-1]).max() > checks.MAX_LENGTH:
                samples = np.empty(grid.size[::-1], np.float32)
                self._device.read(back.texture, samples)
                checks.heights(samples, copy=False, source=source)  # says which sample it is
            asked, self._asked = self._asked, no_squares(grid.size)
            result = FilteredGrid(context, derivation, pyramid, self._asked)
            back.hold(result)
            # A game that queried these squares after the last filter is likely to again. Read them
            # now, while the GPU is idle: after `draw`, that would wait for the whole frame.
            if 0 < np.count_nonzero(asked) <= MAX_PREFETCH:
                result.fill(asked)
            return result

        return filters.drive(context, work(), progress)

    def _run(self, plan: Plan) -> Generator[float, None, _Copy]:
        """Filter the front texture into the back one."""
        back = self._back = self._back or _Copy(self._device, self.grid.size)
        back.hold(None)
        yield from filters.filter_map(self._device, self.texture, plan, back.texture)
        return back

    def _bring(self, grid: Grid, deadline: float = math.inf) -> bool:
        """Make the front texture hold `grid`, by the cheapest way."""
        if self._front.grid is not grid:
            self._quiet = 0
            if self._back is not None and self._back.grid is grid:
                self._front, self._back = self._back, self._front
            elif (
                isinstance(grid, FilteredGrid) and grid.context is self._context and grid.derivation
            ):
                self._derive(grid, grid.derivation)
            else:
                self._front.hold(grid, stale=True)
        front, version = self._front, grid.version
        front.stale += grid.written_since(front.version)
        front.version, stale = version, front.stale
        while stale and time.perf_counter() < deadline:
            band = next(stale[-1].bands(UPLOAD))
            piece = np.ascontiguousarray(grid.partial(band)[band.slices])
            self.texture.write(piece, (band.left, band.top, band.width, band.depth))
            rest = stale[-1]._replace(top=band.bottom)
            stale[-1:] = [] if rest.is_empty else [rest]
        return not stale

    def _derive(self, grid: FilteredGrid, derivation: Derivation) -> None:
        """Make `grid` again by running its filters, which gives the same heights to the bit."""
        self._bring(derivation.base.as_grid())
        for _ in self._run(derivation.plan):
            pass
        assert self._back is not None
        self._back.hold(grid)
        self._front, self._back = self._back, self._front
