import threading
from concurrent.futures import wait

import pytest

import pygame_terrain as pt
from support import flat, hills, pixels, python, until

CAMERA = pt.Camera((20, 60, 90), (20, 0, 20))


class Gate:
    """A step that goes on only when it is opened or cancelled."""

    def __init__(self):
        self.opened, self.left = threading.Event(), threading.Event()

    def apply(self, heights, context):
        try:
            until(lambda: context.progress(0.5) or self.opened.is_set(), "the gate to open")
        finally:
            self.left.set()
        return heights


def frame(terrain):
    return pixels(terrain.render(CAMERA, (48, 32)))


def test_the_old_land_draws_until_the_new_one_swaps_in_whole(on_gpu):
    placing = {"cell_size": (0.1, 0.2), "origin": (-9, 4)}
    new = pt.generate((400, 300), pt.Noise(9), seed=8, **placing)
    after = frame(on_gpu(new))
    terrain, gate, changes = on_gpu(old := flat(400, 300, **placing)), Gate(), []
    terrain.on_change, before = changes.append, frame(terrain)
    future = terrain.regenerate(gate, pt.Noise(9), seed=8)
    assert (frame(terrain) == before).all()
    assert not future.done()
    gate.opened.set()
    while not changes:
        assert terrain.heightmap == old
        assert (frame(terrain) == (after if changes else before)).all()
    assert future.result(0) == terrain.heightmap == new
    assert len(changes) == 1


def test_waiting_on_the_drawing_thread_does_not_deadlock(on_gpu):
    terrain = on_gpu(flat(30, 30))
    frame(terrain)
    made = terrain.regenerate(pt.Fault(), size=(20, 9), cell_size=3).result(60)
    frame(terrain)
    assert terrain.heightmap == made == pt.generate((20, 9), pt.Fault(), cell_size=3)


@pytest.mark.parametrize("newer", ["request", "assignment", "cancel"])
def test_the_newest_request_wins_and_the_older_work_stops(on_gpu, newer):
    terrain, gate, started = on_gpu(flat(9, 9, 2)), Gate(), threading.Event()
    first = terrain.regenerate(gate, pt.Raise(1), progress=lambda done: done and started.set())
    assert started.wait(60)
    if newer == "request":
        terrain.regenerate(pt.Raise(2)).result(60)
    elif newer == "assignment":
        terrain.heightmap = flat(9, 9, 2)
    else:
        first.cancel()
    assert gate.left.wait(60)
    frame(terrain)
    assert wait([first], 60).done == {first}
    assert first.cancelled()
    assert terrain.height_range == (2, 2)


def test_a_cancel_while_the_new_land_is_being_lit_holds(on_gpu, monkeypatch):
    monkeypatch.setattr("pygame_terrain.land.background.PATIENCE", 600)
    terrain = on_gpu(old := flat(9, 9))
    frame(terrain)
    monkeypatch.setattr(terrain._scene, "prepare", lambda *arguments: future.cancel())
    future = terrain.regenerate(pt.Raise())
    until(lambda: frame(terrain).any() and future.cancelled(), "the cancel")
    frame(terrain)
    assert terrain.heightmap == old


def test_a_failure_reaches_the_future(on_gpu):
    class Broken:
        def apply(self, heights, context):
            raise KeyError("mine")

    terrain = on_gpu(land := hills(20))
    assert isinstance(terrain.regenerate(pt.Fault(), Broken()).exception(60), KeyError)
    frame(terrain)
    assert terrain.heightmap == land


def test_quitting_does_not_wait_for_the_work(shared_terrain):
    script = """
import threading, pygame_terrain as pt
started = threading.Event()
terrain = pt.Terrain(pt.generate(1025), offscreen=True)
steps = pt.Noise(), pt.HydraulicErosion(100_000)
terrain.regenerate(*steps, progress=lambda done: done > 0.5 and started.set())
started.wait()
"""
    done = python("-c", script)  # the work itself would take hours
    assert (done.stdout, done.stderr) == ("", "")
