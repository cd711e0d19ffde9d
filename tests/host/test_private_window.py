"""In a window that nothing else draws in, the GL state is read seldom, and still put back."""

from support import python

GAME = """
import ctypes, sys, pygame_terrain as pt
from pygame_terrain.gpu import gl, guard
pt.open_window((32, 32), samples=0, vsync=False)
terrain, camera = pt.Terrain(pt.generate(9)), pt.Camera((4, 900, 9), (4, 0, 4))
f, read, readings = gl.Functions(), guard.Guard._read, []
state = guard.Guard(f)
guard.Guard._read = lambda self: readings.append(1) or read(self)

def readings_in(frames):
    readings.clear()
    for _ in range(frames):
        active, before = f.integers(gl.ACTIVE_TEXTURE), read(state)
        f.ActiveTexture(*active)
        terrain.draw(camera)
        assert read(state) == before
        f.ActiveTexture(*active)
    return len(readings)

assert readings_in(10) <= 1
f.Viewport(0, 0, 16, 16)
assert readings_in(2) == 0 and f.integers(gl.VIEWPORT, 4) == [0, 0, 16, 16]
sys.modules["OpenGL"] = sys
assert readings_in(2) == 2
del sys.modules["OpenGL"]
f.Enable(gl.BLEND)  # with no library that we know of
assert readings_in(3) == 3
"""


def test_the_state_is_read_in_full_once_anything_else_uses_the_window(shared_terrain):
    python("-c", GAME)
