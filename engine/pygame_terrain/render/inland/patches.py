"""Which patches have a river or a lake on them."""

import numpy as np
from numpy.typing import NDArray

from ...gpu.profiles import Profile
from ...land.grid import Grid, build_pyramid
from .. import selector
from ..frame import Frame
from ..level_of_detail import PatchArray, Quadtree
from ..streaming.windows import FADE_SAMPLES
from .textures import WaterTextures

SLIDE = 3  # quads: how far west and north of its patch a vertex may morph


class WetPatches:
    """The land's own choice would not do: a lake may be in view when its bed is not."""

    def __init__(self, profile: Profile) -> None:
        self._selector = None if profile.culls_tightly else selector.Selector()
        self._flooded: tuple[object, Quadtree] | None = None

    def choose(self, frame: Frame, water: WaterTextures) -> PatchArray:
        tree, view, rule = self._tree(frame, water), frame.view, frame.coarseness
        if self._selector is None:
            patches = selector.choose_tightly(tree, view, rule, cull=False).patches
        else:
            patches = self._selector.choose(tree, view, rule).patches
        corners, quad = patches[:, :2].astype(np.int64), 1 << patches[:, 2:3]
        first, last = corners - SLIDE * quad, corners + tree.quads * quad
        if frame.land.endless:
            return patches[_wet_on_a_world(frame, water, first, last)]
        return patches[water.any_wet(first, last)]

    def _tree(self, frame: Frame, water: WaterTextures) -> Quadtree:
        """The land's, with bounds that reach up to the water."""
        grid = frame.land.ground
        if not isinstance(grid, Grid):
            return frame.tree
        state = frame.land.edition, grid.version, water, water.version
        if self._flooded is None or self._flooded[0] != state:
            low, high = grid.pyramid[0]
            tops = water.tops[: len(high), : high.shape[1]]
            pyramid = build_pyramid(np.array([low, np.maximum(high, tops)]))
            lowest, highest = pyramid[-1].ravel().tolist()
            self._flooded = (
                state,
                frame.tree._replace(pyramid=pyramid, height_range=(lowest, highest)),
            )
        return self._flooded[1]


def _wet_on_a_world(
    frame: Frame, water: WaterTextures, first: NDArray[np.int64], last: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Each patch is looked up in those clip levels that show at its distance."""
    values, count = frame.land.stream_values, frame.tree.top_level + 1
    offsets, half = np.abs((first + last) / 2 - values.focus), (last - first) / 2
    near, far = (np.hypot(*each.T) for each in (np.maximum(offsets - half, 0), offsets + half))
    starts = np.array(values.fade_starts[:count])
    ends = starts + (FADE_SAMPLES << np.arange(count))
    clip, patch = np.nonzero((near < ends[:, None]) & (far > np.append(-1, starts[:-1])[:, None]))
    places = np.array(values.clip_offsets).reshape(-1, 4)[clip]
    shift, level = places[:, :2], places[:, 2:3]
    wet = water.any_wet((first[patch] >> level) + shift, (last[patch] >> level) + shift)
    return np.bincount(patch[wet], minlength=len(first)) > 0
