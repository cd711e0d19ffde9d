"""A map of all the land's layers."""

import numpy as np
from numpy.typing import NDArray

from ..landscape import Landscape
from ..style import Style
from . import raster, shading


def colors(landscape: Landscape, style: Style, area: object, size: object) -> NDArray[np.uint8]:
    """[z, x, RGB] of an `area` in `size` pixels. Where there is no land, it is black."""
    land = landscape.land
    view = raster.sample(land, area, size)
    style = style._replace(picture=None) if land.endless else style
    regions = None
    if style.regions:
        from .. import borders

        regions = borders.of(style.regions, land)
    picture = shading.shaded(land.reference, style, view, landscape.paint, borders=regions)
    (west, north, east, south), (across, down) = land.bounds.sides, view.pixel
    picture[:, (view.x < west - across / 4) | (view.x > east + across / 4)] = 0
    picture[(view.z < north - down / 4) | (view.z > south + down / 4)] = 0
    if landscape.holes:
        picture[landscape.holes.on_lattice(view.x, view.z)] = 0
    return picture
