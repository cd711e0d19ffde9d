"""Starting the demo, and its frames."""

import os
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path

import pygame

import pygame_terrain as pt

from .. import pictures, sources
from ..messages import one_line, tell
from . import keyboard, menu, panel
from .controls import KEYS, Controls
from .workbench import State, Workbench

FIRST_SEED, FIRST_PASSES = 2, 2
BRIEF_FLIGHT = 20  # frames, where there is no display
NOTICE_SECONDS = 4


def run(options: Namespace) -> None:
    screenshot = Path(options.screenshot) if options.screenshot else None
    if screenshot:
        pictures.check(screenshot)
    state, land = _first_land(options)
    offscreen = not _has_display()
    if not offscreen:
        pt.open_window(options.resolution, title="pygame-terrain")
    with pt.Terrain(land, offscreen=offscreen, quality=options.quality) as terrain:
        bench = Workbench(terrain, state)
        if options.source is None:
            bench.smooth(state.filter, FIRST_PASSES)
        if offscreen:
            screenshot = screenshot or pictures.unused("terrain-screenshot")
            pictures.save(_fly_unseen(terrain, options), screenshot)
            tell(f"There is no display, so the demo flew offscreen and saved {screenshot}")
            return
        demo = Demo(bench, options)
        for _ in range(options.frames) if options.frames else count():
            if not demo.frame():
                break
        if screenshot:
            demo.screenshot(screenshot)


def _first_land(options: Namespace) -> tuple[State, pt.Heightmap]:
    if options.source is None:
        name = next(iter(menu.GENERATORS))
        usual = pt.Recipe(steps=menu.steps(name, "step"), seed=FIRST_SEED, water_level=0)
        recipe = replace(usual, **sources.given(options, "size", "seed", "cell_size"))
    elif found := sources.recipe(options.source, options):
        path, recipe = Path(options.source), found
        name = path.name if path.suffix else f"{path.name.lower()} preset"
    else:
        land, stretch = sources.for_viewing(options.source, options)
        return State(Path(options.source).name, stretch=stretch), land
    return State(name, recipe), sources.generated(recipe)


def _has_display() -> bool:
    """Without one, SDL falls back on a driver that shows nothing, and does not say so."""
    hints = "DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"
    if sys.platform == "linux" and not any(map(os.environ.get, hints)):
        return False
    try:
        pygame.display.init()
    except pygame.error:
        return False
    return pygame.display.get_driver() not in ("offscreen", "dummy")


def _fly_unseen(terrain: pt.Terrain, options: Namespace) -> pygame.Surface:
    camera, frames = pt.FlyCamera.over(terrain), options.frames or BRIEF_FLIGHT
    camera.handle_event(pygame.event.Event(pygame.KEYDOWN, scancode=pygame.KSCAN_W))
    for _ in range(frames):
        camera.update(0.3 / frames)
        picture = terrain.render(camera, options.resolution)
    return picture


class Demo:
    def __init__(self, bench: Workbench, options: Namespace) -> None:
        self._bench, self._terrain = bench, bench.terrain
        self._controls = Controls(bench, options, self._say)
        self._overlay, self._clock = pt.Overlay(), pygame.time.Clock()
        self._camera = pt.FlyCamera.over(self._terrain)
        self._camera.captured = options.frames is None
        self._framed = self._terrain.extent
        self._notice, self._notice_ends = "", 0.0
        self._rate, self._next_look = 0.0, 0.0
        self._show_panel = True
        self._controls.plain |= {
            pygame.K_TAB: self._switch_walking,
            pygame.K_h: lambda: setattr(self, "_show_panel", not self._show_panel),
            pygame.K_F12: lambda: self.screenshot(pictures.unused("terrain-screenshot")),
        }

    def frame(self) -> bool:
        """Returns whether to go on."""
        seconds = min(self._clock.tick(240) / 1000, 0.2)
        for event in pygame.event.get():
            if event.type == pygame.QUIT:
                return False
            with self._forgiving():
                self._handle(event)
        size = pygame.display.get_window_size()
        with self._forgiving():
            if time.monotonic() > self._next_look:
                self._rate, self._next_look = self._clock.get_fps(), time.monotonic() + 0.4
                self._controls.reload()
            self._camera.update(seconds)
            self._controls.sculptor.update(self._camera, size, seconds)
        with self._forgiving():
            self._bench.draw(self._camera)
        if self._terrain.extent != self._framed:
            captured, self._framed = self._camera.captured, self._terrain.extent
            self._camera = pt.FlyCamera.over(self._terrain)
            self._camera.captured = captured
        for surface, corner in self._layers(size):
            self._overlay.draw(surface, corner)
        pygame.display.flip()
        return True

    def screenshot(self, path: Path) -> None:
        size = pygame.display.get_window_size()
        picture = self._terrain.render(self._camera, size)
        picture.blits(list(self._layers(size)))
        pictures.save(picture, path)
        self._say(f"Saved {path}")

    def _handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.DROPFILE:
            self._controls.open(Path(event.file))
        elif event.type == pygame.KEYDOWN:
            self._press(event)
        elif not self._controls.sculptor.handle_event(event):
            self._camera.handle_event(event)

    def _press(self, event: pygame.event.Event) -> None:
        # In some layouts a letter of ours lies where W, A, S or D does. It then needs Ctrl.
        plain, moves = self._controls.plain, getattr(event, "scancode", 0) in keyboard.MOVING
        if event.mod & (pygame.KMOD_CTRL | pygame.KMOD_GUI):
            actions = self._controls.with_ctrl | (plain if moves else {})
        else:
            self._camera.handle_event(event)
            actions = {} if moves else plain
        if key := keyboard.meant(event, actions):
            actions[key]()

    def _switch_walking(self) -> None:
        camera = self._camera
        camera.walking = not camera.walking
        if camera.walking:  # land at once, looking level
            (x, _, z), (ahead_x, _, ahead_z) = camera.position, camera.target
            y = self._terrain.get_height(x, z) + camera.eye_height
            camera.position, camera.target = (x, y, z), (ahead_x, y, ahead_z)

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        """Show a mistake or a warning, and carry on."""
        try:
            with warnings.catch_warnings(record=True) as caught:
                yield
        except (ValueError, OSError, MemoryError, pt.GraphicsError) as error:
            self._say(one_line(error), seconds=30)
        for warning in caught:
            self._say(one_line(warning.message))

    def _say(self, text: str, seconds: float = NOTICE_SECONDS) -> None:
        if text != self._notice or time.monotonic() > self._notice_ends:
            tell(text)
        self._notice, self._notice_ends = text, time.monotonic() + seconds

    def _layers(self, size: tuple[int, int]) -> Iterator[tuple[pygame.Surface, tuple[int, int]]]:
        width, height = size
        if self._show_panel:
            keys, status = panel.table(KEYS), panel.table(self._status())
            if keys.get_width() + status.get_width() + 30 <= width:
                yield from ((keys, (10, 10)), (status, (width - status.get_width() - 10, 10)))
            else:
                yield from ((status, (10, 10)), (keys, (10, status.get_height() + 20)))
        if self._camera.captured and self._controls.sculptor.tool:
            yield panel.crosshair(), (width // 2 - 4, height // 2 - 4)
        if time.monotonic() < self._notice_ends:
            notice = panel.notice(self._notice, width * 2 // 3)
            yield notice, ((width - notice.get_width()) // 2, height - notice.get_height() - 20)

    def _status(self) -> panel.Rows:
        bench, terrain, state = self._bench, self._terrain, self._bench.wanted
        name = panel.printable(state.name[:40])
        if state.name in menu.FAULTED:
            name += f" ({self._controls.profile})"
        passes = f"{bench.state.passes} pass{'' if bench.state.passes == 1 else 'es'}"
        steep = f", shown {bench.state.stretch:.2g} times as steep"
        doing = "walking" if self._camera.walking else "flying"
        return (
            ("land", f"{name}: {bench.progress:.0%}" if bench.busy else name),
            ("seed", str(state.recipe.seed)[:40] if state.recipe else "none"),
            ("size", "{} x {}".format(*terrain.size) + (steep if bench.state.stretch != 1 else "")),
            ("filter", f"{bench.state.filter}, {passes}, {'GPU' if bench.on_gpu else 'CPU'}"),
            ("last took", bench.smoothing_time or "-"),
            (
                "mode",
                ", ".join(filter(None, [doing, self._controls.sculptor.tool, terrain.look.debug])),
            ),
            ("frames", f"{self._rate:.0f} a second, {terrain.quality} quality"),
            ("renderer", terrain.renderer[:40]),
        )
