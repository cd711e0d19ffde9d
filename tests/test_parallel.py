"""Work shared among the cores."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain import parallel
from pygame_terrain.endless.cache import CACHE


@pytest.fixture
def four_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(4), raising=False)


def test_every_core_works_but_one_that_the_background_leaves_free(four_cores):
    def threads_used(count):
        meeting, threads = threading.Barrier(count, timeout=30), set()

        def work(item, progress):
            threads.add(threading.current_thread())
            meeting.wait()

        parallel.each(work, range(12), lambda fraction: None)
        return len(threads)

    assert threads_used(4) == 4
    with ThreadPoolExecutor(1) as background:
        assert background.submit(threads_used, 3).result() == 3


def test_a_failure_on_another_thread_stops_the_rest_and_reaches_the_caller(four_cores):
    def work(item, progress):
        if threading.current_thread() is not threading.main_thread():
            raise KeyError(item)
        while True:
            progress(0.5)

    before = threading.active_count()
    with pytest.raises(KeyError):
        parallel.each(work, range(100), lambda fraction: None)
    assert threading.active_count() <= before


def test_the_land_is_the_same_on_any_number_of_cores(monkeypatch):
    steps = [
        *(pt.Noise(octaves=2), pt.Fault(60), pt.Fault(9, profile="sine"), pt.Circles(20)),
        *(pt.MidpointDisplacement(), pt.HydraulicErosion(1), pt.Where(pt.Terrace(), slope=(0, 30))),
    ]
    lands = []
    for count in 1, 5:
        monkeypatch.setattr(parallel, "cores", lambda count=count: count)
        CACHE.clear()
        world = pt.World(*steps[:2], *steps[3:], span=64)
        lands.append([pt.generate((1100, 480), *steps).heights, world.region((0, 0), 100).heights])
    assert all(map(np.array_equal, *lands))
