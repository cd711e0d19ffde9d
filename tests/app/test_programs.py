"""The demo and the examples, run as their users run them."""

import os
import subprocess

import numpy as np
import pytest
from PIL import Image

import pygame_terrain as pt
from players import playing
from support import ROOT, assert_same_land, hills, python, until

DEMO = ROOT / "demo.py"
# Runs a program until its third flip, and saves what each of them showed.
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


def close(found, expected):
    return np.abs(found.heights - expected.heights).max() < 0.01


def test_the_demo_smooths_sculpts_regenerates_and_flies(x_display, tmp_path):
    with playing(x_display, tmp_path, DEMO, "--size", 129, "--resolution", "640x480") as player:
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


@pytest.mark.parametrize(
    ("layout", "minus", "plus"),  # X's numbers for the places of those keys
    [("ru", "20", "21"), ("fr", "15", "21"), ("de", "61", "35")],
)
def test_the_demos_keys_work_in_other_layouts(x_display, tmp_path, layout, minus, plus):
    subprocess.run(["setxkbmap", layout], env=x_display, check=True)
    with playing(x_display, tmp_path, DEMO, "--size", 33, "--resolution", "640x480") as player:
        first = player.land()
        player.do("key 19")  # zero
        raw = player.land()
        assert close(first, raw.apply(pt.Box(passes=2)))
        player.do(f"key {plus} {plus} {minus} 56")  # the last is B
        assert close(player.land(), raw.apply(pt.Gaussian()))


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
    "name", sorted({path.name for path in (ROOT / "examples").glob("*.py")} - {"server.py"})
)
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


def test_a_2d_window_keeps_updating(x_display, tmp_path):
    with playing(x_display, tmp_path, ROOT / "examples" / "plain_2d.py") as player:
        for key in "Up", "Down":
            player.changes(f"keydown {key}", np.s_[100:400, 200:600])
            player.do(f"keyup {key}")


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
