"""A forked child gets the right answer or a GraphicsError, and never hangs."""

import os

import pytest

from support import python

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")

PRELUDE = """
import os, signal, sys, threading, numpy as np, pytest, pygame_terrain as pt

land, camera = pt.generate(33, pt.Noise()), pt.Camera((0, 30, 0), (16, 0, 16))

def in_child(work):
    "The child leaves as a program does, through every `with`, finalizer and exit handler."
    if not (child := os.fork()):
        signal.alarm(60)
        work()
        sys.exit(7)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7

def refused(*calls):
    for call in calls:
        with pytest.raises(pt.GraphicsError, match="fork"):
            call()
"""


@pytest.fixture
def run(shared_terrain):
    return lambda script: python("-W", "ignore", "-c", PRELUDE + script)


@pytest.mark.parametrize("offscreen", [True, False])
@pytest.mark.slow
def test_a_child_can_ask_about_the_land_but_not_draw(run, offscreen):
    run(f"""
def draw_anew():
    pt.Terrain(land, offscreen=True).render(camera, (8, 8))

def use():
    assert np.allclose(terrain.heightmap.heights, land.apply(pt.Box()).heights, atol=1e-3)
    assert terrain.raycast((9, 999, 9), (0, -1, 0))
    refused(lambda: terrain.render(camera, (8, 8)), lambda: terrain.apply(pt.Box()), terrain.undo)
    refused(lambda: terrain.regenerate(pt.Noise()), draw_anew, pt.open_window)

in_child(draw_anew)  # the parent has not used OpenGL yet
{offscreen} or pt.open_window((32, 32))
with pt.Terrain(land, offscreen={offscreen}) as terrain:
    other = pt.Terrain(land, offscreen=True)
    terrain.apply(pt.Box())
    in_child(use)
    terrain.render(camera, (8, 8))
""")


def test_a_child_does_not_wait_for_work_in_the_background(run):
    said = run("""
started, go_on = threading.Event(), threading.Event()

def pause(*_):
    started.set()
    go_on.wait()

terrain = pt.Terrain(land, offscreen=True)
future = terrain.regenerate(pt.Noise(), progress=pause)
future.add_done_callback(lambda _: print("done", flush=True))
started.wait()
in_child(lambda: refused(future.result))
go_on.set()
assert future.result().size == land.size
terrain.release()
""").stdout
    assert said.count("done") == 1


def test_a_child_does_not_wait_for_a_query_on_another_thread(run):
    run("""
terrain, world = pt.Terrain(land, offscreen=True), pt.World(pt.Fault(), span=64)
terrain.apply(pt.Box())
smooth = land.apply(pt.Box()).get_height(9, 9)

def stop_in_these(frame, event, _):
    "Stops the query where it may hold a lock, while the main thread forks."
    if event == "call" and frame.f_code.co_name in names:
        names.remove(frame.f_code.co_name)
        stopped.release()
        forked.acquire()

def ask():
    assert abs(terrain.get_height(9, 9) - smooth) < 1e-3
    world.get_height(9, 9)

names = {"execute", "pyramid", "_amounts"}
stopped, forked, stops = threading.Semaphore(0), threading.Semaphore(0), len(names)
threading.setprofile(stop_in_these)
threading.Thread(target=ask, daemon=True).start()
for _ in range(stops):
    assert stopped.acquire(timeout=60), names
    in_child(lambda: (threading.setprofile(None), ask()))
    forked.release()
""")
