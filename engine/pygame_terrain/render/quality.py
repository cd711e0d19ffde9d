"""What each quality spends."""

from typing import Literal, NamedTuple, TypeAlias

QualityName: TypeAlias = Literal["auto", "low", "medium", "high"]


class Quality(NamedTuple):
    quad_pixels: float  # the widest that a quad gets on screen, until it is a single cell
    shade_cells: int  # along the longer side of the grid of shadows and ambient occlusion
    detail: int  # layers of noise on the ground, the water and the clouds
    grain_cells: float  # how far off the ground still shows that noise
    samples: int  # for each pixel of `Terrain.render`


QUALITIES = {
    "low": Quality(9, 512, 1, 64, 0),
    "medium": Quality(6, 1024, 2, 700, 4),
    "high": Quality(3.5, 1024, 3, 3000, 4),
}


def automatic(name: QualityName, renderer: str, hardware: bool) -> QualityName:
    """Settle "auto": low in software, high on a graphics card, medium on what may be built in."""
    cards = "geforce", "quadro", "rtx", "radeon rx", "radeon pro", "apple m"
    if name != "auto":
        return name
    if not hardware:
        return "low"
    return "high" if any(card in renderer.lower() for card in cards) else "medium"
