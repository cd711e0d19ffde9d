"""Small helpers that many tests share."""

import io
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pygame
from PIL import Image

import pygame_terrain as pt
from pygame_terrain.level.level import editor_of

ROOT = Path(__file__).parents[1]


def rough(width, depth, seed=0, **placing):
    return pt.Heightmap(np.random.default_rng(seed).uniform(-20, 50, (depth, width)), **placing)


def flat(width, depth, height=0.0, **placing):
    return pt.Heightmap(np.full((depth, width), height), **placing)


def hills(size=129, seed=1, **placing):
    return pt.generate(size, pt.Noise(), pt.Relief(0.18), seed=seed, **placing)


def paint_of(level):
    return editor_of(level).now.paint


def assert_same_land(found, expected, scale=None):
    """Within the promised 1e-5 of the largest absolute height."""
    found, expected = (np.asarray(getattr(x, "heights", x)) for x in (found, expected))
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, 0, 1e-5 * (scale or np.abs(expected).max()))


def pixels(surface):
    """[y, x, RGBA], as signed numbers that can be subtracted."""
    alpha = pygame.surfarray.array_alpha(surface)  # `tobytes` gets it wrong where there is none
    return np.dstack([pygame.surfarray.array3d(surface), alpha]).swapaxes(0, 1).astype(int)


def blitted(surface, background):
    """[y, x, RGB] of what pygame itself shows of a Surface over a colour."""
    screen = pygame.Surface(surface.get_size(), 0, 32)
    screen.fill(background)
    screen.blit(surface, (0, 0))
    return pixels(screen)[..., :3]


def _speckles(size):
    """Random colours in blocks of 2 x 2, a third of them clear and a third solid."""
    random = np.random.default_rng(5)
    colors = random.integers(0, 256, (40, 4), np.uint8)
    colors[::3, 3], colors[1::3, 3] = 255, 0
    chosen = random.integers(0, len(colors), size[::-1])
    chosen[0, 0] = 0
    return colors[chosen.repeat(2, 0).repeat(2, 1)[: size[1], : size[0]]]


def _painted(size, *layout):
    surface = pygame.Surface(size, *layout)
    for y, row in enumerate(_speckles(size).tolist()):
        for x, color in enumerate(row):
            surface.set_at((x, y), color)
    return surface


def _buffered(size, order):
    channels = ["RGBA".index(letter) for letter in order.replace("X", "A")]
    return pygame.image.frombuffer(bytearray(_speckles(size)[..., channels].tobytes()), size, order)


def _loaded(size, mode, kind="PNG"):
    image, file = Image.fromarray(_speckles(size)), io.BytesIO()
    (image.quantize(16) if mode == "P" else image.convert(mode)).save(file, kind)
    return pygame.image.load(io.BytesIO(file.getvalue()), f"picture.{kind}")


def _text(size, *style):
    pygame.font.init()
    text = pygame.font.Font(None, 2 * size[1]).render("W" * size[0], *style)
    return text.subsurface((0, 0), size)


_ALPHA = pygame.SRCALPHA
_LAYOUTS = {
    "plain": lambda size: _painted(size, 0, 32),
    "alpha": lambda size: _painted(size, _ALPHA, 32),
    **{
        f"{bits}-bit": lambda size, bits=bits: _painted(size, 0, bits)
        for bits in (8, 12, 15, 16, 24)
    },
    "4444": lambda size: _painted(size, _ALPHA, 16),
    "1555": lambda size: _painted(size, _ALPHA, 16, (0x7C00, 0x3E0, 0x1F, 0x8000)),
    "alpha-first": lambda size: _painted(size, _ALPHA, 32, (0xFF << 24, 0xFF << 16, 0xFF00, 0xFF)),
    "part": lambda size: _painted((size[0] + 5, size[1] + 3), _ALPHA, 32).subsurface((3, 2), size),
    "24-bit-part": lambda size: _painted((size[0] + 2, size[1] + 2), 0, 24).subsurface(
        (1, 2), size
    ),
    **{
        f"{order}-buffer": lambda size, order=order: _buffered(size, order)
        for order in ("RGB", "BGR", "RGBX", "RGBA", "ARGB", "BGRA")
    },
    **{
        f"{mode}-png": lambda size, mode=mode: _loaded(size, mode) for mode in ("1", "L", "LA", "P")
    },
    "gif": lambda size: _loaded(size, "RGBA", "GIF"),
    "text": lambda size: _text(size, True, "orange"),
    "jagged-text": lambda size: _text(size, False, "orange"),
    "backed-text": lambda size: _text(size, True, "orange", "navy"),
}
_SETTINGS = {
    "": lambda surface: None,
    "keyed": lambda surface: surface.set_colorkey(surface.get_at((0, 0))),
    "packed": lambda surface: surface.set_colorkey(surface.get_at((0, 0)), pygame.RLEACCEL),
    "faded": lambda surface: surface.set_alpha(100),
    "unblended": lambda surface: surface.set_alpha(None),
}
SURFACE_KINDS = [
    f"{layout} {settings}".strip()
    for layout in _LAYOUTS
    for settings in (*_SETTINGS, "keyed faded", "faded unblended")
]


def surface_of(kind, size=(13, 10)):
    """A new, many-coloured Surface of one of SURFACE_KINDS: every way that pygame holds pixels."""
    layout, *settings = kind.split()
    surface = _LAYOUTS[layout](size)
    for setting in settings:
        _SETTINGS[setting](surface)
    return surface


def python(*arguments, **options):
    """Run Python in a new process, which must succeed."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done


def until(condition, what):
    """Poll for something true, and return it. The limit is only there to end a hang."""
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        if result := condition():
            return result
        time.sleep(0.02)
    raise AssertionError(f"gave up waiting for {what}")
