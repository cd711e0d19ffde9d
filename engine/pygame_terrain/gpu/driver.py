"""The few raw OpenGL calls that moderngl does not offer, through ctypes."""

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
from . import gl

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
    "DeleteShader": "-u",
    "DepthFunc": "-i",
    "DepthMask": "-b",
    "DepthRange": "-dd",
    "Disable": "-i",
    "Disablei": "-ii",
    "Enable": "-i",
    "Enablei": "-ii",
    "Finish": "-",
    "Flush": "-",
    "FramebufferTexture2D": "-iiiii",
    "FrontFace": "-i",
    "GenFramebuffers": "-ip",
    "GetDoublev": "-ip",
    "GetError": "i",
    "GetFramebufferAttachmentParameteriv": "-iiip",
    "GetInteger64i_v": "-iip",
    "GetIntegerv": "-ip",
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
        if name == gl.BLEND:
            (self.Enablei if on else self.Disablei)(name, 0)
        else:
            (self.Enable if on else self.Disable)(name)

    @contextmanager
    def enabled(self, *names: int) -> Iterator[None]:
        """Capabilities that are off before and after."""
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

    # What moderngl asks of a loader. The context itself is someone else's to keep and to free.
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
        self._shader = f.CreateShader(gl.VERTEX_SHADER)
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
