"""Small helpers that many tests share."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pygame

import pygame_terrain as pt

ROOT = Path(__file__).parents[1]


def rough(width, depth, seed=0, **placing):
    return pt.Heightmap(np.random.default_rng(seed).uniform(-20, 50, (depth, width)), **placing)


def flat(width, depth, height=0.0, **placing):
    return pt.Heightmap(np.full((depth, width), height), **placing)


def hills(size=129, seed=1, **placing):
    return pt.generate(size, pt.Noise(), pt.Relief(0.18), seed=seed, **placing)


def assert_same_land(found, expected, scale=None):
    """Within the promised 1e-5 of the largest absolute height."""
    found, expected = (np.asarray(getattr(x, "heights", x)) for x in (found, expected))
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, 0, 1e-5 * (scale or np.abs(expected).max()))


def pixels(surface):
    """[y, x, RGBA], as signed numbers that can be subtracted."""
    data = np.frombuffer(pygame.image.tobytes(surface, "RGBA"), np.uint8)
    return data.reshape(surface.get_height(), surface.get_width(), 4).astype(int)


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
