"""A Look and Materials as plain data, for files: a description fit for JSON, and named arrays."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..formats import bundles
from ..formats.bundles import Bundle
from ..land import materials
from ..land.materials import MAX_MATERIALS, Material
from ..land.textures import StoredPicture
from ..render import look as looks
from ..render.look import Look
from ..steps import brush as brushes
from ..steps.brush import Brush, LineBrush
from ..things import storage
from ..things.foliage import Foliage
from ..things.storage import Arrays

_RANGES = "height", "slope"
_PICTURES = "picture", "texture"  # stored as arrays


def pack(look: Look, arrays: Arrays) -> dict[str, Any]:
    """Describe a Look, and add what is too large for that to `arrays`."""
    entry = _settings(look, Look)
    if not isinstance(look.palette, str):
        entry["palette"] = pack_materials(look.palette, "level_palette", arrays)
    entry["picture"] = _pack_picture(
        looks.picture_pixels(look), "level_picture", "look.picture", arrays
    )
    if look.ring is not None:
        _check_ours(look.ring, Brush, LineBrush)
        parts = brushes.to_arrays(look.ring)
        arrays.update({f"level_ring_{name}": array for name, array in parts.items()})
        entry["ring"] = list(parts)
    for kind in look.foliage if isinstance(look.foliage, tuple) else ():
        _check_ours(kind, Foliage)
    entry["foliage"], shapes = storage.pack(look.foliage)
    for name, array in shapes.items():
        arrays[name] = _within_limit(array, "a shape in look.foliage")
    return entry


def unpack(description: Any, bundle: Bundle) -> Look:
    entry = dict(description)
    if not isinstance(entry["palette"], str):
        entry["palette"] = unpack_materials(
            entry["palette"], "level_palette", bundle, MAX_MATERIALS
        )
    entry["picture"] = _unpack_picture(entry["picture"], "level_picture", bundle)
    if entry["ring"] is not None:
        parts = {name: bundle[f"level_ring_{name}"] for name in set(entry["ring"])}
        entry["ring"] = brushes.from_arrays(**parts)
    entry["foliage"] = storage.unpack(entry["foliage"], bundle)
    return Look(**entry)


def pack_materials(listed: Sequence[Material], prefix: str, arrays: Arrays) -> list[Any]:
    entries = [_settings(material, Material) for material in listed]
    for number, (material, entry) in enumerate(zip(listed, entries, strict=True)):
        name = f"{prefix}{number}"
        entry["texture"] = _pack_picture(
            materials.pixels(material), name, "a Material's texture", arrays
        )
    return entries


def unpack_materials(description: Any, prefix: str, bundle: Bundle, most: int) -> list[Material]:
    checks.whole("the number of materials", len(description), 0, most)
    found = []
    for number, entry in enumerate(description):
        ranges = {name: [float(end) for end in entry[name]] for name in _RANGES}
        texture = _unpack_picture(entry["texture"], f"{prefix}{number}", bundle)
        found.append(Material(**{**entry, **ranges, "texture": texture}))
    return found


def _settings(thing: Any, kind: type) -> dict[str, Any]:
    _check_ours(thing, kind)
    names = (each.name for each in fields(thing) if each.init)
    return {name: None if name in _PICTURES else getattr(thing, name) for name in names}


def _check_ours(thing: object, *kinds: type) -> None:
    if type(thing) not in kinds:
        raise TypeError(
            f"{type(thing).__name__} cannot be saved, as it would come back a plain "
            f"{kinds[0].__name__}: use one of those, and keep what you add to it in your own file"
        )


def _pack_picture(pixels: NDArray[np.uint8] | None, name: str, what: str, arrays: Arrays) -> bool:
    if pixels is not None:
        arrays[name] = _within_limit(pixels, what)
    return pixels is not None


def _unpack_picture(stored: object, name: str, bundle: Bundle) -> StoredPicture | None:
    """Always from the level's own arrays: a file never gets to name another file."""
    if not checks.flag(name, stored):
        return None
    pixels = bundle.read(name, np.uint8, (None, None, 4))
    checks.whole("the number of a picture's pixels", pixels.size // 4, 1)
    return StoredPicture(pixels)


def _within_limit(array: NDArray[Any], what: str) -> NDArray[Any]:
    if array.nbytes > bundles.MAX_ARRAY_BYTES:
        raise ValueError(
            f"{what} cannot be saved: it takes {array.nbytes:,} bytes, and the limit is "
            f"{bundles.MAX_ARRAY_BYTES:,}; scale it down"
        )
    return array
