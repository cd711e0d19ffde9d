"""A camera that the keyboard and mouse steer."""

import math
from functools import partial
from typing import Any, Self

import numpy as np
import pygame
from pyglm import glm

from .. import checks
from ..land.grid import Grid
from ..land.ground import Ground, checked_ground, land_of
from ..land.landscape import surface_of
from ..land.worlds.endless_grid import EndlessGrid
from ..rect import Rect
from ..render.camera import NO_ROLL, Camera, Point, take_roll, upward
from . import keys

_KEYS = (
    ("forward", pygame.KSCAN_W, pygame.K_w),
    ("back", pygame.KSCAN_S, pygame.K_s),
    ("left", pygame.KSCAN_A, pygame.K_a),
    ("right", pygame.KSCAN_D, pygame.K_d),
    ("up", pygame.KSCAN_SPACE, pygame.K_SPACE),
    ("up", pygame.KSCAN_E, pygame.K_e),
    ("down", pygame.KSCAN_Q, pygame.K_q),
    ("fast", pygame.KSCAN_LSHIFT, pygame.K_LSHIFT),
    ("fast", pygame.KSCAN_RSHIFT, pygame.K_RSHIFT),
    ("turn left", pygame.KSCAN_LEFT, pygame.K_LEFT),
    ("turn right", pygame.KSCAN_RIGHT, pygame.K_RIGHT),
    ("look up", pygame.KSCAN_UP, pygame.K_UP),
    ("look down", pygame.KSCAN_DOWN, pygame.K_DOWN),
)
FAST = 4
TURN_RATE = 90  # degrees a second, for the arrow keys
# In eye heights and seconds.
WALK, JUMP, GRAVITY = 4.0, 4.5, 11.0
SURVEY = 256  # the most samples of a World, along a side, that are made to find a first view


class FlyCamera(Camera):
    """WASD to move, Space or E up, Q down, Shift for speed, and the mouse or arrows to look.

    A left click captures the mouse and Esc frees it; dragging with the right button looks without
    capturing. The camera stays `eye_height` above its `ground`, and with `walking` set it falls to
    that height and Space jumps. `speed` is in world units a second, and `sensitivity` in degrees
    a pixel. All of these are attributes too. `roll` is as for a Camera.
    """

    def __init__(
        self,
        position: Point,
        target: Point,
        *,
        fov: float = 60,
        ground: Ground | None = None,
        speed: float = 50,
        eye_height: float = 1.8,
        sensitivity: float = 0.12,
        roll: float = NO_ROLL,
    ) -> None:
        self.ground = ground
        self.speed = checks.positive("speed", speed)
        self.eye_height = checks.positive("eye_height", eye_height)
        self.sensitivity = checks.number("sensitivity", sensitivity)
        self.walking = False
        self._held: keys.Held = frozenset()
        self._captured = self._settling = False
        self._climb = 0.0
        super().__init__(position, target, fov=fov, roll=roll)

    @classmethod
    def over(cls, terrain: Ground, *, fov: float = 60, roll: float = NO_ROLL) -> Self:
        """A good first view of a Terrain, a Heightmap or a World, at a speed that suits it."""
        if isinstance(land := land_of(checked_ground("terrain", terrain)), Grid):
            camera = cls._over_map(terrain, fov)
        elif area := land.pipeline.top.real_area:
            camera = cls._over_real_land(terrain, land, area, fov)
        else:
            camera = cls._over_endless(terrain, land, fov)
        take_roll(camera, roll)
        return camera

    @classmethod
    def _over_map(cls, terrain: Ground, fov: float) -> Self:
        """From the south, with all of it in view."""
        (west, north), (across, down) = terrain.origin, terrain.extent
        x, z = np.meshgrid(west + np.linspace(0, across, 33), north + np.linspace(0, down, 33))
        heights, width = terrain.get_height(x, z), max(across, down)
        middle, top = float(heights.mean()), terrain.height_range[1]
        # Land too tall for its width needs a step back to fit in.
        back = 0.53 * down + max(0, 1.6 * (top - middle) - 0.25 * width) + 0.3 * (width - down)
        height = max(middle + 0.2 * width, float(heights[22:, 8:25].max()) + 0.12 * width)
        eye = west + 0.5 * across, height, north + 0.5 * down + back
        target = eye[0], middle + 0.15 * (top - middle), north + 0.56 * down
        eye_height = 1.8 * max(terrain.cell_size) * min(1, max(terrain.size) / 32)
        return cls(eye, target, fov=fov, ground=terrain, speed=width / 8, eye_height=eye_height)

    @classmethod
    def _over_endless(cls, ground: Ground, land: EndlessGrid, fov: float) -> Self:
        """Above the hills just ahead, with the horizon in view."""
        from ..land.queries import vista

        style, cell = surface_of("terrain", ground)[1], max(land.cell_size)
        (x, z), (east, south) = vista.choose(land, style)
        width, nearby = land.span * cell, np.linspace(0, min(land.span // 8, SURVEY) * cell, 17)
        aside, ahead = np.meshgrid(nearby - nearby[-1] / 2, nearby)
        heights = ground.get_height(
            x + ahead * east - aside * south, z + ahead * south + aside * east
        )
        sea = -math.inf if style.water_level is None else style.water_level
        height = max(float(np.max(heights)), sea) + 0.05 * width
        target = x + 0.25 * width * east, height - 0.05 * width, z + 0.25 * width * south
        return cls(
            (x, height, z), target, fov=fov, ground=ground, speed=width / 12, eye_height=1.8 * cell
        )

    @classmethod
    def _over_real_land(cls, ground: Ground, land: EndlessGrid, area: Rect, fov: float) -> Self:
        """Looking north, over the middle of the tiles."""
        from ..land.queries import vista

        (x, z), cell = vista.on_real_land(land, area), max(land.cell_size)
        side = min(land.span * cell, max(area.width, area.depth))
        top = float(np.max(ground.get_height(x, z + np.linspace(0, 0.1 * side, 33))))
        eye, target = (x, top + 0.02 * side, z + 0.1 * side), (x, top, z - 0.1 * side)
        return cls(eye, target, fov=fov, ground=ground, speed=side / 12, eye_height=1.8 * cell)

    @property
    def captured(self) -> bool:
        """Whether the mouse is hidden and steers the view. Assign to capture or free it."""
        return self._captured

    @captured.setter
    def captured(self, captured: bool) -> None:
        if captured != self._captured and pygame.display.get_init():
            pygame.event.set_grab(captured)
            pygame.mouse.set_visible(not captured)
        self._settling = captured and not self._captured
        self._captured = captured

    def handle_event(self, event: pygame.event.Event) -> None:
        """Pass every event here. None is taken from the game."""
        self._held = keys.held_after(event, self._held, _KEYS)
        if event.type == pygame.KEYDOWN:
            if getattr(event, "key", 0) == pygame.K_ESCAPE:
                self.captured = False
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self.captured = True
        elif event.type == pygame.MOUSEMOTION:
            # Capturing moves the pointer, and that can arrive as one large motion.
            jumped, self._settling = self._settling and math.hypot(*event.rel) > 150, False
            if not jumped and (self._captured or getattr(event, "buttons", (0, 0, 0))[2]):
                self._turn(event.rel[0] * self.sensitivity, -event.rel[1] * self.sensitivity)
        elif event.type == pygame.WINDOWFOCUSLOST:
            self.captured = False

    def update(self, seconds: float) -> None:
        """Move on by the time that the last frame took."""
        seconds = checks.number("seconds", seconds, 0)
        axis = partial(keys.axis, self._held)
        yaw, pitch = axis("turn right", "turn left"), axis("look up", "look down")
        if yaw or pitch:
            self._turn(yaw * TURN_RATE * seconds, pitch * TURN_RATE * seconds)
        self._matrices((1, 1))  # which refuses a camera that looks nowhere
        sight, up = self.target - self.position, glm.dvec3(0, 1, 0)
        right: Any = glm.normalize(glm.cross(sight, upward(sight)))  # level, however it is rolled
        on_foot = self.walking and self.ground is not None
        ahead = glm.cross(up, right) if on_foot else glm.normalize(sight)
        way = ahead * axis("forward", "back") + right * axis("right", "left")
        way += up * (0 if on_foot else axis("up", "down"))
        pace = (WALK * self.eye_height if on_foot else self.speed) * (FAST if axis("fast") else 1)
        position = self.position + way * (pace * seconds / max(1, glm.length(way)))
        if self.ground is not None:
            if on_foot:
                self._walk(position, self.ground, seconds, axis("up") > 0)
            position.y = max(position.y, self._lowest(position, self.ground))
        if position != self.position:
            self.position, self.target = position, position + sight

    def _walk(self, position: glm.dvec3, ground: Ground, seconds: float, jump: bool) -> None:
        """Keep `position` on the land, and let it fall or jump."""
        west, north, east, south = land_of(ground).bounds.sides
        position.x, position.z = (
            min(max(position.x, west), east),
            min(max(position.z, north), south),
        )
        before = self.position.y - self._lowest(self.position, ground)
        if before <= 1e-6 * self.eye_height:
            self._climb = JUMP * self.eye_height if jump else 0
            if not jump:  # feet stay on a slope that falls away
                position.y = self._lowest(position, ground)
                return
        fall = GRAVITY * self.eye_height * seconds
        position.y += (self._climb - fall / 2) * seconds
        self._climb -= fall

    def _lowest(self, position: glm.dvec3, ground: Ground) -> float:
        return ground.get_height(position.x, position.z) + self.eye_height

    def _turn(self, right: float, up: float) -> None:
        sight = self.target - self.position
        level = math.hypot(sight.x, sight.z)
        yaw = (math.atan2(sight.x, -sight.z) if level else 0) + math.radians(right)
        pitch = min(max(math.atan2(sight.y, level) + math.radians(up), -1.55), 1.55)
        way = math.sin(yaw) * math.cos(pitch), math.sin(pitch), -math.cos(yaw) * math.cos(pitch)
        self.target = self.position + glm.dvec3(*way) * glm.length(sight)

    def _near(self, distance: float) -> float:
        return self.eye_height / 8
