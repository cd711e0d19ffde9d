"""Borrowing a game's GL context: save its state, set it to neutral, and put it back.

moderngl cannot do this, as most of its getters are missing or answer from a cache.

Reading the state takes over a hundred calls. Where nothing else seems to use the context, the last
reading is used again for as long as a few telltale values are unchanged.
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
    gl.COLOR_LOGIC_OP,
    gl.DITHER,
    gl.FRAMEBUFFER_SRGB,
    gl.POLYGON_SMOOTH,
    gl.RASTERIZER_DISCARD,
    gl.SAMPLE_ALPHA_TO_ONE,
    gl.SAMPLE_COVERAGE,
    gl.SAMPLE_MASK,
    gl.STENCIL_TEST,
)
# These are off too at first, but our own work may turn them on.
_OUR_SWITCHES = (
    gl.BLEND,
    gl.CULL_FACE,
    gl.DEPTH_TEST,
    gl.DEPTH_CLAMP,
    gl.SCISSOR_TEST,
    gl.CLIP_DISTANCE0,
    gl.CLIP_DISTANCE0 + 1,
    gl.POLYGON_OFFSET_FILL,
    gl.SAMPLE_ALPHA_TO_COVERAGE,
    gl.TEXTURE_CUBE_MAP_SEAMLESS,  # which attaching moderngl turns on
    gl.PRIMITIVE_RESTART,  # likewise
)
_LEGACY_SWITCHES = (gl.ALPHA_TEST, gl.POLYGON_STIPPLE)
_PIXEL_STORE = (
    *range(gl.UNPACK_SWAP_BYTES, gl.UNPACK_ALIGNMENT),  # LSB_FIRST, ROW_LENGTH and two SKIPs too
    *range(gl.PACK_SWAP_BYTES, gl.PACK_ALIGNMENT),
    gl.UNPACK_SKIP_IMAGES,
    gl.UNPACK_IMAGE_HEIGHT,
)
_BLEND_EQUATIONS = gl.BLEND_EQUATION_RGB, gl.BLEND_EQUATION_ALPHA
_BLEND_FACTORS = gl.BLEND_SRC_RGB, gl.BLEND_DST_RGB, gl.BLEND_SRC_ALPHA, gl.BLEND_DST_ALPHA
_ALIGNMENTS = gl.UNPACK_ALIGNMENT, gl.PACK_ALIGNMENT
_LEGACY_CLAMPS = gl.CLAMP_FRAGMENT_COLOR, gl.CLAMP_VERTEX_COLOR
# Only legacy GL has these. The constant after each is that of its bias.
_PIXEL_SCALES = gl.RED_SCALE, gl.GREEN_SCALE, gl.BLUE_SCALE, gl.ALPHA_SCALE
# Whoever draws or uploads in a context changes some of these.
_TELLTALES = (
    gl.CURRENT_PROGRAM,
    gl.VERTEX_ARRAY_BINDING,
    gl.DRAW_FRAMEBUFFER_BINDING,
    gl.ACTIVE_TEXTURE,
    gl.TEXTURE_BINDING_2D,
    gl.BLEND,
    gl.CULL_FACE,
    gl.DEPTH_TEST,
    gl.SCISSOR_TEST,
)
MOST_REUSES = 60  # of one reading


class _State(NamedTuple):
    """The game's, but for its viewport, which pygame may change at any time."""

    switched_on: list[int]
    ours: list[int]
    others: list[int]
    textures: list[tuple[int, int, int]]  # a unit, a target, and what is bound there
    samplers: list[tuple[int, int]]  # for the units that have a sampler object
    blocks: list[tuple[int, int, int, int]]  # a binding point, and its buffer, start and size
    depth_range: list[float]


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
    """It wraps every frame. A setting that is neutral, and that we leave alone, is only read."""

    def __init__(self, f: gl.Functions, seems_private: Callable[[], bool] = lambda: False) -> None:
        self._f, self._seems_private = f, seems_private
        self._telltales = _Settings(f, [_Setting(lambda: None, _TELLTALES)])
        self._last: tuple[list[int], _State] | None = None  # the telltales, and the whole state
        self._reuses, self._depth, self._shared = 0, 0, False
        core = f.integers(gl.CONTEXT_PROFILE_MASK)[0] & gl.CONTEXT_CORE_PROFILE_BIT
        forward = f.integers(gl.CONTEXT_FLAGS)[0] & gl.CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT
        self._legacy = legacy = not (core or forward)
        self._switches = _OUR_SWITCHES + _SWITCHES + (_LEGACY_SWITCHES if legacy else ())

        def use_program(name: int) -> None:
            # One that the game deleted while it was in use is gone once we have used another.
            f.UseProgram(name if f.IsProgram(name) else 0)

        def polygon_mode(front: int, back: int) -> None:
            f.PolygonMode(gl.FRONT_AND_BACK, front)
            if legacy:
                f.PolygonMode(gl.BACK, back)

        def bound(
            bind: Callable[..., Any], target: int, name: int, neutral: list[int] | None = None
        ) -> _Setting:
            return _Setting(partial(bind, target), (name,), 1, neutral)

        def each(
            put: Callable[..., Any], names: tuple[int, ...], neutral: int
        ) -> Iterator[_Setting]:
            return (_Setting(partial(put, name), (name,), 1, [neutral]) for name in names)

        self._ours = _Settings(  # the settings that our own work changes
            f,
            [
                _Setting(use_program, (gl.CURRENT_PROGRAM,)),
                _Setting(f.BindVertexArray, (gl.VERTEX_ARRAY_BINDING,)),
                bound(f.BindBuffer, gl.ARRAY_BUFFER, gl.ARRAY_BUFFER_BINDING),
                bound(f.BindBuffer, gl.UNIFORM_BUFFER, gl.UNIFORM_BUFFER_BINDING),
                bound(f.BindBuffer, gl.PIXEL_PACK_BUFFER, gl.PIXEL_PACK_BUFFER_BINDING, [0]),
                bound(f.BindBuffer, gl.PIXEL_UNPACK_BUFFER, gl.PIXEL_UNPACK_BUFFER_BINDING, [0]),
                bound(f.BindFramebuffer, gl.DRAW_FRAMEBUFFER, gl.DRAW_FRAMEBUFFER_BINDING),
                bound(f.BindFramebuffer, gl.READ_FRAMEBUFFER, gl.READ_FRAMEBUFFER_BINDING),
                bound(f.BindRenderbuffer, gl.RENDERBUFFER, gl.RENDERBUFFER_BINDING),
                _Setting(f.Scissor, (gl.SCISSOR_BOX,), 4),
                _Setting(f.DepthFunc, (gl.DEPTH_FUNC,), 1, [gl.LESS]),
                _Setting(f.DepthMask, (gl.DEPTH_WRITEMASK,), 1, [1]),
                _Setting(partial(f.ColorMaski, 0), (gl.COLOR_WRITEMASK,), 4, [1, 1, 1, 1]),
                _Setting(f.CullFace, (gl.CULL_FACE_MODE,), 1, [gl.BACK]),
                _Setting(f.FrontFace, (gl.FRONT_FACE,), 1, [gl.CCW]),
                _Setting(f.PrimitiveRestartIndex, (gl.PRIMITIVE_RESTART_INDEX,)),
                _Setting(f.BlendEquationSeparate, _BLEND_EQUATIONS, 1, [gl.FUNC_ADD] * 2),
                _Setting(f.BlendFuncSeparate, _BLEND_FACTORS),
                *each(f.PixelStorei, _ALIGNMENTS, 1),
                *each(f.ClampColor, (gl.CLAMP_READ_COLOR, *(_LEGACY_CLAMPS if legacy else ())), 0),
                _Setting(f.ActiveTexture, (gl.ACTIVE_TEXTURE,)),
            ],
        )
        self._others = _Settings(
            f,
            [
                _Setting(f.ProvokingVertex, (gl.PROVOKING_VERTEX,), 1, [gl.LAST_VERTEX_CONVENTION]),
                _Setting(polygon_mode, (gl.POLYGON_MODE,), 2, [gl.FILL, gl.FILL]),
                *each(f.PixelStorei, _PIXEL_STORE, 0),
            ],
        )

    @contextmanager
    def neutral(self) -> Iterator[None]:
        """Inside, the framebuffer and viewport are still the game's, and all else is plain."""
        f, viewport = self._f, self._f.integers(gl.VIEWPORT, 4)
        switched_on, ours, others, textures, samplers, blocks, depth_range = self._state()
        for switch in switched_on:
            f.switch(switch, False)
        self._ours.neutralise(ours)
        if unusual := others != self._others.neutral:
            self._others.neutralise(others)
        for unit, _ in samplers:
            f.BindSampler(unit, 0)
        f.DepthRange(0, 1)
        if self._legacy:
            f.PushAttrib(gl.PIXEL_MODE_BIT)
            for scale in _PIXEL_SCALES:
                f.PixelTransferi(scale, 1)
                f.PixelTransferi(scale + 1, 0)
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            f.Viewport(*viewport)
            f.DepthRange(*depth_range)
            for unit, target, texture in textures:
                f.ActiveTexture(unit)
                f.BindTexture(target, texture)
            for unit, sampler in samplers:
                f.BindSampler(unit, sampler)
            for binding, buffer, start, size in blocks:
                if size:
                    f.BindBufferRange(gl.UNIFORM_BUFFER, binding, buffer, start, size)
                else:
                    f.BindBufferBase(gl.UNIFORM_BUFFER, binding, buffer)
            self._ours.restore(ours)
            if unusual:
                self._others.restore(others)
            if self._legacy:
                f.PopAttrib()  # last, since it also sets the bound framebuffer's read buffer
            for switch in _OUR_SWITCHES:
                f.switch(switch, False)
            for switch in switched_on:
                f.switch(switch, True)

    def _state(self) -> _State:
        if self._depth or self._shared or not self._seems_private():
            return self._read()
        telltales, last = self._telltales.read(), self._last
        self._reuses = (self._reuses + 1) % MOST_REUSES
        if last is not None and last[0] == telltales and self._reuses:
            return last[1]
        self._last = telltales, self._read()
        # Any change shows that something else does use the context, so all is read from then on.
        self._shared = last not in (None, self._last)
        return self._last[1]

    def _read(self) -> _State:
        f, depth_range = self._f, (c_double * 2)()
        f.GetDoublev(gl.DEPTH_RANGE, depth_range)
        return _State(
            list(compress(self._switches, map(f.IsEnabled, self._switches))),
            self._ours.read(),  # before the units, since reading those changes the active one
            self._others.read(),
            *self._read_units(),
            [self._read_block(binding) for binding in BLOCK_BINDINGS.values()],
            depth_range[:],
        )

    def _read_units(self) -> tuple[list[tuple[int, int, int]], list[tuple[int, int]]]:
        """The textures and the sampler objects on the units that we use."""
        f, found, textures, samplers = self._f, c_int(), [], []
        get, answer = f.GetIntegerv, byref(found)
        for number in range(TEXTURE_UNITS):
            unit = gl.TEXTURE0 + number
            f.ActiveTexture(unit)
            get(gl.TEXTURE_BINDING_2D, answer)
            textures.append((unit, gl.TEXTURE_2D, found.value))
            if number in ARRAY_UNITS:
                get(gl.TEXTURE_BINDING_2D_ARRAY, answer)
                textures.append((unit, gl.TEXTURE_2D_ARRAY, found.value))
            get(gl.SAMPLER_BINDING, answer)
            if found.value:
                samplers.append((number, found.value))
        return textures, samplers

    def _read_block(self, binding: int) -> tuple[int, int, int, int]:
        f, found = self._f, c_int64()

        def ask(name: int) -> int:
            f.GetInteger64i_v(name, binding, byref(found))
            return found.value

        buffer = ask(gl.UNIFORM_BUFFER_BINDING)
        size = buffer and ask(gl.UNIFORM_BUFFER_SIZE)
        return binding, buffer, size and ask(gl.UNIFORM_BUFFER_START), size
