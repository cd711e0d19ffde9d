"""Keeping one view's shadow map up to date, by drawing again as little of it as can be.

One map holds the plants and the props that stand still, and each of its cascades is drawn again
only when it takes a step. Props that move are drawn over a copy of that map.
"""

import math

from ...gpu import programs
from ..frame import Frame
from . import shadow_map
from .block import MAX_CASCADES, SHADOW_FADE
from .culling import DRIFT
from .drawn_foliage import DrawnFoliage
from .drawn_props import DrawnProps
from .forest import Forest
from .instancing import DrawMode, Instancer
from .shadow_map import Cascades, ShadowMap
from .viewpoint import Viewpoint

# Shadows go on until the largest prop, and the tallest plant, are this many pixels high.
PROP_PIXELS, PLANT_PIXELS = 16, 40
# A plant casts a shadow if it is this many texels high: in the finest cascade, and in its own.
FINEST_TEXELS, OWN_TEXELS = 4, 2


class ShadowPass:
    def __init__(self, instancer: Instancer) -> None:
        self._draw, self._device = instancer, instancer.device
        self._still: ShadowMap | None = None
        self._all: ShadowMap | None = None  # made when a prop first moves
        # For each cascade of the still map: its box, the viewpoint that it was drawn from, and how
        # far the focus may drift from there.
        self._drawn: list[tuple[object, Viewpoint, float]] = []
        self._common: object = None  # what all the cascades of the still map were drawn of
        self._moving: object = None  # what was last drawn over the copy
        # The strips of columns in which the copy may differ from the still map: first the cascades
        # that were drawn again, and then where the moving props were.
        self._spoiled: list[tuple[int, int]] = []
        self.land_changed = False  # set it when the ground, its paint or its lighting has

    def release(self) -> None:
        for owned in self._still, self._all:
            if owned:
                owned.release()
        self._still = self._all = self._common = self._moving = None

    def fit(
        self, frame: Frame, viewpoint: Viewpoint, forest: Forest | None, props: DrawnProps | None
    ) -> Cascades:
        sun, side = frame.light.sun_direction, frame.quality.prop_shadows
        if sun[1] <= 0 or not (forest or (props and len(props.table))):
            return Cascades()
        plants = forest.tallest / PLANT_PIXELS if forest else 0
        wanted = max(plants, props.largest / PROP_PIXELS if props else 0) / viewpoint.pixel
        across = math.hypot(viewpoint.bounds.width, viewpoint.bounds.depth)
        wanted = min(wanted, (viewpoint.beyond + across) / (1 - SHADOW_FADE))
        most = min(self._device.max_size // side, MAX_CASCADES)
        return shadow_map.fit(viewpoint, sun, side, wanted, most)

    def update(
        self,
        frame: Frame,
        viewpoint: Viewpoint,
        cascades: Cascades,
        forest: Forest | None,
        props: DrawnProps | None,
    ) -> None:
        """Draw what is out of date, and bind the map."""
        side, count = frame.quality.prop_shadows, cascades.cascade_count
        if self._still and (self._still.side != side or count not in (0, self._still.count)):
            self.release()
        shown = self._still = self._still or ShadowMap(self._device, side, count or 1)
        if count:
            self._draw_still(shown, frame, viewpoint, cascades, forest, props)
            if props and props.moving:
                shown = self._draw_moving(shown, viewpoint, cascades, props)
        programs.bind_shared({"prop_shadows": shown.texture})

    def _draw_still(
        self,
        still: ShadowMap,
        frame: Frame,
        viewpoint: Viewpoint,
        cascades: Cascades,
        forest: Forest | None,
        props: DrawnProps | None,
    ) -> None:
        finest = FINEST_TEXELS * cascades.texel(0)
        kinds = [
            each
            for each in (forest.shown if forest else ())
            if not each.is_cover and each.species.size[1] > finest
        ]
        common = (
            cascades.sun_axes,
            (frame.anchor, frame.land.edition, frame.landscape.holes, frame.look.water_level),
            (kinds, forest and forest.edition),
            props and props.still_edition,
        )
        stale = still.count
        if common == self._common and not self.land_changed:
            # A cascade is drawn along with all the finer ones, which cost much less than it does.
            while stale and self._holds(stale - 1, viewpoint, cascades):
                stale -= 1
        if not stale:
            return
        self._common = None
        with still.drawing(cleared=stale):
            drawn = [self._draw_plants(kinds, i, viewpoint, cascades) for i in range(stale)]
            if props:
                self._draw.now = DrawMode(cascades=range(stale))
                props.draw_shadows(viewpoint, cascades, moving=False)
        self._drawn[:stale], self._common, self.land_changed = drawn, common, False
        redrawn = max(stale * still.side, self._spoiled[0][1] if self._spoiled else 0)
        self._spoiled[:1], self._moving = [(0, redrawn)], None

    def _holds(self, cascade: int, viewpoint: Viewpoint, cascades: Cascades) -> bool:
        box, drawn_from, drift = self._drawn[cascade]
        return box == cascades.box(cascade) and math.dist(drawn_from.focus, viewpoint.focus) < drift

    def _draw_plants(
        self, kinds: list[DrawnFoliage], cascade: int, viewpoint: Viewpoint, cascades: Cascades
    ) -> tuple[object, Viewpoint, float]:
        self._draw.now = DrawMode(cascades=range(cascade, cascade + 1))
        beam, least, drift = cascades.beam(cascade), OWN_TEXELS * cascades.texel(cascade), math.inf
        for each in kinds:
            if each.species.size[1] > least:
                each.draw_shadows(viewpoint, cascade, beam)
                drift = min(drift, DRIFT * each.draw_distance.plants)
        return cascades.box(cascade), viewpoint, drift

    def _draw_moving(
        self, still: ShadowMap, viewpoint: Viewpoint, cascades: Cascades, props: DrawnProps
    ) -> ShadowMap:
        if self._all is None:
            self._all = ShadowMap(self._device, still.side, still.count)
            self._spoiled = [(0, still.count * still.side)]
        if self._moving != props.table.version:
            self._all.copy_from(still, self._spoiled)
            self._draw.now = DrawMode(cascades=range(still.count))
            with self._all.drawing():
                props.draw_shadows(viewpoint, cascades, moving=True)
            # The sun's first axis is level, so where they lie along it depends on no height.
            span = props.moving_span(cascades.sun_axes[0], cascades.sun_axes[2], viewpoint.anchor)
            self._spoiled = [(0, 0), *(cascades.columns(i, span) for i in range(still.count))]
            self._moving = props.table.version
        return self._all
