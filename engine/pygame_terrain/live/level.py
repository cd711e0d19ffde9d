"""The level file: a Heightmap's or a World's own .npz, with the paint and the Look added."""

import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from .. import checks
from ..errors import FormatError
from ..formats import bundles, reading, samples, writing
from ..formats.bundles import Bundle
from ..land.heightmap import Heightmap
from ..land.paint import storage as paint_storage
from ..land.paint.paint import MAX_MATERIALS, Paint
from ..land.world import World
from ..land.zoning import HeldScale
from ..render.look import Look
from ..things.storage import Arrays
from . import look_storage

VERSION = 1
_NO_LEVEL = "it is not a level: for a heightmap, use Terrain(Heightmap.load(path))"


class Level(NamedTuple):
    land: Heightmap | World
    paint: Paint
    look: Look


def save(path: Path, level: Level) -> None:
    checks.choice(f"the extension of {path.name}", path.suffix.lower(), [".npz"])
    land, arrays = level.land, Arrays()
    materials, paint = paint_storage.pack(level.paint.pages)
    settings = {
        "look": look_storage.pack(level.look, arrays),
        "planting": vars(level.paint.planting),
        "paint": look_storage.pack_materials(materials, "paint_material", arrays),
    }
    ground: dict[str, Any]
    if isinstance(land, World):
        ground = land._to_arrays()
    else:
        ground = {"heights": land.heights, "cell_size": land.cell_size, "origin": land.origin}
    # These come first, so that no damage to the archive's index can pass a level off as bare land.
    head = {
        "level": VERSION,
        "level_settings": bundles.as_text(settings),
        "version": samples.VERSION,
    }
    with writing.atomically(path) as file:
        bundles.write(file, {**head, **ground, **paint, **arrays})


def load(path: Path) -> Level:
    """A level, or the bare land that `Heightmap.save` or `World.save` wrote to an .npz."""
    with path.open("rb") as file, reading.named(path):
        if file.read(2) != b"PK":
            raise FormatError(_NO_LEVEL)
        with zipfile.ZipFile(file) as archive:
            bundle = Bundle(archive)
            is_level = any(name.startswith(("level", "paint")) for name in bundle)
            if is_level:
                samples.check_version(bundle.read("level", None, ()).item(), VERSION)
            elif not ("world" in bundle or "version" in bundle):
                raise FormatError(_NO_LEVEL)
            if "version" in bundle:
                samples.check_version(bundle.read("version", None, ()).item())
            land = World._from_archive(archive) if "world" in bundle else _heightmap(bundle)
            paint = Paint(land._land)
            if not is_level:
                return Level(land, paint, Look())
            settings = bundle.text("level_settings")
            materials = look_storage.unpack_materials(
                settings["paint"], "paint_material", bundle, MAX_MATERIALS
            )
            paint.fill(paint_storage.unpack(materials, bundle, paint.layout))
            paint.planting = _planting(**settings["planting"])
            return Level(land, paint, look_storage.unpack(settings["look"], bundle))


def _planting(water_level: object, heights: object) -> HeldScale:
    return HeldScale(
        None if water_level is None else checks.number("water_level", water_level),
        None if heights is None else samples.finite_range(heights),
    )


def _heightmap(bundle: Bundle) -> Heightmap:
    cell_size, origin = (bundle.read(name, None, (2,)).tolist() for name in ("cell_size", "origin"))
    heights = bundle.read("heights", "f4", (None, None), 4 * checks.MAX_SIZE**2)
    return Heightmap._adopt(
        checks.heights(heights, copy=False),
        checks.pair("cell_size", cell_size, checks.positive),
        checks.pair("origin", origin, checks.number),
    )
