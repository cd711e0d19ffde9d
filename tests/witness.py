"""Imported before one of the manual's examples: each call must have an effect that can be seen.

A line is judged the first time that it runs, so a loop costs no more than one frame.
"""

import sys

import numpy as np
import pygame
from OpenGL import GL

import pygame_terrain as pt
from support import pixels

_judged = set()
_render = pt.Terrain.render


def witnessed(owner, name):
    """Have `judge(call, self, *arguments)` make an example's calls of a method."""

    def install(judge):
        method = getattr(owner, name)

        def wrapper(self, *arguments, **options):
            caller = sys._getframe(1)
            line = name, caller.f_lineno
            if caller.f_code.co_filename != "<string>" or line in _judged:
                return method(self, *arguments, **options)
            _judged.add(line)
            return judge(lambda: method(self, *arguments, **options), self, *arguments, **options)

        setattr(owner, name, wrapper)

    return install


def screen():
    size = pygame.display.get_window_size()
    data = GL.glReadPixels(0, 0, *size, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
    return pygame.image.frombytes(data, size, "RGBX", True)


def require_a_view(terrain, camera, picture):
    """Land is in sight, and so is all that the example has put on it."""
    width, height = picture.get_size()
    assert len(np.unique(pixels(picture)[..., :3] @ (1 << 16, 1 << 8, 1))) > 100, "it is blank"
    grid = np.random.default_rng(0).uniform(0, (width, height), (100, 2))
    hits = terrain.raycast(*camera.ray(grid, (width, height)))
    assert np.isfinite(hits.distance).sum() >= 5, "the camera looks past the land"

    def shot():
        return pixels(_render(terrain, camera, (320, 320 * height // width)))

    look = terrain.look
    time, look.time = look.time, 0
    settings = {name: getattr(look, name) for name in ("water_level", "foliage")}
    settings = {name: value for name, value in settings.items() if value is not None}
    props = list(terrain.props)
    whole = shot() if settings or props else None
    if props:
        terrain.props.empty()
        assert (shot() != whole).any(), "no prop shows"
        terrain.props.add(props)
    for name, value in settings.items():
        setattr(look, name, None)
        assert (shot() != whole).any(), f"look.{name} does not show"
        setattr(look, name, value)
    look.time = time


@witnessed(pt.Terrain, "draw")
def _(call, terrain, camera, area=None):
    call()
    require_a_view(terrain, camera, screen().subsurface(area) if area else screen())


@witnessed(pt.Terrain, "render")
def _(call, terrain, camera, size):
    require_a_view(terrain, camera, picture := call())
    return picture


@witnessed(pt.Terrain, "apply")
def _(call, terrain, *steps, **options):
    before = getattr(terrain, "world", None) or terrain.heightmap
    call()
    assert (getattr(terrain, "world", None) or terrain.heightmap) != before, "the land is as it was"


@witnessed(pt.Overlay, "draw")
def _(call, overlay, surface, position=(0, 0)):
    before, expected = pixels(screen()), screen()
    expected.blit(surface, position)
    call()
    after = pixels(screen())
    assert np.abs(after - before).max() > 50, "the Surface does not show"
    assert np.abs(after - pixels(expected)).max() <= 3, "it is not what a blit shows"
