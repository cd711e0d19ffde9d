"""All that was done to a World's level land, in order, and the layers that it became."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...checks import Heights
from ...endless import edits, hashing
from ...endless.edits import Edited, Place
from ...endless.layers import Branch, Layer, Plain
from ...filtering.passes import Pass, Plannable
from ...steps import running, stacking
from ...steps.protocol import Step, Streams
from .storage import History, Seeded, Tiles


class Stage(NamedTuple):
    """One step and its seed, or else the edits made between two steps."""

    step: Step | None
    seed: int  # 0 for a step that ignores it, so that it cannot tell two Worlds apart
    layer: Layer  # the land after it


@dataclass(frozen=True, eq=False)
class Stages:
    """Immutable: adding to it makes another, which shares the layers."""

    plain: Plain
    each: tuple[Stage, ...] = ()
    streams: Counter[str] = field(default_factory=Counter)  # how many of each have been taken

    @property
    def top(self) -> Layer:
        return self.each[-1].layer if self.each else self.plain

    def with_steps(self, steps: Sequence[Step], seed: int) -> "Stages":
        added, layer, streams = [], self.top, self.streams.copy()
        for step in steps:
            used = seed * stacking.is_seeded(step)
            layer = stacking.stack(layer, [step], Streams(used, streams))
            added.append(Stage(step, used, layer))
        return Stages(self.plain, (*self.each, *added), streams)

    def with_tiles(self, tiles: dict[Place, Heights], name: bytes = b"") -> "Stages":
        earlier = self.each[:-1] if isinstance(self.top, Edited) else self.each
        edited = Stage(None, 0, Edited(self.top, tiles, name))
        return Stages(self.plain, (*earlier, edited), self.streams)

    def with_history(self, history: History) -> "Stages":
        stages = self
        for stage in history:
            if isinstance(stage, Seeded):
                stages = stages.with_steps([stage.step], stage.seed)
            else:
                places = [(column, row) for column, row in stage.places.tolist()]
                tiles = dict(zip(places, stage.heights, strict=True))
                stages = stages.with_tiles(tiles, _digest(stage) + stages.top.key)
        return stages

    def branch(self, steps: Sequence[Step], seed: int) -> Branch:
        """What the steps would make of this land, for a brush to blend in."""
        streams = Streams(seed, self.streams.copy())
        return Branch(self.top, lambda start: stacking.stack(start, steps, streams))

    def history(self) -> History:
        """The stages as plain values, which `with_history` takes."""
        history: list[Seeded | Tiles] = []
        for step, seed, layer in self.each:
            if step is not None:
                history.append(Seeded(step, seed))
            elif isinstance(layer, Edited):
                places, tiles = zip(*layer.tiles(), strict=True)
                history.append(Tiles(np.array(places, np.int64), np.array(tiles)))
        return history

    def digest(self) -> bytes:
        """The same for stages that are alike, in any process."""
        parts = [
            _digest(each) if isinstance(each, Tiles) else (stacking.identity(each.step), each.seed)
            for each in self.history()
        ]
        return hashing.digest(self.plain.key, *parts)

    def alike(self, other: "Stages") -> bool:
        return (self.plain.key, len(self.each)) == (other.plain.key, len(other.each)) and all(
            mine[:2] == theirs[:2]
            and (mine.step is not None or edits.alike(mine.layer, theirs.layer))
            for mine, theirs in zip(self.each, other.each, strict=True)
        )

    def filters_since(
        self, older: "Stages", level: int, size: int
    ) -> tuple[list[Pass], int] | None:
        count = len(older.each)
        kept = self.each[count - 1].layer if 0 < count <= len(self.each) else self.plain
        added = [stage.step for stage in self.each[count:] if stage.step is not None]
        if kept.key != older.top.key or count + len(added) != len(self.each):
            return None
        if not all(isinstance(step, Plannable) and running.is_built_in(step) for step in added):
            return None
        filters = list(stacking.stack(self.plain, added, Streams(0)).downwards(self.plain))
        reach = sum(layer.reach(level) for layer in filters)
        side = size + 2 * reach
        return [each for layer in filters[::-1] for each in layer.passes(level, side)], reach


def _digest(tiles: Tiles) -> bytes:
    digest = hashlib.sha256(tiles.places.data)
    digest.update(tiles.heights.data)
    return digest.digest()
