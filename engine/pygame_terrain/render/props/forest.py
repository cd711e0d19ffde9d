"""All the foliage of a Look."""

from collections import Counter
from collections.abc import Hashable

from ...things.foliage import species_of
from ...things.species import Species
from ..frame import Frame
from ..look import vegetation
from . import canopy
from .distances import Limits
from .drawn_foliage import DrawnFoliage
from .instancing import Instancer
from .kinds import KindBlock
from .shadow_map import Cascades
from .viewpoint import Viewpoint


class Forest:
    """`shown` are the kinds with something in range, the lowest plants first."""

    def __init__(self, instancer: Instancer) -> None:
        self._instancer = instancer
        self._drawn: dict[Hashable, DrawnFoliage] = {}
        self._block: KindBlock | None = None
        self._limits: list[Limits] = []
        self._trees: list[DrawnFoliage] = []
        self.planted_for: object = None
        self._removed: object = None  # the landscape's removed plants, as they are drawn
        self.removals = 0  # counts the changes to those
        self.shown: list[DrawnFoliage] = []
        self.canopies, self.defines = canopy.canopies([], (0, 0)), canopy.defines([])

    def __bool__(self) -> bool:
        return bool(self._drawn)

    @property
    def canopy_reaches(self) -> tuple[float, ...]:
        ends = [
            each.draw_distance.plants * each.draw_distance.growth + 1e-9 for each in self._trees
        ]
        return (*ends, *[1.0] * (canopy.KINDS - len(ends)))

    def clear(self) -> None:
        for each in self._drawn.values():
            each.release()
        self._drawn, self._trees, self.shown, self.planted_for = {}, [], [], None
        self.canopies, self.defines = canopy.canopies([], (0, 0)), canopy.defines([])

    def land_changed(self) -> None:
        for each in self._drawn.values():
            each.land_changed()

    def prepare(self, frame: Frame, viewpoint: Viewpoint, cascades: Cascades) -> None:
        landscape = frame.landscape
        kinds = vegetation(frame.look, landscape).kinds
        wanted = kinds, landscape.land.cell_size, viewpoint.bounds, viewpoint.anchor, frame.quality
        if wanted != self.planted_for:
            self._plant(tuple(map(species_of, kinds)), frame, viewpoint)
            self.planted_for, self._removed = wanted, None
        if landscape.removed is not self._removed:
            for each in self._drawn.values():
                self.removals += each.remove(each.species.removed(landscape))
            self._removed = landscape.removed
        foliage = zip(self._drawn.values(), self._limits, strict=True)
        self.shown = [
            each
            for number, (each, limits) in enumerate(foliage)
            if each.prepare(viewpoint, limits, cascades, number)
        ]
        self._block = self._block or KindBlock(self._instancer.device)
        self._block.use([each.kind for each in self._drawn.values()])

    def _plant(self, kinds: tuple[Species, ...], frame: Frame, viewpoint: Viewpoint) -> None:
        """Keep each kind whose candidates are the same, as they are when only the water moves."""
        bounds = viewpoint.bounds
        kinds = tuple(sorted(kinds, key=lambda kind: kind.size[1]))
        neighbors = Counter(kind.habitat for kind in kinds)  # each region has the whole budget
        old, self._drawn, seen = self._drawn, {}, Counter[Hashable]()
        for kind in kinds:
            sown = kind.fingerprint, kind.sowing, bounds
            seen[sown] += 1
            key = sown, seen[sown]
            self._drawn[key] = (
                old.pop(key) if key in old else DrawnFoliage(self._instancer, kind, bounds)
            )
            self._drawn[key].set_rules(kind)
        for each in old.values():
            each.release()
        area = bounds.area
        self._limits = [
            Limits(kind, frame.quality.foliage, neighbors[kind.habitat], area) for kind in kinds
        ]
        trees = canopy.trees(kinds, viewpoint.cell)
        self._trees = [list(self._drawn.values())[kinds.index(kind)] for kind in trees]
        self.canopies = canopy.canopies(trees, viewpoint.anchor)
        self.defines = canopy.defines(trees)
