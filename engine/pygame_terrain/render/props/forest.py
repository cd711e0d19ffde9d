"""All the foliage of a Look."""

from collections import Counter
from collections.abc import Hashable

from ...land.materials import HeldScale
from ...things import flora
from ...things.foliage import Foliage
from ..frame import Frame
from . import canopy
from .instancing import Instancer
from .reach import Limits
from .shadow_map import Cascades
from .sight import Sight
from .stand import Stand


class Forest:
    """`shown` are the stands with something in reach, the lowest plants first."""

    def __init__(self, instancer: Instancer) -> None:
        self._instancer = instancer
        self._stands: dict[Hashable, Stand] = {}
        self._limits: list[Limits] = []
        self._trees: list[Stand] = []
        self._edition: object = None
        self.planted_for: object = None
        self.shown: list[Stand] = []
        self.canopies = canopy.canopies([], (0, 0))

    def __bool__(self) -> bool:
        return bool(self._stands)

    @property
    def canopy_reaches(self) -> tuple[float, ...]:
        reaches = [stand.reach.plants * stand.reach.growth + 1e-9 for stand in self._trees]
        return (*reaches, *[1.0] * (canopy.KINDS - len(reaches)))

    def clear(self) -> None:
        for stand in self._stands.values():
            stand.release()
        self._stands, self._trees, self.shown, self.planted_for = {}, [], [], None
        self.canopies = canopy.canopies([], (0, 0))

    def land_changed(self) -> None:
        for stand in self._stands.values():
            stand.land_changed()

    def prepare(self, frame: Frame, sight: Sight, cascades: Cascades) -> None:
        look, land = frame.look, frame.land
        # A palette's plants keep to the range that the land had, or a new peak would move them all.
        anew, self._edition = self._edition not in (None, land.edition), land.edition
        held = frame.paint.planting if frame.paint is not None else HeldScale()
        heights = look.height_range or held.get(land.reference, look.water_level, anew=anew)
        wanted = (
            look.foliage,
            heights,
            land.cell_size,
            sight.bounds,
            sight.anchor,
            frame.quality,
        )
        if wanted != self.planted_for:
            self._plant(flora.resolve(look.foliage, heights, land.cell_size), frame, sight)
            self.planted_for = wanted
        stands = zip(self._stands.values(), self._limits, strict=True)
        self.shown = [stand for stand, limits in stands if stand.prepare(sight, limits, cascades)]

    def _plant(self, kinds: tuple[Foliage, ...], frame: Frame, sight: Sight) -> None:
        """Keep each stand whose candidates are the same, as they are when only the water moves."""
        west, north, east, south = bounds = sight.bounds
        kinds = tuple(sorted(kinds, key=lambda kind: kind.size[1]))
        old, self._stands, seen = self._stands, {}, Counter[Hashable]()
        for kind in kinds:
            sown = kind._value[0], kind.spacing, kind.size, kind._woods, bounds
            seen[sown] += 1
            key = sown, seen[sown]
            self._stands[key] = old.pop(key) if key in old else Stand(self._instancer, kind, bounds)
            self._stands[key].set_rules(kind)
        for stand in old.values():
            stand.release()
        area = (east - west) * (south - north)
        self._limits = [Limits(kind, frame.quality.foliage, len(kinds), area) for kind in kinds]
        trees = canopy.trees(kinds, sight.cell)
        self._trees = [list(self._stands.values())[kinds.index(kind)] for kind in trees]
        self.canopies = canopy.canopies(trees, sight.anchor)
