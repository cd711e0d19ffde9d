"""The texture of a model's part, on the GPU. shaders/props/surface.glsl reads it."""

from typing import NamedTuple, Self

import moderngl
import numpy as np
from PIL import Image

from ...gpu import gl
from ...gpu.device import Device
from ...things.part import Alpha, Part, Pixels, Wrap
from .cover import dithered_size

TEXTURE_WRAP_S, TEXTURE_WRAP_T = 0x2802, 0x2803
WRAP_MODES = {"repeat": 0x2901, "clamp": 0x812F, "mirror": 0x8370}


class Sampling(NamedTuple):
    """How a part reads its picture. Parts that agree on this can share one texture."""

    crisp: bool
    wraps: tuple[Wrap, Wrap]
    alpha: Alpha
    cutoff: float  # of the texture's own alpha
    leafy: bool

    @classmethod
    def of(cls, part: Part) -> Self:
        alpha, cutoff = alpha_mode(part)
        cutoff /= max(float(part.colors[:, 3].max(initial=0)), 1e-6)
        return cls(part.crisp, part.wraps, alpha, cutoff, part.sway > 0)


class Texture(NamedTuple):
    image: moderngl.Texture
    dithered_size: int  # see cover.py


def alpha_mode(part: Part) -> tuple[Alpha, float]:
    """What a part's alpha means, and the alpha below which it is a hole if it is cut out."""
    if part.alpha == "blend":
        return "blend", 0.5
    return ("mask", part.cutoff) if part.alpha == "mask" and part.cutoff > 0 else ("opaque", 0.0)


def upload(device: Device, pixels: Pixels, sampling: Sampling) -> Texture:
    """A texture with premultiplied alpha, so that filtering brings in no clear texel's colour.

    In the mipmaps of a mask, alpha is the share of the texels that are not holes.
    """
    stride = -(-max(pixels.shape[:2]) // device.max_size)
    pixels = pixels[::stride, ::stride]
    blended = sampling.alpha == "blend"
    averaged = _premultiplied(pixels) if blended else _cut_out(pixels, sampling.cutoff)
    texture = device.texture((pixels.shape[1], pixels.shape[0]), 4, "f1", averaged)
    texture.build_mipmaps()
    if sampling.alpha == "mask":  # close up, the picture's own alpha gives a smoother outline
        texture.write(_premultiplied(pixels))
    device.sample_levels(texture)
    if sampling.crisp:
        texture.filter, texture.anisotropy = (texture.filter[0], moderngl.NEAREST), 1
    texture.use(0)
    for axis, wrap in zip((TEXTURE_WRAP_S, TEXTURE_WRAP_T), sampling.wraps, strict=True):
        device.gl.TexParameteri(gl.TEXTURE_2D, axis, WRAP_MODES[wrap])
    if sampling.alpha == "opaque":
        return Texture(texture, 0)
    return Texture(texture, dithered_size(averaged[..., 3], may_thicken=sampling.leafy))


def _premultiplied(pixels: Pixels) -> Pixels:
    return np.asarray(Image.fromarray(pixels).convert("RGBa"))


def _cut_out(pixels: Pixels, cutoff: float) -> Pixels:
    """Clear black where the alpha is below `cutoff`, and opaque everywhere else."""
    result = pixels.copy()
    result[..., 3] = 255
    if cutoff > 0:
        result *= pixels[..., 3:] >= 255 * cutoff
    return result
