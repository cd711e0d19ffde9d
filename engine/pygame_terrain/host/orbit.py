"""A camera that circles a point or a Prop."""

import math
from typing import Any

import numpy as np
import pygame
from pyglm import glm

from .. import checks
from ..checks import Pair
from ..land.ground import Ground, checked_ground, land_of
from ..render.camera import NO_ROLL, Camera, Point, take_roll
from . import boom, keys
from .poses import Pose

_KEYS = (
    ("forward", pygame.KSCAN_W, pygame.K_w),
    ("forward", pygame.KSCAN_UP, pygame.K_UP),
    ("back", pygame.KSCAN_S, pygame.K_s),
    ("back", pygame.KSCAN_DOWN, pygame.K_DOWN),
    ("left", pygame.KSCAN_A, pygame.K_a),
    ("left", pygame.KSCAN_LEFT, pygame.K_LEFT),
    ("right", pygame.KSCAN_D, pygame.K_d),
    ("right", pygame.KSCAN_RIGHT, pygame.K_RIGHT),
    ("turn left", pygame.KSCAN_Q, pygame.K_q),
    ("turn right", pygame.KSCAN_E, pygame.K_e),
)
PROP_DISTANCE, POINT_DISTANCE = 6, 80  # the defaults: in a Prop's sizes, and in cells
# The first pitch shows the horizon behind a Prop. The second makes isometric tiles 2:1.
CHASE_PITCH, SURVEY_PITCH = 20, 30
ZOOM_RANGE = 10  # how many times nearer or farther than at first the wheel goes
ZOOM_STEP = 1.2  # for each notch
TURN_RATE = 90  # degrees a second
PAN_RATE, DRAG_RATE = 1.0, 1 / 600  # distances a second, and a pixel
# Seconds in which a gap shrinks to 1 / e.
ZOOM_TIME, CHASE_TIME, BUMP_TIME, RISE_TIME, SINK_TIME = 0.08, 0.3, 0.12, 0.1, 0.5
# Degrees between the boom and the land: it eases towards the first, and never has under the second.
EASY_MARGIN, LEAST_MARGIN = 8.0, 1.0
MAX_PITCH = 89.99  # straight down, a heading means nothing
# The least pitch that a drag reaches, and that an orthographic view of the ground may have.
MIN_PITCH = 5.0
CLEARANCE, MAX_LAG, NEAR = 0.02, 0.05, 0.005  # in distances


class OrbitCamera(Camera):
    """Looks at a point or a Prop from `distance` away: the chase, strategy and isometric camera.

    It faces `heading`, in degrees clockwise from north, and looks down by `pitch`. With no heading
    it is `chasing`: it swings in behind its Prop. It rises over any hill of `ground` that would
    come between. An `orthographic` one keeps its pitch, and shows things at the size that they
    would have in perspective at the target. All of these are attributes too. `roll` is as for a
    Camera.

    Dragging with the right button turns it, by `sensitivity` degrees a pixel, and the wheel zooms,
    within `distance_range`. A point also moves with WASD, the arrows or a middle drag, and Q and E
    turn about it.
    """

    def __init__(
        self,
        target: Any,
        *,
        distance: float | None = None,
        heading: float | None = None,
        pitch: float | None = None,
        ground: Ground | None = None,
        orthographic: bool = False,
        fov: float = 60,
        roll: float = NO_ROLL,
    ) -> None:
        self.ground = None if ground is None else checked_ground("ground", ground)
        self.orthographic = checks.flag("orthographic", orthographic)
        self.fov, self.near, self.far, self._given = fov, None, math.inf, None
        take_roll(self, roll)
        self.sensitivity, self.chasing = 0.3, heading is None
        self._held: keys.Held = frozenset()
        # The zoom that the wheel has asked for and that is still to be eased in, as a logarithm.
        self._zoom = 0.0
        self._floor = -90.0  # the pitch that the land asks for, eased
        self._dragging = self._looking = False  # the chase waits while the player looks about
        self._updated = self._steered = False
        self._aim_at(target)
        if distance is None:
            cell = max(ground.cell_size) if ground else 1
            distance = PROP_DISTANCE * self._pose.size or POINT_DISTANCE * cell
        self._distance = checks.positive("distance", distance)
        self.distance_range: Pair = self._distance / ZOOM_RANGE, self._distance * ZOOM_RANGE
        self._heading = self._pose.heading if heading is None else checks.number("heading", heading)
        usual = CHASE_PITCH if self._following is not None and not orthographic else SURVEY_PITCH
        self.pitch = usual if pitch is None else pitch
        self._matrices((1, 1))

    @property
    def following(self) -> Any:
        """The Prop that it follows, or None."""
        return self._following

    @property
    def target(self) -> glm.dvec3:
        """The point in the middle of the picture. Assign (x, y, z), (x, z) or a Prop."""
        return self._target

    @target.setter
    def target(self, value: Any) -> None:
        self._aim_at(value)
        self._steered = True
        self._place()

    @property
    def position(self) -> glm.dvec3:
        """Where the camera is. Assigning sets the distance, heading and pitch that put it there."""
        return self._position

    @position.setter
    def position(self, value: Point) -> None:
        x, y, z = glm.dvec3(*checks.vector("position", value)) - self._target
        self._distance = checks.positive("the distance to the target", math.hypot(x, y, z))
        self._pitch = math.degrees(math.atan2(y, math.hypot(x, z)))
        self.heading = math.degrees(math.atan2(-x, z))

    @property
    def distance(self) -> float:
        return self._distance

    @distance.setter
    def distance(self, distance: float) -> None:
        self._distance, self._zoom = checks.positive("distance", distance), 0.0
        self._place()

    @property
    def heading(self) -> float:
        """Which way it faces now. Assigning ends `chasing`."""
        return self._heading

    @heading.setter
    def heading(self, heading: float) -> None:
        self._heading, self.chasing = checks.number("heading", heading), False
        self._place()

    @property
    def pitch(self) -> float:
        """How far it looks down when no hill is in the way: 0 is level, and 90 from overhead."""
        return self._pitch

    @pitch.setter
    def pitch(self, pitch: float) -> None:
        self._pitch = checks.number("pitch", pitch, -90, 90)
        self._place()

    def handle_event(self, event: pygame.event.Event) -> None:
        """Pass every event here. None is taken from the game."""
        self._held = keys.held_after(event, self._held, _KEYS)
        if event.type == pygame.MOUSEWHEEL:
            notches = getattr(event, "precise_y", 0) or event.y
            ends = checks.span("distance_range", self.distance_range)
            low, high = (math.log(max(end, checks.MIN_LENGTH) / self._distance) for end in ends)
            zoom = self._zoom - notches * math.log(ZOOM_STEP)
            self._zoom = min(max(zoom, min(low, 0)), max(high, 0))
        elif event.type == pygame.MOUSEMOTION:
            (x, y), (_, middle, right, *_) = event.rel, getattr(event, "buttons", (0, 0, 0))
            if middle and self._following is None:
                foreshortening = math.sin(math.radians(max(self._pitch, 20)))
                self._pan(-x * DRAG_RATE, y * DRAG_RATE / foreshortening)
            elif middle or right:
                self._heading += x * self.sensitivity
                pitch = self._pitch + y * self.sensitivity
                self._pitch = min(max(pitch, min(MIN_PITCH, self._pitch)), 90)
                self._dragging = self._looking = True
            else:
                self._dragging = False
                return
            self._place()
        elif event.type in (pygame.MOUSEBUTTONUP, pygame.WINDOWFOCUSLOST):
            self._dragging = False

    def update(self, seconds: float) -> None:
        """Move on by the time that the last frame took. Call it after moving the Prop."""
        seconds = checks.number("seconds", seconds, 0)
        zoom = self._zoom * _eased(seconds, ZOOM_TIME)
        self._distance, self._zoom = self._distance * math.exp(zoom), self._zoom - zoom
        if self._following is not None:
            self._follow(seconds)
        elif not self._steered:  # a game that moves the target itself has its own use for the keys
            right, ahead = (
                keys.axis(self._held, *a) for a in (("right", "left"), ("forward", "back"))
            )
            pace = PAN_RATE * seconds / max(1, math.hypot(right, ahead))
            self._pan(right * pace, ahead * pace)
            self._heading += keys.axis(self._held, "turn right", "turn left") * TURN_RATE * seconds
            if self._pose.stands:
                self._move_to(Pose((self._target.x, self._target.z)), seconds)
        self._place(seconds)
        self._updated, self._steered = True, False

    def _aim_at(self, target: Any) -> None:
        is_prop = hasattr(target, "position")
        self._pose = Pose.of_prop(target) if is_prop else Pose.of_point(target)
        self._following = target if is_prop else None
        self._target = self._pose.aim(self.ground)

    def _follow(self, seconds: float) -> None:
        was, now = self._pose, Pose.of_prop(self._following, self._pose)
        set_off = now.heading != was.heading or (now.has_front and now.place != was.place)
        self._looking = self._dragging or (self._looking and not set_off)
        if self.chasing and not self._looking:
            behind = math.remainder(now.heading - self._heading, 360)
            self._heading += behind * _eased(seconds, CHASE_TIME)
        self._move_to(now, seconds)

    def _pan(self, right: float, ahead: float) -> None:
        """Move a point by so many distances, at its height above the ground, but not off a map."""
        if not (right or ahead):
            return
        back, (x, y, z) = boom.backwards(self._heading, 0) * self._distance, self._target
        start = np.array([x, z])
        end = start + np.array([back.z * right - back.x * ahead, -back.x * right - back.z * ahead])
        if ground := self.ground:
            corners = np.reshape([*start, *land_of(ground).bounds.sides], (3, 2))
            end = end.clip(corners.min(axis=0), corners.max(axis=0))
            if not self._pose.stands:
                y += ground.get_height(*end) - ground.get_height(x, z)
        self._target = glm.dvec3(end[0], y, end[1])

    def _move_to(self, pose: Pose, seconds: float) -> None:
        """The target stays in the middle of the picture, but rides over bumps in the ground."""
        self._pose, aim = pose, pose.aim(self.ground)
        if pose.stands:
            lag = (self._target.y - aim.y) * (1 - _eased(seconds, BUMP_TIME))
            most = MAX_LAG * self._distance
            aim.y += min(max(lag, -most, -pose.middle / 2), most)  # never under the ground
        self._target = aim

    def _place(self, seconds: float = 0) -> None:
        """Put the eye at the end of the boom."""
        ground, target, distance, pitch = self.ground, self._target, self._distance, self._pitch
        if ground and self.orthographic:
            pitch = max(pitch, MIN_PITCH)
        elif ground:
            lowest = boom.lowest_pitch(ground, target, self._heading, distance)
            gap = lowest + EASY_MARGIN - self._floor
            share = _eased(seconds, RISE_TIME if gap > 0 else SINK_TIME) if self._updated else 1
            self._floor = max(self._floor + gap * share, lowest + LEAST_MARGIN)
            pitch = max(pitch, self._floor)
        self._tilt = min(max(pitch, -MAX_PITCH), MAX_PITCH)
        back = boom.backwards(self._heading, self._tilt)
        eye = target + back * distance
        if ground and eye.y < (least := ground.get_height(eye.x, eye.z) + CLEARANCE * distance):
            if self.orthographic:  # backing away changes nothing in the picture
                eye = target + back * self._depth()[0]
            else:
                eye.y = least
        self._position = eye

    def _half_height(self) -> float:
        """Of the picture at the target, in world units."""
        return self._distance * math.tan(
            math.radians(checks.number("fov", self.fov, 0.01, 179)) / 2
        )

    def _depth(self) -> Pair:
        pitch = max(self._tilt, MIN_PITCH)
        return boom.parallel_depth(self.ground, self._target, pitch, self._half_height())

    def _near(self, distance: float) -> float:
        return NEAR * distance

    def _transforms(self, aspect: float) -> tuple[Any, Any]:
        view, projection = super()._transforms(aspect)
        if self.orthographic:
            (before, beyond), away = self._depth(), glm.distance(self._position, self._target)
            near = away - before if self.near is None else self.near
            far = min(self.far, max(away, near) + beyond)
            zoom = 1 / self._half_height()
            projection = glm.scale(glm.dvec3(zoom / aspect, zoom, 2 / (near - far)))
            projection[3, 2] = (near + far) / (near - far)
        return view, projection


def _eased(seconds: float, time: float) -> float:
    """The share of a gap that closes in `seconds`, the same at any frame rate."""
    return -math.expm1(-seconds / time)
