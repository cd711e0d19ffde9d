"""The level file: a Heightmap's or a World's own .npz, with the other layers and the Look added."""

from dataclasses import replace
from typing import Any

from .. import checks
from ..errors import FormatError
from ..formats import bundles, homes, samples, streams, water_tiles
from ..formats.bundles import Bundle
from ..formats.streams import File
from ..land import export, heightmap, world
from ..land.grid import Grid
from ..land.landscape import HeldScale, Landscape
from ..land.layers import flags, holes, runs
from ..land.layers.paint import MAX_MATERIALS
from ..land.world import World
from ..land.worlds import pipeline
from ..land.worlds import storage as world_storage
from ..land.worlds.endless_grid import EndlessGrid
from ..render.look import Look
from ..things.storage import Arrays
from . import look_storage, paint_storage

_NO_LEVEL = "it is not a level: for a heightmap, use Terrain(Heightmap.load(path))"


def save(file: File, look: Look, landscape: Landscape) -> None:
    """Write the oldest version that holds it all, so that older releases can open it."""
    streams.check_target(file, "a level", "for heights in another format, save its heightmap")
    land, paint, held, arrays = landscape.land, landscape.paint, landscape.held_scale, Arrays()
    removed = {name: store for name, store in landscape.removed.items() if store}
    water = export.water_arrays(land) if isinstance(land, Grid) else {}
    is_layered = landscape.holes or removed or water or (land.endless and land.water)
    needs_version_2 = is_layered or look.biomes or look.decals
    version = 1 if paint_storage.fits_version_1(paint) and not needs_version_2 else 2
    if version > 1:
        arrays |= runs.to_arrays("holes", landscape.holes.store, bool)
        for name, store in removed.items():
            arrays |= runs.to_arrays(f"removed_{name}", store, bool)
    materials = list(paint.materials.values())
    settings = {
        "look": look_storage.pack(look, arrays),
        "planting": held._asdict() if held else {"water_level": None, "heights": None},
        "paint": look_storage.pack_materials(materials, "paint_material", arrays),
        "dabs": paint.dabs,
        "removed": list(removed),
        "water": bool(water),
    }
    ground: dict[str, Any]
    if isinstance(land, Grid):
        ground = {"heights": land.heights, "cell_size": land.cell_size, "origin": land.origin}
        ground |= water
    else:
        ground = land.pipeline.to_arrays(version)
    # These come first, so that no damage to the archive's index can pass a level off as bare land.
    head = {"level": version, "level_settings": bundles.as_text(settings), "version": version}
    streams.save(file, {**head, **ground, **paint_storage.pack(paint, version), **arrays})


def load(file: File, tiles_in: homes.Folders = None) -> tuple[Landscape, Look]:
    """A level, or the bare land that `Heightmap.save` or `World.save` wrote to an .npz."""
    with streams.opened(file, _NO_LEVEL, tiles_in) as bundle:
        is_level = any(name.startswith(("level", "paint")) for name in bundle)
        if not (is_level or "world" in bundle or "version" in bundle):
            raise FormatError(_NO_LEVEL)
        version = _version(bundle, "level", samples.LEVEL_VERSION) if is_level else 1
        if "version" in bundle:
            _version(
                bundle, "version", samples.LEVEL_VERSION if "water_tiles" in bundle else version
            )
        bare = Landscape.bare(_world(bundle) if "world" in bundle else _map(bundle))
        if not is_level:
            return bare, Look()
        settings = bundle.text("level_settings")
        if settings.get("water") and bare.water is None:
            raise FormatError("it is damaged: its water is missing")
        materials = look_storage.unpack_materials(
            settings["paint"], "paint_material", bundle, MAX_MATERIALS
        )
        paint = replace(bare.paint, dabs=checks.whole("dabs", settings.get("dabs", 0), 0, 2**52))
        landscape = replace(
            bare,
            paint=paint_storage.unpack(paint, materials, bundle, version),
            held_scale=_held_scale(**settings["planting"]),
        )
        if version > 1:
            removed = {
                name: runs.from_bundle(f"removed_{name}", bundle, flags.SIDE, bool)
                for name in dict.fromkeys(settings["removed"])
            }
            landscape = replace(landscape, holes=_holes(bare.holes, bundle), removed=removed)
        return landscape, look_storage.unpack(settings["look"], bundle)


def _version(bundle: Bundle, name: str, newest: int) -> int:
    version = bundle.read(name, None, ()).item()
    samples.check_version(version, newest)
    return int(version)


def _held_scale(water_level: object, heights: object) -> HeldScale | None:
    level = None if water_level is None else checks.number("water_level", water_level)
    return None if heights is None else HeldScale(level, checks.finite_range(heights))


def _holes(bare: holes.Holes, bundle: Bundle) -> holes.Holes:
    store = runs.from_bundle("holes", bundle, flags.SIDE, bool)
    if not len(store) == len(list(store.within(bare.cells.tiles(flags.SIDE)))) <= holes.MAX_TILES:
        raise FormatError("it is damaged: it has holes off the land, or too many")
    return replace(bare, store=store)


def _world(bundle: Bundle) -> World:
    return world.adopt(EndlessGrid(pipeline.replayed(*world_storage.from_bundle(bundle))), World)


def _map(bundle: Bundle) -> Grid:
    cell_size, origin = (bundle.read(name, None, (2,)).tolist() for name in ("cell_size", "origin"))
    heights = bundle.read("heights", "f4", (None, None), 4 * checks.MAX_SIZE**2)
    return Grid(
        checks.heights(heights, copy=False),
        checks.pair("cell_size", cell_size, checks.positive),
        checks.pair("origin", origin, checks.number),
        heightmap.stored_water(water_tiles.map_from_bundle(bundle, heights.shape)),
    )
