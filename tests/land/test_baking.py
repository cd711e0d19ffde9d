"""Baked tiles are the World's land, whoever made them and however often the bake was stopped."""

import json
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import distributed
import numpy as np
import png
import psutil
import pytest

import pygame_terrain as pt
from pygame_terrain.app.cli import main
from pygame_terrain.formats import writing

WORLD = pt.World(pt.Noise(), pt.Box(), seed=7, cell_size=2, span=64)
# Far above and far below anything in the reference area, in the last tiles.
PEAKED = WORLD.apply(pt.Raise(900), brush=pt.Brush(5100, 5050, 20)).apply(
    pt.Raise(-300), brush=pt.Brush(5010, 5050, 9)
)
ORIGIN, SIZE, TILE = (5000, 4990), (60, 33), 17
NAMES = {f"x{column}_z{row}.png" for column in range(4) for row in range(2)}


class Stop(Exception):
    pass


class AtOnce(Executor):
    """Works as it is asked, and counts."""

    count = 0

    def submit(self, work, /, *arguments):
        self.count += 1
        (future := Future()).set_result(work(*arguments))
        return future


def bake(folder, world=WORLD, **options):
    world.bake(folder, ORIGIN, SIZE, **{"tile": TILE} | options)
    return contents(folder)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def stop_after(folder, count):
    def progress(fraction):
        if len(list(folder.glob("x*"))) >= count:
            raise Stop

    return progress


@pytest.mark.parametrize("world", [WORLD, PEAKED], ids=["usual", "peaked"])
def test_tiles_share_their_edges_and_one_range_that_clips_nothing(tmp_path, world):
    seen = []
    files = bake(tmp_path, world, progress=seen.append)
    assert {name for name in files if name.startswith("x")} == NAMES
    assert (seen, seen[-1], seen.count(1)) == (sorted(seen), 1, 1)
    low, high = json.loads(files["bake.json"])["height_range"]
    land = world.region(ORIGIN, SIZE)
    assert high - low < 3 * np.ptp([*land.height_range, *world.height_range])
    expected = np.rint((land.heights.astype(float) - low) / (high - low) * 65535)
    for column, row in np.ndindex(4, 2):
        name, x, z = f"x{column}_z{row}.png", 16 * column, 16 * row
        values = np.array([list(line) for line in png.Reader(bytes=files[name]).read()[2]])
        np.testing.assert_array_equal(values, expected[z : z + TILE, x : x + TILE])
        found = pt.describe(tmp_path / name)
        assert found.height_range == (low, high)
        assert found.heightmap.origin == (5000 + 2 * x, 4990 + 2 * z)


@pytest.mark.parametrize("suffix", [".npz", ".tif", ".exr"])
def test_float_tiles_are_exact_far_from_the_origin(tmp_path, suffix):
    WORLD.bake(tmp_path, (-1e12 - 1, 3), 9, tile=5, suffix=suffix)
    assert pt.Heightmap.load(tmp_path / f"x1_z1{suffix}") == WORLD.region((-1e12 + 6, 10), 5)


def test_raw_tiles_hold_what_png_tiles_do(tmp_path):
    raw, pictures = bake(tmp_path / "a", suffix=".r16"), bake(tmp_path / "b")
    rows = png.Reader(bytes=pictures["x1_z1.png"]).read()[2]
    assert raw["x1_z1.r16"] == np.array(list(rows), "<u2").tobytes()


def test_level_land(tmp_path):
    pt.World().bake(tmp_path, (0, 0), 3)
    assert pt.Heightmap.load(tmp_path / "x0_z0.png").height_range == pytest.approx((0, 0), abs=1e-4)


@pytest.mark.parametrize("world", [WORLD, PEAKED], ids=["usual", "peaked"])
@pytest.mark.parametrize("count", [1, 3, 6])
def test_an_interrupted_bake_resumes(tmp_path, world, count):
    folder = tmp_path / "stopped"
    with pytest.raises(Stop):
        bake(folder, world, progress=stop_after(folder, count))
    assert len({pt.describe(path).height_range for path in folder.glob("x*")}) == 1
    assert not [thread for thread in threading.enumerate() if "bake" in thread.name]
    (folder / f".{'0' * 32}.tmp").touch()
    assert bake(folder, world, executor=(counter := AtOnce())) == bake(tmp_path / "whole", world)
    assert world is PEAKED or counter.count == 8 - count


@pytest.mark.parametrize("rival", [WORLD, PEAKED], ids=["same", "other"])
def test_a_second_bake_is_refused_while_the_first_runs(tmp_path, rival):
    refusals = []

    class Contested(AtOnce):
        def submit(self, work, /, *arguments):
            with ThreadPoolExecutor(1) as thread:
                refusals.append(thread.submit(bake, tmp_path / "a", rival).exception())
            return super().submit(work, *arguments)

    assert bake(tmp_path / "a", executor=Contested()) == bake(tmp_path / "b")
    assert ["another bake is writing" in str(each) for each in refusals] == [True] * 8


STALLED_BAKE = """
import os, sys, pygame_terrain as pt

def stall(fraction):
    if fraction > 0.3:
        if not hasattr(os, "fork") or os.fork() == 0:  # as a process pool forks its workers
            print("stalled", flush=True)
        sys.stdin.read()
        os._exit(0)

world = pt.World(pt.Noise(), pt.Box(), seed=7, cell_size=2, span=64)
world.bake(sys.argv[1], (5000, 4990), (60, 33), tile=17, progress=stall)
"""


def test_another_process_holds_the_folder_until_it_is_killed(tmp_path):
    command = [sys.executable, "-W", "ignore", "-c", STALLED_BAKE, tmp_path / "a"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"stalled"
        with pytest.raises(ValueError, match="another bake is writing"):
            bake(tmp_path / "a")
        process.kill()
        process.wait()
        assert bake(tmp_path / "a", executor=(counter := AtOnce())) == bake(tmp_path / "b")
    assert counter.count < 8


def test_a_bake_leaves_alone_a_save_in_progress_in_its_folder(tmp_path):
    bake(tmp_path)
    with writing.atomically(tmp_path / "notes.txt") as file:
        file.write(b"mine")
        WORLD.bake(tmp_path, ORIGIN, SIZE, tile=TILE)
    assert (tmp_path / "notes.txt").read_bytes() == b"mine"


def test_a_games_step_need_not_pickle(tmp_path):
    class Capped:
        reach = 0

        def __init__(self, cap):
            self.cap, self.lock, self.rule = cap, threading.Lock(), lambda h: h.clip(None, cap)

        def apply(self, heights, context):
            return self.rule(heights)

    first = bake(tmp_path, WORLD.apply(Capped(500)))
    assert bake(tmp_path, WORLD.apply(Capped(500)), executor=(counter := AtOnce())) == first
    assert counter.count == 0
    with pytest.raises(ValueError, match="another World"):
        bake(tmp_path, WORLD.apply(Capped(600)))


def test_a_damaged_or_foreign_tile_is_made_again(tmp_path):
    whole, other = bake(tmp_path / "a"), bake(tmp_path / "b", PEAKED)
    (tmp_path / "a/x0_z0.png").write_bytes(whole["x0_z0.png"][:-9])
    (tmp_path / "a/x3_z1.png").write_bytes(other["x3_z1.png"])
    assert bake(tmp_path / "a", executor=(counter := AtOnce())) == whole
    assert counter.count == 2


@pytest.mark.parametrize(
    ("world", "options", "words"),
    [
        (pt.World(pt.Noise(), pt.Box(), seed=8, cell_size=2, span=64), {}, "another World"),
        (PEAKED, {}, "another World"),
        (WORLD, {"tile": 33}, "another tile, 17"),
        (WORLD, {"suffix": ".r16"}, "another suffix"),
    ],
    ids=["seed", "edits", "tile", "suffix"],
)
def test_another_bakes_tiles_are_left_alone(tmp_path, world, options, words):
    before = bake(tmp_path)
    with pytest.raises(ValueError, match=f"{words}.*another folder"):
        bake(tmp_path, world, **options)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("record", "words"), [(None, "no bake.json"), ("{", "damaged"), ('{"version": 9}', "upgrade")]
)
def test_tiles_with_no_readable_record_are_left_alone(tmp_path, record, words):
    (tmp_path / "x0_z0.png").write_text("mine")
    if record:
        (tmp_path / "bake.json").write_text(record)
    with pytest.raises(ValueError, match=words):
        bake(tmp_path)
    assert (tmp_path / "x0_z0.png").read_text() == "mine"


def test_a_huge_area_is_ordered_a_few_tiles_at_a_time(tmp_path):
    counter = AtOnce()
    with pytest.raises(Stop):
        WORLD.bake(
            tmp_path, (0, 0), 10**5, tile=9, executor=counter, progress=stop_after(tmp_path, 5)
        )
    assert counter.count < 50


def test_a_workers_failure_reaches_the_caller(tmp_path):
    class Failing(ThreadPoolExecutor):
        def submit(self, work, /, *arguments):
            return super().submit(divmod, 1, 0)

    with Failing() as executor, pytest.raises(ZeroDivisionError):
        bake(tmp_path, executor=executor)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size": 1}, "size"),
        ({"size": 10**9}, "larger tile"),
        ({"tile": 20_000}, "tile"),
        ({"suffix": "png"}, "did you mean '.png'"),
        ({"executor": "tcp://127.0.0.1:8786"}, "get_executor"),
    ],
)
def test_a_bad_argument_writes_nothing(tmp_path, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        WORLD.bake(tmp_path / "tiles", **{"origin": (0, 0), "size": 9} | options)
    assert contents(tmp_path) == {}


def test_without_dask_the_error_installs_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["bake", "fault", str(tmp_path), "--size", "9", "--scheduler", "127.0.0.1:1"]) == 1
    assert 'pip install "pygame-terrain[cluster]"' in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_bakes_the_same_tiles(tmp_path):
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        workers, lost = list(cluster.workers.values()), []

        def lose_a_busy_worker(fraction):
            for worker in workers if fraction > 0.1 else []:
                if not lost and client.processing()[worker.worker_address]:
                    lost.append(fraction)
                    psutil.Process(worker.pid).kill()

        area, executor = (ORIGIN, (1025, 769)), client.get_executor()
        PEAKED.bake(tmp_path / "a", *area, tile=129, executor=executor, progress=lose_a_busy_worker)
        line = ["bake", "fault", "--size", "33", "--tile", "17"]
        assert main([*line, str(tmp_path / "c"), "--scheduler", cluster.scheduler_address]) == 0
    assert lost[0] < 0.9
    PEAKED.bake(tmp_path / "b", *area, tile=129, executor=AtOnce())
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert main([*line, str(tmp_path / "d")]) == 0
    assert contents(tmp_path / "c") == contents(tmp_path / "d")
