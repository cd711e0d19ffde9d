"""The land's shadows, as the height below which each point is shaded.

That height is swept away from the sun, several times as far with each pass, over a grid whose size
does not grow with the map. Any point, on the ground or above it, then needs one look-up.
"""

import math
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ..checks import Pair
from ..gpu.device import Device
from ..rect import Rect
from .clip_levels import ClipLevel, Sun
from .jobs import Fill, Work
from .lightmaps import Lightmaps

SUN_RADIUS = 2.5  # degrees; larger than life, for soft edges
TAPS = 6  # points that each pass looks at, and so how many times as far it reaches as the last
HEADROOM = 0.2  # of the relief, above and below: edits within it redo only their own shadows
NO_SHADOW = 1e9  # a rise so steep that nothing reaches it


class Sunward(NamedTuple):
    """A step towards the sun: one whole sample along one axis, so that no ridge is stepped over."""

    step: Pair
    rises: Pair  # of a ray to the sun's lower edge, and to its upper edge


@lru_cache(maxsize=4)
def sunward(sun: Sun | None, cell_size: Pair) -> Sunward:
    if sun is None:
        return Sunward((1.0, 0.0), (NO_SHADOW * cell_size[0],) * 2)
    turn = math.radians(sun[0])
    x, z = math.sin(turn) / cell_size[0], -math.cos(turn) / cell_size[1]
    run = 1 / max(abs(x), abs(z))
    lower, upper = (
        run * math.tan(math.radians(min(max(sun[1] + limb, 0.01), 89.9)))
        for limb in (-SUN_RADIUS, SUN_RADIUS)
    )
    return Sunward((x * run, z * run), (lower, upper))


class Shadows:
    """The shadows of all clip levels, in a texture that is laid out like that of the occluders.

    `largest` is the size of the largest clip level, in samples.
    """

    def __init__(self, device: Device, lightmaps: Lightmaps, largest: tuple[int, int]) -> None:
        self._device, self._occluders, self._stride = device, lightmaps.occluders, lightmaps.stride
        scratch = Rect(0, 0, *largest).coarser(self._stride)[2:4]
        with device.all_or_none():
            self.texture = device.texture(self._occluders.size, 4, "f4")
            self._pair = [device.texture(scratch, 4, "f4") for _ in range(2)]

    def release(self) -> None:
        self._device.free(self.texture, *self._pair)

    @staticmethod
    def suit(clip: ClipLevel, sun: Sun | None, height_range: Pair) -> bool:
        """Whether the clip level was last swept for this sun, and far enough for these heights."""
        if clip.swept_for is None:
            return False
        swept_sun, (low, high) = clip.swept_for
        return swept_sun == sun and low <= height_range[0] and height_range[1] <= high

    def sweep(
        self,
        clip: ClipLevel,
        sun: Sun | None,
        height_range: Pair,
        changed: Rect | None = None,
        parent: ClipLevel | None = None,
    ) -> tuple[Work, Rect]:
        """The work that redoes the shadows of `changed` occluders, and the samples that it covers.

        With no `changed`, or another sun, it redoes them all.
        """
        grid = clip.window.coarser(self._stride)
        if changed is None or clip.swept_for is None or not self.suit(clip, sun, height_range):
            (low, high), changed = height_range, grid
            clip.swept_for = None
            swept = (low - HEADROOM * (high - low), high + HEADROOM * (high - low))
        else:
            swept = clip.swept_for[1]
        (x, z), rises = sunward(sun, clip.cell_size)
        drops = [rise * (self._stride << clip.level) for rise in rises]
        corner, whole = grid[:2], grid.moved(-grid[0], -grid[1])
        longest = min((swept[1] - swept[0]) / drops[0], max(whole.sides))
        passes = max(2, math.ceil(math.log(max(longest, 1), TAPS)))
        changed = changed.moved(-corner[0], -corner[1])
        shaded = _stretched(changed, -x * longest, -z * longest).overlap(whole)
        casting = _stretched(shaded, x * longest, z * longest).overlap(whole)

        work, source, source_corner, known = [], self._occluders, corner, whole
        for number in range(passes):
            first, last, steps = number == 0, number == passes - 1, TAPS**number
            target, area = (self.texture, shaded) if last else (self._pair[number % 2], casting)
            target_corner = corner if last else (0, 0)
            inputs: dict[str, Any] = {
                "source": source,
                "corners": (*target_corner, *source_corner),
                "known": known.sides,
                "step": (x * steps, z * steps, first * min(self._stride, 2)),  # see light.glsl
                "drop": (drops[0] * steps, drops[1] * steps),
            }
            seeded = first and parent is not None
            if first and parent is not None:
                inputs |= self._seed(clip, parent)
            defines = {"TAPS": TAPS, "FIRST": first, "SEEDED": seeded}
            program = self._device.program(
                "include/fullscreen.vert", "lighting/shadow_height.frag", defines
            )
            work.append(Fill(target, program, inputs, area.moved(*target_corner), 2 * TAPS))
            source, source_corner, known = target, (0, 0), casting
        done = partial(setattr, clip, "swept_for", (sun, swept))
        return [*work, done], shaded.moved(*corner).padded(2).scaled(self._stride)

    def _seed(self, clip: ClipLevel, parent: ClipLevel) -> dict[str, Any]:
        stride, (x, z) = self._stride, parent.offset
        return {
            "shadows": self.texture,
            "to_parent": tuple(
                (first / 2 + offset) / stride + 0.25
                for first, offset in zip(clip.first, (x, z), strict=True)
            ),
            "parent": parent.window.coarser(stride).sides,
        }


def _stretched(area: Rect, x: float, z: float) -> Rect:
    """All that an area passes over as it moves by (x, z), and what filtering blurs into that."""
    return area.union(area.moved(round(x), round(z))).padded(4)
