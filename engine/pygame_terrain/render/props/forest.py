"""All the foliage of a Look, round one view."""

from collections import Counter
from collections.abc import Callable, Hashable
from itertools import accumulate, pairwise, starmap

import numpy as np

from ...rect import Rect
from ...things.foliage import species_of
from ...things.species import Species
from ..frame import Frame
from ..look import vegetation
from . import canopy
from .clearings import Clearings
from .distances import Limits
from .drawn_foliage import NO_RECORDS, DrawnFoliage
from .instancing import Call, Instancer
from .kinds import KindBlock
from .placing import PlacedPlants
from .plant_shape import PlantShapes
from .survey import Survey
from .viewpoint import Viewpoint


class Forest:
    """`shown` are the kinds with something in range, the tallest plants first."""

    def __init__(self, instancer: Instancer, shapes: PlantShapes) -> None:
        self._draw, self._shapes, self._survey = instancer, shapes, Survey()
        self._block, self._placed = KindBlock(instancer.device), PlacedPlants(instancer)
        self.clearings = Clearings(instancer.device)
        self.cleared: list[Rect] = []  # the ground whose tint has changed in this frame
        self._drawn: dict[Hashable, DrawnFoliage] = {}
        self._trees: list[DrawnFoliage] = []
        self._near: list[range] = []  # for each kind that is shown, its entries among the placed
        self._calls: dict[object, list[Call]] = {}  # repeated until a choice of plants changes
        self._planted_for: object = None
        self._removed: object = None  # the landscape's removed plants, as they are drawn
        self.edition = 0  # counts the changes of rules and the removals
        self.shown: list[DrawnFoliage] = []
        self.shape_keys: set[Hashable] = set()
        self.tallest = 0.0
        self.canopies, self.defines = canopy.canopies([], (0, 0)), canopy.defines([])

    def release(self) -> None:
        for each in self._drawn.values():
            each.release()
        self.clearings.release()
        self._block.release()
        self._placed.release()

    @property
    def canopy_reaches(self) -> tuple[float, ...]:
        ends = [
            each.draw_distance.plants * each.draw_distance.growth + 1e-9 for each in self._trees
        ]
        return (*ends, *[1.0] * (canopy.KINDS - len(ends)))

    def prepare(self, frame: Frame, viewpoint: Viewpoint, last: "Forest | None") -> None:
        """Choose the plants, and bind the block of their kinds.

        `last` is the Forest that was drawn before this one, perhaps for another view.
        """
        landscape, survey = frame.landscape, self._survey
        kinds = vegetation(frame.look, landscape).kinds
        wanted = kinds, landscape.land.cell_size, viewpoint.bounds, viewpoint.anchor, frame.quality
        survey.update(frame.land)
        if changed := wanted != self._planted_for:
            self._plant(tuple(map(species_of, kinds)), frame, viewpoint, last or self)
            self._planted_for, self._removed = wanted, None
        drawn = self._drawn.values()
        self.cleared = []
        if landscape.removed is not self._removed or (landscape.removed and viewpoint.endless):
            trees = [each.species for each in self._trees]
            felled = [tree.removed(landscape) for tree in trees]
            self.cleared = self.clearings.update(trees, felled, viewpoint)
        if landscape.removed is not self._removed:
            self.edition += sum(each.remove(each.species.removed(landscape)) for each in drawn)
            self._removed = landscape.removed
        if survey.regridded or survey.edited or survey.has_settled:
            for each in drawn:
                each.follow_survey()
        for each in drawn:
            changed |= each.prepare(viewpoint)
        if changed:
            self.shown, self._calls = [each for each in drawn if each.in_range], {}
            ends = accumulate((len(each.near) for each in self.shown), initial=0)
            self._near = list(starmap(range, pairwise(ends)))
            self._placed.hold(np.concatenate([NO_RECORDS, *(each.near for each in drawn)]))
        self._block.use([each.kind for each in drawn])

    def place(self) -> None:
        """Call in each frame before drawing, with the block of props bound."""
        self._placed.update()

    def draw(self, *, cover: bool = True, others: bool = True) -> None:
        """Draw the cover, the other plants or both. The tall come first, to hide the low."""

        def ask() -> None:
            pairs = zip(self.shown, self._near, strict=True)
            wanted = [pair for pair in pairs if (cover if pair[0].is_cover else others)]
            for each, entries in wanted:
                each.draw_meshes(self._placed.source, entries)
            for each, _ in wanted:
                each.draw_far()

        self._repeat((cover, others), ask)

    def draw_blobs(self) -> None:
        def ask() -> None:
            for each, entries in zip(self.shown, self._near, strict=True):
                each.draw_blobs(self._placed.source, entries)

        self._repeat("blobs", ask)

    def rehearse(self, *, blobs: bool) -> None:
        """As `DrawnFoliage.rehearse`, for every kind, in range or not."""
        self._placed.program()
        for each in self._drawn.values():
            each.rehearse(self._placed.source)
            if blobs:
                each.draw_blobs(self._placed.source, range(1))

    def _repeat(self, name: Hashable, ask: Callable[[], None]) -> None:
        """Make the draw calls that `ask` asks for. They are kept, as asking is the slower part."""
        key = name, self._draw.now, self._draw.edition
        if key not in self._calls:
            with self._draw.recording() as self._calls[key]:
                ask()
        self._draw.make(self._calls[key])

    def _plant(
        self, kinds: tuple[Species, ...], frame: Frame, viewpoint: Viewpoint, last: "Forest"
    ) -> None:
        """Keep each kind whose candidates are the same, as they are when only the water moves."""
        bounds = viewpoint.bounds
        kinds = tuple(sorted(kinds, key=lambda kind: kind.size[1])[::-1])
        neighbors = Counter(kind.habitat for kind in kinds)  # each region has the whole budget
        old, self._drawn, seen = self._drawn, {}, Counter[Hashable]()
        for number, kind in enumerate(kinds):
            sown = kind.shape_key, kind.sowing, bounds
            seen[sown] += 1
            key = sown, seen[sown]
            if (each := old.pop(key, None)) is None:
                each = DrawnFoliage(self._draw, self._shapes, self._survey, kind, bounds)
                if key in last._drawn:
                    each.copy_candidates(last._drawn[key])
            self._drawn[key] = each
            limits = Limits(kind, frame.quality.foliage, neighbors[kind.habitat], bounds.area)
            each.set_rules(kind, limits, number, viewpoint.anchor)
        for each in old.values():
            each.release()
        trees = canopy.trees(kinds[::-1], viewpoint.cell)
        self._trees = [list(self._drawn.values())[kinds.index(kind)] for kind in trees]
        self.canopies = canopy.canopies(trees, viewpoint.anchor)
        self.defines = canopy.defines(trees)
        self.shape_keys = {kind.shape_key for kind in kinds}
        self.tallest = max((kind.size[1] for kind in kinds), default=0)
        self.edition += 1
