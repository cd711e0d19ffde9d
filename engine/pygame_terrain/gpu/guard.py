"""Borrowing a game's GL context: save its state, set it to neutral, and put it back.

moderngl cannot do this, as most of its getters are missing or answer from a cache.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_double
from functools import partial
from typing import Any

from . import gl

TEXTURE_UNITS = 8  # we use no others

# Capabilities that are off inside the guard.
_SWITCHES = (
    gl.BLEND,
    gl.CULL_FACE,
    gl.DEPTH_TEST,
    gl.DEPTH_CLAMP,
    gl.SCISSOR_TEST,
    *range(gl.CLIP_DISTANCE0, gl.CLIP_DISTANCE0 + 8),
    0x0BF2,  # COLOR_LOGIC_OP
    0x0BD0,  # DITHER
    0x8DB9,  # FRAMEBUFFER_SRGB
    0x8037,  # POLYGON_OFFSET_FILL
    0x0B41,  # POLYGON_SMOOTH
    0x8F9D,  # PRIMITIVE_RESTART
    0x8C89,  # RASTERIZER_DISCARD
    0x809E,  # SAMPLE_ALPHA_TO_COVERAGE
    0x809F,  # SAMPLE_ALPHA_TO_ONE
    0x80A0,  # SAMPLE_COVERAGE
    0x8E51,  # SAMPLE_MASK
    0x0B90,  # STENCIL_TEST
    0x884F,  # TEXTURE_CUBE_MAP_SEAMLESS, which attaching moderngl turns on
)
_LEGACY_SWITCHES = (gl.ALPHA_TEST, 0x0B42)  # and POLYGON_STIPPLE
# SWAP_BYTES, LSB_FIRST, ROW_LENGTH, SKIP_ROWS and SKIP_PIXELS for unpacking and for packing; then
# UNPACK_SKIP_IMAGES and UNPACK_IMAGE_HEIGHT.
_PIXEL_STORE = (*range(0x0CF0, 0x0CF5), *range(0x0D00, 0x0D05), 0x806D, 0x806E)
_ALIGNMENTS = 0x0CF5, 0x0D05
_CLAMPS = 0x891C, 0x891B, 0x891A  # of colours that are read; in legacy GL, also shaded
# Legacy GL's RED, GREEN, BLUE and ALPHA_SCALE, each followed by its bias.
_PIXEL_SCALES = 0x0D14, 0x0D18, 0x0D1A, 0x0D1C


class Guard:
    def __init__(self, f: gl.Functions) -> None:
        self._f = f
        legacy = not f.integers(0x9126)[0] & 1 and not f.integers(0x821E)[0] & 1  # profile, flags
        self._legacy = legacy
        self._switches = _SWITCHES + (_LEGACY_SWITCHES if legacy else ())

        def use_program(name: int) -> None:
            # One that the game deleted while it was in use is gone once we have used another.
            f.UseProgram(name if f.IsProgram(name) else 0)

        def polygon_mode(front: int, back: int) -> None:
            f.PolygonMode(gl.FRONT_AND_BACK, front)
            if legacy:
                f.PolygonMode(gl.BACK, back)

        # (setter, what to ask for, values in each answer, neutral values or None to leave it)
        self._settings: list[tuple[Callable[..., Any], tuple[int, ...], int, list[int] | None]] = [
            (use_program, (0x8B8D,), 1, None),
            (f.BindVertexArray, (0x85B5,), 1, None),
            (partial(f.BindBuffer, gl.ARRAY_BUFFER), (0x8894,), 1, None),
            (partial(f.BindBuffer, 0x88EB), (0x88ED,), 1, [0]),  # PIXEL_PACK_BUFFER
            (partial(f.BindBuffer, 0x88EC), (0x88EF,), 1, [0]),  # PIXEL_UNPACK_BUFFER
            (partial(f.BindFramebuffer, gl.DRAW_FRAMEBUFFER), (0x8CA6,), 1, None),
            (partial(f.BindFramebuffer, gl.READ_FRAMEBUFFER), (0x8CAA,), 1, None),
            (partial(f.BindRenderbuffer, 0x8D41), (0x8CA7,), 1, None),
            (f.Viewport, (gl.VIEWPORT,), 4, None),
            (f.Scissor, (0x0C10,), 4, None),
            (f.DepthFunc, (0x0B74,), 1, [gl.LESS]),
            (f.DepthMask, (gl.DEPTH_WRITEMASK,), 1, [1]),
            (partial(f.ColorMaski, 0), (0x0C23,), 4, [1, 1, 1, 1]),
            (f.CullFace, (0x0B45,), 1, [gl.BACK]),
            (f.FrontFace, (0x0B46,), 1, [gl.CCW]),
            (f.ProvokingVertex, (0x8E4F,), 1, [0x8E4E]),  # LAST_VERTEX_CONVENTION
            (f.PrimitiveRestartIndex, (0x8F9E,), 1, None),
            (polygon_mode, (0x0B40,), 2, [gl.FILL, gl.FILL]),
            (f.BlendEquationSeparate, (0x8009, 0x883D), 1, [gl.FUNC_ADD, gl.FUNC_ADD]),
            (f.BlendFuncSeparate, (0x80C9, 0x80C8, 0x80CB, 0x80CA), 1, None),
            *((partial(f.PixelStorei, name), (name,), 1, [0]) for name in _PIXEL_STORE),
            *((partial(f.PixelStorei, name), (name,), 1, [1]) for name in _ALIGNMENTS),
            *((partial(f.ClampColor, name), (name,), 1, [0]) for name in _CLAMPS[: 1 + 2 * legacy]),
            (f.ActiveTexture, (gl.ACTIVE_TEXTURE,), 1, None),
        ]

    @contextmanager
    def neutral(self) -> Iterator[None]:
        """Inside, the framebuffer and viewport are still the game's, and all else is plain."""
        f, get = self._f, self._f.integers
        switched_on = {switch for switch in self._switches if f.IsEnabled(switch)}
        for switch in switched_on:
            f.switch(switch, False)
        saved = []
        for setter, names, count, neutral in self._settings:
            values = [value for name in names for value in get(name, count)]
            saved.append((setter, values))
            if neutral is not None and values != neutral:
                setter(*neutral)
        units = []
        for unit in range(TEXTURE_UNITS):
            f.ActiveTexture(gl.TEXTURE0 + unit)
            units.append(get(0x8069) + get(0x8C1D) + get(0x8919))  # 2D, 2D array, sampler
            f.BindSampler(unit, 0)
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
            for unit, (texture, layers, sampler) in enumerate(units):
                f.ActiveTexture(gl.TEXTURE0 + unit)
                f.BindTexture(gl.TEXTURE_2D, texture)
                f.BindTexture(gl.TEXTURE_2D_ARRAY, layers)
                f.BindSampler(unit, sampler)
            for setter, values in saved:
                setter(*values)
            if self._legacy:
                f.PopAttrib()  # last, since it also sets the bound framebuffer's read buffer
            for switch in self._switches:
                f.switch(switch, switch in switched_on)
