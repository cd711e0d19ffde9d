"""A World as arrays for an .npz: its settings and steps as text, and its edits as tiles."""

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import checks
from ...checks import Heights, Pair
from ...endless.edits import TILE
from ...errors import FormatError
from ...formats import bundles, water_tiles
from ...formats.samples import LEVEL_VERSION, check_version
from ...steps.protocol import Step

MAX_RECORDS = 10_000
MAX_TILES = (1 << 30) // (4 * TILE * TILE)
MAX_PLACE = 2**46  # in tiles: past the end of every World


class Seeded(NamedTuple):
    step: Step
    seed: int


class EditedTiles(NamedTuple):
    """The edits made between two steps."""

    places: NDArray[np.int64]  # (n, 2): each tile's column and row
    heights: Heights  # (n, TILE, TILE), and NaN where the land is as it was
    water: water_tiles.Tiles | None = None


Records: TypeAlias = Sequence[Seeded | EditedTiles]


def to_arrays(
    seed: int, cell_size: Pair, span: int, records: Records, version: int, is_wet: bool
) -> dict[str, Any]:
    """What `from_bundle` reads. Every name starts with "world", so that a level can add its own."""
    from ...steps import recipes

    edits = [record for record in records if isinstance(record, EditedTiles)]
    if len(records) > MAX_RECORDS or sum(len(each.places) for each in edits) > MAX_TILES:
        raise ValueError(
            f"a file holds a World of up to {MAX_RECORDS:,} steps and {MAX_TILES * TILE**2:,} "
            "edited samples, and this one has more: bake it instead"
        )
    entries = [
        {"tiles": len(record.places)} | ({} if record.water is None else {"water": True})
        if isinstance(record, EditedTiles)
        else {
            "step": recipes.step_table(record.step, "a World's file"),
            "seed": record.seed,
        }
        for record in records
    ]
    settings = {"version": version, "seed": seed, "cell_size": cell_size, "span": span}
    water: dict[str, Any] = {}
    if is_wet:
        settings |= {"version": LEVEL_VERSION, "water": True}
    for number, record in enumerate(records, 1):
        if isinstance(record, EditedTiles) and record.water is not None:
            water |= water_tiles.to_arrays(f"world_water_{number}", record.water)
    return {
        "world": bundles.as_text(settings | {"stages": entries}),
        "world_places": np.concatenate([np.empty((0, 2), "<i8"), *(each.places for each in edits)]),
        "world_tiles": np.concatenate(
            [np.empty((0, TILE, TILE), "<f4"), *(each.heights for each in edits)]
        ),
        **water,
    }


def from_bundle(bundle: bundles.Bundle) -> tuple[int, Pair, int, Records]:
    """The seed, the cell size, the span and the records, for a World to check as a whole."""
    from ...steps import recipes

    if "world" not in bundle:
        remedy = "a map: use Heightmap.load" if "heights" in bundle else "no World"
        raise FormatError(f"it holds {remedy}")
    settings = bundle.text("world")
    check_version(
        settings["version"], LEVEL_VERSION if "level" in bundle or "water" in settings else 1
    )
    entries = settings["stages"]
    if len(entries) > MAX_RECORDS:
        raise FormatError(f"it has {len(entries):,} steps, and the limit is {MAX_RECORDS:,}")
    counts = [checks.whole("tiles", record.get("tiles", 0), 0, MAX_TILES) for record in entries]
    total = checks.whole("tiles", sum(counts), 0, MAX_TILES)
    places = bundle.read("world_places", np.int64, (total, 2))
    if total and not -MAX_PLACE <= places.min() <= places.max() <= MAX_PLACE:
        raise FormatError("it is damaged: it has edits past the end of the World")
    records: list[Seeded | EditedTiles] = []
    runs = np.split(np.arange(total), np.cumsum(counts, dtype=int))
    if any(len(np.unique(places[run], axis=0)) != len(run) for run in runs if len(run)):
        raise FormatError("it is damaged: it has two edits of one place")
    heights = bundle.read("world_tiles", np.float32, (total, TILE, TILE), most=1 << 30)
    if (
        total
        and max(np.fmax.reduce(heights, None), -np.fmin.reduce(heights, None)) > checks.MAX_LENGTH
    ):
        raise FormatError(f"it is damaged: it has heights past {checks.MAX_LENGTH:g}")
    start = 0
    for number, (record, count) in enumerate(zip(entries, counts, strict=True), 1):
        if "tiles" in record:
            name, run = f"world_water_{number}", slice(start, start + count)
            water = water_tiles.from_bundle(name, bundle) if record.get("water") else None
            records.append(EditedTiles(places[run], heights[run], water))
            start += count
        else:
            step = recipes.step_from(_read_back(record["step"]), f"step {number}")
            records.append(Seeded(step, checks.whole("seed", record["seed"])))
    return settings["seed"], settings["cell_size"], settings["span"], records


def packed(records: Records) -> list[tuple[Any, ...]]:
    """For a pickle: small, and of no class of ours but the steps."""
    return [
        (
            record.places.tolist(),
            zlib.compress(record.heights.astype("<f4").tobytes(), 1),
            *(record.water or ()),
        )
        if isinstance(record, EditedTiles)
        else (record.step, record.seed)
        for record in records
    ]


def unpacked(entries: list[tuple[Any, ...]]) -> Records:
    def tiles(places: list[list[int]], data: bytes, *water: Any) -> EditedTiles:
        heights = np.frombuffer(zlib.decompress(data), "<f4").reshape(-1, TILE, TILE)
        return EditedTiles(
            np.array(places, np.int64).reshape(-1, 2),
            heights,
            (water[0], water[1]) if water else None,
        )

    return [
        tiles(*record) if isinstance(record[1], bytes) else Seeded(*record) for record in entries
    ]


def _read_back(value: Any) -> Any:
    """With the infinities that `bundles.as_text` spelt out."""
    if isinstance(value, dict):
        return {key: _read_back(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_read_back(item) for item in value]
    return float(value) if value in ("inf", "-inf") else value
