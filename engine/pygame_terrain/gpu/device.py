"""A GL context as the rest of the code sees it: it makes objects, runs passes and frees all."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from ctypes import byref, c_uint
from types import MappingProxyType
from typing import Any, Protocol, TypeVar

import moderngl
from numpy.typing import NDArray

from ..arrays import strips
from ..errors import GraphicsError
from . import gl, programs
from .programs import Attributes, Program

_SOFTWARE = re.compile("llvmpipe|softpipe|swrast|swiftshader|software|basic render", re.IGNORECASE)
FETCHES_PER_DRAW = 1 << 27  # Windows resets a GPU that spends two seconds on one draw

Area = tuple[int, int, int, int]  # left, top, right, bottom in texels; the last two are one past


class Releasable(Protocol):
    def release(self) -> None: ...


Owned = TypeVar("Owned", bound=Releasable)


def is_software(renderer: str) -> bool:
    return _SOFTWARE.search(renderer) is not None


def require_version(f: gl.Functions) -> None:
    version = f.text(gl.VERSION)
    found = re.match(r"(\d+)\.(\d+)", version)
    if not found or (int(found[1]), int(found[2])) < (3, 3):
        raise GraphicsError(
            f"OpenGL 3.3 is needed, but this context is {version!r} on {f.text(gl.RENDERER)}: "
            "make the window with open_window, or update the graphics driver"
        )


def private_context(**settings: Any) -> moderngl.Context:
    """`moderngl.create_context`, without changing what a game's `moderngl.get_context` gives."""
    store = moderngl._store  # type: ignore[attr-defined]
    games = store.default_context
    try:
        return moderngl.create_context(require=330, **settings)
    finally:
        store.default_context = games


class Device:
    """Every method needs the context to be current: go through a `Link`."""

    def __init__(self, context: moderngl.Context, functions: gl.Functions) -> None:
        self.context, self.gl = context, functions
        context.default_texture_unit = 0
        context.includes.update(programs.sources())
        self.renderer = functions.text(gl.RENDERER)
        self.hardware = not is_software(self.renderer)
        self.max_size = min(functions.integers(0x0D33) + functions.integers(0x0D3A, 2))
        self._objects: dict[int, Releasable] = {}
        self._programs: dict[tuple[object, ...], Program] = {}
        self._framebuffer = c_uint()
        functions.GenFramebuffers(1, byref(self._framebuffer))

    def own(self, item: Owned) -> Owned:
        """Take charge of a GL object until `free` or `release`."""
        self._objects[id(item)] = item
        return item

    def free(self, *items: Releasable | None) -> None:
        for item in items:
            if item is not None and self._objects.pop(id(item), None) is not None:
                item.release()

    def release(self) -> None:
        self.free(*reversed(self._objects.values()))
        self.gl.DeleteFramebuffers(1, byref(self._framebuffer))

    def check_size(self, size: tuple[int, int], what: str) -> None:
        if max(size) > self.max_size:
            raise GraphicsError(
                f"{what} is {size[0]} x {size[1]}, but {self.renderer} stops at {self.max_size} a "
                "side: make it smaller (Resize does that for land)"
            )

    def texture(
        self, size: tuple[int, int], components: int, dtype: str, data: NDArray[Any] | None = None
    ) -> moderngl.Texture:
        """A texture that is filtered linearly and does not repeat."""
        texture = self.own(self.context.texture(size, components, data, dtype=dtype))
        self._check_memory(texture)
        texture.repeat_x = texture.repeat_y = False
        return texture

    def add_levels(self, texture: moderngl.Texture) -> None:
        """Give an RGBA8 texture empty mipmaps."""
        texture.use(0)
        for level in range(1, max(texture.size).bit_length()):
            width, height = (max(1, side >> level) for side in texture.size)
            self.gl.TexImage2D(
                gl.TEXTURE_2D, level, gl.RGBA8, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, None
            )
        self._check_memory(texture)

    @contextmanager
    def only_level(self, texture: moderngl.Texture, level: int) -> Iterator[None]:
        """Let shaders see one level alone, which makes it legal to draw into the next."""
        minify, magnify = texture.filter
        texture.filter = moderngl.LINEAR, moderngl.LINEAR
        texture.use(0)
        self.gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_BASE_LEVEL, level)
        try:
            yield
        finally:
            texture.filter = minify, magnify
            texture.use(0)
            self.gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_BASE_LEVEL, 0)

    def sample_levels(self, texture: moderngl.Texture | moderngl.TextureArray) -> None:
        """Filter through the mipmaps as well as this renderer can afford."""
        minify = moderngl.LINEAR_MIPMAP_LINEAR if self.hardware else moderngl.LINEAR_MIPMAP_NEAREST
        texture.filter = minify, moderngl.LINEAR
        if self.hardware and self.context.max_anisotropy > 1:
            texture.anisotropy = 8

    def _check_memory(self, texture: moderngl.Texture) -> None:
        if gl.OUT_OF_MEMORY in self.gl.errors():
            self.free(texture)
            width, height = texture.size
            raise GraphicsError(
                f"{self.renderer} has no memory left for {width} x {height}: use a smaller map"
            )

    def program(
        self,
        vertex: str,
        fragment: str,
        defines: Mapping[str, int] = MappingProxyType({}),
        attributes: Attributes = (),
        indices: moderngl.Buffer | None = None,
    ) -> Program:
        """Compiled on first use, and kept."""
        key = vertex, fragment, *defines.items()
        if key not in self._programs:
            try:
                linked = self.context.program(
                    programs.source(vertex, defines), programs.source(fragment, defines)
                )
            except moderngl.Error as error:
                log = " ".join(str(error).split())
                raise GraphicsError(f"{self.renderer} rejects {fragment}: {log}") from error
            self.own(linked)
            geometry = self.own(self.context.vertex_array(linked, attributes, indices, 2))
            self._programs[key] = Program(linked, geometry)
        return self._programs[key]

    def fill(
        self,
        target: moderngl.Texture,
        program: Program,
        uniforms: Mapping[str, Any],
        area: Area | None = None,
        *,
        level: int = 0,
        fetches: int = 1,
    ) -> None:
        """Run a fragment shader over `area` of `target`. It makes about `fetches` a texel."""
        program.set(uniforms)
        with self.drawing_into(target, level):
            for left, top, right, bottom in bands(
                area or whole(target), FETCHES_PER_DRAW // fetches
            ):
                self.gl.Viewport(left, top, right - left, bottom - top)
                program.geometry.render(vertices=3)
                self.gl.Flush()

    @contextmanager
    def drawing_into(self, texture: moderngl.Texture, level: int = 0) -> Iterator[None]:
        self._attach(texture.glo, level)
        self.gl.Viewport(*whole(texture))
        try:
            yield
        finally:
            self._attach(0, 0)  # or the framebuffer would keep a freed texture's memory

    def read(
        self, texture: moderngl.Texture, into: NDArray[Any], at: tuple[int, int] = (0, 0)
    ) -> None:
        """Fill a C-ordered float32 array, row by row, from a float texture's texels `at` on."""
        layout = {1: gl.RED, 2: gl.RG, 4: gl.RGBA}[texture.components]
        size = into[0].size // texture.components, len(into)
        with self.drawing_into(texture):
            self.gl.ReadPixels(*at, *size, layout, gl.FLOAT, into.ctypes.data)

    def _attach(self, texture: int, level: int) -> None:
        self.gl.BindFramebuffer(gl.FRAMEBUFFER, self._framebuffer.value)
        self.gl.FramebufferTexture2D(
            gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, level
        )


def whole(texture: moderngl.Texture) -> Area:
    return 0, 0, texture.width, texture.height


def bands(area: Area, texels: int) -> Iterator[Area]:
    """`area` cut across into bands of about `texels` each."""
    left, top, right, bottom = area
    for rows in strips(bottom - top, right - left, texels):
        yield left, top + rows.start, right, top + rows.stop
