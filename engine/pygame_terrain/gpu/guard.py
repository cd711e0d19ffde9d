"""Borrowing a game's GL context: save its state, set it to neutral, and put it back.

moderngl cannot do this, as most of its getters are missing or answer from a cache.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import byref, c_double, c_int, c_int64, sizeof
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from . import gl
from .programs import ARRAY_UNITS, BLOCK_BINDINGS, TEXTURE_UNITS

# Capabilities that are off inside the guard.
_SWITCHES = (
    *range(gl.CLIP_DISTANCE0 + 2, gl.CLIP_DISTANCE0 + 8),
    0x0BF2,  # COLOR_LOGIC_OP
    0x0BD0,  # DITHER
    0x8DB9,  # FRAMEBUFFER_SRGB
    0x0B41,  # POLYGON_SMOOTH
    0x8C89,  # RASTERIZER_DISCARD
    0x809F,  # SAMPLE_ALPHA_TO_ONE
    0x80A0,  # SAMPLE_COVERAGE
    0x8E51,  # SAMPLE_MASK
    0x0B90,  # STENCIL_TEST
)
# These are too, and our own work may leave them on.
_OUR_SWITCHES = (
    gl.BLEND,
    gl.CULL_FACE,
    gl.DEPTH_TEST,
    gl.DEPTH_CLAMP,
    gl.SCISSOR_TEST,
    gl.CLIP_DISTANCE0,
    gl.CLIP_DISTANCE0 + 1,
    0x8037,  # POLYGON_OFFSET_FILL
    0x809E,  # SAMPLE_ALPHA_TO_COVERAGE
    0x884F,  # TEXTURE_CUBE_MAP_SEAMLESS, which attaching moderngl turns on
    0x8F9D,  # PRIMITIVE_RESTART, likewise
)
_LEGACY_SWITCHES = (gl.ALPHA_TEST, 0x0B42)  # and POLYGON_STIPPLE
# SWAP_BYTES, LSB_FIRST, ROW_LENGTH, SKIP_ROWS and SKIP_PIXELS for unpacking and for packing; then
# UNPACK_SKIP_IMAGES and UNPACK_IMAGE_HEIGHT.
_PIXEL_STORE = (*range(0x0CF0, 0x0CF5), *range(0x0D00, 0x0D05), 0x806D, 0x806E)
_ALIGNMENTS = 0x0CF5, 0x0D05
_CLAMPS = 0x891C, 0x891B, 0x891A  # of colours that are read; in legacy GL, also shaded
# Legacy GL's RED, GREEN, BLUE and ALPHA_SCALE, each followed by its bias.
_PIXEL_SCALES = 0x0D14, 0x0D18, 0x0D1A, 0x0D1C


class _Setting(NamedTuple):
    put: Callable[..., Any]
    names: tuple[int, ...]  # what to ask for, to get the arguments of `put`
    width: int = 1  # values in each answer
    neutral: list[int] | None = None  # None leaves it as the game has it


class _Settings:
    """Whole-number state, read into one array by calls whose arguments are made beforehand."""

    def __init__(self, f: gl.Functions, settings: list[_Setting]) -> None:
        self._get, self._questions, self._parts = f.GetIntegerv, [], []
        sizes = [len(setting.names) * setting.width for setting in settings]
        self._answers, start = (c_int * sum(sizes))(), 0
        for setting, size in zip(settings, sizes, strict=True):
            self._parts.append((setting.put, slice(start, start + size), setting.neutral))
            for name in setting.names:
                self._questions.append((name, byref(self._answers, start * sizeof(c_int))))
                start += setting.width
        self.neutral = [value for setting in settings for value in setting.neutral or ()]

    def read(self) -> list[int]:
        get = self._get
        for name, answer in self._questions:
            get(name, answer)
        return self._answers[:]

    def neutralise(self, values: list[int]) -> None:
        for put, part, neutral in self._parts:
            if neutral is not None and values[part] != neutral:
                put(*neutral)

    def restore(self, values: list[int]) -> None:
        for put, part, _ in self._parts:
            put(*values[part])


class Guard:
    """It runs round every frame, so what is neutral already and stays so is only read."""

    def __init__(self, f: gl.Functions) -> None:
        self._f = f
        legacy = not f.integers(0x9126)[0] & 1 and not f.integers(0x821E)[0] & 1  # profile, flags
        self._legacy = legacy
        self._switches = _OUR_SWITCHES + _SWITCHES + (_LEGACY_SWITCHES if legacy else ())

        def use_program(name: int) -> None:
            # One that the game deleted while it was in use is gone once we have used another.
            f.UseProgram(name if f.IsProgram(name) else 0)

        def polygon_mode(front: int, back: int) -> None:
            f.PolygonMode(gl.FRONT_AND_BACK, front)
            if legacy:
                f.PolygonMode(gl.BACK, back)

        def each(
            put: Callable[..., Any], names: tuple[int, ...], neutral: int
        ) -> Iterator[_Setting]:
            return (_Setting(partial(put, name), (name,), 1, [neutral]) for name in names)

        self._ours = _Settings(  # which our own work changes
            f,
            [
                _Setting(use_program, (0x8B8D,)),
                _Setting(f.BindVertexArray, (0x85B5,)),
                _Setting(partial(f.BindBuffer, gl.ARRAY_BUFFER), (0x8894,)),
                _Setting(partial(f.BindBuffer, gl.UNIFORM_BUFFER), (0x8A28,)),
                _Setting(partial(f.BindBuffer, 0x88EB), (0x88ED,), 1, [0]),  # PIXEL_PACK_BUFFER
                _Setting(partial(f.BindBuffer, 0x88EC), (0x88EF,), 1, [0]),  # PIXEL_UNPACK_BUFFER
                _Setting(partial(f.BindFramebuffer, gl.DRAW_FRAMEBUFFER), (0x8CA6,)),
                _Setting(partial(f.BindFramebuffer, gl.READ_FRAMEBUFFER), (0x8CAA,)),
                _Setting(partial(f.BindRenderbuffer, 0x8D41), (0x8CA7,)),
                _Setting(f.Viewport, (gl.VIEWPORT,), 4),
                _Setting(f.Scissor, (0x0C10,), 4),
                _Setting(f.DepthFunc, (0x0B74,), 1, [gl.LESS]),
                _Setting(f.DepthMask, (gl.DEPTH_WRITEMASK,), 1, [1]),
                _Setting(partial(f.ColorMaski, 0), (0x0C23,), 4, [1, 1, 1, 1]),
                _Setting(f.CullFace, (0x0B45,), 1, [gl.BACK]),
                _Setting(f.FrontFace, (0x0B46,), 1, [gl.CCW]),
                _Setting(f.PrimitiveRestartIndex, (0x8F9E,)),
                _Setting(f.BlendEquationSeparate, (0x8009, 0x883D), 1, [gl.FUNC_ADD] * 2),
                _Setting(f.BlendFuncSeparate, (0x80C9, 0x80C8, 0x80CB, 0x80CA)),
                *each(f.PixelStorei, _ALIGNMENTS, 1),
                *each(f.ClampColor, _CLAMPS[: 1 + 2 * legacy], 0),
                _Setting(f.ActiveTexture, (gl.ACTIVE_TEXTURE,)),
            ],
        )
        self._others = _Settings(
            f,
            [
                _Setting(f.ProvokingVertex, (0x8E4F,), 1, [0x8E4E]),  # LAST_VERTEX_CONVENTION
                _Setting(polygon_mode, (0x0B40,), 2, [gl.FILL, gl.FILL]),
                *each(f.PixelStorei, _PIXEL_STORE, 0),
            ],
        )

    @contextmanager
    def neutral(self) -> Iterator[None]:
        """Inside, the framebuffer and viewport are still the game's, and all else is plain."""
        f = self._f
        switched_on = list(compress(self._switches, map(f.IsEnabled, self._switches)))
        for switch in switched_on:
            f.switch(switch, False)
        ours, others = self._ours.read(), self._others.read()
        self._ours.neutralise(ours)
        if unusual := others != self._others.neutral:
            self._others.neutralise(others)
        textures, samplers = self._take_units()
        blocks = [self._block(binding) for binding in BLOCK_BINDINGS.values()]
        depth_range = (c_double * 2)()
        f.GetDoublev(0x0B70, depth_range)
        f.DepthRange(0, 1)
        if self._legacy:
            f.PushAttrib(0x20)  # PIXEL_MODE_BIT
            for scale in _PIXEL_SCALES:
                f.PixelTransferi(scale, 1)
                f.PixelTransferi(scale + 1, 0)
        try:
            yield
        finally:
            f.DepthRange(*depth_range)
            for unit, target, texture in textures:
                f.ActiveTexture(unit)
                f.BindTexture(target, texture)
            for unit, sampler in samplers:
                f.BindSampler(unit, sampler)
            for restore in blocks:
                restore()
            self._ours.restore(ours)
            if unusual:
                self._others.restore(others)
            if self._legacy:
                f.PopAttrib()  # last, since it also sets the bound framebuffer's read buffer
            for switch in _OUR_SWITCHES:
                f.switch(switch, False)
            for switch in switched_on:
                f.switch(switch, True)

    def _take_units(self) -> tuple[list[tuple[int, int, int]], list[tuple[int, int]]]:
        """The textures on the units that we use, and the sampler objects, which are taken off."""
        f, found, textures, samplers = self._f, c_int(), [], []
        get, answer = f.GetIntegerv, byref(found)
        for number in range(TEXTURE_UNITS):
            unit = gl.TEXTURE0 + number
            f.ActiveTexture(unit)
            get(0x8069, answer)
            textures.append((unit, gl.TEXTURE_2D, found.value))
            if number in ARRAY_UNITS:
                get(0x8C1D, answer)
                textures.append((unit, gl.TEXTURE_2D_ARRAY, found.value))
            get(0x8919, answer)
            if found.value:
                samplers.append((number, found.value))
                f.BindSampler(number, 0)
        return textures, samplers

    def _block(self, binding: int) -> Callable[[], object]:
        """A call that puts back what a uniform block's binding point has now."""
        f, found = self._f, c_int64()

        def ask(name: int) -> int:
            f.GetInteger64i_v(name, binding, byref(found))
            return found.value

        buffer = ask(0x8A28)
        if size := buffer and ask(0x8A2A):
            return partial(f.BindBufferRange, gl.UNIFORM_BUFFER, binding, buffer, ask(0x8A29), size)
        return partial(f.BindBufferBase, gl.UNIFORM_BUFFER, binding, buffer)
