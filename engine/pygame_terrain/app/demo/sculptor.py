"""Sculpting with the mouse."""

import pygame

import pygame_terrain as pt

from .workbench import Workbench

TOOLS = "raise", "lower", "smooth", "flatten"


class Sculptor:
    """Works at the pointer, or at the middle of the window while the camera has the mouse."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.tool: str | None = None
        self._width = 0.045  # the brush's radius, in map widths
        self._pressed = self._clicked = False  # a click can be over within one frame
        self._level = 0.0  # where the stroke began
        self._left: object = None  # the bench's state after the stroke's last dab

    def choose(self, tool: str) -> None:
        """Take up a tool, or put it down if it is in hand."""
        self.tool, self._pressed = None if tool == self.tool else tool, False

    def handle_event(self, event: pygame.event.Event) -> bool:
        """Returns whether the event was for the brush."""
        if self.tool is None:
            return False
        if event.type == pygame.MOUSEWHEEL:
            self._width = min(max(self._width * 1.15**event.y, 0.002), 0.3)
        elif event.type in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP) and event.button == 1:
            self._pressed = event.type == pygame.MOUSEBUTTONDOWN
            if self._pressed:
                self._clicked, self._left = True, None
        else:
            self._pressed &= event.type != pygame.WINDOWFOCUSLOST
            return False
        return True

    def update(self, camera: pt.FlyCamera, size: tuple[int, int], seconds: float) -> None:
        bench, terrain = self._bench, self._bench.terrain
        pixel = (size[0] / 2, size[1] / 2) if camera.captured else pygame.mouse.get_pos()
        hit = terrain.raycast(*camera.ray(pixel, size)) if self.tool else None
        working, self._clicked = self._pressed or self._clicked, False
        if hit is None:
            terrain.look.ring = None
            return
        x, y, z = hit.point
        radius = max(self._width * max(terrain.extent), 1.5 * max(terrain.cell_size))
        terrain.look.ring = brush = pt.Brush(x, z, radius, min(1, 6 * seconds))
        if working:
            same_stroke = self._left is bench.state
            self._level = self._level if same_stroke else y
            bench.sculpt(self._step(radius), brush, same_stroke=same_stroke)
            self._left = bench.state

    def _step(self, radius: float) -> pt.Step:
        if self.tool == "smooth":
            return pt.Gaussian(min(max(radius / max(self._bench.terrain.cell_size) / 6, 1), 16))
        if self.tool == "flatten":
            return pt.Flatten(self._level)
        return pt.Raise(radius * (0.07 if self.tool == "raise" else -0.07))
