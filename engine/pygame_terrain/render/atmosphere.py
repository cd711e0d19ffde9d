"""Light and haze (distance fog), in the air and under water. atmosphere.glsl is the other half."""

import math
from functools import lru_cache
from typing import NamedTuple

from ..checks import Pair
from ..land import srgb
from . import shadows
from .clip_levels import Sun
from .daylight import daylight, mix, scaled, sun_or_moon, tinted
from .drawn_land import DrawnLand
from .look import Look
from .view import Vector, View

HAZE = 0.26  # optical depth across the land's width
# Haze above 1 is fog too: a layer this share of the land's width deep, which dims the sky.
FOG_DEPTH = 0.25
LEAST_RISE = 0.15  # a ray crosses the layer as if it rose at least this steeply
UNDER_WATER_HAZE = 14
UNDER_WATER_LIGHT = 0.25, 0.6, 0.7  # the share that gets there
CLEAR_APPROACH = 0.8  # of the way to the land has no haze, so a map from afar is not washed out
THINNING = 1.0
NO_WATER = -1e30


class LightValues(NamedTuple):
    sun_direction: Vector
    sun_glow: float
    sunlight: Vector
    haze_density: float
    skylight: Vector
    cloud_cover: float
    zenith_color: Vector
    water_level: float
    horizon_color: Vector
    water_color: Vector
    sunward: Pair
    sunward_rise: float
    glow_direction: Vector
    starlight: float
    glow_color: Vector
    sun_risen: float
    submerged: bool = False


def shadow_sun(look: Look) -> Sun | None:
    return sun_or_moon(look.sun_azimuth, look.sun_elevation) if look.shadows else None


def light_values(land: DrawnLand, view: View, look: Look) -> LightValues:
    """In the air."""
    day = daylight(look.sun_azimuth, look.sun_elevation, look.ambient)
    sunward, rise = shadows.sunward(shadow_sun(look), land.cell_size), max(day.sun_direction[1], 0)
    red, green, blue = (
        sky + sun * rise for sky, sun in zip(day.skylight, day.sunlight, strict=True)
    )
    water = tinted(_linear(tuple(look.water_color)), (red, green, blue))
    return LightValues(
        sun_direction=day.sun_direction,
        sun_glow=seen_through_fog(look, rise) * day.risen,
        sunlight=day.sunlight,
        haze_density=look.haze * HAZE / _haze_length(land, view),
        skylight=day.skylight,
        cloud_cover=look.clouds,
        zenith_color=mix(day.horizon, day.zenith, seen_through_fog(look)),
        water_level=NO_WATER if look.water_level is None else look.water_level,
        horizon_color=day.horizon,
        water_color=water,
        sunward=sunward.step,
        sunward_rise=sunward.rises[1],
        glow_direction=day.glow_direction,
        starlight=day.stars,
        glow_color=scaled(day.glow, seen_through_fog(look, day.glow_direction[1])),
        sun_risen=day.risen,
    )


def under_water(air: LightValues, land: DrawnLand) -> LightValues:
    return air._replace(
        submerged=True,
        sun_glow=0,
        starlight=0,
        glow_color=(0, 0, 0),
        sunlight=tinted(air.sunlight, UNDER_WATER_LIGHT),
        haze_density=UNDER_WATER_HAZE / land.width,
        skylight=tinted(air.skylight, UNDER_WATER_LIGHT),
        cloud_cover=0,
        zenith_color=air.water_color,
        horizon_color=air.water_color,
    )


def fog(look: Look) -> float:
    """The optical depth of the fog straight overhead. The sky's own colours hold the usual haze."""
    return max(look.haze - 1, 0) * HAZE * FOG_DEPTH


def seen_through_fog(look: Look, rise: float = 1.0) -> float:
    """The share of the sky that shows in a direction whose y is `rise`.

    The curve is that of `transmittance` in atmosphere.glsl.
    """
    depth = fog(look) / max(rise, LEAST_RISE)
    return 1 / (1 + depth * (0.6 + depth))


def _haze_length(land: DrawnLand, view: View) -> float:
    """Air thins with height, so from far above a World the eye sees farther."""
    if not land.endless:
        return land.width
    if not view.perspective:
        return max(land.width, view.pixel * view.size[1])
    return land.width + THINNING * max(view.eye[1] - land.height_range[1], 0)


def is_below(view: View, height: float) -> bool:
    """Whether a level plane is seen from below. An orthographic view has only its direction."""
    if view.perspective or abs(view.forward[1]) < 1e-6 or height == NO_WATER:
        return view.eye[1] < height
    return view.forward[1] > 0


def haze_start(land: DrawnLand, view: View, look: Look) -> float:
    """How far from the eye the haze begins."""
    (low, high), (west, north) = land.height_range, land.anchor
    away: tuple[float, ...]
    if land.endless:
        away = (0, max(view.eye[1] - high, 0), 0)
    else:
        across, down = land.ground.reference.extent
        box = (west, west + across), (low, high), (north, north + down)
        away = tuple(min(max(at, a), b) - at for at, (a, b) in zip(view.eye, box, strict=True))
    if view.perspective:
        return CLEAR_APPROACH * math.hypot(*away) * seen_through_fog(look)
    # The eye could be anywhere behind the picture, so it starts a little before the middle of that.
    middle = view.focus(land.focus_height(view))
    if middle is view.eye and not land.endless:
        middle = west + across / 2, middle[1], north + down / 2
    depth = sum((a - b) * c for a, b, c in zip(middle, view.eye, view.forward, strict=True))
    return depth - min(view.pixel * view.size[1], _haze_length(land, view)) / 2


@lru_cache(maxsize=4)
def _linear(color: tuple[int, ...]) -> Vector:
    red, green, blue = srgb.linear(color).tolist()
    return red, green, blue
