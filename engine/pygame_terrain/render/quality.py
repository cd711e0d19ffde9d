"""What each quality spends."""

from typing import Literal, NamedTuple, TypeAlias

QualityName: TypeAlias = Literal["auto", "low", "medium", "high"]


class Quality(NamedTuple):
    quad_pixels: float  # the widest that a quad gets on screen, until it is a single cell
    shadow_cells: int  # along the longer side of a map's grid of shadows and ambient occlusion
    detail: int  # layers of noise on the ground, the water and the clouds
    baked: bool  # in software, light patches once, into an atlas, where the look allows
    window: int  # samples along the side of each of a World's layers
    samples: int  # for each pixel of `Terrain.render`


QUALITIES = {
    "low": Quality(8.6, 512, 1, True, 512, 0),
    "medium": Quality(6, 1024, 2, False, 768, 4),
    "high": Quality(3.5, 1024, 3, False, 1024, 4),
}


def automatic(name: QualityName, renderer: str, hardware: bool) -> QualityName:
    """Settle "auto": low in software, high on a graphics card, medium on what may be built in."""
    cards = "geforce", "quadro", "rtx", "radeon rx", "radeon pro", "apple m"
    if name != "auto":
        return name
    if not hardware:
        return "low"
    return "high" if any(card in renderer.lower() for card in cards) else "medium"
