"""All that an animated Model needs to take a pose."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Doubles
from ...errors import FormatError
from ..nodes import Node
from ..part import Part
from .clips import Clip
from .deforming import Deformer
from .skeleton import Skeleton

Moment: TypeAlias = tuple[Clip, float] | None  # a clip and the seconds into it; None is at rest
Moments: TypeAlias = tuple[Moment, ...]  # one for each figure of a rig


class Piece(NamedTuple):
    part: Part  # at rest
    deformer: Deformer | None = None  # None if no clip moves it


@dataclass(frozen=True, eq=False)
class Figure:
    """One file's model, or a model that stands still, within a Model that may join several."""

    pieces: tuple[Piece, ...]
    clips: dict[str, Clip]
    skeleton: Skeleton | None = None
    reach: float = 0.0  # no clip takes a vertex farther than this from the file's origin
    mirrors: bool = False  # whether a clip may turn a mesh into its mirror image
    placement: Doubles | None = None  # (4, 4): how it has been moved, turned and scaled

    def parts(self, moment: Moment) -> Iterator[Part]:
        if moment is None or self.skeleton is None:
            yield from (piece.part for piece in self.pieces)
            return
        world, weights = moment[0].pose(self.skeleton, moment[1])
        for part, deformer in self.pieces:
            if deformer is None:
                yield part
                continue
            shape = deformer.shape(world, weights.get(deformer.node))
            if self.placement is not None:
                shape = shape.transformed(self.placement)
            yield part.but(**shape._asdict())

    def farthest(self) -> float:
        """A bound on how far any clip takes a vertex from the Model's origin."""
        placement = np.eye(4) if self.placement is None else self.placement
        stretch = np.linalg.norm(placement[:3, :3], 2)
        return float(self.reach * stretch + np.linalg.norm(placement[:3, 3]))


@dataclass(frozen=True, eq=False)
class Rig:
    figures: tuple[Figure, ...]

    @classmethod
    def still(cls, parts: Iterable[Part]) -> Self:
        """The rig of a model that has no clips, so that it can be joined to one that has."""
        return cls((Figure(tuple(map(Piece, parts)), {}),))

    def __add__(self, other: "Rig") -> "Rig":
        return Rig(self.figures + other.figures)

    @cached_property
    def lengths(self) -> dict[str, float]:
        """Where several figures have a clip of one name, the longest counts."""
        lengths: dict[str, float] = {}
        for figure in self.figures:
            for name, clip in figure.clips.items():
                lengths[name] = max(clip.length, lengths.get(name, 0.0))
        return lengths

    def moments(self, name: str, seconds: float) -> Moments:
        """Each figure loops its own clip of that name. One that has none stays at rest."""
        if not isinstance(name, str) or name not in self.lengths:
            hint = checks.suggest(name, self.lengths)
            raise ValueError(f"the model has no clip called {name!r}; {hint}")
        moments: list[Moment] = []
        for figure in self.figures:
            clip = figure.clips.get(name)
            if clip and clip.damage:
                raise FormatError(f"the clip {name!r} cannot be played, since {clip.damage}")
            looped = seconds % clip.length if clip and clip.length else 0.0
            moments.append((clip, looped) if clip else None)
        return tuple(moments)

    def parts(self, moments: Moments) -> Iterator[Part]:
        """The same parts in every pose, with the same vertices in the same order."""
        for figure, moment in zip(self.figures, moments, strict=True):
            yield from figure.parts(moment)

    def changed(self, change: Callable[[Part], Part | None]) -> "Rig":
        """With each part as `change` returns it, or left out for None. Deformers are kept."""
        figures = []
        for figure in self.figures:
            changed = ((change(part), deformer) for part, deformer in figure.pieces)
            pieces = tuple(Piece(part, deformer) for part, deformer in changed if part)
            figures.append(replace(figure, pieces=pieces))
        return Rig(tuple(figures))

    def without(self, nodes: set[Node]) -> "Rig":
        # A piece that moves has a single owner, so it is kept whole or not at all.
        return self.changed(lambda part: part.without(nodes))

    def transformed(self, matrix: Doubles, offset: ArrayLike) -> "Rig":
        change = np.eye(4)
        change[:3, :3], change[:3, 3] = matrix, offset
        figures = []
        for figure in self.changed(lambda part: part.transformed(matrix, offset)).figures:
            placement = change if figure.placement is None else change @ figure.placement
            figures.append(replace(figure, placement=placement))
        return Rig(tuple(figures))
