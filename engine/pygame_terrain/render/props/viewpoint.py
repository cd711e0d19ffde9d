"""What the camera sees, in the terms by which props and foliage choose their detail."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Pair
from ...land import triangles
from ...land.grid import Grid
from ...things.part import Floats
from ..frame import Frame
from ..view import Vector, View

# What is in view is chosen with a margin, so that the choice holds for some frames. The faster
# the camera goes the wider that is, which spares the game's thread at a small cost to the GPU.
FRAMES, TIGHT_FRAMES = 24, 3  # that a choice should last
LEAST_TURN, MOST_TURN = math.radians(4), math.radians(24)
LEAST_SLACK, MOST_SLACK = 0.05, 0.2  # shares of the distance at which detail changes
LEAD = 0.9  # the share of its slack by which a choice is centred ahead of a moving camera
WASTEFUL = 3  # a margin that is this many times wider than need be is given up
CALMING = 0.96  # for each frame: how quickly the camera's speed is forgotten once it slows
ZOOM = 0.04  # a choice also holds while the camera zooms by this share
KNOWN_CELLS = 256  # on a World, no height is asked for from further off than this
LEVEL = 0.01  # an orthographic view with less descent than this is taken never to meet the ground
LEAST_PITCH = 0.15  # a sine: a flatter orthographic view is treated as if it were this steep
CLEARANCE = 0.75  # the nearest ground is taken to be this share of the nearest that was sampled
DRIFT = 0.2  # that distance is measured again once the focus has moved this share of it
_PROBES = np.array(
    [
        (0, 0),
        *(
            r * np.array([np.cos(a), np.sin(a)])
            for r in (0.4, 0.8)
            for a in np.arange(8) * np.pi / 4
        ),
    ]
)


class Margin(NamedTuple):
    """How far the camera may go before a choice of what is in view must be made again."""

    chosen_from: "Viewpoint"
    slack: float  # the distance that the focus may move
    least: float  # the slack that a still camera would have

    def holds(self, now: "Viewpoint") -> bool:
        was = self.chosen_from
        return (
            was.planes is now.planes
            and was.anchor == now.anchor
            and math.dist(was.focus, now.focus) <= self.slack
            and self.slack <= WASTEFUL * max(self.least, now.stride / 2)
        )


class _Pace(NamedTuple):
    """How much the camera moves, or turns, in a frame."""

    last: float = 0.0
    steady: float = 0.0  # of two frames in a row, so that one jump does not count

    def after(self, step: float) -> "_Pace":
        return _Pace(step, max(min(step, self.last), CALMING * self.steady))


class Viewpoint:
    """`focus` is the eye in perspective, and else the ground in the middle of the picture."""

    def __init__(self, frame: Frame, last: "Viewpoint | None", *, tight: bool) -> None:
        view, land = frame.view, frame.land.ground
        self.view, self.land, self.anchor, self.cell = view, land, frame.anchor, min(land.cell_size)
        # In single precision, so that the rounding of a turn does not look like a zoom.
        self.perspective, self.pixel = view.perspective, float(np.float32(view.pixel))
        self.low, self.high = frame.tree.height_range
        self.bounds, self.endless = land.bounds, frame.land.endless
        self._version = frame.land.edition, getattr(land, "version", 0), view.perspective

        self.focus: Vector = view.eye
        self.spread = 0.0  # how far from the focus an orthographic camera sees the ground
        if not self.perspective:
            self._look_down()
        (x, y, z), (west, north, east, south) = self.focus, self.bounds.sides
        self.local_focus = x - self.anchor[0], y, z - self.anchor[1]
        gaps = max(west - x, x - east, 0), max(y - self.high, 0), max(north - z, z - south, 0)
        self.beyond = math.hypot(*gaps)  # from the focus to the box that holds the land
        # All that draw distances depend on.
        self.scale = self.perspective, self.pixel, self.spread, self.beyond

        self._moving = self._turning = _Pace()
        self._step = [a - b for a, b in zip(self.focus, (last or self).focus, strict=True)]
        if last is not None:
            self._moving = last._moving.after(math.hypot(*self._step))
            self._turning = last._turning.after(view.turned_from(last.view))
        frames = TIGHT_FRAMES if tight else FRAMES
        self.stride = frames * self._moving.steady  # how far it should go while a choice lasts
        turn = min(max(frames * self._turning.steady, LEAST_TURN), MOST_TURN)

        # The frustum's sides, from the focus. They stay one object until the view turns too far.
        self.planes: Floats
        self._culling_view: View = view
        self._turn: float = turn
        if (
            last is not None
            and last._turn <= WASTEFUL * turn
            and _alike(view, last._culling_view, last._turn)
        ):
            self.planes, self._turn = last.planes, last._turn
            self._culling_view = last._culling_view
        else:
            self.planes = np.array(view.planes, np.float32)
            self.planes[:, 3] = _half_size(view) * 2

        # About how far it is to the nearest ground, and the focus when that was measured.
        self.nearest, self._altitude, self._measured_at = 0.0, 0.0, self.focus
        if last is not None and last._version == self._version and last._holds_at(self.focus):
            self.nearest, self._altitude = last.nearest, last._altitude
            self._measured_at = last._measured_at
        elif self.perspective:
            self.nearest = self._nearest_ground(last)

    def margin(self, detail: float) -> Margin:
        """For a choice whose first change of detail is about that far from the focus.

        It is centred some way ahead of a moving camera, so it lasts about twice as long.
        """
        least = LEAST_SLACK * detail
        slack = min(max(self.stride / 2, least), MOST_SLACK * detail)
        if not (step := self._moving.last) or not (lead := LEAD * min(slack, self.stride / 2)):
            return Margin(self, slack, least)
        ahead, shift = copy.copy(self), [lead * each / step for each in self._step]
        x, y, z = (at + by for at, by in zip(self.focus, shift, strict=True))
        ahead.focus = x, y, z
        ahead.local_focus = x - self.anchor[0], y, z - self.anchor[1]
        ahead.nearest = max(self.nearest - lead, 0)
        return Margin(ahead, slack, least)

    def may_see(self, offsets: Floats, doubts: Any, radii: Any) -> tuple[NDArray[np.bool_], Floats]:
        """Which balls may come into view while `planes` lasts, and the least distance to each.

        `offsets` is [xyz, ball], from the focus. Each height may be wrong by up to its doubt.
        """
        planes, (x, y, z) = self.planes, offsets
        inside, rises = planes[:, :3] @ offsets, np.abs(y)
        if not self.perspective:
            inside += (1 + ZOOM) * planes[:, 3:]
        level = x * x + z * z
        if isinstance(doubts, np.ndarray):
            inside += np.abs(planes[:, 1:2]) * doubts
            nearest = np.sqrt(level + np.square(np.maximum(rises - doubts, 0)))
            farthest = np.sqrt(level + np.square(rises + doubts))
        else:
            nearest = farthest = np.sqrt(level + rises * rises)
        return inside.min(axis=0) + self._turn * farthest > -radii, nearest

    def heights(self, x: Doubles, z: Doubles, near: Doubles | Vector) -> Doubles:
        """The ground's heights. On a World, those far from `near` are guessed, to make no land."""
        if not isinstance(self.land, Grid):
            (at_x, _, at_z), reach = near, KNOWN_CELLS * self.cell
            x, z = x.clip(at_x - reach, at_x + reach), z.clip(at_z - reach, at_z + reach)
        return triangles.heights_at(self.land, x, z)

    def _holds_at(self, focus: Vector) -> bool:
        return math.dist(focus, self._measured_at) < DRIFT * self.nearest + 2 * self.cell

    def _nearest_ground(self, last: "Viewpoint | None") -> float:
        (x, y, z), (west, north, east, south) = self.focus, self.bounds.sides
        if self.beyond > self.high - self.low + self.cell:
            return self.beyond
        # The probes spread wider with altitude. The last altitude will do if it was taken nearby.
        if (
            last is None
            or math.dist(self.focus, last._measured_at) > last._altitude + 4 * self.cell
        ):
            altitude = abs(y - float(self.heights(np.array([x]), np.array([z]), self.focus)[0]))
        else:
            altitude = last._altitude
        xs, zs = (altitude * _PROBES + (x, z)).clip((west, north), (east, south)).T
        rises = self.heights(xs, zs, self.focus) - y
        self._altitude = abs(float(rises[0]))
        nearest = math.sqrt(((xs - x) ** 2 + rises**2 + (zs - z) ** 2).min())
        return max(CLEARANCE * nearest - 2 * self.cell, 0)

    def _look_down(self) -> None:
        """Set the focus, where the middle ray first meets the ground, and the spread."""
        view, descent = self.view, -self.view.forward[1]
        if descent > LEVEL:
            points = np.linspace(view.focus(self.high), view.focus(self.low), 33)
            above = points[:, 1] - self.heights(points[:, 0], points[:, 2], points[16])
            under = int(np.argmax(above <= 0)) if above.min() <= 0 else -1
            share = above[under] / (above[under] - above[under - 1]) if under > 0 else 0
            x, y, z = (points[under] + share * (points[under - 1] - points[under])).tolist()
            self.focus = x, y, z
        half_width, half_height = _half_size(view)
        self.spread = math.hypot(half_width, half_height / max(descent, LEAST_PITCH))


def _half_size(view: View) -> Pair:
    """Half an orthographic picture's width and height, in world units. In perspective, 0."""
    left, bottom, right, top = (plane[3] for plane in view.planes)
    return (left + right) / 2, (bottom + top) / 2


def _alike(view: View, other: View, turn: float) -> bool:
    if view.perspective != other.perspective or view.turned_from(other) > turn:
        return False
    if view.perspective:
        return view.lens == other.lens
    sizes = zip(_half_size(view), _half_size(other), strict=True)
    return all(abs(ours - theirs) <= ZOOM * theirs for ours, theirs in sizes)
