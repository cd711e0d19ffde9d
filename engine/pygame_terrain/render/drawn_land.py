"""Land as the renderer sees it, whether it is a map or a World."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import moderngl
import numpy as np

from .. import rect
from ..checks import Doubles, Pair
from ..gpu.heights import HeightTexture
from ..land.grid import LEAF, Grid
from ..land.queries import wetness
from ..land.worlds.endless_grid import Land
from ..rect import Rect
from .clip_levels import Sun
from .level_of_detail import PatchArray, Quadtree
from .lightmaps import Lightmaps
from .shadows import Shadows
from .view import View

if TYPE_CHECKING:
    from .inland.textures import WaterTextures

FLOOR = 0.01  # how far below the lowest land a map's walls end, in its widths
MAX_CLIP_LEVELS = 12
FADE_SAMPLES = 48  # over which a clip level fades into the next


class StreamValues(NamedTuple):
    focus: Pair = (0.0, 0.0)
    horizon: float = 0.0
    clip_offsets: tuple[int, ...] = (0,) * 4 * MAX_CLIP_LEVELS
    fade_starts: tuple[float, ...] = (0.0,) * MAX_CLIP_LEVELS


class DirtyRegion(NamedTuple):
    """Where the lighting has changed."""

    cells: Rect  # from the land's origin
    level: int | None  # of the clip level; None for all


class DrawnLand(ABC):
    """A land's heights and their lighting, in textures."""

    endless: bool
    source: HeightTexture | None = None  # a map's heights, which outlast a change of quality
    least_slope = 0.0  # of `Coarseness`: with less, quads would be finer than the samples held
    edition: object = None  # a new object each time the whole land is replaced or filtered
    anchor_sample: tuple[int, int] = (0, 0)  # the origin of scene space
    stream_values = StreamValues()
    _cut: Sequence[Rect] = ()  # samples whose holes have changed since they were lit
    water: "WaterTextures | None" = None  # if it has rivers or lakes
    lightmaps: Lightmaps
    shadows: Shadows

    @property
    @abstractmethod
    def ground(self) -> Land:
        """What the queries read."""

    @property
    @abstractmethod
    def heights(self) -> moderngl.Texture: ...

    @property
    @abstractmethod
    def height_range(self) -> Pair: ...

    @property
    @abstractmethod
    def width(self) -> float:
        """The length that haze, ripples and the like are in proportion to."""

    @property
    def cell_size(self) -> Pair:
        return self.ground.cell_size

    @property
    def anchor(self) -> Pair:
        (west, north), (cell_x, cell_z) = self.ground.origin, self.cell_size
        x, z = self.anchor_sample
        return west + x * cell_x, north + z * cell_z

    @property
    def floor(self) -> float:
        return self.height_range[0] - FLOOR * self.width

    def focus_height(self, view: View) -> float:
        """For `View.focus`: about the height of the land in the middle of the picture."""
        return sum(self.height_range) / 2

    def is_under_inland_water(self, view: View) -> bool:
        """The query is made only where the eye is low enough, over land that has been made."""
        across, down, level = self.stream_values.clip_offsets[:3]
        if self.water is None or not view.perspective or level:
            return False
        (x, y, z), (cell_x, cell_z) = view.from_anchor(self.anchor), self.cell_size
        column, row = int((x / cell_x + across) // LEAF), int((z / cell_z + down) // LEAF)
        tops, (x, _, z) = self.water.tops, view.eye
        if not (0 <= row < len(tops) and 0 <= column < tops.shape[1] and y < tops[row, column]):
            return False
        return y < wetness.level_at(self.ground, None, x, z)

    @abstractmethod
    def follow(self, land: Land) -> bool:
        """Show `land` from now on, or return False if it does not fit these textures."""

    def follow_holes(self, table: Rect | None, changed: list[Rect]) -> None:
        """Light again the samples round holes that have `changed`.

        `table` is the cells that the page table covers, or None if there are no holes.
        """
        self.lightmaps.holes, self._cut = table, rect.few([*self._cut, *changed])

    @abstractmethod
    def known_heights(self) -> list[Grid]:
        """The heights that are drawn, finest first, where the CPU has them without any waiting."""

    @abstractmethod
    def take_dirty(self) -> list[DirtyRegion]:
        """Where the lighting has changed since the last call."""

    @abstractmethod
    def quadtree(self, quads: int) -> Quadtree: ...

    @abstractmethod
    def prepare(self, view: View | None, sun: Sun | None) -> Iterator[bool]:
        """Get ready to be shown, a piece at a time. Yields True while it waits for a thread."""

    @abstractmethod
    def update(self, view: View, sun: Sun | None) -> bool:
        """Get ready for this frame. Returns False if a slow World has no land to draw yet."""

    def wait(self, view: View, sun: Sun | None) -> None:
        """Have all detail there."""
        self.update(view, sun)

    def clips_under(self, patches: PatchArray, quads: int) -> Doubles:
        """For each patch, the mean of the clip levels at its nearest and its farthest point."""
        return np.zeros(len(patches))

    def stop(self) -> None:  # noqa: B027 (a map has none)
        """End its work in the background."""

    def release(self) -> None:
        self.stop()
        self.lightmaps.release()
        self.shadows.release()
        if self.water is not None:
            self.water.release()
