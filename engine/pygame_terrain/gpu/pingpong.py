"""The GPU's executor for passes: two float32 textures take turns as source and target.

`filtering/convolve.py` is its twin. `gpu/filters.py` says where the heights come from and go to.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import moderngl
import numpy as np

from ..checks import Heights
from ..filtering.banded import Banded
from ..filtering.passes import ZERO_SUM, Blur, Pass, Shift, Stencil
from ..rect import Rect
from . import packing
from .device import FETCHES_PER_DRAW, Device
from .packing import texels
from .scratch import Scratch

RULES = "linear", "similar", "talus"
NARROW = 9  # the largest radius at which columns are blurred as they lie
DRAW_TEXELS = 4096  # a draw takes about as long as this many texels, however few it has
Size = tuple[int, int]  # width and depth, in samples


class PingPong:
    """Fill it with `pack` or `write`, `run` it, and empty it with `unpack` or `read`."""

    def __init__(self, device: Device, size: Size) -> None:
        self._device, self._scratch, self._size = device, Scratch.of(device), size
        self._source, self._target = self._pair("ping", "pong", size)
        self._fetches = 0

    def run(self, passes: Sequence[Pass]) -> Iterator[float]:
        """The ping-pong loop. Yields the fraction done whenever much work has piled up."""
        total, done = sum(each.repeat for each in passes), 0
        for each in passes:
            for _ in range(each.repeat):
                if self._fetches > FETCHES_PER_DRAW:
                    self._fetches = 0
                    self._device.gl.Finish()
                    yield done / total
                if isinstance(each, Blur):
                    self._blur(each)
                elif isinstance(each, Shift):
                    self._shift(each)
                else:
                    self._stencil(each)
                done += 1

    def pack(self, heights: moderngl.Texture, corner: tuple[int, int]) -> None:
        """Start from the samples of an R32F texture, from `corner` on."""
        self._pass("pack", 4, heights=heights, corner=corner)

    def unpack(self, heights: moderngl.Texture, corner: tuple[int, int], area: Rect) -> None:
        """Draw `area` of an R32F texture, in which the result's first sample is at `corner`."""
        self._draw("unpack", heights, area, 1, corner=corner)

    def write(self, heights: Heights) -> None:
        self._source.write(packing.padded(heights), _packed(self._size).sides)

    def read(self) -> Heights:
        width, depth = self._size
        packed = np.empty((depth, 4 * texels(width)), np.float32)
        self._device.read(self._source, packed)
        return np.ascontiguousarray(packed[:, :width])

    def _blur(self, blur: Blur) -> None:
        """Along x, and then along z."""
        if blur.along_z.radius <= NARROW:
            halfway = self._scratch.texture("blurred", _packed(self._size)[2:4])
            self._along_rows(self._source, halfway, self._size, blur.along_x, "across")
            weights = self._scratch.table("down", packing.column_weights(blur.along_z))
            uniforms = {"weights": weights, "radius": blur.along_z.radius, "ring": self._source}
            self._pass(
                "blur_columns", 5 * weights.width, source=halfway, keep=blur.keep, **uniforms
            )
            return
        # Along a row one fetch brings four taps, which for a wide blur pays for transposing twice.
        size = self._size[1], self._size[0]
        turned, blurred = self._pair("turned", "blurred", size)
        self._along_rows(self._source, self._target, self._size, blur.along_x, "across")
        self._draw("transpose", turned, _packed(size), 5, source=self._target, keep=False)
        self._along_rows(turned, blurred, size, blur.along_z, "down")
        self._pass("transpose", 5, source=blurred, size=size, keep=blur.keep, ring=self._source)

    def _along_rows(
        self,
        source: moderngl.Texture,
        target: moderngl.Texture,
        size: Size,
        matrix: Banded,
        table: str,
    ) -> None:
        weights = self._scratch.table(table, packing.row_weights(matrix))
        uniforms = {"source": source, "size": size, "weights": weights}
        first, last, end = texels(matrix.radius), (size[0] - matrix.radius) // 4, texels(size[0])
        parts = [(0, first, False), (first, last, True), (last, end, False)]
        wide = matrix.radius > 2 and first < last  # or three draws would cost more than one
        for left, right, inner in parts if wide else [(0, end, False)]:
            area, fetches = Rect(left, 0, right, size[1]), (2 if inner else 5) * weights.width
            self._draw("blur_rows", target, area, fetches, {"INNER": inner}, **uniforms)

    def _shift(self, shift: Shift) -> None:
        for x, z, part in shift.moves:
            self._pass("shift", 5, offset=(x, z), share=part)

    def _stencil(self, stencil: Stencil) -> None:
        self._pass(
            "stencil",
            3 * stencil.taps.size,
            taps=self._scratch.table("taps", packing.taps(stencil)),
            rule=RULES.index(stencil.rule),
            rate=stencil.rate,
            zero_sum=ZERO_SUM,
            bounded=stencil.edges in ("renormalize", "keep"),
            wrap=stencil.edges == "wrap",
            keep=stencil.edges == "keep",
        )

    def _pass(self, shader: str, fetches: int, **uniforms: Any) -> None:
        """Draw from the source into the target, and swap them."""
        self._draw(shader, self._target, _packed(self._size), fetches, **uniforms)
        self._source, self._target = self._target, self._source

    def _draw(
        self,
        shader: str,
        target: moderngl.Texture,
        area: Rect,
        fetches: int,
        defines: dict[str, bool] | None = None,
        **uniforms: Any,
    ) -> None:
        fragment = f"filters/{shader}.frag"
        program = self._device.program("include/fullscreen.vert", fragment, defines or {})
        uniforms = {"source": self._source, "size": self._size, **uniforms}
        self._device.fill(target, program, uniforms, area, fetches=fetches)
        self._fetches += fetches * max(area.area, DRAW_TEXELS)

    def _pair(self, one: str, other: str, size: Size) -> tuple[moderngl.Texture, moderngl.Texture]:
        packed = _packed(size)[2:4]
        return self._scratch.texture(one, packed), self._scratch.texture(other, packed)


def _packed(size: Size) -> Rect:
    return Rect(0, 0, texels(size[0]), size[1])
