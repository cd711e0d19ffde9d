"""Which of a game's Lights a view uses. lighting/lights.glsl is the other half."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Doubles
from ..land.triangles import plane_at
from .frame import Frame
from .level_of_detail import PatchArray

# The lights that matter most shine fully. Others fill the remaining slots, and fade out before they
# lose theirs. The choice depends on the view alone, so a split screen needs nothing more.
SURE_LIGHTS, MAX_LIGHTS = 16, 32
STRENGTH = 3.0  # of a white light at its centre, where the midday sun is about 1
LIFT = 0.12  # of its radius: a light on the very ground would only graze it
LEAST_PIXELS = 0.5  # of its radius, for it to be used

# A row of lights is x, y, z, whether it is on the ground, linear red, green and blue, and radius.
GROUNDED, COLOR, RADIUS, COLUMNS = 3, slice(4, 7), 7, 8


class LightsValues(NamedTuple):
    light_count: int
    light_places: tuple[float, ...]
    light_colors: tuple[float, ...]


class ChosenLights:
    """Those of one frame. So few are quicker to work on in floats than in arrays."""

    def __init__(self, frame: Frame, rows: Doubles) -> None:
        if len(rows) > MAX_LIGHTS:
            chosen, shares = choose(_importance(frame, rows))
            rows = rows[chosen]
            rows[:, COLOR] *= shares[:, None]
        view, land, (west, north) = frame.view, frame.landscape.land, frame.anchor
        eye_x, eye_y, eye_z = view.eye
        places: list[float] = []
        colors: list[float] = []
        for x, y, z, grounded, red, green, blue, radius in rows.tolist():
            east, south = x - eye_x, z - eye_z
            pixel = view.pixel * math.hypot(east, south) if view.perspective else view.pixel
            if radius < LEAST_PIXELS * pixel:
                continue
            y = plane_at(land, x, z)[0] + LIFT * radius if grounded else y
            for a, b, c, d in view.planes:
                if a * east + b * (y - eye_y) + c * south + d < -radius:
                    break
            else:
                places += x - west, y, z - north, 1 / radius
                colors += STRENGTH * red, STRENGTH * green, STRENGTH * blue, 0
        self._places, self._cell = places, frame.tree.cell_size
        unused = (0.0,) * (4 * MAX_LIGHTS - len(places))
        self.values = LightsValues(len(places) // 4, (*places, *unused), (*colors, *unused))

    def reach(self, patches: PatchArray, quads: int) -> NDArray[np.bool_]:
        """Which patches of `quads` x `quads` some light may fall on."""
        places, cell = np.reshape(self._places, (-1, 4)), np.array(self._cell)
        first = patches[:, None, :2] * cell
        last = first + (quads << patches[:, None, 2:3]) * cell
        gaps = (places[:, ::2].clip(first, last) - places[:, ::2]) * places[:, 3:]
        return np.asarray(((gaps**2).sum(axis=2) < 1).any(axis=1))


def choose(importance: Doubles) -> tuple[NDArray[np.intp], Doubles]:
    """The lights to use, and the share of each that shines, which is continuous in `importance`."""
    order = np.argsort(-importance, kind="stable")[: MAX_LIGHTS + 1]
    order = order[importance[order] > 0]
    if len(order) > MAX_LIGHTS:
        order, left_out = order[:-1], importance[order[-1]]
        full = min(importance[order[SURE_LIGHTS - 1]], 2 * left_out)
        if full > left_out:
            return order, np.minimum((importance[order] - left_out) / (full - left_out), 1)
    return order, np.ones(len(order))


def _importance(frame: Frame, rows: Doubles) -> Doubles:
    """More for the bright, the large and the near. It falls to 0 as a light leaves the view.

    A light on the ground is taken to be at any height that the land has, since to find its own
    height would make a World generate land round every light, however far away.
    """
    view, radii, grounded = frame.view, rows[:, RADIUS], rows[:, GROUNDED] > 0
    low, high = rows[:, :3].copy(), rows[:, :3].copy()
    low[grounded, 1], high[grounded, 1] = frame.land.height_range
    high[:, 1] += grounded * LIFT * radii
    focus = np.array(view.focus(frame.land.focus_height(view)))
    distances = np.sqrt(((focus.clip(low, high) - focus) ** 2).sum(axis=1))
    planes = np.array(view.planes)
    middles = (low + high) / 2 - view.eye
    inside = middles @ planes[:, :3].T + (high - low) / 2 @ np.abs(planes[:, :3].T) + planes[:, 3]
    in_view = (1 + inside.min(axis=1) / radii).clip(0, 1)
    pixels = radii / view.pixel / (distances + radii if view.perspective else 1)
    large_enough = (pixels / LEAST_PIXELS - 1).clip(0, 1)
    size = radii / (distances + radii)
    return np.asarray(rows[:, COLOR].max(axis=1) * size * in_view * large_enough)
