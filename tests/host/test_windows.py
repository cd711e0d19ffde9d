"""Real windows that change: fullscreen, 2D menus before and after, and other ways to flip."""

import sys

import pytest

from support import python

PRELUDE = """
import warnings, numpy as np, pygame, pygame_terrain as pt
from OpenGL import GL
from pygame import DOUBLEBUF, FULLSCREEN, OPENGL
from pygame.display import set_mode

land = pt.generate(17, pt.Noise())
far, near = pt.Camera((8, 9, 30), (8, 0, 8)), pt.Camera((8, 9, 9), (8, 0, 8))

def terrain():
    return pt.Terrain(land, quality="low", look=pt.Look(time=0))

def drawn(draw):
    "The (left, bottom, width, height) of what `draw` covers in the window."
    for _ in range(2):  # Mesa resizes its buffers only at a flip
        pygame.event.pump()
        pygame.display.flip()
        GL.glClearColor(1, 0, 1, 1)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        draw()
    width, height = pygame.display.get_window_size()
    data = GL.glReadPixels(0, 0, width, height, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
    rgb = np.frombuffer(data, np.uint8).reshape(height, width, 4)[..., :3]
    y, x = (rgb != (255, 0, 255)).any(axis=2).nonzero()
    return x.min(), y.min(), np.ptp(x) + 1, np.ptp(y) + 1
"""


@pytest.fixture
def run(request, shared_terrain):
    environment = request.getfixturevalue("x_display") if sys.platform == "linux" else None
    return lambda script: python("-c", PRELUDE + script, env=environment)


@pytest.mark.parametrize(
    "opening",
    [
        "pt.open_window((200, 150), samples=4)",
        "pt.open_window((200, 150), flags=0, clear_depth=False)",
        "set_mode((200, 150), OPENGL | DOUBLEBUF)",
        "set_mode((100, 100)); pygame.display.flip(); pt.open_window((200, 150))",
    ],
)
@pytest.mark.slow
def test_the_picture_fills_the_window_unless_the_game_set_a_viewport(run, opening):
    run(f"""
{opening}
hills, overlay = terrain(), pt.Overlay()
for size, flags in ((0, 0), FULLSCREEN), ((120, 90), 0), ((300, 200), 0):
    set_mode(size, OPENGL | DOUBLEBUF | flags)
    assert drawn(lambda: hills.draw(far)) == (0, 0, *pygame.display.get_window_size()), size
set_mode((400, 300), OPENGL | DOUBLEBUF)
assert drawn(lambda: overlay.draw(pygame.Surface((10, 20)))) == (0, 280, 10, 20)
GL.glViewport(0, 0, 200, 150)
set_mode((500, 400), OPENGL | DOUBLEBUF)
assert drawn(lambda: hills.draw(far)) == (0, 0, 200, 150)
""")


def test_land_made_after_going_fullscreen_fills_the_screen(run):
    run("""
pt.open_window((200, 150))
set_mode((0, 0), OPENGL | DOUBLEBUF | FULLSCREEN)
hills = terrain()
assert drawn(lambda: hills.draw(far)) == (0, 0, *pygame.display.get_window_size())
""")


def test_a_2d_menu_s_events_and_title_outlive_it(run):
    run("""
set_mode((100, 100))
pygame.display.set_caption("menu")
pygame.event.post(pygame.event.Event(pygame.USEREVENT))
pt.open_window((200, 150))
assert pygame.event.get(pygame.USEREVENT) and pygame.display.get_caption()[0] == "menu"
""")


@pytest.mark.parametrize("through", ["surface", "renderer"])
@pytest.mark.slow
def test_a_window_object_is_refused_if_it_is_2d_and_drawn_in_if_not(run, through):
    run(f"""
import pytest
from pygame._sdl2 import video
pygame.display.init()
Window = getattr(pygame, "Window", video.Window)  # only pygame-ce has the first
plain = Window(size=(80, 60))
if {through == "surface"} and hasattr(plain, "get_surface"):
    plain.get_surface().fill("red")
    plain.flip()
else:
    renderer = video.Renderer(plain)
    renderer.present()
for make in terrain, pt.Overlay:
    with pytest.raises(pt.GraphicsError, match="call open_window first"):
        make()

if hasattr(plain, "flip"):
    with_opengl = Window(size=(80, 60), opengl=True)
else:
    pt.open_window((80, 60))
GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
terrain().draw(far)
assert any(GL.glReadPixels(40, 30, 1, 1, GL.GL_RGB, GL.GL_UNSIGNED_BYTE))
""")


def test_a_lack_of_vsync_costs_neither_anti_aliasing_nor_the_terrain(run):
    run("""
def as_pygame_ce_without_vsync(size, flags, vsync=0):
    if vsync:
        pygame.display.quit()
        pygame.display.init()
        raise pygame.error("regular vsync for OpenGL not available")
    return set_mode(size, flags)

pt.open_window((200, 150), samples=4, vsync=False)
samples = GL.glGetIntegerv(GL.GL_SAMPLES)
pygame.display.set_mode = as_pygame_ce_without_vsync
pt.open_window((200, 150), samples=4)
assert GL.glGetIntegerv(GL.GL_SAMPLES) == samples
hills = terrain()
pt.open_window((300, 200), samples=4)
assert drawn(lambda: hills.draw(far)) == (0, 0, 300, 200)
""")


def test_other_windows_work_before_and_after_ours(run):
    run("""
for _ in range(2):
    set_mode((200, 150)).fill("red")
    pygame.display.flip()
    pt.open_window((200, 150), samples=4)
    with terrain() as hills:
        assert drawn(lambda: hills.draw(far)) == (0, 0, 200, 150)
set_mode((200, 150))
set_mode((200, 150), OPENGL | DOUBLEBUF)
assert GL.glGetIntegerv(GL.GL_SAMPLES) == 0
GL.glMatrixMode(GL.GL_PROJECTION)  # an error in a core profile
""")


@pytest.mark.parametrize(
    ("before", "between", "warnings"),
    [
        ("from pygame.display import flip", "flip()", 1),
        ("kept = [pygame.display.flip]", "kept[0]()", 1),
        ("from pygame.display import flip", "flip(); GL.glClear(GL.GL_DEPTH_BUFFER_BIT)", 0),
        ("from pygame.display import flip", "pygame.display.flip()", 0),
        ("", "pass", 0),
    ],
)
@pytest.mark.slow
def test_a_bypassed_flip_gets_one_warning(run, before, between, warnings):
    said = run(f"""
warnings.simplefilter("always")
{before}
pt.open_window((80, 60))
hills = terrain()
for _ in range(9):
    hills.draw(far)
    {between}
""").stderr
    assert said.count("<string>") == said.count("pygame.display.flip()") == warnings


def test_a_flip_that_was_imported_for_one_window_serves_the_next(run):
    run("""
pt.open_window((80, 60))
from pygame.display import flip
pygame.display.quit()
pt.open_window((80, 60))
hills = terrain()
hills.draw(near)
flip()
assert GL.glReadPixels(0, 0, 80, 60, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT).min() == 1
""")
