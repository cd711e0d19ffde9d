"""Starting the demo, and its frames."""

import os
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pygame

import pygame_terrain as pt

from .. import pictures
from ..messages import EXPECTED, one_line, tell
from . import opening
from .controls import Controls
from .files import Files
from .framing import Framing
from .hud import Hud, Notices
from .workbench import Workbench

BRIEF_FLIGHT = 20  # frames, where there is no display
POLL_SECONDS = 0.4  # between two looks at the frame rate and at a recipe's file
ERROR_SECONDS = 12


def run(options: Namespace) -> None:
    screenshot = Path(options.screenshot) if options.screenshot else None
    if screenshot:
        pictures.check(screenshot)
    first, offscreen = opening.first_land(options), not _has_display()
    if not offscreen:
        pt.open_window(options.resolution, title="pygame-terrain")
    bench = opening.workbench(first, options, offscreen)
    try:
        if offscreen:
            screenshot = screenshot or pictures.unused("terrain-screenshot")
            pictures.save(_fly_offscreen(bench, options), screenshot)
            tell(f"There is no display, so the demo flew offscreen and saved {screenshot}")
            return
        demo = Demo(bench, options)
        for number in range(1, options.frames + 1) if options.frames else count():
            if not demo.frame(wait=options.frames is not None and number in (1, options.frames)):
                break
        if screenshot:
            demo.screenshot(screenshot)
    finally:
        bench.release()


def _has_display() -> bool:
    """Whether there is a display. Without one, SDL silently uses a driver that shows nothing."""
    hints = "DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"
    if sys.platform == "linux" and not any(map(os.environ.get, hints)):
        return False
    try:
        pygame.display.init()
    except pygame.error:
        return False
    return pygame.display.get_driver() not in ("offscreen", "dummy")


def _fly_offscreen(bench: Workbench, options: Namespace) -> pygame.Surface:
    camera, frames = Framing(bench).camera, options.frames or BRIEF_FLIGHT
    camera.handle_event(pygame.event.Event(pygame.KEYDOWN, scancode=pygame.KSCAN_W))
    for number in range(1, frames + 1):
        camera.update(0.3 / frames)
        if number == frames:
            bench.terrain.wait(camera)
        picture = bench.terrain.render(camera, options.resolution)
    return picture


class Demo:
    def __init__(self, bench: Workbench, options: Namespace) -> None:
        self._bench, self._framing, self._notices = bench, Framing(bench), Notices()
        self._camera = self._framing.camera
        self._files = Files(bench, options, self._notices.say)
        self._controls = Controls(bench, self._camera, self._files, self._notices.say)
        self._controls.rivers = options.rivers
        self._hud = Hud(bench, self._camera, self._controls, self._notices)
        self._overlay, self._clock, self._next_poll = pt.Overlay(), pygame.time.Clock(), 0.0
        self._controls.plain |= {
            pygame.K_h: self._hud.show_next,
            pygame.K_F12: lambda: self.screenshot(pictures.unused("terrain-screenshot")),
        }

    def frame(self, *, wait: bool = False) -> bool:
        """Returns whether to go on. With `wait`, a World is drawn in full detail."""
        seconds = min(self._clock.tick(240) / 1000, 0.2)
        for event in pygame.event.get():
            if event.type == pygame.QUIT:
                return False
            with self._showing_errors():
                self._handle(event)
        size = pygame.display.get_window_size()
        with self._showing_errors():
            if time.monotonic() > self._next_poll:
                self._hud.frame_rate = self._clock.get_fps()
                self._next_poll = time.monotonic() + POLL_SECONDS
                self._files.reload()
            self._controls.melt.update(seconds)
            self._camera.update(seconds)
            self._controls.tools.update(seconds)
        with self._showing_errors(), self._bench.receiving(self._framing.follow) as terrain:
            if wait:
                terrain.wait(self._camera)
            terrain.draw(self._camera)
        for surface, corner in self._hud.layers(size):
            self._overlay.draw(surface, corner)
        pygame.display.flip()
        return True

    def screenshot(self, path: Path) -> None:
        size = pygame.display.get_window_size()
        with self._bench.receiving(self._framing.follow) as terrain:
            terrain.wait(self._camera)
            picture = terrain.render(self._camera, size)
        picture.blits(list(self._hud.layers(size)))
        pictures.save(picture, path)
        self._notices.say(f"Saved {path}")

    def _handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.DROPFILE:
            self._controls.settle()
            self._files.open(Path(event.file))
        elif not self._hud.handle_event(event):
            self._controls.handle_event(event)
        self._framing.follow()

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        """Show a mistake or a warning, and carry on."""
        try:
            with warnings.catch_warnings(record=True) as caught:
                yield
        except EXPECTED as error:
            self._notices.say(one_line(error), ERROR_SECONDS)
        for warning in caught:
            self._notices.say(one_line(warning.message))
