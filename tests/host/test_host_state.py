"""Inside a game's window: its GL state, its framebuffers and its objects."""

import ctypes
import gc
import sys
import tracemalloc

import moderngl
import numpy as np
import pygame
import pytest
from pyglm import glm

import pygame_terrain as pt
from pygame_terrain.gpu.device import private_context
from pygame_terrain.gpu.gl import Functions
from pygame_terrain.land import background
from support import SURFACE_KINDS, assert_same_land, flat, hills, pixels, surface_of

try:
    from OpenGL import GL
except (ImportError, AttributeError, OSError) as error:
    pytest.skip(f"PyOpenGL found no OpenGL: {error}", allow_module_level=True)

pytestmark = pytest.mark.usefixtures("window")
CAMERA = pt.Camera((32, 30, 80), (32, 5, 32))
SWITCHES = """
BLEND CULL_FACE DEPTH_TEST DEPTH_CLAMP SCISSOR_TEST STENCIL_TEST COLOR_LOGIC_OP DITHER
FRAMEBUFFER_SRGB POLYGON_OFFSET_FILL PRIMITIVE_RESTART RASTERIZER_DISCARD CLIP_DISTANCE0
CLIP_DISTANCE3 SAMPLE_ALPHA_TO_COVERAGE TEXTURE_CUBE_MAP_SEAMLESS PROGRAM_POINT_SIZE MULTISAMPLE
"""
VALUES = """
CURRENT_PROGRAM VERTEX_ARRAY_BINDING ARRAY_BUFFER_BINDING ELEMENT_ARRAY_BUFFER_BINDING
PIXEL_PACK_BUFFER_BINDING PIXEL_UNPACK_BUFFER_BINDING DRAW_FRAMEBUFFER_BINDING
READ_FRAMEBUFFER_BINDING RENDERBUFFER_BINDING VIEWPORT SCISSOR_BOX DEPTH_FUNC DEPTH_WRITEMASK
DEPTH_RANGE COLOR_WRITEMASK CULL_FACE_MODE FRONT_FACE POLYGON_MODE BLEND_SRC_RGB BLEND_DST_RGB
BLEND_SRC_ALPHA BLEND_DST_ALPHA BLEND_EQUATION_RGB UNPACK_ROW_LENGTH UNPACK_ALIGNMENT
UNPACK_SKIP_ROWS PACK_ROW_LENGTH PACK_ALIGNMENT PACK_SWAP_BYTES ACTIVE_TEXTURE COLOR_CLEAR_VALUE
DEPTH_CLEAR_VALUE PRIMITIVE_RESTART_INDEX PROVOKING_VERTEX DRAW_BUFFER READ_BUFFER
"""
BUFFERS = "ARRAY_BUFFER ELEMENT_ARRAY_BUFFER PIXEL_PACK_BUFFER PIXEL_UNPACK_BUFFER"
PACKING = " ".join(name for name in VALUES.split() if name.startswith(("PACK", "UNPACK")))


def constants(names):
    return {name: getattr(GL, f"GL_{name}") for name in names.split()}


def state():
    found = {name: GL.glIsEnabled(value) for name, value in constants(SWITCHES).items()}
    for name, value in constants(VALUES).items():
        found[name] = np.ravel(GL.glGetDoublev(value, np.zeros(4))).tolist()
    found["others"] = GL.glIsEnabledi(GL.GL_BLEND, 1), GL.glGetIntegerv(GL.GL_CLAMP_READ_COLOR)
    for unit in range(16):
        GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
        bindings = constants("TEXTURE_BINDING_2D TEXTURE_BINDING_2D_ARRAY SAMPLER_BINDING")
        found[unit] = [GL.glGetIntegerv(value) for value in bindings.values()]
    GL.glActiveTexture(int(found["ACTIVE_TEXTURE"][0]))
    return found


def make_a_mess():
    for switch in list(constants(SWITCHES).values())[:-3]:
        GL.glEnable(switch)
    GL.glBindVertexArray(GL.glGenVertexArrays(1))
    for target in constants(BUFFERS).values():
        GL.glBindBuffer(target, GL.glGenBuffers(1))
    for unit in range(16):
        GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
        GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
        GL.glBindTexture(GL.GL_TEXTURE_2D_ARRAY, GL.glGenTextures(1))
        GL.glBindSampler(unit, GL.glGenSamplers(1))
    for value in constants(PACKING).values():
        GL.glPixelStorei(value, 8)
    GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, GL.glGenFramebuffers(1))
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, GL.glGenRenderbuffers(1))
    GL.glScissor(1, 2, 3, 4)
    GL.glClampColor(GL.GL_CLAMP_READ_COLOR, True)
    GL.glDisablei(GL.GL_BLEND, 1)
    GL.glDepthFunc(GL.GL_GREATER)
    GL.glDepthMask(False)
    GL.glDepthRange(0.7, 0.2)
    GL.glColorMask(False, True, False, False)
    GL.glCullFace(GL.GL_FRONT_AND_BACK)
    GL.glFrontFace(GL.GL_CW)
    GL.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
    GL.glBlendFunc(GL.GL_DST_COLOR, GL.GL_ZERO)
    GL.glBlendEquation(GL.GL_MIN)
    GL.glStencilFunc(GL.GL_NEVER, 0, 0)
    GL.glPrimitiveRestartIndex(3)
    GL.glProvokingVertex(GL.GL_FIRST_VERTEX_CONVENTION)


def screen():
    """The window's picture, top row first."""
    GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, 0)
    GL.glBindBuffer(GL.GL_PIXEL_PACK_BUFFER, 0)
    GL.glPixelStorei(GL.GL_PACK_ROW_LENGTH, 0)
    data = GL.glReadPixels(0, 0, 160, 120, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
    return np.frombuffer(data, np.uint8).reshape(120, 160, 3)[::-1].astype(int)


def clear(*color):
    GL.glClearColor(*color, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)


def objects():
    """How many GL objects there are. Names count up from 1, and textures use the most."""
    kinds = "Texture Buffer Framebuffer Renderbuffer VertexArray Program Shader"
    GL.glDeleteTextures([newest := GL.glGenTextures(1)])
    names = range(1, newest + 1000)
    return [sum(map(getattr(GL, f"glIs{kind}"), names)) for kind in kinds.split()]


@pytest.mark.slow
def test_every_call_is_right_in_any_state_and_leaves_it_so():
    def play():
        expected = state()

        def kept(result):
            assert state() == expected
            return result

        hud = pygame.Surface((21, 9), pygame.SRCALPHA)
        hud.fill((255, 0, 0, 128))
        look = pt.Look(time=0, water_level=4, palette=[pt.Material(texture=hud)], flat_shading=True)
        terrain, overlay = kept(pt.Terrain(flat(67, 61), look=look)), kept(pt.Overlay())
        look.foliage = [pt.Foliage("conifer", spacing=9, clump=0)]
        terrain.props.add(pt.Prop(hud, (30, 40), size=9), pt.Prop(pt.Model.box(6), (40, 40)))
        kept(terrain.regenerate(pt.Noise(9), pt.Raise(5)).result())
        picture = pixels(kept(terrain.render(CAMERA, (50, 30))))
        kept(terrain.apply(pt.Box(passes=2), pt.SmartBlur(), pt.Band(0.05)))
        kept(terrain.apply(pt.Gaussian(), brush=pt.Brush(30, 30, 9)))
        kept(terrain.undo())
        kept(setattr(terrain, "quality", "medium"))
        kept(terrain.draw(CAMERA))
        kept(overlay.draw(hud, (5, 5)))
        land = terrain.heightmap
        kept(terrain.release())
        kept(overlay.release())
        return land.heights, picture, screen()

    clean = play()
    clear(0, 0, 0)
    make_a_mess()
    for found, expected in zip(play(), clean, strict=True):
        assert (found == expected).all()
    assert GL.glGetError() == GL.GL_NO_ERROR


def test_draw_equals_render_and_needs_no_clear_between_frames():
    with pt.Terrain(hills(65), quality="low", look=pt.Look(time=0, water_level=4)) as terrain:
        terrain.draw(pt.Camera((32, 14, 32), (32, 0, 31)))
        pygame.display.flip()
        terrain.draw(CAMERA)
        assert np.abs(screen() - pixels(terrain.render(CAMERA, (160, 120)))[..., :3]).mean() < 0.5


def test_draw_keeps_to_the_viewport_and_clears_nothing():
    clear(1, 0, 1)
    GL.glViewport(80, 0, 80, 120)
    with pt.Terrain(hills(65), look=pt.Look(sky=False)) as terrain:
        terrain.draw(CAMERA)
    untouched = (screen() == (255, 0, 255)).all(axis=2)
    assert untouched[:, :80].all()
    assert untouched[:20].all()
    assert not untouched[65:75, 80:].any()


@pytest.mark.parametrize("land_first", [True, False])
def test_a_moderngl_games_objects_go_behind_hills_in_its_own_framebuffer(land_first):
    context = private_context(context=Functions())
    target = context.simple_framebuffer((64, 64))
    program = context.program(
        """#version 330 core
        uniform mat4 matrix;
        void main() {
            gl_Position = matrix * vec4((gl_VertexID & 1) * 8, 2 + (gl_VertexID >> 1) * 10, 1, 1);
        }""",
        "#version 330 core\nout vec4 color; void main() { color = vec4(1, 0, 0, 1); }",
    )
    view = glm.lookAt(glm.vec3(4, 6, 14), glm.vec3(4, 6, 0), glm.vec3(0, 1, 0))
    projection, heights = glm.perspective(1, 1, 0.5, 50), np.zeros((9, 9))
    heights[4] = 6  # a ridge as high as the eye, which hides the lower half of the picture
    program["matrix"].write(projection * view)
    target.use()
    target.clear()
    context.enable(moderngl.DEPTH_TEST)
    with pt.Terrain(pt.Heightmap(heights)) as terrain:
        draws = [
            lambda: terrain.draw(pt.Camera.from_matrices(view, projection)),
            lambda: context.vertex_array(program, []).render(moderngl.TRIANGLE_STRIP, 4),
        ]
        for draw in draws if land_first else draws[::-1]:
            draw()
    column = np.frombuffer(target.read(), np.uint8).reshape(64, 64, 3)[:, 32]
    red = (column == (255, 0, 0)).all(axis=1)
    assert red[33:55].all()
    assert not red[:31].any()
    assert column.sum(axis=1).min() > 0


def test_the_games_moderngl_context_stays_its_own(monkeypatch):
    monkeypatch.setattr(moderngl._store, "default_context", games := object())
    pt.Terrain(flat(2, 2)).release()
    assert moderngl.get_context() is games


def test_opening_a_window_keeps_the_games_events_and_caption():
    pygame.display.set_caption("Mine")
    pygame.event.post(mine := pygame.event.Event(pygame.event.custom_type()))
    pt.open_window((160, 120))
    assert pygame.event.get(mine.type) == [mine]
    assert pygame.display.get_caption()[0] == "Mine"


def test_a_legacy_contexts_state_is_set_aside_too():
    pygame.display.quit()
    pygame.display.init()
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 2)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, 1)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_PROFILE_MASK, 0)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_FLAGS, 0)
    pygame.display.set_mode((160, 120), pygame.OPENGL | pygame.DOUBLEBUF)
    if GL.glGetString(GL.GL_VERSION) < b"3.3":
        pytest.skip("this system's legacy contexts stop short of OpenGL 3.3")
    GL.glPixelTransferf(GL.GL_RED_SCALE, 0.5)
    GL.glClampColor(GL.GL_CLAMP_FRAGMENT_COLOR, True)
    with pt.Terrain(land := hills(40)) as terrain:
        terrain.apply(pt.Box())
        assert_same_land(terrain.heightmap, land.apply(pt.Box()))
    assert GL.glGetFloatv(GL.GL_RED_SCALE) == 0.5


def test_a_framebuffer_without_depth_is_refused():
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
    with pt.Terrain(flat(2, 2)) as terrain, pytest.raises(pt.GraphicsError, match="depth"):
        terrain.draw(CAMERA)


def test_overlay_blends_as_a_blit_would():
    sprite = pygame.image.frombytes(np.random.default_rng(0).bytes(4 * 23 * 11), (23, 11), "RGBA")
    keyed = pygame.Surface((5, 30))
    keyed.set_colorkey("black")
    keyed.set_alpha(100)
    keyed.fill("white", (0, 0, 5, 9))
    expected = pygame.Surface((160, 120))
    expected.fill((0, 0, 255))
    clear(0, 0, 1)
    with pt.Overlay() as overlay:
        for surface, corner in (sprite, (7, 3)), (keyed, (40, 50)), (sprite, (150, -4)):
            overlay.draw(surface, corner)
            expected.blit(surface, corner)
    assert np.abs(screen() - pixels(expected)[..., :3]).max() <= 2


@pytest.mark.parametrize("opacity", [255, 100])
def test_overlay_shows_a_premultiplied_surface_as_a_blit_shows_the_plain_one(opacity):
    plain = pygame.image.frombytes(np.random.default_rng(0).bytes(4 * 24 * 11), (24, 11), "RGBA")
    premultiplied, expected = plain.premul_alpha(), pygame.Surface((160, 120))
    keyed = pygame.Surface((9, 9))
    keyed.fill("red")
    keyed.set_colorkey("red")
    for surface in plain, premultiplied:
        surface.set_alpha(opacity)
    expected.fill((0, 0, 255))
    expected.blit(plain, (7, 3))
    clear(0, 0, 1)
    with pt.Overlay() as overlay:
        overlay.draw(premultiplied, (7, 3), premultiplied=True)
        overlay.draw(keyed, premultiplied=True)
    assert np.abs(screen() - pixels(expected)[..., :3]).max() <= 3


def test_overlay_shows_every_kind_of_surface():
    surfaces = {kind: surface_of(kind) for kind in SURFACE_KINDS}
    surfaces["a shaded map"] = pt.shaded_map(hills(33))
    expected = pygame.Surface((160, 120), 0, 32)
    with pt.Overlay() as overlay:
        for kind, surface in surfaces.items():
            clear(0, 0, 1)
            expected.fill((0, 0, 255))
            overlay.draw(surface, (7, 3))
            expected.blit(surface, (7, 3))
            assert np.abs(screen() - pixels(expected)[..., :3]).max() <= 3, kind


@pytest.mark.parametrize("a_thousand", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_changes_leak_nothing_and_release_frees_all(monkeypatch, a_thousand):
    at_first, terrain = objects(), pt.Terrain(hills(33), undo_bytes=20_000)
    monkeypatch.setattr(background, "PATIENCE", 0)  # once, as it keeps a note of each call

    def churn(rounds):
        for n in range(rounds):
            # Mostly wait for the land; now and then let it arrive over several frames.
            background.PATIENCE = 0 if n % 10 else 9
            future = terrain.regenerate(pt.Fault(3), seed=n, size=33 - n % 2)
            while n % 10 == 0 and not future.done():
                terrain.draw(CAMERA)
            future.result()
            terrain.draw(CAMERA)
            terrain.apply(pt.Box(), brush=pt.Brush(9, 9, 5))
            terrain.render(CAMERA, (8 + n % 2, 8))
        gc.collect()
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return tracemalloc.get_traced_memory()[0]

    GL.glViewport(0, 0, 8, 8)
    churn(20)
    warm = objects()
    churn(900 if a_thousand else 40)
    if a_thousand:  # only then have Python's caches stopped growing
        tracemalloc.start()
        try:
            # A table may grow once, but a leak shows in every stretch. One map is 4,356 bytes.
            assert np.diff([churn(40) for _ in range(4)]).min() < 4000
        finally:
            tracemalloc.stop()
    assert objects() == warm
    terrain.release()
    assert objects() == at_first


@pytest.mark.parametrize("then", ["nothing", "2d", "another"])
def test_use_after_the_window_has_gone(then):
    old, overlay = pt.Terrain(hills(65)), pt.Overlay()
    pygame.display.quit()
    if then == "2d":
        pygame.display.init()
        pygame.display.set_mode((40, 40))
        with pytest.raises(pt.GraphicsError, match=r"2D.*open_window.*offscreen=True"):
            pt.Terrain(flat(2, 2))
    elif then == "another":
        pt.open_window((160, 120), samples=0)
        new = pt.Terrain(hills(65), look=pt.Look(time=0))
        picture = pixels(new.render(CAMERA, (40, 30)))
    for use in (
        lambda: old.draw(CAMERA),
        lambda: old.apply(pt.Box()),
        lambda: overlay.draw(pygame.Surface((1, 1))),
    ):
        with pytest.raises(pt.GraphicsError, match="has gone"):
            use()
    old.release()
    if then == "another":
        assert (pixels(new.render(CAMERA, (40, 30))) == picture).all()


def test_an_offscreen_terrain_leaves_the_window_current():
    with pt.Terrain(hills(40)) as near, pt.Terrain(hills(40), offscreen=True) as far:
        for terrain in near, far, near, far:
            terrain.apply(pt.Box())
        assert_same_land(near.heightmap, far.heightmap)


@pytest.mark.parametrize("quality", ["low", "high"])
@pytest.mark.slow
def test_the_drivers_debug_log_stays_free_of_complaints(quality):
    if not GL.glDebugMessageCallback:
        pytest.skip("this driver has no debug log")
    complaints = []

    def note(source, kind, number, severity, length, message, user):
        if severity != GL.GL_DEBUG_SEVERITY_NOTIFICATION and kind != GL.GL_DEBUG_TYPE_PERFORMANCE:
            complaints.append(ctypes.string_at(message, length))

    GL.glDebugMessageCallback(listener := GL.GLDEBUGPROC(note), None)
    GL.glDebugMessageControl(GL.GL_DONT_CARE, GL.GL_DONT_CARE, GL.GL_DONT_CARE, 0, None, True)
    GL.glEnable(GL.GL_DEBUG_OUTPUT)
    GL.glEnable(GL.GL_DEBUG_OUTPUT_SYNCHRONOUS)
    try:
        stone = pt.Material(texture=pygame.Surface((2, 2)), slope=(30, 90))
        look = pt.Look(water_level=3, palette=[pt.Material("tan"), stone])
        with pt.Terrain(hills(33), quality=quality, look=look) as terrain:
            terrain.draw(CAMERA)
            terrain.apply(pt.Box(), pt.SmartBlur())
            terrain.paint("red", pt.Brush(9, 9, 5))
            terrain.render(CAMERA, (8, 8))
            terrain.draw(CAMERA)
        assert complaints == []
        GL.glDebugMessageInsert(
            GL.GL_DEBUG_SOURCE_APPLICATION,
            GL.GL_DEBUG_TYPE_ERROR,
            1,
            GL.GL_DEBUG_SEVERITY_HIGH,
            2,
            b"hi",
        )
        assert complaints == [b"hi"]
    finally:
        GL.glDisable(GL.GL_DEBUG_OUTPUT)
        del listener


def test_a_games_uniform_blocks_stay_bound():
    buffer = GL.glGenBuffers(1)
    GL.glBindBuffer(GL.GL_UNIFORM_BUFFER, buffer)
    GL.glBufferData(GL.GL_UNIFORM_BUFFER, 1024, None, GL.GL_STATIC_DRAW)
    GL.glBindBufferRange(GL.GL_UNIFORM_BUFFER, 0, buffer, 256, 64)
    GL.glBindBufferBase(GL.GL_UNIFORM_BUFFER, 1, buffer)
    GL.glBindBuffer(GL.GL_UNIFORM_BUFFER, 0)
    with pt.Terrain(hills(33), look=pt.Look(foliage=[pt.Foliage("rock", spacing=9)])) as terrain:
        terrain.draw(CAMERA)
    names = GL.GL_UNIFORM_BUFFER_BINDING, GL.GL_UNIFORM_BUFFER_START, GL.GL_UNIFORM_BUFFER_SIZE
    bound = [[int(np.ravel(GL.glGetIntegeri_v(name, i))[0]) for name in names] for i in (0, 1)]
    assert bound == [[buffer, 256, 64], [buffer, 0, 0]]
    assert GL.glGetIntegerv(GL.GL_UNIFORM_BUFFER_BINDING) == 0
