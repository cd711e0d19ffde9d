"""The demo and the examples, run as their users run them."""

import os
import subprocess

import numpy as np
import pygame
import pytest
from PIL import Image

import pygame_terrain as pt
from players import playing
from pygame_terrain.app.demo import keyboard
from support import ROOT, assert_same_land, hills, python, until

DEMO = ROOT / "demo.py"
SMALL, SCORCH = ("--resolution", "640x480", "--no-rivers"), pt.Material("#241c16").color
# Runs a program until its third flip, and saves what each of them showed.
NOT_RUN_HERE = {"server.py", "physics.py", "explorer.py"}  # no window, or played in test_games.py
THREE_FRAMES = """
import runpy, sys, pygame
from PIL import ImageGrab
def flip(plain=pygame.display.flip, frames=[]):
    plain()
    frames.append(1)
    if len(frames) == 3:
        ImageGrab.grab(xdisplay="").save("screen.png")
        pygame.event.post(pygame.event.Event(pygame.QUIT))
pygame.display.flip = flip
runpy.run_path(sys.argv[1], run_name="__main__")
"""


def level_of(player):
    """Saves with the demo's own key. The file stays, for F9."""
    number = len(list(player.folder.glob("terrain-level-*"))) + 1
    path = player.folder / f"terrain-level-{number}.npz"
    player.do("key F5")
    until(path.exists, "the level")
    return pt.Terrain.load(path, offscreen=True, quality="low")


def close(found, expected):
    return np.abs(found.heights - expected.heights).max() < 0.01


@pytest.mark.slow
def test_the_demo_smooths_sculpts_regenerates_and_flies(x_display, tmp_path):
    with playing(x_display, tmp_path, DEMO, "--size", 129, *SMALL) as player:
        player.do("key o")  # no water, so that nothing moves by itself
        first = player.land()
        player.changes("key 0")
        raw = player.land()
        assert close(first, raw.apply(pt.Box(passes=2)))
        player.changes("key equal equal equal equal")
        assert close(player.land(), raw.apply(pt.Box(passes=8)))
        player.do("key c b minus")
        smooth = player.land()
        assert close(smooth, raw.apply(pt.Gaussian(passes=4)))

        player.changes("key Escape 1 mousemove 330 390 mousedown 1")
        player.do("mouseup 1")
        until(lambda: (player.land().heights - smooth.heights).max() > 0.05, "a hill")
        player.do("key 1 ctrl+z")
        assert close(player.land(), smooth)

        for key in "n", "g", "f", "p":
            before = player.land()
            player.do(f"key {key}")
            until(lambda before=before: not close(player.land(), before), "new land")
        for line in "key x", "key m", "key m", "key Tab", "key Tab keydown w":
            player.changes(line)
        player.changes("keyup w getwindowfocus windowsize 780 580", np.s_[500:570, 660:770])


def roughness(land):
    return np.abs(np.diff(land.heights, 2)).mean()


def colors(level):
    """Of the ground round the camera."""
    x, z = np.meshgrid(np.arange(-65, 65, 0.5), np.arange(-65, 65, 0.5))
    with level:
        return {found.color for found in level.get_material(x, z).flat}


@pytest.mark.slow
def test_the_demo_melts_under_a_held_key_and_its_sliders_drag(x_display, tmp_path):
    with playing(x_display, tmp_path, DEMO, "--size", 65, *SMALL, "--no-foliage") as player:
        player.do("key o 0")
        raw = player.land()
        player.do("keydown equal")
        until(lambda: player.sees()[56, 150, 2] < 160 < player.sees()[56, 150, 0], "the slider")
        player.do("keyup equal")
        assert roughness(player.land()) < roughness(raw.apply(pt.Box(passes=8)))
        player.do("keydown minus")
        until(lambda: player.sees()[56, 78].min() > 220, "the white knob to be back at the left")
        player.do("keyup minus")
        assert close(player.land(), raw)

        player.do("mousemove 90 56 mousedown 1 mousemove 135 200 mouseup 1")  # four notches
        assert close(player.land(), raw.apply(pt.Box(passes=8)))
        player.do("key ctrl+z")
        assert close(player.land(), raw)
        player.changes("mousemove 150 76 mousedown 1 mousemove 400 76 mouseup 1")
        with level_of(player) as level:
            assert (level.look.sun_elevation, level.look.foliage) == (-12, None)
        player.do("key t u l")
        with level_of(player) as level:
            assert level.look.sun_elevation > 0
            assert level.look.foliage == level.look.palette != "temperate"
        for _ in range(2):
            player.changes("key h", np.s_[20:200, 330:620])
        player.changes("key h", np.s_[20:170, 20:300])


@pytest.mark.parametrize("flags", [(), ("--endless",)], ids=["map", "world"])
@pytest.mark.slow
def test_the_demo_paints_lays_roads_and_keeps_a_level(x_display, tmp_path, flags):
    with playing(x_display, tmp_path, DEMO, "--size", 65, *SMALL, "--no-foliage", *flags) as player:
        smooth = player.land()
        player.do("key 0")
        raw = player.land()
        assert roughness(raw) > 1.5 * roughness(smooth)
        player.do("key c b equal equal c")
        inside = np.s_[8:-8, 8:-8]  # a World's smoothing sees past what was saved
        error = player.land().heights - raw.apply(pt.Gaussian(passes=2)).heights
        assert np.abs(error[inside]).max() < 0.01

        player.do("key 5 r r mousemove 200 400 mousedown 1 sleep 0.3 mouseup 1")
        until(lambda: SCORCH in colors(level_of(player)), "paint")
        player.do("key equal 0")
        before, unpaved = player.land(), colors(level_of(player))
        assert SCORCH in unpaved
        player.do("mousemove 246 101 click 1")  # the road's button
        player.do("mousemove 80 440 mousedown 1 mousemove 300 400 mousemove 560 420 mouseup 1")
        until(lambda: not close(player.land(), before), "a road")
        road, paved = player.land(), colors(level_of(player))
        assert paved - unpaved
        player.do("key 6 ctrl+z")
        assert close(player.land(), before)
        player.do("key F9")
        assert close(player.land(), road)
        assert colors(level_of(player)) == paved


@pytest.mark.slow
def test_the_demo_opens_with_rivers_and_pours_water(x_display, tmp_path):
    def water():
        with level_of(player) as level:
            return np.nan_to_num(level.heightmap.get_water_level(*np.mgrid[:65, :65]))

    with playing(x_display, tmp_path, DEMO, "--size", 65, *SMALL[:2], "--no-foliage") as player:
        assert water().any()
        player.do("key y")
        until(lambda: not water().any(), "dry land")
        player.do("mousemove 284 101 click 1 mousemove 100 400 mousedown 1 sleep 0.5")
        player.do("mouseup 1 sleep 0.3")
        poured = water()
        assert poured.any()
        player.do("key ctrl+z")
        assert not water().any()


@pytest.mark.slow
def test_a_key_makes_the_demos_land_endless_and_a_map_again(x_display, tmp_path):
    (recipe := pt.Recipe(33, [pt.Noise()])).save(tmp_path / "mine.toml")

    def world():
        with level_of(player) as level:
            return level.world

    with playing(x_display, tmp_path, DEMO, "mine.toml", *SMALL, "--no-foliage") as player:
        player.do("key i")
        assert until(world, "a World") == recipe.world()
        player.do("key n")
        until(lambda: world().seed != recipe.seed, "another World")
        player.do("key ctrl+z i")
        until(lambda: world() is None, "a map")
        assert close(player.land(), recipe.generate())


@pytest.mark.parametrize("kind", ["world", "level"])
@pytest.mark.slow
def test_the_demo_opens_a_world_or_a_level_and_waits_for_its_detail(x_display, tmp_path, kind):
    world, size = pt.World(pt.Noise(frequency=9), span=64), (480, 360)
    look = pt.Look(palette="desert", time=0, sun_azimuth=100)
    with pt.Terrain(world, offscreen=True, quality="low", look=look) as terrain:
        (world if kind == "world" else terrain).save(tmp_path / "land.npz")
        if kind == "world":
            terrain.look = pt.Look(water_level=0, sun_azimuth=257, sun_elevation=22.6)
        camera = pt.FlyCamera.over(terrain, fov=55)
        terrain.wait(camera)
        expected = pygame.surfarray.array3d(terrain.render(camera, size)).swapaxes(0, 1)
    flags = "--no-foliage --quality low --resolution 480x360 --frames 1 --screenshot last.png"
    python(DEMO, "land.npz", *flags.split(), env=x_display, cwd=tmp_path)
    with Image.open(tmp_path / "last.png") as picture:
        assert np.median(np.abs(np.asarray(picture).astype(int) - expected)[200:]) < 2


@pytest.mark.parametrize(
    ("layout", "minus", "plus"),  # X's numbers for the places of those keys
    [("ru", "20", "21"), ("fr", "15", "21"), ("de", "61", "35")],
)
@pytest.mark.slow
def test_the_demos_keys_work_in_other_layouts(x_display, tmp_path, layout, minus, plus):
    subprocess.run(["setxkbmap", layout], env=x_display, check=True)
    with playing(x_display, tmp_path, DEMO, "--size", 33, *SMALL, "--no-foliage") as player:
        first = player.land()
        player.do("key 19")  # zero
        raw = player.land()
        assert close(first, raw.apply(pt.Box(passes=2)))
        player.do(f"key {plus} {plus} {minus} 56")  # the last is B
        assert close(player.land(), raw.apply(pt.Gaussian()))
        for keys, button in ("27", 210), ("50+15", 246):  # R; Shift and 6, as a French 6 needs
            player.do(f"key {keys}")
            until(lambda x=button: player.sees()[94, x, 0] > 250, "a tool's button to light")


def test_a_letter_with_ctrl_is_not_taken_for_the_control_code_that_it_types():
    press = pygame.event.Event(pygame.KEYDOWN, key=pygame.K_i, unicode="\t")
    assert keyboard.meant(press, {pygame.K_TAB, pygame.K_i}) == pygame.K_i


@pytest.mark.slow
def test_the_demo_reloads_a_recipe_and_outlives_a_mistake(x_display, tmp_path):
    recipe = pt.Recipe(65, [pt.Noise()])
    recipe.save(path := tmp_path / "mine.toml")
    with playing(x_display, tmp_path, DEMO, path, "--resolution", "640x480") as player:
        text = path.read_text()
        path.write_text(text.replace("Noise", "Nose"))
        until(lambda: "did you mean 'Noise'" in player.said(), "the mistake to be shown")
        assert close(player.land(), recipe.generate())
        path.write_text(text.replace("seed = 0", "seed = 4"))
        until(lambda: close(player.land(), recipe.generate(seed=4)), "the new land")


@pytest.mark.slow
def test_the_demo_opens_dropped_files(x_display, tmp_path):
    (land := hills((40, 30), cell_size=500).apply(pt.Normalize(0, 9))).save(tmp_path / "good.npz")
    script = """
import pygame, sys
from pygame_terrain.app.cli import main
drops = [pygame.event.Event(pygame.DROPFILE, file=name) for name in ("good.npz", "none.png")]
save = pygame.event.Event(pygame.KEYDOWN, key=pygame.K_s, mod=pygame.KMOD_LCTRL)
batches = iter([[], [*drops, save]])
pygame.event.get = lambda: next(batches, [])
sys.exit(main("demo --size 33 --frames 4 --screenshot last.png".split()))
"""
    assert "none.png: No such file" in python("-c", script, env=x_display, cwd=tmp_path).stdout
    saved = pt.Heightmap.load(tmp_path / "terrain-heights-1.png")
    assert_same_land(saved, land)
    assert saved.cell_size == pytest.approx((500, 500))
    with Image.open(tmp_path / "last.png") as picture:
        red, green, blue = np.asarray(picture)[500:, 400:900].mean(axis=(0, 1))
    assert green > max(red, blue)


@pytest.mark.slow
def test_with_no_display_the_demo_saves_a_picture(shared_terrain, tmp_path):
    (tmp_path / "terrain-screenshot-1.png").write_text("mine")
    environment = os.environ | {"SDL_VIDEODRIVER": "dummy"}
    del environment["PYGAME_HIDE_SUPPORT_PROMPT"]
    done = python(DEMO, "--size", 65, "--frames", 2, env=environment, cwd=tmp_path)
    assert done.stdout.startswith("There is no display")
    assert (tmp_path / "terrain-screenshot-1.png").read_text() == "mine"
    with Image.open(tmp_path / "terrain-screenshot-2.png") as picture:
        assert np.asarray(picture).std() > 20


@pytest.mark.parametrize(
    "name", sorted({path.name for path in (ROOT / "examples").glob("*.py")} - NOT_RUN_HERE)
)
@pytest.mark.slow
def test_examples_draw_and_quit(x_display, tmp_path, name):
    assert (
        python("-c", THREE_FRAMES, ROOT / "examples" / name, env=x_display, cwd=tmp_path).stderr
        == ""
    )
    with Image.open(tmp_path / "screen.png") as picture:
        assert len(picture.getcolors(10**6)) > 2000


def test_the_land_fills_a_window_that_grows_or_is_opened_again(x_display):
    script = """
import subprocess, pygame, pygame_terrain as pt
from PIL import ImageGrab
pt.open_window((200, 150))
terrain = pt.Terrain(pt.generate(9))
window = str(pygame.display.get_wm_info()["window"])
subprocess.run(["xdotool", "windowsize", window, "400", "300"], check=True)
while pygame.display.get_window_size() != (400, 300):
    pygame.event.get()
for size in (400, 300), (500, 400):
    for _ in range(2):  # Mesa resizes its buffers only at a flip
        terrain.draw(pt.FlyCamera.over(terrain))
        pygame.display.flip()
    print(ImageGrab.grab((0, 0, *size), xdisplay="").convert("L").getextrema()[0])
    pt.open_window((500, 400), flags=0)
    terrain = pt.Terrain(pt.generate(9))
"""
    assert min(map(int, python("-c", script, env=x_display).stdout.split())) > 0


@pytest.mark.slow
def test_a_2d_window_keeps_updating(x_display, tmp_path):
    with playing(x_display, tmp_path, ROOT / "examples" / "plain_2d.py") as player:
        for key in "Up", "Down":
            player.changes(f"keydown {key}", np.s_[100:400, 200:600])
            player.do(f"keyup {key}")


@pytest.mark.slow
def test_a_click_blasts_a_crater_and_the_character_walks(x_display, tmp_path):
    with playing(x_display, tmp_path, ROOT / "examples" / "craters.py") as player:
        player.changes("mousemove 400 500 click 1", np.s_[450:550, 300:500])
        player.changes("keydown space")
        player.changes("keyup space keydown d")


def test_a_server_loads_no_graphics():
    script = f"""
import runpy, sys, threading
runpy.run_path({str(ROOT / "examples" / "server.py")!r})
assert not {{"pygame", "moderngl", "pyglm"}} & set(sys.modules) and threading.active_count() == 1
"""
    assert "fell by 5." in python("-c", script).stdout


def test_the_library_is_silent_unless_both_pygames_are_installed(tmp_path, monkeypatch):
    monkeypatch.delenv("PYGAME_HIDE_SUPPORT_PROMPT")
    script = "import pygame_terrain as pt; pt.Terrain, pt.Overlay, pt.FlyCamera"
    done = python("-W", "ignore:pkg_resources", "-c", script)
    assert (done.stdout, done.stderr) == ("", "")
    for name in "pygame", "pygame_ce":
        (tmp_path / f"{name}-2.dist-info").mkdir()
        (tmp_path / f"{name}-2.dist-info" / "METADATA").write_text(f"Name: {name}\nVersion: 2\n")
    assert python("-c", script, cwd=tmp_path).stderr.count("pip uninstall -y pygame pygame-ce") == 1
