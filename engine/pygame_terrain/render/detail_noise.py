"""The one picture that we ship: tiling noise, made on first use."""

from functools import cache, lru_cache

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..checks import Pair
from ..gpu.device import Device
from ..steps.protocol import StepContext

SIDE = 256
PERIODS = 47.0, 6.1, 0.9  # in cells


def texture(device: Device, *, mipmaps: bool) -> moderngl.Texture:
    made = device.texture((SIDE, SIDE), 4, "f1", _pixels())
    made.repeat_x = made.repeat_y = True
    if mipmaps:
        made.build_mipmaps()
        device.sample_levels(made)
    return made


@lru_cache(maxsize=4)
def origins(place: Pair, cell_size: Pair) -> tuple[float, ...]:
    """Where a place on the ground is in each layer of noise, as three of (x, y, z, w)."""
    lengths = (period * max(cell_size) for period in PERIODS)
    return sum(((place[0] / length % 1, 0, place[1] / length % 1, 0) for length in lengths), ())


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
