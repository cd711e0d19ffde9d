"""What each key of the demo does."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pygame

import pygame_terrain as pt

from . import filters, keyboard, menu, sun
from .files import Files
from .melt import Melt
from .tools import TOOLS, Tools
from .workbench import Workbench

Actions = dict[int, Callable[[], object]]


class Controls:
    def __init__(
        self, bench: Workbench, camera: pt.FlyCamera, files: Files, say: Callable[[str], None]
    ) -> None:
        self._bench, self._camera, self._say = bench, camera, say
        self.tools, self.melt, self.profile = Tools(bench, camera), Melt(bench), "step"
        self.rivers = True  # whether generators get them
        self._last_place = 0  # the scancode of the last key that did something
        more, less = partial(self.melt.hold, 1), partial(self.melt.hold, -1)
        self.plain: Actions = {
            pygame.K_TAB: self._switch_walking,
            pygame.K_g: self._next_generator,
            pygame.K_f: self._next_profile,
            pygame.K_p: self._next_preset,
            pygame.K_n: self._new_seed,
            pygame.K_i: self._switch_endless,
            pygame.K_y: self._switch_rivers,
            **dict.fromkeys((pygame.K_EQUALS, pygame.K_PLUS, pygame.K_KP_PLUS), more),
            **dict.fromkeys((pygame.K_MINUS, pygame.K_KP_MINUS), less),
            **dict.fromkeys(
                (pygame.K_0, pygame.K_KP0), lambda: bench.smooth(bench.state.filter, 0)
            ),
            pygame.K_b: self._next_filter,
            pygame.K_c: self._switch_processor,
            **{pygame.K_1 + n: partial(self.tools.choose, tool) for n, tool in enumerate(TOOLS)},
            pygame.K_r: self.tools.next_paint,
            pygame.K_x: partial(self._cycle, "debug", ("wireframe", None)),
            pygame.K_m: partial(self._cycle, "debug", ("normals", None)),
            pygame.K_v: partial(self._cycle, "debug", ("slope", "contours", "levels", None)),
            pygame.K_j: partial(self._cycle, "flat_shading", (True, False)),
            pygame.K_l: self._next_palette,
            pygame.K_u: lambda: bench.plant(not bench.planted),
            pygame.K_t: lambda: sun.advance(bench.terrain.look),
            pygame.K_o: self._switch_water,
            pygame.K_k: self._next_quality,
            pygame.K_F5: files.save_level,
            pygame.K_F9: files.open_level,
        }
        self._with_ctrl: Actions = {
            pygame.K_z: bench.undo,
            pygame.K_y: bench.redo,
            pygame.K_s: partial(files.save_heights, camera),
        }

    def handle_event(self, event: pygame.event.Event) -> None:
        if event.type == pygame.KEYDOWN:
            self._press(event)
            return
        lifted = event.type == pygame.KEYUP and getattr(event, "scancode", 0) == self._last_place
        if lifted or event.type == pygame.WINDOWFOCUSLOST:
            self.melt.release()
        if self.tools.handle_event(event):
            self.melt.release()
        else:
            self._camera.handle_event(event)

    def settle(self) -> None:
        """End a melt or a stroke, so that the next change is a step of its own."""
        self.melt.release()
        self.tools.finish()

    def _press(self, event: pygame.event.Event) -> None:
        # In some layouts a letter of ours lies where W, A, S or D does. It then needs Ctrl.
        place = getattr(event, "scancode", 0)
        moves = place in keyboard.MOVING
        if event.mod & (pygame.KMOD_CTRL | pygame.KMOD_GUI):
            actions = self._with_ctrl | (self.plain if moves else {})
        else:
            self._camera.handle_event(event)
            actions = {} if moves else self.plain
        if key := keyboard.meant(event, actions):
            self.settle()
            self._last_place = place
            actions[key]()

    def _switch_walking(self) -> None:
        camera = self._camera
        camera.walking = not camera.walking
        if camera.walking:  # land at once, looking level
            (x, _, z), (ahead_x, _, ahead_z) = camera.position, camera.target
            y = self._bench.terrain.get_height(x, z) + camera.eye_height
            camera.position, camera.target = (x, y, z), (ahead_x, y, ahead_z)

    def _make(self, name: str, recipe: pt.Recipe, passes: int) -> None:
        """With the size and seed of the land in hand, and endless if that is."""
        wanted = self._bench.wanted
        now = wanted.recipe or recipe
        recipe = replace(recipe, size=now.size, seed=now.seed, cell_size=now.cell_size)
        self._regenerate(name, recipe, passes, endless=wanted.endless)

    def _regenerate(self, name: str, recipe: pt.Recipe, passes: int, *, endless: bool) -> None:
        if name in menu.GENERATORS:
            recipe = menu.with_rivers(recipe, self.rivers)
        self._bench.regenerate(name, recipe, passes, endless=endless)

    def _switch_rivers(self) -> None:
        bench, state = self._bench, self._bench.wanted
        if state.recipe is None:
            rivers = pt.Rivers(sea_level=bench.terrain.look.water_level)
            bench.edit(partial(bench.terrain.apply, rivers), [])
            self._say("Rivers are carved into this land. Ctrl Z takes them out")
            return
        self.rivers = not menu.has_rivers(state.recipe)
        recipe = menu.with_rivers(state.recipe, self.rivers)
        bench.regenerate(state.name, recipe, state.passes, endless=state.endless)
        self._say(f"Rivers: {'on' if self.rivers else 'off'}")

    def _next_of(self, current: str, recipes: dict[str, pt.Recipe], passes: int) -> None:
        endless = self._bench.wanted.endless
        names = [name for name in recipes if not endless or menu.can_be_endless(recipes[name])]
        name = menu.after(current, names)
        self._make(name, recipes[name], passes)

    def _next_generator(self) -> None:
        recipes = {name: menu.recipe(name, self.profile) for name in menu.GENERATORS}
        self._next_of(self._bench.wanted.name, recipes, self._bench.wanted.passes)

    def _next_preset(self) -> None:
        recipes = {f"{name} preset": pt.Recipe.preset(name) for name in pt.Recipe.presets()}
        self._next_of(self._bench.wanted.name, recipes, 0)

    def _next_profile(self) -> None:
        self.profile, wanted = menu.after(self.profile, menu.PROFILES), self._bench.wanted
        name = wanted.name if wanted.name in menu.FAULTED else "fault"
        self._make(name, menu.recipe(name, self.profile), wanted.passes)

    def _new_seed(self) -> None:
        state = self._bench.wanted
        if state.recipe is None:
            self._say("A file has no seed: press G or P to generate land")
        else:
            recipe = replace(state.recipe, seed=random.randrange(100_000))
            self._bench.regenerate(state.name, recipe, state.passes, endless=state.endless)

    def _switch_endless(self) -> None:
        state = self._bench.wanted
        if state.recipe is None:
            self._say("A file's land stays as it is: press G or P to generate land first")
        elif state.endless or menu.can_be_endless(state.recipe):
            self._regenerate(state.name, state.recipe, state.passes, endless=not state.endless)
        else:
            self._say("This land needs a border: press G or P for land that can be endless")

    def _next_filter(self) -> None:
        state = self._bench.state
        self._bench.smooth(menu.after(state.filter, filters.FILTERS), state.passes)

    def _switch_processor(self) -> None:
        bench = self._bench
        bench.smoother.on_gpu = not bench.smoother.on_gpu
        bench.smooth(bench.state.filter, bench.state.passes)

    def _cycle(self, setting: str, choices: Any) -> None:
        look = self._bench.terrain.look
        setattr(look, setting, menu.after(getattr(look, setting), choices))

    def _next_palette(self) -> None:
        self._cycle("palette", pt.PALETTES)
        self._bench.plant(self._bench.planted)

    def _switch_water(self) -> None:
        look, (low, high) = self._bench.terrain.look, self._bench.terrain.height_range
        # A survey's sea is often a level floor at 0, which the water must cover.
        shore = 0 if self._bench.state.recipe else 0.005 * (high - low)
        usual = shore if low < 0 < high else low + 0.2 * (high - low)
        look.water_level = usual if look.water_level is None else None

    def _next_quality(self) -> None:
        terrain: Any = self._bench.terrain
        terrain.quality = menu.after(terrain.quality, ("low", "medium", "high"))
        self._say(f"Quality: {terrain.quality}")
