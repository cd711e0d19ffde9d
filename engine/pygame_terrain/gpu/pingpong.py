"""The GPU's executor for passes: float32 textures that take turns as source and target.

`filtering/convolve.py` is its twin. Each RGBA texel holds four heights in a row, which is just how
they lie in memory, and makes one fetch do the work of four.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import moderngl
import numpy as np

from ..checks import Heights, Progress
from ..filtering.banded import Banded
from ..filtering.passes import ZERO_SUM, Blur, Pass, Shift, Stencil
from .device import FETCHES_PER_DRAW, Device
from .links import Link

RULES = "linear", "similar", "talus"


def execute(link: Link, heights: Heights, passes: Sequence[Pass], progress: Progress) -> Heights:
    """Upload, run every pass, and read back. `heights` is left as it was."""
    if not any(each.repeat for each in passes):
        return heights
    link.device.check_size((heights.shape[1], heights.shape[0]), "the map")
    job = _Job(link.device, heights)
    work = job.run(passes)
    try:
        # Between two stretches the context is the game's again, and Ctrl-C can get through.
        while (fraction := link.call(lambda: next(work, None))) is not None:
            progress(fraction)
    finally:
        link.call(job.release)
    return job.result


def warm_up(link: Link) -> None:
    """Use each shader once, so that none is compiled in the middle of a game."""
    same = Banded(np.eye(1, 9, 4, np.float32), 16, wraps=True)
    passes = Blur(same, same), Shift(((1, 0, 0.5),)), Stencil("linear", np.ones((3, 3)), "clamp")
    execute(link, np.zeros((16, 16), np.float32), passes, lambda fraction: None)


class _Job:
    def __init__(self, device: Device, heights: Heights) -> None:
        self._device, self._heights = device, heights
        self._depth, self._width = heights.shape
        self._textures: list[moderngl.Texture] = []
        self._fetches = 0
        self.result = heights

    def run(self, passes: Sequence[Pass]) -> Iterator[float]:
        """The ping-pong loop. Yields the fraction done whenever much work has piled up."""
        size = _texels(self._width), self._depth
        self._source = self._texture(size, _padded(self._heights))
        self._target = self._texture(size)
        total, done = sum(each.repeat for each in passes), 0
        for each in passes:
            if isinstance(each, Blur):
                repeats = self._blur(each)
            else:
                repeats = self._shift(each) if isinstance(each, Shift) else self._stencil(each)
            for _ in repeats:
                done += 1
                if self._fetches > FETCHES_PER_DRAW:
                    self._fetches = 0
                    self._device.gl.Finish()
                    yield done / total
            self._device.free(*self._textures[2:])
            del self._textures[2:]
        packed = np.empty((self._depth, 4 * size[0]), np.float32)
        self._device.read(self._source, packed)
        self.result = np.ascontiguousarray(packed[:, : self._width])

    def release(self) -> None:
        self._device.free(*self._textures)

    def _blur(self, blur: Blur) -> Iterator[None]:
        """Along x; transposed; along x again, which is z; and transposed back."""
        across, down = (self._table(_weights(m)) for m in (blur.along_x, blur.along_z))
        turned, blurred = (self._texture((_texels(self._depth), self._width)) for _ in range(2))
        size = self._depth, self._width
        for _ in range(blur.repeat):
            self._along_rows(self._source, self._target, blur.along_x, across)
            self._fill(turned, "filters/transpose.frag", 5, source=self._target, keep=False)
            self._along_rows(turned, blurred, blur.along_z, down)
            self._pass(
                "filters/transpose.frag",
                5,
                source=blurred,
                size=size,
                keep=blur.keep,
                ring=self._source,
            )
            yield

    def _along_rows(
        self,
        source: moderngl.Texture,
        target: moderngl.Texture,
        matrix: Banded,
        table: moderngl.Texture,
    ) -> None:
        uniforms = {"source": source, "size": (matrix.length, source.height), "weights": table}
        first, last = _texels(matrix.radius), (matrix.length - matrix.radius) // 4
        parts = [(0, first, False), (first, last, True), (last, source.width, False)]
        wide = matrix.radius > 2 and first < last  # or three draws would cost more than one
        for left, right, inner in parts if wide else [(0, source.width, False)]:
            program = self._device.program(
                "include/fullscreen.vert", "filters/blur.frag", {"INNER": inner}
            )
            if left < right:
                area = left, 0, right, source.height
                self._device.fill(target, program, uniforms, area, fetches=5 * table.width)
        self._fetches += 3 * table.width * max(target.width * target.height, 4096)

    def _shift(self, shift: Shift) -> Iterator[None]:
        for _ in range(shift.repeat):
            for x, z, part in shift.moves:
                self._pass("filters/shift.frag", 5, offset=(x, z), share=part)
            yield

    def _stencil(self, stencil: Stencil) -> Iterator[None]:
        uniforms = {
            "taps": self._table(np.repeat(stencil.taps, 4, axis=1).astype(np.float32)),
            "rule": RULES.index(stencil.rule),
            "rate": stencil.rate,
            "zero_sum": ZERO_SUM,
            "bounded": stencil.edges in ("renormalize", "keep"),
            "wrap": stencil.edges == "wrap",
            "keep": stencil.edges == "keep",
        }
        for _ in range(stencil.repeat):
            self._pass("filters/stencil.frag", 3 * stencil.taps.size, **uniforms)
            yield

    def _pass(self, shader: str, fetches: int, **uniforms: Any) -> None:
        self._fill(self._target, shader, fetches, **uniforms)
        self._source, self._target = self._target, self._source

    def _fill(self, target: moderngl.Texture, shader: str, fetches: int, **uniforms: Any) -> None:
        uniforms = {"source": self._source, "size": (self._width, self._depth), **uniforms}
        program = self._device.program("include/fullscreen.vert", shader)
        self._device.fill(target, program, uniforms, fetches=fetches)
        self._fetches += fetches * max(target.width * target.height, 4096)

    def _table(self, values: Heights) -> moderngl.Texture:
        return self._texture((values.shape[1] // 4, len(values)), values)

    def _texture(self, size: tuple[int, int], data: Heights | None = None) -> moderngl.Texture:
        self._textures.append(self._device.texture(size, 4, "f4", data))
        return self._textures[-1]


def _texels(samples: int) -> int:
    return (samples + 3) // 4


def _padded(heights: Heights) -> Heights:
    spare = -heights.shape[1] % 4
    return np.pad(heights, ((0, 0), (0, spare)), "edge") if spare else np.ascontiguousarray(heights)


def _weights(matrix: Banded) -> Heights:
    """A row for each result: a first source texel, then four weights for each from there on.

    The four results of a texel share their first source texel.
    """
    length, reach, rows = matrix.length, matrix.radius, 4 * _texels(matrix.length)
    result = np.minimum(np.arange(rows), length - 1)
    source = result[:, None] + np.arange(-reach, reach + 1)
    source = source % length if matrix.wraps else source.clip(0, length - 1)
    first = source[::4, :1].repeat(4, axis=0) // 4
    slot = 4 + (source - 4 * first) % rows
    pitch = 4 * _texels(int(slot.max()) + 1)
    slot += np.arange(rows)[:, None] * pitch
    table = np.bincount(slot.ravel(), matrix.rows(0, length)[result].ravel(), rows * pitch)
    table[::pitch] = first[:, 0]
    return table.reshape(rows, pitch).astype(np.float32)
