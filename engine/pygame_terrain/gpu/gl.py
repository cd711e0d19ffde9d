"""The few raw OpenGL calls that moderngl does not offer, through ctypes, and their constants."""

import ctypes
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_char_p, c_double, c_int, c_ubyte, c_uint, c_void_p
from functools import cache, partial
from itertools import islice
from typing import Any

from ..errors import GraphicsError

ACTIVE_TEXTURE = 0x84E0
ALPHA_SCALE = 0x0D1C
ALPHA_TEST = 0x0BC0
ALWAYS = 0x0207
ARRAY_BUFFER = 0x8892
ARRAY_BUFFER_BINDING = 0x8894
BACK = 0x0405
BGRA = 0x80E1
BLEND = 0x0BE2
BLEND_DST_ALPHA = 0x80CA
BLEND_DST_RGB = 0x80C8
BLEND_EQUATION_ALPHA = 0x883D
BLEND_EQUATION_RGB = 0x8009
BLEND_SRC_ALPHA = 0x80CB
BLEND_SRC_RGB = 0x80C9
BLUE_SCALE = 0x0D1A
CCW = 0x0901
CLAMP_FRAGMENT_COLOR = 0x891B
CLAMP_READ_COLOR = 0x891C
CLAMP_VERTEX_COLOR = 0x891A
CLIP_DISTANCE0 = 0x3000
COLOR = 0x1800
COLOR_ATTACHMENT0 = 0x8CE0
COLOR_BUFFER_BIT = 0x4000
COLOR_LOGIC_OP = 0x0BF2
COLOR_WRITEMASK = 0x0C23
CONTEXT_CORE_PROFILE_BIT = 0x0001
CONTEXT_FLAGS = 0x821E
CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT = 0x0001
CONTEXT_PROFILE_MASK = 0x9126
CULL_FACE = 0x0B44
CULL_FACE_MODE = 0x0B45
CURRENT_PROGRAM = 0x8B8D
CURRENT_QUERY = 0x8865
CW = 0x0900
DEPTH = 0x1801
DEPTH_ATTACHMENT = 0x8D00
DEPTH_BUFFER_BIT = 0x0100
DEPTH_CLAMP = 0x864F
DEPTH_COMPONENT = 0x1902
DEPTH_FUNC = 0x0B74
DEPTH_RANGE = 0x0B70
DEPTH_TEST = 0x0B71
DEPTH_WRITEMASK = 0x0B72
DITHER = 0x0BD0
DRAW_FRAMEBUFFER = 0x8CA9
DRAW_FRAMEBUFFER_BINDING = 0x8CA6
FILL = 0x1B02
DST_COLOR = 0x0306
FLOAT = 0x1406
FRAMEBUFFER = 0x8D40
FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE = 0x8CD0
FRAMEBUFFER_SRGB = 0x8DB9
FRONT_AND_BACK = 0x0408
FRONT_FACE = 0x0B46
FUNC_ADD = 0x8006
GREEN_SCALE = 0x0D18
LAST_VERTEX_CONVENTION = 0x8E4E
LEQUAL = 0x0203
LESS = 0x0201
LINEAR = 0x2601
MAX_TEXTURE_SIZE = 0x0D33
MAX_VIEWPORT_DIMS = 0x0D3A
NEAREST = 0x2600
NONE = 0x0000
ONE = 0x0001
ONE_MINUS_SRC_ALPHA = 0x0303
OUT_OF_MEMORY = 0x0505
PACK_ALIGNMENT = 0x0D05
PACK_SWAP_BYTES = 0x0D00
PIXEL_MODE_BIT = 0x0020
PIXEL_PACK_BUFFER = 0x88EB
PIXEL_PACK_BUFFER_BINDING = 0x88ED
PIXEL_UNPACK_BUFFER = 0x88EC
PIXEL_UNPACK_BUFFER_BINDING = 0x88EF
POLYGON_MODE = 0x0B40
POLYGON_OFFSET_FILL = 0x8037
POLYGON_SMOOTH = 0x0B41
POLYGON_STIPPLE = 0x0B42
PRIMITIVE_RESTART = 0x8F9D
PRIMITIVE_RESTART_INDEX = 0x8F9E
PROVOKING_VERTEX = 0x8E4F
QUERY_RESULT = 0x8866
QUERY_RESULT_AVAILABLE = 0x8867
RASTERIZER_DISCARD = 0x8C89
READ_FRAMEBUFFER = 0x8CA8
READ_FRAMEBUFFER_BINDING = 0x8CAA
RED = 0x1903
RED_SCALE = 0x0D14
RENDERBUFFER = 0x8D41
RENDERBUFFER_BINDING = 0x8CA7
RENDERER = 0x1F01
RG = 0x8227
RGBA = 0x1908
RGBA8 = 0x8058
SAMPLER_2D = 0x8B5E
SAMPLER_2D_ARRAY = 0x8DC1
SAMPLER_BINDING = 0x8919
SAMPLE_ALPHA_TO_COVERAGE = 0x809E
SAMPLE_ALPHA_TO_ONE = 0x809F
SAMPLE_BUFFERS = 0x80A8
SAMPLE_COVERAGE = 0x80A0
SAMPLE_MASK = 0x8E51
SCISSOR_BOX = 0x0C10
SCISSOR_TEST = 0x0C11
SRC_ALPHA = 0x0302
STENCIL_TEST = 0x0B90
TEXTURE0 = 0x84C0
TEXTURE_2D = 0x0DE1
TEXTURE_2D_ARRAY = 0x8C1A
TEXTURE_BINDING_2D = 0x8069
TEXTURE_BINDING_2D_ARRAY = 0x8C1D
TEXTURE_CUBE_MAP_SEAMLESS = 0x884F
TEXTURE_MAX_LEVEL = 0x813D
TIME_ELAPSED = 0x88BF
UNIFORM_BUFFER = 0x8A11
UNIFORM_BUFFER_BINDING = 0x8A28
UNIFORM_BUFFER_SIZE = 0x8A2A
UNIFORM_BUFFER_START = 0x8A29
UNPACK_ALIGNMENT = 0x0CF5
UNPACK_IMAGE_HEIGHT = 0x806E
UNPACK_SKIP_IMAGES = 0x806D
UNPACK_SWAP_BYTES = 0x0CF0
UNSIGNED_BYTE = 0x1401
VERSION = 0x1F02
VERTEX_ARRAY_BINDING = 0x85B5
VERTEX_SHADER = 0x8B31
VIEWPORT = 0x0BA2

_EGL = "libEGL.so.1"
# For each way to OpenGL: its library, what gives the current context, and what finds functions.
_SYSTEMS = {
    "darwin": [("/System/Library/Frameworks/OpenGL.framework/OpenGL", "CGLGetCurrentContext", "")],
    "win32": [("opengl32", "wglGetCurrentContext", "wglGetProcAddress")],
}.get(sys.platform) or [
    ("libGL.so.1", "glXGetCurrentContext", "glXGetProcAddressARB"),
    (_EGL, "eglGetCurrentContext", "eglGetProcAddress"),
]
# Most calls are tiny, and keep the GIL: giving it up for each lets a busy thread stall a frame.
# 32-bit Windows alone has a calling convention of its own, and no such choice.
_STDCALL = getattr(ctypes, "WINFUNCTYPE", None) if ctypes.sizeof(c_void_p) == 4 else None
_QUICK: Any = _STDCALL or ctypes.PYFUNCTYPE
_SLOW: Any = _STDCALL or ctypes.CFUNCTYPE

# Arguments and results by letter: int or enum, byte, double, pointer, string; "-" is none.
_TYPES = {"i": c_int, "u": c_uint, "b": c_ubyte, "d": c_double, "p": c_void_p, "s": c_char_p}
_SIGNATURES = {
    "ActiveTexture": "-i",
    "BeginQuery": "-iu",
    "BindBuffer": "-ii",
    "BindBufferBase": "-iii",
    "BindBufferRange": "-iiipp",
    "BindFramebuffer": "-ii",
    "BindRenderbuffer": "-ii",
    "BindSampler": "-ii",
    "BindTexture": "-ii",
    "BindVertexArray": "-i",
    "BlendEquationSeparate": "-ii",
    "BlendFuncSeparate": "-iiii",
    "BlitFramebuffer": "-iiiiiiiiii",
    "ClampColor": "-ii",
    "ClearBufferfv": "-iip",
    "ColorMaski": "-ibbbb",
    "CreateShader": "ui",
    "CullFace": "-i",
    "DeleteFramebuffers": "-ip",
    "DeleteQueries": "-ip",
    "DeleteShader": "-u",
    "DepthFunc": "-i",
    "DepthMask": "-b",
    "DepthRange": "-dd",
    "Disable": "-i",
    "Disablei": "-ii",
    "DrawBuffer": "-i",
    "Enable": "-i",
    "Enablei": "-ii",
    "EndQuery": "-i",
    "Finish": "-",
    "Flush": "-",
    "FramebufferTexture2D": "-iiiii",
    "FrontFace": "-i",
    "GenFramebuffers": "-ip",
    "GenQueries": "-ip",
    "GetDoublev": "-ip",
    "GetError": "i",
    "GetFramebufferAttachmentParameteriv": "-iiip",
    "GetInteger64i_v": "-iip",
    "GetIntegerv": "-ip",
    "GetQueryObjectui64v": "-uip",
    "GetQueryiv": "-iip",
    "GetShaderSource": "-uipp",
    "GetString": "si",
    "IsEnabled": "bi",
    "IsProgram": "bi",
    "IsShader": "bu",
    "PixelStorei": "-ii",
    "PixelTransferi": "-ii",
    "PolygonMode": "-ii",
    "PopAttrib": "-",
    "PrimitiveRestartIndex": "-i",
    "ProvokingVertex": "-i",
    "PushAttrib": "-i",
    "ReadBuffer": "-i",
    "ReadPixels": "-iiiiiip",
    "Scissor": "-iiii",
    "ShaderSource": "-uipp",
    "TexImage2D": "-iiiiiiiip",
    "TexParameteri": "-iii",
    "UseProgram": "-i",
    "Viewport": "-iiii",
}


class Functions:
    """The current context's entry points, without their `gl` prefix. Also a moderngl loader."""

    def __init__(self) -> None:
        self._address = _resolver()
        self._integers = (c_int * 4)()

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _SIGNATURES:
            raise AttributeError(name)
        result, *arguments = (_TYPES.get(letter) for letter in _SIGNATURES[name])
        address = self._address(f"gl{name}")
        if not address:
            raise GraphicsError(f"this driver has no gl{name}: OpenGL 3.3 is needed; update it")
        kind = _SLOW if name in ("Finish", "ReadPixels") else _QUICK
        function: Callable[..., Any] = kind(result, *arguments)(address)
        setattr(self, name, function)
        return function

    def integers(self, name: int, count: int = 1) -> list[int]:
        self.GetIntegerv(name, self._integers)
        return self._integers[:count]

    def switch(self, name: int, on: bool) -> None:
        """Enable or disable. Each draw buffer has its own blending, and we touch only the first."""
        if name == BLEND:
            (self.Enablei if on else self.Disablei)(name, 0)
        else:
            (self.Enable if on else self.Disable)(name)

    @contextmanager
    def enabled(self, *names: int) -> Iterator[None]:
        """Turn capabilities on for a block. They must be off before, and are left off."""
        for name in names:
            self.Enable(name)
        try:
            yield
        finally:
            for name in names:
                self.Disable(name)

    def text(self, name: int) -> str:
        return str((self.GetString(name) or b"").decode(errors="replace"))

    def errors(self) -> set[int]:
        """Take the pending errors. (A lost context reports one for ever, hence the bound.)"""
        return set(islice(iter(self.GetError, 0), 16))

    # These are what moderngl asks of a loader.
    # The context itself is someone else's to keep and to free.
    def load_opengl_function(self, name: str) -> int:
        return self._address(name)

    load = load_opengl_function

    def release(self) -> None:
        pass


class Marker:
    """Recognises the context that is current now.

    A new context can have an old one's address and reuse its object names. A shader with a text
    of our own tells them apart, and reading that back does not stall the GPU.
    """

    def __init__(self, f: Functions) -> None:
        self._gl, self._token = f, uuid.uuid4().hex.encode()
        self._shader = f.CreateShader(VERTEX_SHADER)
        f.ShaderSource(self._shader, 1, ctypes.byref(c_char_p(self._token)), None)

    def is_current(self) -> bool:
        if not has_context() or not self._gl.IsShader(self._shader):
            return False
        text = ctypes.create_string_buffer(len(self._token) + 2)
        self._gl.GetShaderSource(self._shader, len(text), None, text)
        return text.value.strip() == self._token

    def release(self) -> None:
        self._gl.DeleteShader(self._shader)


def has_context() -> bool:
    """Whether this thread has a current context. Without one, a GL call can crash."""
    return any(_context_getter(library, getter)() for library, getter, _ in _SYSTEMS)


def leave_thread() -> None:
    """EGL keeps a destroyed context's memory for as long as some thread has it current."""
    if address := _export(_EGL, "eglReleaseThread"):
        _SLOW(c_uint)(address)()


def _resolver() -> Callable[[str], int]:
    """How to find entry points on this system, for the context that is current."""
    current = [system for system in _SYSTEMS if _context_getter(*system[:2])()]
    if not current:
        raise GraphicsError("no OpenGL context is current: call open_window first")
    library, _, finder = current[0]
    if not finder:
        return partial(_export, library)
    find = _QUICK(c_void_p, c_char_p)(_export(library, finder))
    # Windows exports the OpenGL 1.1 functions, and will not look them up.
    return lambda name: _export(library, name) or find(name.encode()) or 0


@cache
def _context_getter(library: str, name: str) -> Callable[[], int | None]:
    address = _export(library, name)
    return _QUICK(c_void_p)(address) if address else lambda: None


@cache
def _library(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


def _export(library: str, name: str) -> int:
    return ctypes.cast(getattr(_library(library), name, 0), c_void_p).value or 0
