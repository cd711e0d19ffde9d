"""What each key of the demo does."""

import random
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pygame

import pygame_terrain as pt

from .. import pictures, sources
from . import menu
from .sculptor import TOOLS, Sculptor
from .workbench import Workbench

KEYS = (
    ("W A S D", "move; Space up, Q down, Shift fast"),
    ("mouse", "look; Esc frees it, a click takes it"),
    ("Tab", "walk or fly"),
    ("G  F", "generator, fault profile"),
    ("P  N", "preset, new seed"),
    ("+  -  0", "smooth more, less, not at all"),
    ("B  C", "filter, GPU or CPU"),
    ("1 2 3 4", "raise, lower, smooth, flatten (click, wheel)"),
    ("Ctrl Z Y S", "undo, redo, save the land"),
    ("X  M  V", "wireframe, normals, other views"),
    ("T  L  O", "time of day, palette, water"),
    ("K  J", "quality, flat shading"),
    ("H  F12", "hide this, screenshot"),
)
_SUNS = (250.0, 28.0), (272.0, 11.0), (284.0, 3.0), (95.0, 14.0), (170.0, 55.0)


class Controls:
    def __init__(self, bench: Workbench, options: Namespace, say: Callable[[str], None]) -> None:
        self._bench, self._look, self._say = bench, bench.terrain.look, say
        self.sculptor, self.profile = Sculptor(bench), "step"
        self._options = options
        self._watched: tuple[Path, object] | None = None
        if options.source and Path(options.source).suffix.lower() == ".toml":
            self._watched = Path(options.source), _stamp(Path(options.source))
        more, less, raw = (partial(self._smooth, by) for by in (1, -1, -len(menu.PASSES)))
        self.plain: dict[int, Callable[[], object]] = {
            pygame.K_g: lambda: self._generate(menu.after(bench.wanted.name, menu.GENERATORS)),
            pygame.K_f: self._next_profile,
            pygame.K_p: self._next_preset,
            pygame.K_n: self._new_seed,
            **dict.fromkeys((pygame.K_EQUALS, pygame.K_PLUS, pygame.K_KP_PLUS), more),
            **dict.fromkeys((pygame.K_MINUS, pygame.K_KP_MINUS), less),
            **dict.fromkeys((pygame.K_0, pygame.K_KP0), raw),
            pygame.K_b: self._next_filter,
            pygame.K_c: self._switch_processor,
            **{pygame.K_1 + n: partial(self.sculptor.choose, t) for n, t in enumerate(TOOLS)},
            pygame.K_x: partial(self._cycle, "debug", ("wireframe", None)),
            pygame.K_m: partial(self._cycle, "debug", ("normals", None)),
            pygame.K_v: partial(self._cycle, "debug", ("slope", "contours", "levels", None)),
            pygame.K_l: partial(self._cycle, "palette", pt.PALETTES),
            pygame.K_j: partial(self._cycle, "flat_shading", (True, False)),
            pygame.K_t: self._move_sun,
            pygame.K_o: self._switch_water,
            pygame.K_k: self._next_quality,
        }
        self.with_ctrl: dict[int, Callable[[], object]] = {
            pygame.K_z: bench.undo,
            pygame.K_y: bench.redo,
            pygame.K_s: self._save,
        }

    def open(self, path: Path) -> None:
        """Show a dropped file. The command line's options were about another."""
        self._options = Namespace()
        if path.suffix.lower() == ".toml":
            self._watched = path, None
            self.reload()
        else:
            self._bench.open(path.name, *sources.for_viewing(str(path), self._options))
            self._watched = None

    def reload(self) -> None:
        """Make the recipe's land again, if its file has changed."""
        if self._watched and (stamp := _stamp(self._watched[0])) not in (None, self._watched[1]):
            path = self._watched[0]
            self._watched = path, stamp
            if recipe := sources.recipe(str(path), self._options):
                self._bench.regenerate(path.name, recipe, 0)
                self._say(f"Loaded {path.name}")

    def _like_this(self, recipe: pt.Recipe) -> pt.Recipe:
        """With the size and seed of the land in hand."""
        now = self._bench.wanted.recipe or recipe
        return replace(recipe, size=now.size, seed=now.seed, cell_size=now.cell_size)

    def _generate(self, name: str) -> None:
        recipe = pt.Recipe(steps=menu.steps(name, self.profile), water_level=0)
        self._bench.regenerate(name, self._like_this(recipe), self._bench.wanted.passes)

    def _next_profile(self) -> None:
        self.profile, name = menu.after(self.profile, menu.PROFILES), self._bench.wanted.name
        self._generate(name if name in menu.FAULTED else "fault")

    def _next_preset(self) -> None:
        name = menu.after(self._bench.wanted.name.removesuffix(" preset"), pt.Recipe.presets())
        self._bench.regenerate(f"{name} preset", self._like_this(pt.Recipe.preset(name)), 0)

    def _new_seed(self) -> None:
        state = self._bench.wanted
        if state.recipe is None:
            self._say("A file has no seed: press G or P to generate land")
        else:
            recipe = replace(state.recipe, seed=random.randrange(100_000))
            self._bench.regenerate(state.name, recipe, state.passes)

    def _smooth(self, by: int) -> None:
        state = self._bench.state
        index = min(max(menu.PASSES.index(state.passes) + by, 0), len(menu.PASSES) - 1)
        if menu.PASSES[index] != state.passes:
            self._bench.smooth(state.filter, menu.PASSES[index])

    def _next_filter(self) -> None:
        state = self._bench.state
        self._bench.smooth(menu.after(state.filter, menu.FILTERS), state.passes)

    def _switch_processor(self) -> None:
        bench = self._bench
        bench.on_gpu = not bench.on_gpu
        bench.smooth(bench.state.filter, bench.state.passes)

    def _cycle(self, setting: str, choices: Any) -> None:
        setattr(self._look, setting, menu.after(getattr(self._look, setting), choices))

    def _move_sun(self) -> None:
        look = self._look
        look.sun_azimuth, look.sun_elevation = menu.after(
            (look.sun_azimuth, look.sun_elevation), _SUNS
        )

    def _switch_water(self) -> None:
        low, high = self._bench.terrain.height_range
        # A survey's sea is often a level floor at 0, which the water must cover.
        shore = 0 if self._bench.state.recipe else 0.005 * (high - low)
        usual = shore if low < 0 < high else low + 0.2 * (high - low)
        self._look.water_level = usual if self._look.water_level is None else None

    def _next_quality(self) -> None:
        terrain: Any = self._bench.terrain
        terrain.quality = menu.after(terrain.quality, ("low", "medium", "high"))

    def _save(self) -> None:
        path = pictures.unused("terrain-heights")
        sources.rescaled(self._bench.terrain.heightmap, self._bench.state.stretch).save(path)
        self._say(f"Saved the land as {path}")


def _stamp(path: Path) -> object:
    """None while the file is missing or empty, as it is in the middle of an editor's save."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status.st_size else None
