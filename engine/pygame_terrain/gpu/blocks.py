"""A uniform block, laid out from its own declaration in GLSL and filled from named tuples."""

import re
from struct import Struct
from typing import NamedTuple

from .device import Device
from .programs import BLOCK_BINDINGS, Constants, sources

# By the std140 rules: each type's alignment in bytes, and how it is packed.
_TYPES = {
    "bool": (4, "i"),
    "int": (4, "i"),
    "float": (4, "f"),
    "ivec2": (8, "2i"),
    "vec2": (8, "2f"),
    "vec3": (16, "3f"),
    "ivec4": (16, "4i"),
    "vec4": (16, "4f"),
    "mat3": (16, "3f4x" * 3),
    "mat4": (16, "16f"),
}
_BLOCK = re.compile(r"layout\(std140\) uniform (\w+) \{(.*?)\};", re.DOTALL)
_MEMBER = re.compile(r"^\s*(\w+) (\w+)(?:\[(\w+)\])?;", re.MULTILINE)


def layout(declaration: str, constants: Constants) -> tuple[dict[str, tuple[int, Struct]], int]:
    """Each member's offset and packing, and the block's size. Arrays must be of four-vectors."""
    members, size = {}, 0
    for kind, name, count in _MEMBER.findall(declaration):
        alignment, packing = _TYPES[kind]
        size += -size % alignment
        members[name] = size, Struct("=" + packing * int(str(constants.get(count, count or 1))))
        size += members[name][1].size
    return members, size + -size % 16


class UniformBlock:
    """The block that the file `shader` declares. Vectors, matrices and arrays are flat tuples."""

    def __init__(self, device: Device, shader: str) -> None:
        ((name, declaration),) = _BLOCK.findall(sources()[shader])
        self._members, size = layout(declaration, device.constants)
        self._binding, self._data = BLOCK_BINDINGS[name], bytearray(size)
        self._buffer = device.own(device.mgl.buffer(reserve=size, dynamic=True))
        self._written: dict[type, NamedTuple] = {}

    def use(self, *groups: NamedTuple) -> None:
        """Set the members that the groups' fields name, and bind the block."""
        changed = False
        for group in groups:
            if self._written.get(type(group)) != group:
                self._written[type(group)], changed = group, True
                for name, value in zip(group._fields, group, strict=True):
                    offset, packing = self._members[name]
                    if type(value) is tuple:
                        packing.pack_into(self._data, offset, *value)
                    else:
                        packing.pack_into(self._data, offset, value)
        if changed:
            self._buffer.orphan()  # or the driver would wait for the last frame to finish with it
            self._buffer.write(self._data)
        self._buffer.bind_to_uniform_block(self._binding)
