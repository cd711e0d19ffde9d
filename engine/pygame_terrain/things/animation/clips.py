"""A clip's keyframes, and the values between them, as glTF defines those."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles
from .skeleton import NO_PARENT, Skeleton, Transforms, rotations

Path: TypeAlias = Literal["translation", "rotation", "scale", "weights"]
Interpolation: TypeAlias = Literal["STEP", "LINEAR", "CUBICSPLINE"]


class Channel(NamedTuple):
    """One property of one node, over time."""

    node: int
    path: Path
    interpolation: Interpolation
    times: NDArray[np.float32]  # (k,), never falling
    values: Doubles  # (k, width)
    tangents: Doubles | None  # of a cubic spline: (k, 2, width), into each key and out of it

    def at(self, seconds: float) -> Doubles:
        """Before the first key and after the last, the value holds still."""
        # A key at "0.1" is stored a little later, and rounding the same way makes 0.1 reach it.
        after = int(self.times.searchsorted(np.float32(seconds), "right"))
        if after in (0, len(self.times)) or self.interpolation == "STEP":
            return np.asarray(self.values[max(after - 1, 0)])
        start, end = self.times[after - 1 : after + 1].tolist()
        t = min(max((seconds - start) / (end - start), 0), 1)
        first, second = self.values[after - 1], self.values[after]
        if self.tangents is not None:
            leaving, arriving = self.tangents[after - 1, 1], self.tangents[after, 0]
            bend = (end - start) * t * (1 - t) * ((1 - t) * leaving - t * arriving)
            return np.asarray(first + t * t * (3 - 2 * t) * (second - first) + bend)
        if self.path == "rotation":
            return _slerp(first, second, t)
        return np.asarray(first + t * (second - first))

    def largest(self) -> Doubles:
        """A bound on the size of each of the value's numbers, at any time."""
        largest: Doubles = np.abs(self.values).max(axis=0)
        if self.tangents is not None:  # two tangents together bend a curve by at most a quarter
            gap = np.diff(self.times).max(initial=0)
            largest = largest + gap * np.abs(self.tangents).max(axis=(0, 1)) / 4
        return largest


@dataclass(frozen=True, eq=False)
class Clip:
    length: float  # in seconds
    channels: tuple[Channel, ...] = ()
    jumps: tuple[float, ...] = ()  # the times at which STEP channels change, in order
    damage: str = ""  # why it cannot be played, if it cannot

    def pose(self, skeleton: Skeleton, seconds: float) -> tuple[Doubles, dict[int, Doubles]]:
        """Every node's matrix to the model's space, and the morph weights of those that it sets."""
        transforms = Transforms(*(array.copy() for array in skeleton.rest))
        values: dict[str, dict[int, Any]] = {"rotation": {}, "weights": {}}
        values |= {"translation": {}, "scale": {}}
        for channel in self.channels:
            values[channel.path][channel.node] = channel.at(seconds)
        for path, array in zip(Transforms._fields, transforms, strict=True):
            if by_node := values[path]:
                rows = np.array(list(by_node.values()))
                array[list(by_node)] = rotations(rows) if path == "rotation" else rows
        return skeleton.world(transforms), values["weights"]

    def snapped(self, seconds: float, rate: int) -> float:
        """The nearest of `rate` moments a second, but never on the far side of a jump."""
        nearest = round(seconds * rate) / rate
        if not self.jumps:
            return nearest
        after = bisect_right(self.jumps, float(np.float32(seconds)))
        if after < len(self.jumps) and float(np.float32(nearest)) >= self.jumps[after]:
            nearest = float(np.nextafter(np.float32(self.jumps[after]), np.float32(-np.inf)))
        return max(nearest, self.jumps[after - 1]) if after else nearest

    def limits(self, skeleton: Skeleton) -> tuple[Doubles, Doubles]:
        """For each node, bounds on how far it gets from the origin and on how much it enlarges."""
        largest = {"translation": abs(skeleton.rest.translation), "scale": abs(skeleton.rest.scale)}
        for channel in self.channels:
            if channel.path in largest:
                largest[channel.path][channel.node] = channel.largest()
        distance = np.linalg.norm(largest["translation"], axis=1)
        stretch = largest["scale"].max(axis=1) * skeleton.shear
        for node, parent in skeleton.parents.items():
            if parent != NO_PARENT:
                distance[node] = distance[parent] + stretch[parent] * distance[node]
                stretch[node] *= stretch[parent]
        return distance, stretch


def _slerp(first: Doubles, second: Doubles, t: float) -> Doubles:
    """From one unit quaternion to another at an even speed, by the shorter way."""
    cosine = float(first @ second)
    angle = math.acos(min(abs(cosine), 1))
    from_first, from_second = 1 - t, t
    if angle > 1e-6:
        from_first, from_second = (math.sin(s * angle) / math.sin(angle) for s in (1 - t, t))
    return from_first * first + math.copysign(from_second, cosine) * second
