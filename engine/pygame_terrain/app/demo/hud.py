"""The panels and notices over the picture, and their handling of the mouse."""

import time
from collections.abc import Iterator

import pygame

import pygame_terrain as pt

from ..messages import tell
from . import dashboard, filters, menu, panel, sun
from .controls import Controls
from .workbench import Workbench

KEYS = (
    ("W A S D", "move; Space up, Q down, Shift fast"),
    ("mouse", "a click looks round; Esc frees it"),
    ("Tab", "walk or fly"),
    ("G  F", "generator, fault profile"),
    ("P  N  I  Y", "preset, new seed, endless, rivers"),
    ("+  -  0", "smooth more, less (tap or hold), none"),
    ("B  C", "filter, GPU or CPU"),
    ("1 2 3 4", "raise, lower, smooth, flatten"),
    ("5 6 7  R", "paint, road, water, next paint"),
    ("Ctrl Z Y S", "undo, redo, save the heights"),
    ("F5  F9", "save the level, open it"),
    ("X  M  V", "wireframe, normals, other views"),
    ("T  L  O  U", "time of day, palette, sea, foliage"),
    ("K  J", "quality, flat shading"),
    ("H  F12", "hide the panels, screenshot"),
)
NOTICE_SECONDS = 4
Layer = tuple[pygame.Surface, tuple[int, int]]


class Notices:
    """The last thing that the demo had to say. It goes to the terminal too."""

    def __init__(self) -> None:
        self._text, self._ends = "", 0.0

    @property
    def current(self) -> str:
        return self._text if time.monotonic() < self._ends else ""

    def say(self, text: str, seconds: float = NOTICE_SECONDS) -> None:
        if text != self.current:
            tell(text)
        self._text, self._ends = text, time.monotonic() + seconds


class Hud:
    def __init__(
        self, bench: Workbench, camera: pt.FlyCamera, controls: Controls, notices: Notices
    ) -> None:
        self._bench, self._camera, self._controls, self._notices = bench, camera, controls, notices
        self.frame_rate = 0.0
        self._shown = "few"
        self._held: str | None = None  # the slider that the mouse has hold of

    def show_next(self) -> None:
        self._shown = menu.after(self._shown, ("few", "all", "none"))

    def handle_event(self, event: pygame.event.Event) -> bool:
        """Returns whether the event was for the panel alone."""
        left = getattr(event, "button", None) == pygame.BUTTON_LEFT
        if event.type == pygame.MOUSEBUTTONDOWN and left and self._covers(event.pos):
            self._controls.settle()
            if (name := dashboard.under(event.pos)) in dashboard.TRACKS:
                self._held = name
                self._drag(event.pos)
            elif name:
                self._controls.tools.choose(name)
            return True
        if self._held and event.type == pygame.MOUSEMOTION:
            self._drag(event.pos)
            return True
        lifted = event.type == pygame.MOUSEBUTTONUP and left
        if self._held and (lifted or event.type == pygame.WINDOWFOCUSLOST):
            self._held = None
            self._controls.melt.release()
        return False

    def layers(self, size: tuple[int, int]) -> Iterator[Layer]:
        (width, height), tools, box = size, self._controls.tools, dashboard.BOX
        if self._shown != "none":
            yield dashboard.drawn(self._reading()), box.topleft
        if self._shown == "all":
            keys = panel.table(KEYS)
            yield panel.table(self._status()), (box.left, box.bottom + panel.GAP)
            yield keys, (max(width - keys.get_width() - box.left, box.right + 4), box.top)
        if self._camera.captured and tools.tool:
            yield panel.crosshair(), (width // 2 - 4, height // 2 - 4)
        hint = tools.hint if tools.tool and self._shown != "none" else ""
        if words := self._notices.current or hint:
            notice = panel.notice(words, width * 2 // 3)
            yield notice, ((width - notice.get_width()) // 2, height - notice.get_height() - 20)

    def _covers(self, pixel: tuple[int, int]) -> bool:
        usable = self._shown != "none" and not self._camera.captured
        return usable and dashboard.BOX.collidepoint(pixel)

    def _drag(self, pixel: tuple[int, int]) -> None:
        if self._held == "Smooth":
            self._controls.melt.drag(dashboard.share_along(self._held, pixel))
        elif self._held == "Time":
            sun.drag(self._bench.terrain.look, dashboard.share_along(self._held, pixel))

    def _reading(self) -> dashboard.Reading:
        bench, look, passes = self._bench, self._bench.terrain.look, self._controls.melt.passes
        state = bench.wanted
        title = state.name
        if state.name in menu.FAULTED and self._controls.profile != menu.PROFILES[0]:
            title += f" ({self._controls.profile})"
        remark = bench.state.filter + ("" if bench.smoother.on_gpu else ", CPU")
        if state.stretch != 1:
            remark = f"{state.stretch:.2g} times as steep"
        sliders = (
            (filters.share_of(passes), f"{passes:.0f} pass{'' if round(passes) == 1 else 'es'}"),
            (sun.share_of_day(look), sun.clock(look)),
        )
        other_kind = "back to a map" if state.endless else "endless world"
        keys = (
            ("WASD", "walk" if self._camera.walking else "fly"),
            ("N", "new land") if state.recipe else ("G", "generate land"),
            ("Esc", "free the mouse") if self._camera.captured else self._way_to_look(),
            ("I", other_kind) if state.recipe else ("P", "a preset"),
            ("+  \N{EN DASH}", "hold to melt"),
            ("H", "all the keys"),
        )
        progress = f"making {bench.making.progress:.0%}" if bench.making else ""
        return dashboard.Reading(
            title[:40], progress or remark, sliders, self._controls.tools.tool, keys
        )

    def _way_to_look(self) -> tuple[str, str]:
        return ("Right", "drag to look") if self._controls.tools.tool else ("Click", "look round")

    def _status(self) -> panel.Rows:
        bench, terrain, recipe = self._bench, self._bench.terrain, self._bench.wanted.recipe
        return (
            ("seed", str(recipe.seed)[:24] if recipe else "none"),
            ("size", "endless" if terrain.world else "{} x {}".format(*terrain.size)),
            ("filter", f"{bench.state.filter}, {'GPU' if bench.smoother.on_gpu else 'CPU'}"),
            ("last took", bench.smoother.last_took or "-"),
            ("view", terrain.look.debug or "lit"),
            ("frames", f"{self.frame_rate:.0f} a second, {terrain.quality} quality"),
            ("renderer", terrain.renderer[:32]),
        )
