"""Filters leave their result on the GPU, and the CPU's copy follows."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.gpu import filters
from pygame_terrain.gpu.filtered import SQUARE
from pygame_terrain.land.grid import Grid
from pygame_terrain.rect import Rect
from support import assert_same_land, flat, pixels, rough

CAMERA = pt.Camera((150, 200, 400), (150, 0, 140))
LAND = rough(301, 270)
FILTERS = pt.Box(passes=9), pt.SmartBlur(20), pt.Box(passes=4, edges="keep"), pt.Band(0.05)


@pytest.fixture
def reads(shared_terrain, monkeypatch):
    """How many heights each trip back from the GPU brings."""
    shared_terrain.heightmap = flat(2, 2)  # so that no earlier test's queries are prefetched
    shared_terrain.wait(CAMERA)
    device, counts = shared_terrain._context.device, []

    def read(texture, into, *at, read=device.read):
        counts.extend([into.size] * (texture.components != 2))
        read(texture, into, *at)

    monkeypatch.setattr(device, "read", read)
    return counts


def drawn(terrain):
    """The heights in the texture that the renderer is given."""
    heights = np.empty(terrain.size[::-1], np.float32)
    scene = terrain._scene
    terrain._context.call(lambda: scene.show(terrain._land))
    terrain._context.call(lambda: terrain._context.device.read(scene._shown.heights, heights))
    return heights


def test_a_query_reads_back_only_its_square(on_gpu, reads, monkeypatch):
    terrain, expected = on_gpu(LAND), LAND.apply(*FILTERS)
    monkeypatch.setattr("pygame_terrain.filtering.convolve.execute", None)
    terrain.apply(*FILTERS)
    terrain.render(CAMERA, (16, 16))
    assert terrain.height_range == pytest.approx(expected.height_range, abs=1e-3)
    assert reads == []
    assert terrain.get_height(9.5, 9.5) == pytest.approx(expected.get_height(9.5, 9.5), abs=1e-3)
    terrain.get_normal([3, 300], [3, 269])
    assert reads == [SQUARE**2, (301 - 2 * SQUARE) * (270 - 2 * SQUARE)]
    assert_same_land(terrain.heightmap, expected, 50)
    assert sum(reads) == LAND.heights.size


def test_what_was_asked_after_one_filter_comes_back_with_the_next(on_gpu, reads):
    terrain = on_gpu(LAND)
    for number in range(4):
        terrain.apply(pt.Box())
        assert len(reads) == number + (number > 0)
        height = terrain.get_height(9.0, 200.0)
        assert reads == [SQUARE**2] * (number + 1)
    assert height == drawn(terrain)[200, 9]


def test_filters_among_other_steps_make_one_trip(on_gpu, reads):
    on_gpu(LAND).apply(pt.Raise(), pt.Box(passes=9), pt.SmartBlur(), pt.Band())
    assert len(reads) == 1


def test_a_small_brush_makes_no_trip(on_gpu, reads):
    on_gpu(LAND).apply(pt.Gaussian(2), brush=pt.Brush(99, 99, 16))
    assert reads == []


def test_the_heights_follow_behind_the_frames(on_gpu, reads):
    terrain = on_gpu(LAND)
    terrain.apply(pt.Box())
    for _ in range(12):
        terrain.wait(CAMERA)
    assert (sum(reads), max(reads)) == (LAND.heights.size, SQUARE * 301)


@pytest.mark.parametrize("size", [(2, 2), (9, 17), (10, 75), (301, 270), (9000, 3)])
def test_the_reduction_gives_the_pyramid(on_gpu, size):
    terrain = on_gpu(rough(*size))
    terrain.apply(pt.Box())
    grid = terrain._land
    found = [grid.height_range, *grid.pyramid]
    plain = Grid(grid.heights, (1, 1), (0, 0))
    np.testing.assert_equal(found, [plain.height_range, *plain.pyramid])


@pytest.mark.parametrize("edges", ["renormalize", "keep", "wrap", "clamp"])
@pytest.mark.parametrize("size", [(200, 203), (201, 202)])
def test_wide_maps_agree_with_the_cpu_at_every_border(on_gpu, edges, size):
    land = rough(*size)
    steps = pt.Box(passes=5, edges=edges), pt.Gaussian(1.3, passes=4, edges=edges)
    terrain = on_gpu(land)
    terrain.apply(*steps)
    assert_same_land(terrain.heightmap, land.apply(*steps), 50)


@pytest.mark.parametrize("passes", [12, 40], ids=["too high", "not a number"])
def test_an_overflow_changes_nothing(on_gpu, passes):
    terrain = on_gpu(LAND)
    terrain.apply(pt.Box())
    before = drawn(terrain)
    with pytest.raises(ValueError, match=r"from Matrix must be finite.*x=\d+, z=\d+"):
        terrain.apply(pt.Matrix([[-20, 41, -20]], passes=passes, edges="wrap"))
    np.testing.assert_array_equal(drawn(terrain), before)
    np.testing.assert_array_equal(terrain.heightmap.heights, before)


@pytest.mark.parametrize("at", [0.0, 1.0])
def test_a_cancelled_filter_changes_nothing(on_gpu, at):
    terrain = on_gpu(LAND)
    with pytest.raises(ZeroDivisionError):
        terrain.apply(pt.Box(), progress=lambda done: 1 / (done - at))
    assert terrain.heightmap == LAND
    np.testing.assert_array_equal(drawn(terrain), LAND.heights)


def test_undo_restores_heights_that_were_never_read_back(on_gpu):
    terrain = on_gpu(LAND)
    seen = [LAND.heights]
    for step in *FILTERS, pt.Resize(40):
        terrain.apply(step)
        seen.append(drawn(terrain))
    for heights in seen[-2::-1]:
        terrain.undo()
        np.testing.assert_array_equal(drawn(terrain), heights)
    for heights in seen[1:]:
        terrain.redo()
        np.testing.assert_array_equal(terrain.heightmap.heights, heights)


def test_a_dab_on_heights_that_are_still_on_the_gpu(on_gpu):
    terrain, brush = on_gpu(LAND), pt.Brush(120, 130, 15)
    terrain.apply(pt.Box())
    expected = pt.Heightmap(drawn(terrain)).apply(pt.Raise(9), brush=brush)
    terrain.apply(pt.Raise(9), brush=brush)
    assert terrain.height_range == expected.height_range
    for _ in range(2):
        terrain.undo()
    terrain.render(CAMERA, (8, 8))
    for _ in range(2):
        terrain.redo()
    np.testing.assert_array_equal(drawn(terrain), expected.heights)
    assert terrain.heightmap == expected


def test_another_thread_gets_heights_and_the_picture_follows(on_gpu):
    terrain = on_gpu(LAND)
    terrain.apply(pt.Box(passes=3))
    terrain.apply(pt.SmartBlur())
    near = terrain.get_height(5.5, 5.5)
    with ThreadPoolExecutor() as pool:
        seen = pool.submit(lambda: terrain.heightmap).result()
    assert_same_land(seen, LAND.apply(pt.Box(passes=3), pt.SmartBlur()), 50)
    assert (seen.get_height(5.5, 5.5), seen.height_range) == (near, terrain.height_range)
    np.testing.assert_array_equal(drawn(terrain), seen.heights)


def test_the_land_outlives_its_window(window):
    terrain = pt.Terrain(LAND, quality="low")
    terrain.apply(pt.Box(passes=3))
    terrain.apply(pt.Raise(5), brush=(brush := pt.Brush(9, 9, 5)))
    pygame.display.quit()
    expected = LAND.apply(pt.Box(passes=3)).apply(pt.Raise(5), brush=brush)
    assert terrain.raycast((200, 99, 200), (0, -1, 0)).point[1] == pytest.approx(
        expected.get_height(200, 200), abs=1e-3
    )
    assert_same_land(terrain.heightmap, expected, 50)


@pytest.mark.parametrize("merge", [False, True], ids=["undo and apply", "merged"])
@pytest.mark.slow
def test_melting_keeps_its_objects_and_seldom_moves_heights(on_gpu, reads, merge):
    terrain, objects = on_gpu(land := rough(140, 130)), set()
    picture = pixels(terrain.render(CAMERA, (16, 16)))
    terrain.apply(pt.Box())
    for n in range(2, 100):
        if not merge:
            terrain.undo()
        terrain.apply(pt.Box(passes=1 if merge else n), merge=merge)
        terrain.wait(CAMERA)
        objects.add(len(terrain._context.device._objects))
    assert len(objects) == 1
    assert sum(reads) == merge * land.heights.size
    assert_same_land(terrain.heightmap, land.apply(pt.Box(passes=99)), 50)
    terrain.undo()
    assert (pixels(terrain.render(CAMERA, (16, 16))) == picture).all()


@pytest.mark.parametrize("margin", [0, 3])
def test_an_area_is_filtered_in_place(on_gpu, margin):
    terrain, step = on_gpu(flat(2, 2)), pt.Gaussian(2)
    device, found = terrain._context.device, np.empty_like(LAND.heights)

    def work():
        texture = device.texture(LAND.size, 1, "f4", LAND.heights)
        passes = step._plan((50, 71), (1, 1))
        filters.filter_area(
            device, texture, Rect.sized(5, 9, 71, 50), passes, texture, (30, 20), margin
        )
        device.read(texture, found)
        device.free(texture)

    terrain._context.call(work)
    area, expected = pt.Heightmap(LAND.heights[9:59, 5:76]).apply(step), LAND.heights.copy()
    middle = area.heights[margin : 50 - margin, margin : 71 - margin]
    expected[20 : 70 - 2 * margin, 30 : 101 - 2 * margin] = middle
    assert_same_land(found, expected)


def test_progress_may_draw_but_not_change_the_land(on_gpu, monkeypatch):
    monkeypatch.setattr("pygame_terrain.gpu.pingpong.FETCHES_PER_DRAW", 1)
    terrain, step, seen = on_gpu(LAND), pt.SmartBlur(20, passes=3), []
    new = terrain.regenerate(pt.Raise(), size=9).result(60)

    def loading_screen(done):
        terrain.render(CAMERA, (8, 8))
        seen.append((done, terrain.get_height(9, 9)))
        with pytest.raises(RuntimeError, match="after `apply` returns"):
            terrain.undo()

    terrain.apply(step, progress=loading_screen)
    fractions, heights = zip(*seen, strict=True)
    assert sorted(set(fractions)) == pytest.approx([0, 1 / 3, 2 / 3, 1])
    assert set(heights) == {float(LAND.heights[9, 9])}
    assert_same_land(terrain.heightmap, LAND.apply(step), 50)
    terrain.wait(CAMERA)
    assert terrain.heightmap == new


@pytest.mark.parametrize("offscreen", [True, False])
def test_a_frame_may_read_heights_back_as_it_goes(window, offscreen):
    """Props stand on the ground, so drawing them is a query."""
    with pt.Terrain(LAND, offscreen=offscreen, quality="medium", look=pt.Look(time=0)) as terrain:
        places = np.array([(40, 200), (150, 140), (280, 20)])
        terrain.props.add(pt.Prop(pt.Model.box(), places, size=30, align=True, tint="red"))
        terrain.apply(pt.Box(passes=9), pt.Gaussian(3))
        first = pixels(terrain.render(CAMERA, (64, 48)))
        terrain.heightmap = terrain.heightmap
        assert (pixels(terrain.render(CAMERA, (64, 48))) == first).all()
