"""Sculpting, painting, laying roads and pouring water with the mouse."""

import math
from functools import partial

import pygame

import pygame_terrain as pt

from . import menu
from .running_water import RunningWater
from .state import Dab
from .workbench import Workbench

Point = tuple[float, float, float]
TOOLS = "raise", "lower", "smooth", "flatten", "paint", "road", "water"
PAINTS = {
    "wheat": pt.Material("#c9b458", mottle=0.6),
    "earth": pt.Material("#7a5a3c"),
    "scorch": pt.Material("#241c16"),
    "snow": pt.Material("#eef2f6"),
    "heather": pt.Material("#8a5a96", mottle=0.6),
    "rub out": None,
}
FLOW, PAINT_FLOW = 6, 20  # a brush's strength, for each second that it is down
PAINT_HARDNESS = 0.5
LEAP = 8  # a stroke that jumps more brush radii than this in one frame is not joined up
ROAD_WIDTH = 0.22  # in brush radii
SPOUT, POURING = 0.3, 1.0  # the radius of poured water, in brush radii, and its own radii a second
MAX_ENDLESS_RADIUS, ENDLESS_REACH = 160, 600  # cells; a ray makes all the land that it crosses


class Tools:
    """The mouse's tools. They act at the pointer, or mid-window while the camera has the mouse."""

    def __init__(self, bench: Workbench, camera: pt.FlyCamera) -> None:
        self._bench, self._camera = bench, camera
        self.tool: str | None = None
        self.paint = next(iter(PAINTS))
        self._size = 0.045  # the brush's radius, in map widths
        self._pressed = False
        # Where the pointer has been dragged since the last frame.
        self._trail: list[tuple[int, int]] = []
        self._stroke: list[Dab] = []
        self._points: list[Point] = []  # of the stroke so far
        self._pegs = pt.Prop(pt.Model.cylinder(0.12, 1, color="#ff8c2b"), (0, 0))  # of a road
        self._water = RunningWater(bench)
        self._seconds = 1 / 60  # how long the last frame took

    @property
    def hint(self) -> str:
        if self.tool == "paint":
            return f"Drag to paint: {self.paint}. R is the next paint, and the wheel sizes it"
        water = "draw a river" if self._draws_a_line else "pour water"
        what = {"road": "lay a road", "water": water}.get(str(self.tool), f"{self.tool} the land")
        return f"Drag to {what}. The wheel sizes it"

    @property
    def _draws_a_line(self) -> bool:
        """A World has no live water, so there the water tool draws rivers."""
        return self.tool == "road" or (self.tool == "water" and bool(self._bench.terrain.world))

    def choose(self, tool: str) -> None:
        """Take up a tool, or put it down if it is in hand."""
        self.finish()
        self.tool = None if tool == self.tool else tool

    def finish(self) -> None:
        """End the stroke. In a slow frame, all of it may have come since the last `update`."""
        self._pressed = False
        if self._trail or self._points:
            self.update(self._seconds)
        self._points = []
        self._water.stop()

    def next_paint(self) -> None:
        if self.tool == "paint":
            self.paint = menu.after(self.paint, PAINTS)
        else:
            self.choose("paint")

    def handle_event(self, event: pygame.event.Event) -> bool:
        """Returns whether the event was for the tool alone."""
        if self.tool is None:
            return False
        if event.type == pygame.MOUSEWHEEL:
            self._size = min(max(self._size * 1.15**event.y, 0.002), 0.3)
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self.finish()
            self._pressed, self._trail, self._stroke = True, [event.pos], []
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
            self._pressed = False
        else:
            if event.type == pygame.MOUSEMOTION and self._pressed:
                self._trail.append(event.pos)
            self._pressed &= event.type != pygame.WINDOWFOCUSLOST
            return False
        return True

    def update(self, seconds: float) -> None:
        self._seconds = seconds
        terrain, trail, self._trail = self._bench.terrain, self._trail, []
        self._pegs.kill()
        if self.tool is None:
            terrain.look.ring = None
            return
        pointer, radius = pygame.mouse.get_pos(), self._radius()
        aimed = self._aim([pointer])
        terrain.look.ring = pt.Brush(aimed[0][0], aimed[0][2], radius) if aimed else None
        points = self._aim(trail) if trail else aimed if self._pressed else []
        if self._draws_a_line:
            self._lay_line(points, 2 * radius)
        elif points:
            self._points = [*self._points[:1], *self._points[-1:], *points]
            self._bench.edit(self._dab(radius, seconds), self._stroke)
            if self.tool != "paint":
                self._water.disturb(points[-1][0], points[-1][2], radius)
        self._water.update(seconds, self._stroke)

    def _aim(self, pixels: list[tuple[int, int]]) -> list[Point]:
        camera, terrain, size = self._camera, self._bench.terrain, pygame.display.get_window_size()
        sights = [(size[0] // 2, size[1] // 2)] if camera.captured else pixels
        reach = ENDLESS_REACH * max(terrain.cell_size) if terrain.world else math.inf
        hits = (terrain.raycast(*camera.ray(pixel, size), reach) for pixel in sights)
        return [(hit.point[0], hit.point[1], hit.point[2]) for hit in hits if hit is not None]

    def _radius(self) -> float:
        terrain = self._bench.terrain
        cell, size = max(terrain.cell_size), self._size
        if self._draws_a_line:
            size *= ROAD_WIDTH / 2
        elif self.tool == "water":
            size *= SPOUT
        if terrain.world:
            return cell * min(max(size * terrain.world.span, 1.5), MAX_ENDLESS_RADIUS)
        return max(size * max(terrain.extent), 1.5 * cell)

    def _dab(self, radius: float, seconds: float) -> Dab:
        """This frame's change. `_points` has the stroke's first point, then its latest path."""
        terrain, (x, _, z), level = self._bench.terrain, self._points[-1], self._points[0][1]
        if self.tool == "paint":
            way = self._points[1:] or self._points
            # The pointer jumped over a ridge, to the land beyond.
            if math.dist(way[0], way[-1]) > LEAP * radius:
                way = way[-1:]
            strength = min(1, PAINT_FLOW * seconds)
            line = pt.Brush.along(way, radius, strength, hardness=PAINT_HARDNESS)
            return partial(terrain.paint, PAINTS[self.paint], line)
        if self.tool == "water":
            return partial(terrain.pour, POURING * radius * seconds, pt.Brush(x, z, radius))
        step: pt.Step
        if self.tool == "smooth":
            step = pt.Gaussian(min(max(radius / max(terrain.cell_size) / 6, 1), 16))
        elif self.tool == "flatten":
            step = pt.Flatten(level)
        else:
            step = pt.Raise(radius * (0.07 if self.tool == "raise" else -0.07))
        return partial(terrain.apply, step, brush=pt.Brush(x, z, radius, min(1, FLOW * seconds)))

    def _lay_line(self, points: list[Point], width: float) -> None:
        """Mark a road or a river with pegs while the button is down, and build it on release."""
        terrain, way = self._bench.terrain, self._points
        for point in points:
            if not way or math.dist(point, way[-1]) > 2 * width:
                way.append(point)
        if way and self._pressed:
            self._pegs.position, self._pegs.size = [(x, z) for x, _, z in way], width
            terrain.props.add(self._pegs)
        elif way:
            self._points = []
            if len(way) > 1 and self.tool == "road":
                self._bench.edit(lambda merge: terrain.road(way, width), [])
            elif len(way) > 1:
                downhill = way if way[0][1] >= way[-1][1] else way[::-1]
                self._bench.edit(lambda merge: terrain.river(downhill, width), [])
