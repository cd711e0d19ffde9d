"""The uniform block that tells shaders about each kind of plant."""

from collections.abc import Sequence
from functools import cache
from itertools import repeat
from struct import Struct
from typing import NamedTuple

from ...gpu import blocks, programs
from ...gpu.device import Device
from .distances import DrawDistance

MAX_KINDS = 128  # about as many as fit in the 16 KB that OpenGL guarantees for a block


class Kind(NamedTuple):
    """The struct of shaders/props/kinds.glsl, which explains each field."""

    ranges: tuple[float, ...] = (0, 0, 0, 0)
    tint: tuple[float, ...] = (1, 1, 1, 1)
    rect: tuple[float, ...] = (0, 0, 1, 1)
    frame_heights: tuple[float, ...] = (0, 0, 0, 0)
    frame_width: float = 0
    foot: float = 0
    foot_radius: float = 0
    sway: float = 0
    tallest: float = 1
    tilts: float = 0
    creeps: bool = False
    is_cover: bool = False
    draw_distance: float = 0
    mesh_distance: float = 0
    growth: float = 1

    def at(self, distance: DrawDistance) -> "Kind":
        """With its last three fields, which are all that a camera changes, from a DrawDistance."""
        return Kind._make(self[:-3] + distance)


@cache
def _layout() -> tuple[dict[str, tuple[int, Struct]], int]:
    struct, _ = programs.sources()["props/kinds.glsl"].split("};", 1)
    return blocks.layout(struct, {})


class KindBlock:
    def __init__(self, device: Device) -> None:
        self._device, self._data = device, bytearray(MAX_KINDS * _layout()[1])
        self._buffer = device.own(device.mgl.buffer(self._data, dynamic=True))
        self._written: dict[int, Kind] = {}

    def release(self) -> None:
        self._device.free(self._buffer)

    def use(self, kinds: Sequence[Kind]) -> None:
        """Write the kinds that have changed, and bind the block."""
        (members, size), changed = _layout(), False
        for index, kind in enumerate(kinds):
            if (old := self._written.get(index)) is not kind and old != kind:
                self._written[index], changed = kind, True
                for name, value, was in zip(kind._fields, kind, old or repeat(None), strict=False):
                    if value != was:
                        offset, packing = members[name]
                        values = value if isinstance(value, tuple) else (value,)
                        packing.pack_into(self._data, index * size + offset, *values)
        if changed:
            self._buffer.orphan()  # or the driver would wait for the last frame to finish with it
            self._buffer.write(memoryview(self._data)[: len(self._written) * size])
        self._buffer.bind_to_uniform_block(programs.BLOCK_BINDINGS["Kinds"])
