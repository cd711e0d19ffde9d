"""The clips of a glTF file. A damaged one is marked as such, and the rest of the file loads."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from ...errors import FormatError
from ..animation.clips import Channel, Clip, Interpolation, Path
from .document import Document, fractions

MAX_NUMBERS = 1 << 25  # in all of a file's keyframes; and likewise in its morph targets
WIDTHS = {"translation": 3, "rotation": 4, "scale": 3}


class Budget:
    """Many channels may name one large array, so a small file could otherwise take gigabytes."""

    def __init__(self, what: str) -> None:
        self._what, self._left = what, MAX_NUMBERS

    def spend(self, numbers: int) -> None:
        self._left -= numbers
        if self._left < 0:
            raise FormatError(f"the file's {self._what} hold over {MAX_NUMBERS:,} numbers")


@contextmanager
def damage_named() -> Iterator[None]:
    """Turn what JSON of the wrong shape causes into a FormatError."""
    try:
        yield
    except FormatError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise FormatError(f"it is damaged ({type(error).__name__}: {str(error)[:200]})") from error


def read(document: Document) -> dict[str, Clip]:
    listed = document.json["animations"]
    budget, clips = Budget("keyframes"), dict[str, Clip]()
    for number, source in enumerate(listed if isinstance(listed, list) else [listed]):
        name = str(source.get("name", "")) if isinstance(source, dict) else ""
        if not name or name in clips:
            name = next(n for k in count(number) if (n := f"{name or 'clip'}.{k}") not in clips)
        try:
            with damage_named():
                clips[name] = _clip(document, source, budget)
        except FormatError as error:
            clips[name] = Clip(0.0, damage=str(error))
    return clips


def _clip(document: Document, source: dict[str, Any], budget: Budget) -> Clip:
    channels, length, jumps = [], 0.0, set()
    samplers = source.get("samplers", ())
    for entry in source.get("channels", ()):
        if not 0 <= entry["sampler"] < len(samplers):
            raise FormatError(f"it is damaged: it has no sampler {entry['sampler']}")
        sampler, target = samplers[entry["sampler"]], entry["target"]
        times = _times(document.array(sampler["input"]), budget)
        length = max(length, float(times[-1]))
        if "node" not in target:
            if target.get("path") == "pointer":
                document.folder.warn("what its clips do by KHR_animation_pointer is left out")
        elif channel := _channel(document, target, sampler, times, budget):
            channels.append(channel)
            if channel.interpolation == "STEP":
                jumps.update(times[1:][np.diff(channel.values, axis=0).any(axis=1)].tolist())
    return Clip(length, tuple(channels), tuple(sorted(jumps)))


def _times(stored: NDArray[Any], budget: Budget) -> NDArray[np.float32]:
    budget.spend(stored.size)
    times = stored.astype(np.float32).ravel()
    if not len(times):
        raise FormatError("it is damaged: a channel has no keyframes")
    if not np.isfinite(times).all() or (times[1:] < times[:-1]).any():
        raise FormatError("it is damaged: its keyframes' times are NaN, infinite or out of order")
    return times


def _channel(
    document: Document,
    target: dict[str, Any],
    sampler: dict[str, Any],
    times: NDArray[np.float32],
    budget: Budget,
) -> Channel | None:
    """None for the weights of a node that has no morph targets, which exporters do write."""
    node, path = document.item("nodes", target["node"]), target["path"]
    interpolation = sampler.get("interpolation", "LINEAR").upper()
    for word, known in (path, Path), (interpolation, Interpolation):
        if word not in get_args(known):
            raise FormatError(f"it has {word!r} in place of one of {', '.join(get_args(known))}")
    width = WIDTHS.get(path) or _morph_targets(document, node)
    if not width:
        return None
    stored, cubic = document.array(sampler["output"]), interpolation == "CUBICSPLINE"
    if stored.size != len(times) * width * (3 if cubic else 1):
        raise FormatError(f"it is damaged: it has {stored.size:,} numbers for {len(times):,} keys")
    budget.spend(stored.size)
    values = (fractions(stored) if path == "weights" else stored).astype(float)
    if not np.isfinite(values).all():
        raise FormatError(f"it is damaged: a keyframe's {path} is NaN or infinite")
    tangents = None
    if cubic:  # each key is an incoming tangent, a value and an outgoing tangent
        triples = values.reshape(len(times), 3, width)
        values, tangents = triples[:, 1], triples[:, ::2]
    values = values.reshape(len(times), width)
    if path == "rotation" and not cubic:
        values[~values.any(axis=1), 3] = 1  # as in a node, zeros mean no rotation
        values /= np.linalg.norm(values, axis=1, keepdims=True)
    return Channel(int(target["node"]), path, interpolation, times, values, tangents)


def _morph_targets(document: Document, node: dict[str, Any]) -> int:
    mesh = document.item("meshes", node["mesh"]) if "mesh" in node else {}
    return max((len(each.get("targets", ())) for each in mesh.get("primitives", ())), default=0)
