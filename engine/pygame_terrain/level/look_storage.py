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
from ..land.decal import MAX_DECALS, Decal, laid
from ..land.materials import MAX_MATERIALS, Material
from ..land.style import MAX_BIOMES
from ..land.textures import StoredPicture
from ..render import look as looks
from ..render.look import Look
from ..steps import brush as brushes
from ..steps import recipes
from ..steps.brush import Brush, LineBrush
from ..steps.zone import Zone
from ..things import storage
from ..things.biome import Biome
from ..things.foliage import Foliage
from ..things.storage import Arrays

_RANGES = "height", "slope"
_PICTURES = "picture", "texture"  # stored as arrays


def pack(look: Look, arrays: Arrays) -> dict[str, Any]:
    """Describe a Look, and add what is too large for that to `arrays`."""
    entry = _settings(look, Look)
    entry |= _pack_cover(look, "", arrays)
    del entry["biomes"]  # release 1.1 would not know the name
    if look.biomes:
        entry["biomes"] = [_pack_biome(each, n, arrays) for n, each in enumerate(look.biomes)]
    entry["picture"] = _pack_picture(
        looks.picture_pixels(look), "level_picture", "look.picture", arrays
    )
    del entry["decals"]  # release 1.1 would not know the name
    if look.decals:
        entry["decals"] = [_pack_decal(each, n, arrays) for n, each in enumerate(look.decals)]
    if look.ring is not None:
        _check_ours(look.ring, Brush, LineBrush)
        parts = brushes.to_arrays(look.ring)
        arrays.update({f"level_ring_{name}": array for name, array in parts.items()})
        entry["ring"] = list(parts)
    return entry


def unpack(description: Any, bundle: Bundle) -> Look:
    entry = dict(description)
    entry |= _unpack_cover(entry, "", bundle)
    biomes = entry.get("biomes", ())
    checks.whole("the number of biomes", len(biomes), 0, MAX_BIOMES)
    entry["biomes"] = [_unpack_biome(each, n, bundle) for n, each in enumerate(biomes)]
    entry["picture"] = _unpack_picture(entry["picture"], "level_picture", bundle)
    if entry["ring"] is not None:
        parts = {name: bundle[f"level_ring_{name}"] for name in set(entry["ring"])}
        entry["ring"] = brushes.from_arrays(**parts)
    decals = entry.get("decals", ())
    checks.whole("the number of decals", len(decals), 0, MAX_DECALS)
    entry["decals"] = [_unpack_decal(each, n, bundle) for n, each in enumerate(decals)]
    return Look(**entry)


def _pack_cover(holder: Look | Biome, prefix: str, arrays: Arrays) -> dict[str, Any]:
    """Its palette and its foliage. The names of their arrays start with `prefix`."""
    palette = holder.palette
    for kind in holder.foliage if isinstance(holder.foliage, tuple) else ():
        _check_ours(kind, Foliage)
    foliage, shapes = storage.pack(holder.foliage, prefix)
    for name, array in shapes.items():
        arrays[name] = _within_limit(array, "a shape in look.foliage")
    if not isinstance(palette, str):
        palette = pack_materials(palette, f"{prefix}level_palette", arrays)
    return {"palette": palette, "foliage": foliage}


def _unpack_cover(entry: Any, prefix: str, bundle: Bundle) -> dict[str, Any]:
    palette = entry["palette"]
    if not isinstance(palette, str):
        palette = unpack_materials(palette, f"{prefix}level_palette", bundle, MAX_MATERIALS)
    return {"palette": palette, "foliage": storage.unpack(entry["foliage"], bundle, prefix)}


def _pack_biome(biome: Biome, number: int, arrays: Arrays) -> dict[str, Any]:
    _check_ours(biome, Biome)
    entry = _pack_cover(biome, f"biome{number}_", arrays)
    if isinstance(biome.mask, Zone):
        return entry | {"mask": recipes.mask_table(biome.mask, "a level")}
    arrays[f"biome{number}_mask"] = _within_limit(biome.mask, "a Biome's mask")
    return entry | {"mask": None}


def _unpack_biome(entry: Any, number: int, bundle: Bundle) -> Biome:
    if entry["mask"] is None:
        mask = bundle.read(f"biome{number}_mask", "f4", (None, None))
    else:
        mask = recipes.mask_from(entry["mask"], f"biome {number + 1}")
    return Biome(**_unpack_cover(entry, f"biome{number}_", bundle), mask=mask)


def pack_materials(listed: Sequence[Material], prefix: str, arrays: Arrays) -> list[Any]:
    entries = [_settings(material, Material) for material in listed]
    # The names have an array of their own, which release 1.1 passes over.
    names = [entry.pop("name") for entry in entries]
    if any(name is not None for name in names):
        arrays[f"{prefix}_names"] = bundles.as_text(names)
    for number, (material, entry) in enumerate(zip(listed, entries, strict=True)):
        name = f"{prefix}{number}"
        entry["texture"] = _pack_picture(
            materials.pixels(material), name, "a Material's texture", arrays
        )
    return entries


def unpack_materials(description: Any, prefix: str, bundle: Bundle, most: int) -> list[Material]:
    checks.whole("the number of materials", len(description), 0, most)
    found, key = [], f"{prefix}_names"
    names = bundle.text(key) if key in bundle else [None] * len(description)
    for number, (entry, given) in enumerate(zip(description, names, strict=True)):
        ranges = {name: [float(end) for end in entry[name]] for name in _RANGES}
        texture = _unpack_picture(entry["texture"], f"{prefix}{number}", bundle)
        found.append(Material(**{**entry, **ranges, "texture": texture, "name": given}))
    return found


def _pack_decal(decal: Decal, number: int, arrays: Arrays) -> dict[str, Any]:
    _check_ours(decal, Decal)
    _pack_picture(laid(decal).pixels, f"level_decal{number}", "a Decal's picture", arrays)
    return {"area": decal.area, "lit": decal.lit}


def _unpack_decal(entry: Any, number: int, bundle: Bundle) -> Decal:
    picture: Any = _unpack_picture(True, f"level_decal{number}", bundle)
    return Decal(picture, entry["area"], lit=entry["lit"])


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
