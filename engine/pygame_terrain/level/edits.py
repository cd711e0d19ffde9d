"""The edits. Each makes a new Landscape from an old one, and says where the two differ."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from numpy.typing import ArrayLike

from ..checks import Heights, Progress
from ..filtering import convolve
from ..filtering.passes import Pass, Plannable
from ..land.brushing import brushed
from ..land.footprints import Footprint
from ..land.grid import Grid, Subgrid
from ..land.landscape import Landscape
from ..land.layers.heights import MapHeights, WorldHeights
from ..land.materials import Material
from ..land.srgb import Color
from ..land.stepping import stepped, water_after
from ..land.world import World
from ..rect import Rect
from ..steps.brush import Brush
from ..steps.protocol import Step
from . import changes
from .changes import EVERYTHING, NOTHING, Difference

if TYPE_CHECKING:
    from ..things.plant import Plant
    from ..water.pipes import Basin

Edit: TypeAlias = tuple[Landscape, Difference]


class Processor:
    """What runs a map's filters and water. This one is NumPy, and a Terrain's is its GPU."""

    def execute(self, heights: Heights, passes: Sequence[Pass], progress: Progress) -> Heights:
        return convolve.execute(heights, passes, progress)

    def execute_small(
        self, heights: Heights, passes: Sequence[Pass], progress: Progress
    ) -> Heights:
        """The same, for the heights under a brush."""
        return convolve.execute(heights, passes, progress)

    def run(
        self, heights: MapHeights, steps: Sequence[Step], seed: int, progress: Progress | None
    ) -> Grid:
        """What steps make of a whole map."""
        old = heights.land
        land = old.heights, old.water, old.cell_size, old.origin
        return stepped(*land, steps, seed, progress, self.execute)

    def flow(
        self, basin: "Basin", depth: Heights, flux: Heights, steps: int
    ) -> tuple[Heights, Heights]:
        """Some steps of live water, as `pipes.run` defines them."""
        from ..water import pipes

        return pipes.run(basin, depth, flux, steps)


def applied(
    steps: Sequence[Step],
    seed: int,
    brush: Brush | None,
    progress: Progress | None,
    processor: Processor,
    old: Landscape,
) -> Edit:
    if brush is not None:
        subgrids = brushed(old.land, brush, steps, seed, progress, processor.execute_small)
        return _sculpted(old, subgrids if steps else [])
    if not steps:
        return old, NOTHING
    if isinstance(old.heights, MapHeights):
        return old.reshaped(processor.run(old.heights, steps, seed, progress)), EVERYTHING
    only_filters = all(isinstance(step, Plannable) for step in steps)
    told = progress if only_filters else None
    new = old.reshaped(old.heights.world.apply(*steps, seed=seed, progress=told))
    if not only_filters and isinstance(new.heights, WorldHeights):
        new.heights.land.survey(progress)  # a step that fails does so now, not in every frame
    return new, EVERYTHING


def painted(material: "Material | Color | None", brush: Brush, old: Landscape) -> Edit:
    footprint = old.paint.layout.footprint(brush)
    new = replace(old, paint=old.paint.painted(material, footprint))
    if new.paint.pages is old.paint.pages:
        return new, NOTHING
    return new, changes.on_the_ground(old.land, footprint.bounds)


def with_holes(brush: Brush, cut: bool, old: Landscape) -> Edit:
    holes, cells = old.holes.brushed(Footprint(brush), cut=cut)
    if cells.is_empty:
        return old, NOTHING
    corners = Rect(cells.left, cells.top, cells.right + 1, cells.bottom + 1)
    return replace(old, holes=holes), Difference(corners)


def without_plant(plant: "Plant", old: Landscape) -> Edit:
    from ..things import vegetation

    new, (x, _, z) = vegetation.without(plant, old), plant.point.tolist()
    return new, NOTHING if new is old else changes.on_the_ground(old.land, Rect(x, z, x, z))


def with_road(
    points: ArrayLike, width: float, material: "Material | Color | None", old: Landscape
) -> Edit:
    from .roads import grading

    road = grading.build(old.land, old.paint, points, width, material)
    new, difference = _sculpted(replace(old, paint=road.paint), road.subgrids)
    if road.paint.pages is not old.paint.pages:
        difference = difference.union(changes.on_the_ground(old.land, road.painted))
    return new, difference


def replaced(land: Grid | World, old: Landscape) -> Edit:
    """New land, which starts bare."""
    new = Landscape.bare(land)
    _ = new.land.height_range  # a World whose steps fail does so now, not in every frame
    return new, EVERYTHING


def _sculpted(old: Landscape, subgrids: Sequence[Subgrid]) -> Edit:
    water, flooded = water_after(old.land, subgrids)
    heights, samples = old.heights.edited(subgrids, water)
    if samples.is_empty:
        return old, NOTHING
    return replace(old, heights=heights), Difference(samples.union(flooded), heights=True)
