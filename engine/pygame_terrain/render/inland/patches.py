"""Which patches have a river or a lake on them."""

import numpy as np
from numpy.typing import NDArray

from ..drawn_land import FADE_SAMPLES
from ..frame import Frame
from ..level_of_detail import PatchArray
from .textures import WaterTextures

SLIDE = 3  # quads: how far west and north of its patch a vertex may morph


def wet(frame: Frame, water: WaterTextures, patches: PatchArray) -> PatchArray:
    """Of the land's own patches, in the same order."""
    corners, quad = patches[:, :2].astype(np.int64), 1 << patches[:, 2:3]
    first, last = corners - SLIDE * quad, corners + frame.tree.quads * quad
    if frame.land.endless:
        return patches[_wet_on_a_world(frame, water, first, last)]
    return patches[water.any_wet(first, last)]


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
