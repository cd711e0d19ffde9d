"""Tiling noise, for patches on the ground, ripples and clouds. It is made on first use."""

from functools import cache, lru_cache

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..checks import Pair
from ..gpu.device import Device
from ..steps.protocol import StepContext

SIDE = 256
PERIODS = 47.0, 6.1, 0.9  # of the ground's layers, in cells
# Where cells are wider than a world unit, the finer layers grow only by this power of their width,
# so that no sizes are missing between them and the grain.
FINE_GROWTH = 0.75


def texture(device: Device, *, mipmaps: bool) -> moderngl.Texture:
    made = device.texture((SIDE, SIDE), 4, "f1", _pixels())
    made.repeat_x = made.repeat_y = True
    if mipmaps:
        device.add_mipmaps(made, len(_mipmaps()), _mipmaps())
    return made


@lru_cache(maxsize=4)
def periods(cell_size: Pair) -> tuple[float, ...]:
    """Of the layers, in world units."""
    cell = max(cell_size)
    return PERIODS[0] * cell, *(period * min(cell, cell**FINE_GROWTH) for period in PERIODS[1:])


@lru_cache(maxsize=4)
def layers(place: Pair, cell_size: Pair) -> tuple[float, ...]:
    """For each layer: the (x, y, z) in it of a place at height 0, and its repeats to a unit."""
    x, z = place
    return sum(((x / p % 1, 0, z / p % 1, 1 / p) for p in periods(cell_size)), ())


@cache
def _pixels() -> NDArray[np.uint8]:
    """RGBA about 128: two slopes of a bumpy surface, its height, and a softer, cloudy field."""
    stream = StepContext("grain", (1, 1), lambda fraction: None)
    v, u = np.fft.fftfreq(SIDE, 1 / SIDE)[:, None], np.fft.rfftfreq(SIDE, 1 / SIDE)
    frequency = np.hypot(u, v).clip(1)
    # Leaving out the longest waves hides the repeat; the shortest would show the texels.
    band = (1 - np.exp(-((frequency / 3.5) ** 4))) * np.exp(-((frequency / 100) ** 4))
    rough, soft = np.exp(2j * np.pi * stream.random(2, *frequency.shape)) * band
    bumps = rough / frequency**1.9
    spectra = 1j * u * bumps, 1j * v * bumps, rough / frequency**1.05, soft / frequency**1.75
    fields = np.stack([np.fft.irfft2(spectrum) for spectrum in spectra], axis=-1)
    return np.asarray(128 + 40 * fields / fields.std(axis=(0, 1))).clip(0, 255).astype(np.uint8)


@cache
def _mipmaps() -> list[NDArray[np.uint8]]:
    """Made here, as software would take 0.1 s to compile a shader for it."""
    level, levels = _pixels().astype(np.uint16), []
    while len(level) > 1:
        level = (level[::2, ::2] + level[::2, 1::2] + level[1::2, ::2] + level[1::2, 1::2] + 2) // 4
        levels.append(level.astype(np.uint8, "C"))
    return levels
