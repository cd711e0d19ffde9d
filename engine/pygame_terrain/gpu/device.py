"""A GL context as the rest of the code sees it: it makes objects, runs passes and frees all."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from ctypes import byref, c_uint
from types import MappingProxyType
from typing import Any, Protocol, TypeVar, cast

import moderngl
from numpy.typing import NDArray

from ..errors import GraphicsError
from ..rect import Rect
from . import gl, programs
from .profiles import HARDWARE, SOFTWARE, is_software
from .programs import Attributes, Program

ANISOTROPY = 8
FETCHES_PER_DRAW = 1 << 27  # Windows resets a GPU that spends two seconds on one draw


class Releasable(Protocol):
    def release(self) -> None: ...


Owned = TypeVar("Owned", bound=Releasable)
Made = TypeVar("Made")


def require_version(f: gl.Functions) -> None:
    version = f.text(gl.VERSION)
    found = re.match(r"(\d+)\.(\d+)", version)
    if not found or (int(found[1]), int(found[2])) < (3, 3):
        raise GraphicsError(
            f"OpenGL 3.3 is needed, but this context is {version!r} on {f.text(gl.RENDERER)}: "
            "make the window with open_window, or update the graphics driver"
        )


def game_uses_moderngl() -> bool:
    return moderngl._store.default_context is not None  # type: ignore[attr-defined]


def private_context(**settings: Any) -> moderngl.Context:
    """`moderngl.create_context`, without changing what a game's `moderngl.get_context` gives."""
    store = moderngl._store  # type: ignore[attr-defined]
    games = store.default_context
    try:
        return moderngl.create_context(require=330, **settings)
    finally:
        store.default_context = games


class Device:
    """Every method needs the context to be current: go through a `GLContext`."""

    def __init__(self, context: moderngl.Context, functions: gl.Functions) -> None:
        self.mgl, self.gl = context, functions  # moderngl, and the calls that it lacks
        context.default_texture_unit = 0
        self.renderer = functions.text(gl.RENDERER)
        self.profile = SOFTWARE if is_software(self.renderer) else HARDWARE
        self.constants: dict[str, float | tuple[float, ...]] = {}  # for every shader
        self.max_size = min(
            functions.integers(gl.MAX_TEXTURE_SIZE) + functions.integers(gl.MAX_VIEWPORT_DIMS, 2)
        )
        self._objects: dict[int, Releasable] = {}
        self._shared: dict[tuple[Hashable, ...], object] = {}
        self._programs: dict[tuple[object, ...], Program] = {}
        self._asked: dict[tuple[object, ...], Program] = {}  # the same, by all the defines given
        self._framebuffers: dict[int, dict[int, int]] = {}  # by a texture's id, then by level

    def own(self, item: Owned) -> Owned:
        """Take charge of a GL object until `free` or `release`."""
        self._objects[id(item)] = item
        return item

    def shared(self, make: Callable[..., Made], *arguments: Hashable) -> Made:
        """`make(device, *arguments)`, made once and kept for as long as the device."""
        if (key := (make, *arguments)) not in self._shared:
            self._shared[key] = make(self, *arguments)
        return cast(Made, self._shared[key])

    def free(self, *items: Releasable | None) -> None:
        for item in items:
            if item is not None and self._objects.pop(id(item), None) is not None:
                for framebuffer in self._framebuffers.pop(id(item), {}).values():
                    self.gl.DeleteFramebuffers(1, byref(c_uint(framebuffer)))
                item.release()

    @contextmanager
    def all_or_none(self) -> Iterator[None]:
        """If the block fails, free the objects that it made."""
        before = set(self._objects)
        try:
            yield
        except BaseException:
            self.free(*(item for key, item in list(self._objects.items()) if key not in before))
            raise

    def release(self) -> None:
        self.free(*reversed(self._objects.values()))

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
        texture = self.own(self.mgl.texture(size, components, data, dtype=dtype))
        self._check_memory(texture)
        texture.repeat_x = texture.repeat_y = False
        return texture

    def add_mipmaps(
        self, texture: moderngl.Texture, levels: int, pixels: Sequence[NDArray[Any]] = ()
    ) -> None:
        """Give an RGBA8 texture mipmaps, empty or of `pixels`. Its sides must halve that often."""
        texture.use(0)
        for level in range(1, levels + 1):
            width, height = (side >> level for side in texture.size)
            data = pixels[level - 1].tobytes() if pixels else None
            self.gl.TexImage2D(
                gl.TEXTURE_2D, level, gl.RGBA8, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, data
            )
        self.gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAX_LEVEL, levels)
        self._check_memory(texture)
        self.sample_levels(texture)

    def update_mipmaps(self, texture: moderngl.Texture, levels: int, area: Rect) -> None:
        """Redo the mipmaps of `area` alone, by blits: no shader reads a texture that it draws."""
        f, (left, top, right, bottom) = self.gl, area.sides
        for level in range(levels):
            left, top, right, bottom = left // 2, top // 2, (right + 1) // 2, (bottom + 1) // 2
            finer, coarser = self.framebuffer(texture, level), self.framebuffer(texture, level + 1)
            f.BindFramebuffer(gl.READ_FRAMEBUFFER, finer)
            f.BindFramebuffer(gl.DRAW_FRAMEBUFFER, coarser)
            source = 2 * left, 2 * top, 2 * right, 2 * bottom
            f.BlitFramebuffer(*source, left, top, right, bottom, gl.COLOR_BUFFER_BIT, gl.LINEAR)

    def copy(self, source: moderngl.Texture, target: moderngl.Texture) -> None:
        """Copy the finest level of a texture to another of its size and format."""
        read, drawn, area = self.framebuffer(source), self.framebuffer(target), whole(source).sides
        self.gl.BindFramebuffer(gl.READ_FRAMEBUFFER, read)
        self.gl.BindFramebuffer(gl.DRAW_FRAMEBUFFER, drawn)
        self.gl.BlitFramebuffer(*area, *area, gl.COLOR_BUFFER_BIT, gl.NEAREST)

    def sample_levels(self, texture: moderngl.Texture | moderngl.TextureArray) -> None:
        """Filter through the mipmaps as well as this renderer can afford."""
        smooth = self.profile.smooth_mipmaps
        minify = moderngl.LINEAR_MIPMAP_LINEAR if smooth else moderngl.LINEAR_MIPMAP_NEAREST
        texture.filter = minify, moderngl.LINEAR
        if smooth and self.mgl.max_anisotropy > 1:
            texture.anisotropy = ANISOTROPY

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
        """Compiled on first use, and kept. Defines that it does not mention make no difference."""
        asked = vertex, fragment, *defines.items()
        if (program := self._asked.get(asked)) is not None:
            return program
        mentioned = programs.words(vertex, fragment)
        key = vertex, fragment, *[item for item in defines.items() if item[0] in mentioned]
        if key not in self._programs:
            try:
                linked = self.mgl.program(
                    programs.source(vertex, defines, self.constants),
                    programs.source(fragment, defines, self.constants),
                )
            except moderngl.Error as error:
                log = " ".join(str(error).split())
                raise GraphicsError(f"{self.renderer} rejects {fragment}: {log}") from error
            self.own(linked)
            inputs = programs.used(attributes, linked)
            geometry = self.own(self.vertex_array(linked, inputs, indices, 2))
            self._programs[key] = Program(linked, geometry)
        return self._asked.setdefault(asked, self._programs[key])

    def vertex_array(
        self,
        program: moderngl.Program,
        attributes: Attributes,
        indices: moderngl.Buffer | None,
        index_bytes: int,
    ) -> moderngl.VertexArray:
        """The caller owns it."""
        made = self.mgl.vertex_array(program, attributes, indices, index_bytes)
        if not attributes:
            # In a compatibility context, AMD's driver may draw nothing unless attribute 0 is
            # enabled. With this divisor, every vertex of every instance reads the same zero.
            made.bind(0, "f", self.shared(_one_zero), "1f", divisor=1 << 30)
        return made

    def fill(
        self,
        target: moderngl.Texture,
        program: Program,
        uniforms: Mapping[str, Any],
        area: Rect | None = None,
        *,
        fetches: int = 1,
    ) -> None:
        """Run a fragment shader over `area` of `target`. It makes about `fetches` a texel."""
        program.set(uniforms)
        self.gl.BindFramebuffer(gl.FRAMEBUFFER, self.framebuffer(target))
        area, most = area or whole(target), FETCHES_PER_DRAW // fetches
        heavy = area.area > most // 8
        for band in area.bands(most) if heavy else (area,):
            self.gl.Viewport(band.left, band.top, band.width, band.depth)
            program.geometry.render(vertices=3)
            if heavy:
                self.gl.Flush()

    @contextmanager
    def drawing_into(self, texture: moderngl.Texture) -> Iterator[None]:
        self.gl.BindFramebuffer(gl.FRAMEBUFFER, self.framebuffer(texture))
        self.gl.Viewport(0, 0, *texture.size)
        yield

    def read(
        self, texture: moderngl.Texture, into: NDArray[Any], at: tuple[int, int] = (0, 0)
    ) -> None:
        """Fill a C-ordered float32 array, row by row, from a float texture's texels `at` on."""
        layout = {1: gl.RED, 2: gl.RG, 4: gl.RGBA}[texture.components]
        size = into[0].size // texture.components, len(into)
        with self.drawing_into(texture):
            self.gl.ReadPixels(*at, *size, layout, gl.FLOAT, into.ctypes.data)

    def framebuffer(self, texture: moderngl.Texture, level: int = 0) -> int:
        """The GL name of a framebuffer for a texture's level. It is freed with the texture."""
        levels = self._framebuffers.setdefault(id(texture), {})
        if level not in levels:
            self.gl.GenFramebuffers(1, byref(made := c_uint()))
            self.gl.BindFramebuffer(gl.FRAMEBUFFER, made.value)
            point = gl.DEPTH_ATTACHMENT if texture.depth else gl.COLOR_ATTACHMENT0
            self.gl.FramebufferTexture2D(gl.FRAMEBUFFER, point, gl.TEXTURE_2D, texture.glo, level)
            if (
                texture.depth
            ):  # before OpenGL 4.1, it is incomplete unless told that it has no colour
                self.gl.DrawBuffer(gl.NONE)
                self.gl.ReadBuffer(gl.NONE)
            levels[level] = made.value
        return levels[level]


def _one_zero(device: Device) -> moderngl.Buffer:
    return device.own(device.mgl.buffer(bytes(16)))


def whole(texture: moderngl.Texture) -> Rect:
    return Rect(0, 0, *texture.size)
