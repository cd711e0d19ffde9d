"""Water in an .npz: its tiles, whose channels water/layer.py defines, and their places."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Heights
from ..errors import FormatError
from .bundles import MAX_BYTES, Bundle

CHANNELS, TILE = 4, 64
MAX_PLACE = 2**45  # in tiles: past the end of every World
Tiles: TypeAlias = tuple[NDArray[np.int64], Heights]  # (n, 2) columns and rows, and the n tiles


def to_arrays(name: str, edited: Tiles) -> dict[str, Any]:
    return {f"{name}_places": edited[0], f"{name}_tiles": edited[1]}


def from_bundle(name: str, bundle: Bundle) -> Tiles:
    places = bundle.read(f"{name}_places", np.int64, (None, 2))
    values = bundle.read(
        f"{name}_tiles", np.float32, (len(places), CHANNELS, TILE, TILE), MAX_BYTES
    )
    if not len(places) or len(np.unique(places, axis=0)) != len(places):
        raise FormatError("it is damaged: its water has no tiles, or two in one place")
    if not -MAX_PLACE <= places.min() <= places.max() <= MAX_PLACE:
        raise FormatError("it is damaged: it has water past the end of the World")
    for tile in values:
        surface, *current, river = tile
        over = (river > surface) | (np.isnan(surface) & ~np.isnan(river))
        if (np.abs(tile) > checks.MAX_LENGTH).any() or np.isnan(current).any() or over.any():
            raise FormatError("it is damaged: its water has heights or currents that cannot be")
    return places, values


def map_to_arrays(edited: Tiles, sea_level: float) -> dict[str, Any]:
    return {**to_arrays("water", edited), "water_sea_level": np.float64(sea_level)}


def map_from_bundle(bundle: Bundle, shape: tuple[int, ...]) -> tuple[Tiles, float] | None:
    """What `map_to_arrays` was given, if the bundle has water, for heights of this shape."""
    if not any(name.startswith("water_") for name in bundle):
        return None
    places, _ = edited = from_bundle("water", bundle)
    sea_level = bundle.read("water_sea_level", np.float64, ()).item()
    if places.min() < 0 or (places * TILE >= shape[::-1]).any():
        raise FormatError("it is damaged: it has water off the map")
    if not (abs(sea_level) <= checks.MAX_LENGTH or sea_level == -np.inf):
        raise FormatError(f"it is damaged: its sea level is {sea_level}")
    return edited, sea_level
