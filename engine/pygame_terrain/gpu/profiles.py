"""All that is done differently on a GPU and in software, in one place.

On a GPU, what counts is the time taken from the game's thread. In software, each vertex and pixel
counts, since those are worked out on the game's own processor.
"""

import re
from typing import NamedTuple

_SOFTWARE = re.compile("llvmpipe|softpipe|swrast|swiftshader|software|basic render", re.IGNORECASE)
_CARDS = re.compile("geforce|quadro|rtx|radeon rx|radeon pro|apple m", re.IGNORECASE)


class Profile(NamedTuple):
    is_hardware: bool
    shares_processor: bool  # so work that is spread over frames must be waited for, to be timed
    fetches_at_once: int  # texture fetches that it does in a small part of a frame
    smooth_mipmaps: bool  # trilinear and anisotropic filtering, which software cannot afford
    culls_tightly: bool  # patches and plants are chosen exactly and often, not loosely and seldom
    most_unculled: int  # triangles of props, up to which culling them costs more than it saves
    lights_into_atlas: bool  # where the quality allows: each patch once, not each pixel each frame
    always_painted: bool  # paint's shader code is there from the start, to spare a compile in play
    reads_bgra: bool  # pictures are drawn in pygame's byte order, which spares a conversion


HARDWARE = Profile(
    is_hardware=True,
    shares_processor=False,
    fetches_at_once=1 << 27,
    smooth_mipmaps=True,
    culls_tightly=False,
    most_unculled=3_000_000,
    lights_into_atlas=False,
    always_painted=True,
    reads_bgra=False,
)
SOFTWARE = Profile(
    is_hardware=False,
    shares_processor=True,
    fetches_at_once=1 << 19,
    smooth_mipmaps=False,
    culls_tightly=True,
    most_unculled=5_000,
    lights_into_atlas=True,
    always_painted=False,
    reads_bgra=True,
)


def is_graphics_card(renderer: str) -> bool:
    """Whether a GPU's name is that of a separate card, or of a built-in one that is as fast."""
    return _CARDS.search(renderer) is not None


def is_software(renderer: str) -> bool:
    return _SOFTWARE.search(renderer) is not None
