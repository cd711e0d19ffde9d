"""All that was done to a World's level land, in order, and the stages that it became."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ... import checks, hashing
from ...checks import Heights, Pair
from ...endless import edits
from ...endless.edits import Edited
from ...endless.stages import Branch, Flat, Stage
from ...filtering.passes import Pass
from ...formats.water_tiles import Tiles as WaterTiles
from ...rect import Rect
from ...steps import running, stacking
from ...steps.protocol import Step, Streams
from ...steps.rivers import Rivers
from ...tiles import TileStore
from . import storage
from .storage import EditedTiles, Records, Seeded

if TYPE_CHECKING:
    from ...water.layer import Water

MAX_SPAN = 1 << 20


class Entry(NamedTuple):
    """One step and its seed, or else the edits made between two steps."""

    step: Step | None
    seed: int  # 0 for a step that ignores it, so that it cannot tell two Worlds apart
    stage: Stage  # the land after it
    unedited: Stage  # the same, without the edits that only filters have followed


@dataclass(frozen=True, eq=False)
class Pipeline:
    """Immutable: adding to it makes another, which shares the stages."""

    flat: Flat
    seed: int  # that the World was made with
    entries: tuple[Entry, ...] = ()
    streams: Counter[str] = field(default_factory=Counter)  # how many of each have been taken

    @property
    def top(self) -> Stage:
        return self.entries[-1].stage if self.entries else self.flat

    @property
    def unedited(self) -> Stage:
        """What is surveyed: a crater near the origin must not move the whole World's snow line."""
        return self.entries[-1].unedited if self.entries else self.flat

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(entry.step for entry in self.entries if entry.step is not None)

    @property
    def edits(self) -> TileStore[Heights]:
        """Those made since the last step."""
        return edits.split(self.top)[1]

    def with_steps(self, steps: Sequence[Step], seed: int) -> "Pipeline":
        added, stage, unedited, streams = [], self.top, self.unedited, self.streams.copy()
        for step in steps:
            used = seed * stacking.is_seeded(step)
            apart = unedited is not stage and running.is_filter(step)
            stage = _stacked(stage, step, Streams(used, streams))
            unedited = _stacked(unedited, step, Streams(0)) if apart else stage
            added.append(Entry(step, used, stage, unedited))
        return Pipeline(self.flat, self.seed, (*self.entries, *added), streams)

    def with_edits(
        self, store: TileStore[Heights], water: "Water | None", name: bytes = b""
    ) -> "Pipeline":
        """With `store` in the place of `edits`, and with this water."""
        earlier = self.entries[:-1] if isinstance(self.top, Edited) else self.entries
        edited = Entry(None, 0, Edited(edits.split(self.top)[0], store, water, name), self.unedited)
        return Pipeline(self.flat, self.seed, (*earlier, edited), self.streams)

    def with_records(self, records: Records) -> "Pipeline":
        pipeline = self
        for entry in records:
            if isinstance(entry, Seeded):
                pipeline = pipeline.with_steps([entry.step], entry.seed)
            else:
                places = [(column, row) for column, row in entry.places.tolist()]
                store = pipeline.edits.updated(dict(zip(places, entry.heights, strict=True)))
                water = pipeline.top.water
                if entry.water is not None:
                    from ...water import storage as water_storage

                    water = water_storage.restored(water, entry.water)
                pipeline = pipeline.with_edits(store, water, _digest(entry) + pipeline.top.key)
        return pipeline

    def branch(self, steps: Sequence[Step], seed: int) -> Branch:
        """What the steps would make of this land, for a brush to blend in."""
        streams = Streams(seed, self.streams.copy())
        return Branch(self.top, lambda start: stacking.stack(start, steps, streams))

    def records(self) -> Records:
        """The entries as plain values, which `with_records` takes."""
        records: list[Seeded | EditedTiles] = []
        for step, seed, stage, _ in self.entries:
            if step is not None:
                records.append(Seeded(step, seed))
            elif isinstance(stage, Edited):
                keys = sorted(stage.store)
                heights = np.array([stage.store[key] for key in keys], np.float32)
                places = np.array(keys, np.int64).reshape(-1, 2)
                tiles = heights.reshape(-1, edits.TILE, edits.TILE)
                records.append(EditedTiles(places, tiles, _water_edits(stage)))
        return records

    def to_arrays(self, version: int = 1) -> dict[str, Any]:
        """For a file. `storage.from_bundle` reads them, and `replayed` takes what that gives."""
        cell_size, span = self.flat.cell_size, self.flat.span
        is_wet = self.top.water is not None
        return storage.to_arrays(self.seed, cell_size, span, self.records(), version, is_wet)

    def packed(self) -> tuple[Any, ...]:
        """For a pickle: the arguments of `unpacked`."""
        return self.seed, self.flat.cell_size, self.flat.span, storage.packed(self.records())

    def __reduce__(self) -> tuple[Any, ...]:
        return unpacked, self.packed()

    def fingerprint(self) -> str:
        """The same for pipelines that are alike, in any process.

        A game's own step counts by what it pickles to.
        """
        parts = [
            _digest(each)
            if isinstance(each, EditedTiles)
            else (stacking.identity(each.step), each.seed)
            for each in self.records()
        ]
        return hashing.digest(self.seed, hashing.digest(self.flat.key, *parts)).hex()

    def alike(self, other: "Pipeline") -> bool:
        first, second = ((each.seed, each.flat.key, len(each.entries)) for each in (self, other))
        return first == second and all(
            mine[:2] == theirs[:2]
            and (mine.step is not None or _same_edits(mine.stage, theirs.stage))
            for mine, theirs in zip(self.entries, other.entries, strict=True)
        )

    def edited_since(self, older: "Pipeline") -> Rect | None:
        """The samples that differ, or None if more than their last edits tells the two apart."""
        (base, ours), (other, theirs) = edits.split(self.top), edits.split(older.top)
        return edits.difference(ours, theirs) if base.key == other.key else None

    def is_built_on(self, older: "Pipeline") -> bool:
        """Whether this holds on to all of `older`."""
        return any(entry.stage is older.top for entry in self.entries)

    def filters_since(
        self, older: "Pipeline", level: int, size: int = 256
    ) -> tuple[list[Pass], int] | None:
        """If only filters were added to a dry `older`: their passes at a level, and their reach.

        The passes run on a square of `size + 2 * reach` samples, whose middle `size` come right.
        """
        count = len(older.entries)
        kept = self.entries[count - 1].stage if 0 < count <= len(self.entries) else self.flat
        added = [entry.step for entry in self.entries[count:] if entry.step is not None]
        if kept.key != older.top.key or count + len(added) != len(self.entries):
            return None
        if not all(map(running.is_filter, added)) or (added and older.top.water is not None):
            return None
        filters = list(stacking.stack(self.flat, added, Streams(0)).downwards(self.flat))
        reach = sum(stage.reach(level) for stage in filters)
        side = size + 2 * reach
        return [each for stage in filters[::-1] for each in stage.passes(level, side)], reach


def begun(seed: int, cell_size: float | Pair, span: int) -> Pipeline:
    """Level land, with no steps yet."""
    cell = checks.pair("cell_size", cell_size, checks.positive)
    return Pipeline(Flat(checks.whole("span", span, 1, MAX_SPAN), cell), checks.whole("seed", seed))


def replayed(seed: int, cell_size: Pair, span: int, records: Records) -> Pipeline:
    return begun(seed, cell_size, span).with_records(records)


def unpacked(seed: int, cell_size: Pair, span: int, packed: list[tuple[Any, ...]]) -> Pipeline:
    return replayed(seed, cell_size, span, storage.unpacked(packed))


def _same_edits(first: Stage, second: Stage) -> bool:
    same_heights = edits.difference(edits.split(first)[1], edits.split(second)[1]).is_empty
    return same_heights and _water_digest(_water_edits(first)) == _water_digest(
        _water_edits(second)
    )


def _stacked(below: Stage, step: Step, streams: Streams) -> Stage:
    if below.water is None and not isinstance(step, Rivers):
        return stacking.stack(below, [step], streams)
    from ...steps import watering

    return watering.stack(below, step, streams)


def _water_edits(stage: Stage) -> WaterTiles | None:
    if not isinstance(stage, Edited) or stage.water is None or stage.water is stage.base.water:
        return None
    from ...water import storage as water_storage

    return water_storage.edits(stage.water, stage.base.water)


def _water_digest(tiles: WaterTiles | None) -> bytes:
    if tiles is None:
        return b""
    places, water = tiles
    return hashlib.sha256(
        places.tobytes() + np.nan_to_num(water + 0, nan=np.inf).tobytes()
    ).digest()


def _digest(record: EditedTiles) -> bytes:
    digest = hashlib.sha256(record.places.tobytes())
    digest.update(record.heights.reshape(-1).data)
    digest.update(_water_digest(record.water))
    return digest.digest()
