"""The one picture that we ship: tiling noise, made on first use."""

from functools import cache

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..gpu.device import Device
from ..steps.protocol import StepContext

SIDE = 256


def texture(device: Device) -> moderngl.Texture:
    made = device.texture((SIDE, SIDE), 4, "f1", _pixels())
    made.repeat_x = made.repeat_y = True
    return made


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
