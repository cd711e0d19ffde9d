"""What each quality spends."""

from typing import Literal, NamedTuple, TypeAlias

from ..gpu.profiles import is_graphics_card

QualityName: TypeAlias = Literal["auto", "low", "medium", "high"]


class Budget(NamedTuple):
    """What a quality spends on foliage. The counts are for all round the camera, seen or not."""

    plants: int
    triangles: int  # of meshes
    least_pixels: float  # the height on screen at which the last plants go
    mesh_pixels: float  # and that at which a mesh gives way to its impostor
    lean: bool = False  # less grass, half of a crown's leaves, and plainer light on both


class Quality(NamedTuple):
    quad_pixels: float  # the widest that a quad gets on screen, until it is a single cell
    shadow_cells: int  # along the longer side of a map's grid of shadows and ambient occlusion
    detail: int  # layers of noise on the ground, the water and the clouds
    baked: bool  # in software, light patches once, into an atlas, where the look allows
    window: int  # samples along the side of each of a World's clip levels
    samples: int  # for each pixel of `Terrain.render`
    prop_shadows: int  # texels across each cascade of the props' shadow map; 0 for blobs
    foliage: Budget
    # Along a patch's side, on a GPU. Larger patches waste triangles, but are quicker to choose.
    patch_quads: int = 16


QUALITIES = {
    "low": Quality(8.6, 512, 1, True, 512, 0, 0, Budget(60_000, 250_000, 2.5, 100, lean=True)),
    "medium": Quality(6, 1024, 2, False, 768, 4, 1024, Budget(250_000, 2_500_000, 1.5, 80)),
    "high": Quality(3.5, 1024, 3, False, 1024, 4, 2048, Budget(600_000, 8_000_000, 1.2, 64), 32),
}


def first_guess(name: QualityName, renderer: str, hardware: bool) -> QualityName:
    """Where "auto" starts: low in software, high on a graphics card, medium on a built-in GPU."""
    if name != "auto":
        return name
    if not hardware:
        return "low"
    return "high" if is_graphics_card(renderer) else "medium"
