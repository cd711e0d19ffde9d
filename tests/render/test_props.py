"""Props on the screen, against `Camera.project`, plain blending and `Terrain.pick`."""

import gc
import itertools
import tracemalloc

import numpy as np
import pygame
import pytest
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.render.props import atlas
from seeing import BARE, rolled_by
from support import SURFACE_KINDS, blitted, flat, hills, pixels, surface_of

SIZE = 160, 120
FRONT = pt.Camera((32, 3, 48), (32, 3, 32))
BOX = pt.Model.box(color="magenta")
ARROW = (pt.Model.box((1, 1, 4)) + pt.Model.cone(1, 2).moved(0.7, 1, 1.5)).colored("magenta")


@pytest.fixture
def scene(on_gpu, shared_terrain):
    def put(*props, land=None, quality="low", **look):
        terrain = on_gpu(land or flat(65, 65), quality, **{"shadows": False, "haze": 0} | look)
        terrain.props.empty()
        terrain.props.add(props)
        return terrain

    yield put
    shared_terrain.props.empty()


def square(color, size=(8, 8)):
    surface = pygame.Surface(size, pygame.SRCALPHA)
    surface.fill(color)
    return surface


def magenta(terrain, camera, size=SIZE):
    red, green, blue, _ = pixels(terrain.render(camera, size)).transpose(2, 0, 1)
    return (red > green + 30) & (blue > green + 30)


def box_round(mask):
    rows, columns = mask.nonzero()
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


def at(terrain, point, camera=FRONT):
    x, y = camera.project(point, SIZE)
    return pixels(terrain.render(camera, SIZE))[int(y), int(x), :3]


@pytest.mark.parametrize("shape", [square("magenta"), pt.Model.box((1, 1, 1e-3), color="magenta")])
@pytest.mark.parametrize("origin", [0, 1e9])
def test_a_prop_stands_on_the_ground_through_every_change(scene, shape, origin):
    land = flat(65, 65, origin=(origin, -origin))
    x, z = origin + 32.3, 32 - origin
    terrain = scene(pt.Prop(shape, (x, z), size=4), land=land)
    camera = pt.Camera((x, 7, z + 20), (x, 7, z))
    raised = pt.Heightmap(land.heights + 5, origin=land.origin)
    for change in (
        lambda: None,
        lambda: terrain.apply(pt.Raise(3), brush=pt.Brush(x, z, 9, hardness=0.5)),
        terrain.undo,
        lambda: setattr(terrain, "heightmap", raised),
    ):
        change()
        y = terrain.get_height(x, z)
        corners = *camera.project((x - 2, y + 4, z), SIZE), *camera.project((x + 2, y, z), SIZE)
        np.testing.assert_allclose(box_round(magenta(terrain, camera)), corners, atol=1)


def test_a_prop_stands_far_out_on_a_world():
    x, z = 1e9 + 0.4, -1e9
    with pt.Terrain(
        pt.World(pt.Noise(), pt.Relief(0.02)), offscreen=True, quality="low"
    ) as terrain:
        y = terrain.get_height(x, z)
        camera = pt.Camera((x, y + 3, z + 12), (x, y + 3, z))
        terrain.props.add(prop := pt.Prop(square("magenta"), (x, z), size=4))
        terrain.wait(camera)
        left, top, right, _ = box_round(magenta(terrain, camera))
        corners = camera.project(np.array([(x - 2, y + 4, z), (x + 2, y + 4, z)]), SIZE)
        np.testing.assert_allclose((left, top, right), corners.ravel()[:3], atol=1)
        assert terrain.pick(*camera.ray((80, 60), SIZE)).prop is prop


@pytest.mark.parametrize(("heading", "way"), [(0, (0, -1)), (90, (1, 0)), (225, (-0.7, 0.7))])
def test_a_models_front_faces_its_heading(scene, heading, way):
    nose = pt.Model.box(color="gray") + BOX.moved(0, 0, 5)
    terrain = scene(pt.Prop(nose, (32, 32), heading=heading))
    camera = pt.Camera((32, 30, 32), (32, 0, 32))
    rows, columns = magenta(terrain, camera).nonzero()
    expected = camera.project((32 + 5 * way[0], 1, 32 + 5 * way[1]), SIZE)
    np.testing.assert_allclose((columns.mean(), rows.mean()), expected, atol=1.5)


def test_an_aligned_model_lies_along_the_slope(scene):
    slab = pt.Prop(pt.Model.box((6, 0.5, 6)), (32, 32), heading=30, align=True)
    terrain = scene(slab, land=pt.Heightmap(np.tile(0.5 * np.arange(65), (65, 1))))
    for x, z in (30.5, 32), (33.5, 33), (32, 30.5):
        found = terrain.pick((x, 99, z), (0, -1, 0))
        assert found.prop is slab
        assert found.point[1] == pytest.approx(0.5 * x + 0.5 * np.hypot(1, 0.5))


@pytest.mark.parametrize("orthographic", [False, True])
def test_pick_finds_just_what_is_drawn(scene, orthographic):
    notched = square("magenta", (8, 12))
    notched.fill((0, 0, 0, 0), (0, 0, 5, 6))
    land = hills(65)
    x, z = np.mgrid[20:45:12, 20:45:12].reshape(2, -1)
    props = [
        pt.Prop(notched, np.c_[x, z][:3], size=[5, 7, 6], roll=20),
        pt.Prop(ARROW, np.c_[x, z][3:6], size=4, heading=[0, 70, 200], align=True),
        pt.Prop(ARROW, (44, land.get_height(44, 20) + 3, 20), size=4, pitch=30, roll=50),
        pt.Prop(notched, (44, 38), size=9, drape=True, heading=40),
    ]
    terrain, size = scene(*props, land=land), (72, 54)
    camera = pt.OrbitCamera((32, land.get_height(32, 32), 32), distance=34, heading=20, pitch=40)
    camera.orthographic = orthographic
    drawn, picked, found = magenta(terrain, camera, size), np.zeros(size[::-1], bool), set()
    near = np.roll(drawn, 2, 0) | np.roll(drawn, -2, 0) | np.roll(drawn, 2, 1) | drawn
    for row, column in np.argwhere(near).tolist():
        hit = terrain.pick(*camera.ray((column + 0.5, row + 0.5), size))
        if hit and hit.prop:
            picked[row, column] = True
            found.add((props.index(hit.prop), hit.index))
    assert found == {*itertools.product((0, 1), range(3)), (2, 0), (3, 0)}
    assert (picked != drawn).sum() < 0.06 * drawn.sum()


def test_pick_finds_land_walls_water_and_nothing(scene):
    land = pt.Heightmap(np.tile(np.arange(65.0), (65, 1)))
    terrain = scene(sunk := pt.Prop(BOX, (5, 5)), land=land, water_level=20)
    assert terrain.pick((40, 99, 5), (0, -3, 0)).point.tolist() == [40, 40, 5]
    assert terrain.pick((5, 99, 5), (0, -1, 0))[1:] == (None, None, 79)
    assert terrain.pick((5, 19, 5), (0, -1, 0))[1:] == (sunk, 0, pytest.approx(13))
    assert terrain.pick((99, 30, 5), (-1, 0, 0)).point.tolist() == [64, 30, 5]
    assert terrain.pick((99, 30, 5), (0, -1, 0)).distance == 10
    assert terrain.pick((5, 99, 5), (0, 1, 0)) is None
    assert terrain.pick((5, 19, 5), (0, -1, 0), 13.5).prop is sunk
    assert terrain.pick((5, 19, 5), (0, -1, 0), max_distance=12.5) is None
    terrain.look.walls = terrain.look.sky = False
    assert terrain.pick((99, 30, 5), (-1, 0, 0)).point == pytest.approx([30, 30, 5])
    assert terrain.pick((99, 30, 5), (0, -1, 0)) is None
    with pytest.raises(ValueError, match="direction"):
        terrain.pick((0, 0, 0), (0, 0, 0))


def test_a_hill_hides_a_prop_pixel_by_pixel(scene):
    heights = np.zeros((65, 65))
    heights[40] = 3
    terrain = scene(pt.Prop(square("magenta"), (32, 32), size=6), land=pt.Heightmap(heights))
    _, top, _, bottom = box_round(magenta(terrain, FRONT))
    assert (top, bottom) == pytest.approx((FRONT.project((32, 6, 32), SIZE)[1], 60), abs=1)


@pytest.mark.parametrize("turns", [1, 2])
@pytest.mark.parametrize("height", [3, 25])
def test_a_sprite_stands_however_the_camera_rolls(scene, turns, height):
    notched = square("magenta", (8, 12))
    notched.fill((0, 0, 0, 0), (0, 0, 5, 6))
    terrain, size = scene(prop := pt.Prop(notched, (32, 32), size=8)), (80, 80)
    level = pt.Camera((32, height, 48), (32, 3, 32))
    rolled = rolled_by(level, 90 * turns, size)
    upright, drawn = magenta(terrain, level, size), magenta(terrain, rolled, size)
    assert (drawn != np.rot90(upright, turns)).sum() < 0.03 * upright.sum()
    for row, column in np.argwhere(ndimage.binary_erosion(drawn))[::9]:
        assert terrain.pick(*rolled.ray((column + 0.5, row + 0.5), size)).prop is prop


def test_enlarged_pixels_stay_crisp(scene):
    art = square("red", (4, 4))
    art.fill("blue", (0, 0, 2, 2))
    terrain = scene(pt.Prop(art, (32, 32), size=6))
    left, top = np.ceil(FRONT.project((29, 6, 32), SIZE)).astype(int)
    inside = pixels(terrain.render(FRONT, SIZE))[top : top + 37, left : left + 37, :3]
    assert len(np.unique(inside.reshape(-1, 3), axis=0)) == 2
    assert inside[2, 2].argmax() == 2


def test_every_kind_of_surface_shows_as_a_blit_would(scene):
    terrain = scene(prop := pt.Prop(square("red"), (32, 5, 32), size=10), sky=False)
    camera = pt.OrbitCamera((32, 10, 32), distance=5 * 3**0.5, pitch=0, orthographic=True)
    for kind in SURFACE_KINDS:
        prop.shape = surface = surface_of(kind)
        clear = (blitted(surface, "white") - blitted(surface, "black").astype(int)).mean(axis=2)
        alpha = pixels(terrain.render(camera, (26, 20)))[::2, ::2, 3]
        np.testing.assert_allclose(alpha, 255 - clear, atol=4, err_msg=str(kind))


def test_assigning_a_shape_animates_it_and_reads_it_again(scene):
    first, second = square("red"), square("blue", (300, 300))
    terrain = scene(prop := pt.Prop(first, (32, 32), size=6), pt.Prop(first, (39, 32), size=6))
    for shape, channel in (second, 2), (first, 0), (BOX.colored("lime"), 1), (first, 0):
        prop.shape = shape
        assert at(terrain, (32, 3, 32)).argmax() == channel
    first.fill("lime")
    prop.shape = first
    assert at(terrain, (32, 3, 32)).argmax() == at(terrain, (39, 3, 32)).argmax() == 1


def test_more_pictures_than_the_atlas_holds_are_reduced(scene, monkeypatch):
    monkeypatch.setattr(atlas, "LAST_SIDE", 256)
    colors = ["red", "lime", "blue"] * 3
    terrain = scene(
        *(pt.Prop(square(c, (999, 777)), (24 + 2 * i, 32), size=1.5) for i, c in enumerate(colors))
    )
    assert [at(terrain, (24 + 2 * i, 0.7, 32)).argmax() for i in range(9)] == [0, 1, 2] * 3


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_translucent_props_blend_from_far_to_near(scene, order):
    terrain = scene()
    expected = at(terrain, (32, 3, 32))
    layers = [(square("red"), 20), (pt.Model.box(color="lime"), 28), (square("blue"), 36)]
    props = [pt.Prop(shape, (32, z), size=6) for shape, z in layers]
    for prop in props:
        expected = (expected + at(scene(prop), (32, 3, 32))) / 2
        prop.tint = 255, 255, 255, 128
    terrain = scene(*(props[i] for i in order))
    np.testing.assert_allclose(at(terrain, (32, 3, 32)), expected, atol=3)


@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.parametrize("alpha", [250, 254])
@pytest.mark.slow
def test_a_nearly_opaque_prop_looks_like_an_opaque_one(scene, quality, alpha):
    red, lime, blue = (pt.Model.box((5, 5, 0.2), color=name) for name in ("red", "lime", "blue"))
    shapes = {
        "slabs": red + lime.moved(z=0.3) + blue.moved(z=-2),
        "crossed": red + lime.turned(70) + pt.Model.sphere(1.5, color="blue"),
        "two parts": red + pt.Model(lime.vertices, lime.faces, colors="lime").moved(z=1),
        "tree": pt.Model.preset("broadleaf"),
        "ball": pt.Model.sphere(),
        "sprite": square("red"),
    }
    for (name, shape), heading in itertools.product(shapes.items(), (35, 190)):
        terrain = scene(prop := pt.Prop(shape, (32, 36), size=7, heading=heading), quality=quality)
        opaque = pixels(terrain.render(FRONT, SIZE))
        prop.tint = 255, 255, 255, alpha
        wrong = np.abs(pixels(terrain.render(FRONT, SIZE)) - opaque).max(axis=2) > 16
        assert ndimage.binary_erosion(wrong, np.ones((2, 2))).sum() < 25, name


@pytest.mark.parametrize("heading", [0, 180])
def test_a_see_through_model_blends_as_its_pieces_would(scene, heading):
    red, lime = (pt.Model.box((5, 5, 0.2), color=name) for name in ("red", "lime"))
    half, way = (255, 255, 255, 128), 1 if heading else -1
    pane = pt.Prop(pt.Model.box((9, 9, 0.1)), (32, 40), tint=(255, 255, 255, 40))
    whole = pt.Prop(red + lime.moved(z=2), (32, 32), heading=heading, tint=half)
    pieces = pt.Prop(red, (32, 32), tint=half), pt.Prop(lime, (32, 32 + 2 * way), tint=half)
    expected = at(scene(pane, *pieces), (32, 3, 32))
    np.testing.assert_allclose(at(scene(pane, whole), (32, 3, 32)), expected, atol=2)


def test_soft_alpha_blends_on_the_right_side_of_the_water(scene):
    camera, middle = pt.Camera((32, 30, 48), (32, 4, 32)), (32, 4, 32)
    land = pt.Heightmap(np.pad(np.zeros((63, 63)), 1, constant_values=90))

    def seen(y, alpha):
        z = 32 + (y - 4) * 16 / 26 + 0.5
        prop = pt.Prop(square((255, 0, 0, alpha)), (32, y - 0.3, z), size=1.5)
        return at(scene(prop, land=land, water_level=4), middle, camera)

    for y in 1.5, 8:
        np.testing.assert_allclose(seen(y, 128), (seen(y, 0) + seen(y, 255)) / 2, atol=3)
    assert seen(8, 255)[0] > seen(1.5, 255)[0] + 20 > seen(1.5, 0)[0] + 25


@pytest.mark.parametrize("size", [20, 56], ids=["small", "large"])
def test_a_drape_follows_the_ground(scene, size):
    land = hills(65)
    terrain = scene(pt.Prop(square("magenta", (8, 4)), (32, 32), size=size, drape=True), land=land)
    camera = pt.Camera((40, 45, 70), (32, 5, 32))
    rows, columns = np.mgrid[: SIZE[1], : SIZE[0]].reshape(2, -1)
    x, _, z = terrain.raycast(*camera.ray(np.c_[columns, rows] + 0.5, SIZE)).point.T
    margin = np.maximum(abs(x - 32) - size / 2, abs(z - 32) - size / 4)
    drawn = magenta(terrain, camera).ravel()
    assert drawn[margin < -0.4].all()
    assert drawn.any()
    assert not drawn[~(margin < 0.4)].any()


@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.parametrize("endless", [False, True], ids=["map", "world"])
@pytest.mark.slow
def test_no_land_shows_through_a_large_drape(on_either, quality, endless):
    steps = pt.Noise(ridged=True), pt.Relief(0.2)
    land = pt.World(*steps, span=128) if endless else pt.generate(513, *steps)
    terrain = on_either(land, quality, **BARE, walls=False)
    terrain.props.add(drape := pt.Prop(square("magenta"), (256, 256), drape=True, lit=False))
    drape.size = 9000 if endless else 512
    camera = pt.Camera((250, land.get_height(250, 480) + 6, 480), (256, 30, 0), far=400)
    terrain.wait(camera)
    picture = pixels(terrain.render(camera, SIZE))
    drape.kill()
    land_pixels = picture[picture[..., 3] == 255]
    assert len(land_pixels) > 3000
    assert (land_pixels[:, 1] > 30).mean() < 0.001


def test_a_later_drape_lies_on_an_earlier_one_whatever_their_sizes(scene):
    layers = ("red", 60), ("lime", 24), ("blue", 48), ("white", 4)
    drapes = [
        pt.Prop(square(c, (8, 8)), (32, 32), size=s, drape=True, lit=False) for c, s in layers
    ]
    drapes[2].position, camera = (58, 32), pt.Camera((32, 60, 32), (32, 0, 32))
    terrain = scene(*drapes)
    for x, color in (10, "red"), (25, "lime"), (32, "white"), (40, "blue"):
        np.testing.assert_allclose(at(terrain, (x, 0, 32), camera), pygame.Color(color)[:3], atol=2)


@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.parametrize("shape", [square("magenta"), BOX])
def test_a_shadow_falls_away_from_the_sun(scene, quality, shape):
    camera = pt.Camera((32, 25, 40), (32, 0, 32))
    terrain = scene(quality=quality, shadows=True, sun_azimuth=270, sun_elevation=30)
    east, west = (at(terrain, (x, 0, 32), camera) for x in (36, 28))
    terrain.props.add(prop := pt.Prop(shape, (32, 32), size=4))
    assert at(terrain, (36, 0, 32), camera).sum() < 0.8 * east.sum()
    np.testing.assert_allclose(at(terrain, (28, 0, 32), camera), west, atol=1)
    prop.kill()
    np.testing.assert_allclose(at(terrain, (36, 0, 32), camera), east, atol=1)


@pytest.mark.parametrize("shape", [square("white"), pt.Model.box()])
def test_props_share_the_lands_shadow_and_haze(scene, shape):
    heights = np.zeros((65, 65))
    heights[56:] = 40
    prop, sun = pt.Prop(shape, (32, 32), size=6), {"sun_azimuth": 180, "shadows": True}
    lit = at(scene(prop, **sun), (32, 3, 32))
    assert at(scene(prop, land=pt.Heightmap(heights), **sun), (32, 3, 32)).sum() < 0.8 * lit.sum()
    prop.tint = "black"
    assert at(scene(prop, haze=20), (32, 3, 32)).sum() > at(scene(prop), (32, 3, 32)).sum() + 100


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_an_unlit_prop_keeps_its_colours_and_casts_no_shadow(scene, quality):
    camera, orange = pt.Camera((32, 9, 44), (32, 0, 32)), (250, 120, 30)
    terrain = scene(quality=quality, shadows=True, sun_azimuth=270, sun_elevation=20)
    beside = at(terrain, (36, 0, 32), camera)
    for shape, drape in (square(orange), 0), (square(orange), 1), (BOX.colored(orange), 0):
        terrain.props.empty()
        terrain.props.add(pt.Prop(shape, (32, 32), size=4, drape=bool(drape), lit=False))
        np.testing.assert_allclose(at(terrain, (32, 0.5, 32), camera), orange, atol=2)
        np.testing.assert_allclose(at(terrain, (36, 0, 32), camera), beside, atol=1)


def test_a_crowd_of_models_loses_none_at_the_edge_of_the_picture(scene, monkeypatch):
    places = np.random.default_rng(0).uniform(0, 64, (300, 3))
    crowd = [pt.Prop(ARROW, places[:150, ::2], size=3), pt.Prop(BOX, places[150:], size=3)]
    terrain, seen = scene(*crowd, land=hills(65)), []
    for triangles in 0, 1e9:
        device = terrain._context.device
        monkeypatch.setattr(device, "profile", device.profile._replace(most_unculled=triangles))
        seen.append(magenta(terrain, pt.Camera((30, 20, 40), (40, 12, 20))))
    assert seen[0].mean() > 0.05
    np.testing.assert_array_equal(*seen)


def test_props_are_drawn_in_a_window_as_render_draws_them(window):
    from OpenGL import GL

    look = pt.Look(time=0, foliage="temperate", water_level=2)
    with pt.Terrain(hills(65), look=look, quality="low") as terrain:
        terrain.props.add(
            pt.Prop(ARROW, (32, 40), size=5),
            pt.Prop(square((255, 0, 0, 99)), (28, 44), size=6),
            pt.Prop(ARROW, (38, 44), size=5, tint=(255, 255, 255, 200)),
        )
        camera = pt.Camera((32, 25, 64), (32, 5, 32))
        terrain.draw(camera)
        drawn = np.frombuffer(
            GL.glReadPixels(0, 0, *SIZE, GL.GL_RGB, GL.GL_UNSIGNED_BYTE), np.uint8
        )
        rendered = pixels(terrain.render(camera, SIZE))[::-1, :, :3]
        assert np.abs(drawn.reshape(rendered.shape) - rendered).mean() < 2
        assert GL.glGetError() == 0


def test_props_that_come_and_go_leave_nothing_behind(scene):
    terrain = scene()

    def churn(rounds):
        for turn in range(rounds):
            shapes = square("red", (9 + turn % 30, 20)), pt.Model.box()
            terrain.props.add(pt.Prop(shapes[i % 2], (i, 9)) for i in range(60))
            terrain.props.add(pt.Prop(shapes[0], np.zeros((2000, 2)), size=0))
            terrain.render(FRONT, (8, 8))
            terrain.props.empty()
        gc.collect()
        terrain.render(FRONT, (8, 8))
        return len(terrain._context.device._objects), tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        (objects, memory), (later_objects, later_memory) = churn(10), churn(50)
    finally:
        tracemalloc.stop()
    assert later_objects <= objects
    assert later_memory < memory + 100_000
