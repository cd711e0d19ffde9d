"""The stack that a World's steps become, and how a region is read from it."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Protocol

import numpy as np

from .. import parallel
from ..checks import MAX_LENGTH, Heights, Pair, Progress
from ..filtering.passes import Pass
from ..hashing import digest
from ..progress import share
from ..rect import Rect
from .cache import CACHE
from .fields import BLOCK, assemble

if TYPE_CHECKING:
    from ..water.layer import Water

MAX_REACH = 2048  # samples that a whole stack may look aside
MAX_NESTING = 24  # stages in a stack that read the land below for themselves
MAX_SPARE = 192  # samples of margin kept round a block, for filters yet to come
MAX_CACHED = 1 << 21  # samples: a larger read would only push other land out of the cache
PIECE = 512  # samples along the side of the parts that such a read is shared out in
MAX_BREADTH = 1 << 30  # samples
SURVEY_CELLS = 64  # across the broadest landforms, in the reference area
REFERENCE_SIDE = 104  # samples: with a margin, that fits in one window of erosion


class Readable(Protocol):
    def read(self, region: Rect, progress: Progress) -> Heights: ...


class Stage:
    """Turns the land `below` it into new land. This class itself changes nothing.

    Stages with one `key` give the same land, so `identity` must hold all that the result depends
    on. A stage with `nested` reads the land below for itself, through a Field.
    """

    _range: Pair | None = None
    # Far land usually costs by the sample. Where it costs by the area that it covers, this is the
    # width, in cells, of as much as a first frame should wait for.
    quick_width: float = math.inf
    real_area: Rect | None = None  # in world units: round the land that Tiles adds, if any does
    water: "Water | None" = None

    def __init__(self, below: "Stage", *identity: object, nested: bool = False) -> None:
        self.below: Stage | None = below
        self.key: bytes = digest(below.key, *identity) if identity else below.key
        self.water = below.water
        self.span: int = below.span
        self.cell_size: Pair = below.cell_size
        self.breadth: float = below.breadth  # of the broadest landforms so far, in samples
        self.quick_width, self.real_area = below.quick_width, below.real_area
        self.total_reach: int = below.total_reach + self.reach(0)
        self.nesting: int = below.nesting + nested
        check_reach(self.total_reach)
        if self.nesting > MAX_NESTING:
            raise ValueError(
                f"a World can stack {MAX_NESTING} erosions and steps of a game's own, as each "
                "needs more land below it than the last: use fewer, with more iterations"
            )

    def reach(self, level: int) -> int:
        """The margin that `shape` needs round a region."""
        return 0

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        """The new land of `region`, from the land below with its margin, which it may change."""
        return heights

    def passes(self, level: int, side: int) -> Sequence[Pass]:
        """What `shape` does, as passes over a square of `side` samples, if this is a filter."""
        return []

    def downwards(self, stop: "Stage | None" = None) -> Iterator["Stage"]:
        """This stage and those below it, as far as `stop`, which is left out."""
        stage: Stage | None = self
        while stage is not None and stage is not stop:
            yield stage
            stage = stage.below

    def read(self, region: Rect, progress: Progress) -> Heights:
        """A new array of the land. Level 0 is cached, as queries and edits come back to it."""
        if region.level == 0 and region.area <= MAX_CACHED:
            return assemble(self.key, self._block, region, region.blocks(BLOCK), progress)
        stages, result = list(self.downwards()), np.empty(region.shape, np.float32)
        margin = sum(stage.reach(region.level) for stage in stages)

        def fill(piece: Rect, report: Progress) -> None:
            result[piece.within(region)] = run(stages, None, piece, report)

        parallel.each(fill, region.pieces(max(PIECE, 4 * margin)), progress)
        return result

    def reference(self, progress: Progress) -> tuple[Rect, Heights]:
        """A fixed area round the origin that stands for the whole land, and a coarse look at it."""
        level = survey_level(self.breadth)
        half = min(REFERENCE_SIDE // 2, math.ceil(self.breadth))
        area = Rect.sized(-half, -half, 2 * half, 2 * half, level)
        return area, CACHE.get(
            (self.key, "reference", area), partial(self.read, area, progress), progress
        )

    def height_range(self, progress: Progress) -> Pair:
        """The (lowest, highest) height of the reference area. Land elsewhere may go beyond it."""
        if self._range is None:
            _, heights = self.reference(progress)
            self._range = float(heights.min()), float(heights.max())
        return self._range

    def _block(self, block: Rect, progress: Progress) -> Heights:
        """The block, with what margin is left over.

        Each filter eats into the margin of the cached land below it. Once that runs out, the block
        is made afresh with a margin as wide again, so a long run of filters rarely starts over.
        """
        stages: list[Stage] = []
        needed, outgrown = 0, False
        for stage in self.downwards():
            kept = CACHE.peek((stage.key, block))
            if kept is not None and (spare := (len(kept) - BLOCK) // 2 - needed) >= 0:
                return run(stages, kept.copy(), block.padded(spare), progress)
            if kept is not None and _is_cached(stage, block.padded(needed)):
                return run(stages, stage.read(block.padded(needed), progress), block, progress)
            stages.append(stage)
            outgrown |= kept is not None
            needed += stage.reach(0)
        spare = min(needed, MAX_SPARE) if outgrown else 0
        return run(stages, None, block.padded(spare), progress)


class Flat(Stage):
    """Level land at height 0: the first stage of every pipeline."""

    def __init__(self, span: int, cell_size: Pair) -> None:
        self.below, self.key = None, digest(span, cell_size)
        self.span, self.cell_size, self.breadth = span, cell_size, span
        self.total_reach = self.nesting = 0


class Added(Stage):
    """The land below plus some other heights."""

    def __init__(self, below: Stage, extra: Readable, *identity: object, nested: bool = False):
        super().__init__(below, *identity, nested=nested)
        self._extra = extra

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        heights += self._extra.read(region, progress)
        return heights


class Mapped(Stage):
    """`function(heights, progress)` of the land below, which treats each sample by itself."""

    def __init__(
        self, below: Stage, function: Callable[[Heights, Progress], Heights], *identity: object
    ) -> None:
        super().__init__(below, *identity)
        self.function = function

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        return self.function(heights, progress)


class Branch(Stage):
    """The stages that `build` puts on the land below, as one stage. They merge with no others."""

    def __init__(self, below: Stage, build: Callable[[Stage], Stage]) -> None:
        start = Stage(below)
        top = build(start)
        self._stages = list(top.downwards(start))
        super().__init__(below, top.key)
        self.breadth, self.total_reach, self.nesting = top.breadth, top.total_reach, top.nesting
        self.quick_width = top.quick_width

    def reach(self, level: int) -> int:
        return sum(stage.reach(level) for stage in self._stages)

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        return run(self._stages, heights, region, progress)


def run(
    stages: Sequence[Stage], heights: Heights | None, region: Rect, progress: Progress
) -> Heights:
    """`region` after `stages`, which are listed from the top down.

    `heights` is the land below them all, with the margin that they need; None for level land.
    """
    reaches = [stage.reach(region.level) for stage in stages]
    margin = sum(reaches)
    if heights is None:
        heights = np.zeros(region.padded(margin).shape, np.float32)
    for index, (stage, reach) in enumerate(zip(stages[::-1], reaches[::-1], strict=True)):
        part = share(progress, index, len(stages))
        part(0.0)
        margin -= reach
        # Overflow is no error here: the World checks that the result is finite.
        with np.errstate(over="ignore", invalid="ignore"):
            heights = stage.shape(heights, region.padded(margin), part)
    return heights


def survey_level(breadth: float) -> int:
    """The coarsest level that still shows the shape of landforms so many samples broad."""
    return max(0, round(math.log2(breadth / SURVEY_CELLS)))


def checked(heights: Heights) -> Heights:
    if heights.size and not -MAX_LENGTH <= heights.min() <= heights.max() <= MAX_LENGTH:
        raise ValueError(
            f"the World's steps give heights that are not finite, or not within {MAX_LENGTH:g} of "
            "zero: ask for less"
        )
    return heights


def check_reach(reach: float) -> None:
    if reach > MAX_REACH:
        raise ValueError(
            f"these steps have a reach of {reach:,.0f} samples in all, and a World can pad its "
            f"land by {MAX_REACH:,}: use fewer passes or a smaller window, or apply them to a "
            "region()"
        )


def _is_cached(stage: Stage, region: Rect) -> bool:
    return all(CACHE.peek((stage.key, block)) is not None for block in region.blocks(BLOCK))
