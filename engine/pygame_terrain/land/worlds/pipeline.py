"""All that was done to a World's level land, in order, and the stages that it became."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ... import hashing
from ...checks import Heights
from ...endless import edits
from ...endless.edits import Edited, Place
from ...endless.stages import Branch, Flat, Stage
from ...filtering.passes import Pass, Plannable
from ...steps import running, stacking
from ...steps.protocol import Step, Streams
from .storage import EditedTiles, Records, Seeded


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
    entries: tuple[Entry, ...] = ()
    streams: Counter[str] = field(default_factory=Counter)  # how many of each have been taken

    @property
    def top(self) -> Stage:
        return self.entries[-1].stage if self.entries else self.flat

    @property
    def unedited(self) -> Stage:
        """What is surveyed: a crater near the origin must not move the whole World's snow line."""
        return self.entries[-1].unedited if self.entries else self.flat

    def with_steps(self, steps: Sequence[Step], seed: int) -> "Pipeline":
        added, stage, unedited, streams = [], self.top, self.unedited, self.streams.copy()
        for step in steps:
            used = seed * stacking.is_seeded(step)
            apart = unedited is not stage and _is_filter(step)
            stage = stacking.stack(stage, [step], Streams(used, streams))
            unedited = stacking.stack(unedited, [step], Streams(0)) if apart else stage
            added.append(Entry(step, used, stage, unedited))
        return Pipeline(self.flat, (*self.entries, *added), streams)

    def with_tiles(self, tiles: dict[Place, Heights], name: bytes = b"") -> "Pipeline":
        earlier = self.entries[:-1] if isinstance(self.top, Edited) else self.entries
        edited = Entry(None, 0, Edited(self.top, tiles, name), self.unedited)
        return Pipeline(self.flat, (*earlier, edited), self.streams)

    def with_records(self, records: Records) -> "Pipeline":
        pipeline = self
        for entry in records:
            if isinstance(entry, Seeded):
                pipeline = pipeline.with_steps([entry.step], entry.seed)
            else:
                places = [(column, row) for column, row in entry.places.tolist()]
                tiles = dict(zip(places, entry.heights, strict=True))
                pipeline = pipeline.with_tiles(tiles, _digest(entry) + pipeline.top.key)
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
                places, tiles = zip(*stage.tiles(), strict=True)
                records.append(EditedTiles(np.array(places, np.int64), np.array(tiles)))
        return records

    def digest(self) -> bytes:
        """The same for pipelines that are alike, in any process."""
        parts = [
            _digest(each)
            if isinstance(each, EditedTiles)
            else (stacking.identity(each.step), each.seed)
            for each in self.records()
        ]
        return hashing.digest(self.flat.key, *parts)

    def alike(self, other: "Pipeline") -> bool:
        return (self.flat.key, len(self.entries)) == (other.flat.key, len(other.entries)) and all(
            mine[:2] == theirs[:2]
            and (mine.step is not None or edits.alike(mine.stage, theirs.stage))
            for mine, theirs in zip(self.entries, other.entries, strict=True)
        )

    def filters_since(
        self, older: "Pipeline", level: int, size: int
    ) -> tuple[list[Pass], int] | None:
        count = len(older.entries)
        kept = self.entries[count - 1].stage if 0 < count <= len(self.entries) else self.flat
        added = [entry.step for entry in self.entries[count:] if entry.step is not None]
        if kept.key != older.top.key or count + len(added) != len(self.entries):
            return None
        if not all(map(_is_filter, added)):
            return None
        filters = list(stacking.stack(self.flat, added, Streams(0)).downwards(self.flat))
        reach = sum(stage.reach(level) for stage in filters)
        side = size + 2 * reach
        return [each for stage in filters[::-1] for each in stage.passes(level, side)], reach


def _is_filter(step: Step) -> bool:
    return isinstance(step, Plannable) and running.is_built_in(step)


def _digest(tiles: EditedTiles) -> bytes:
    digest = hashlib.sha256(tiles.places.data)
    digest.update(tiles.heights.data)
    return digest.digest()
