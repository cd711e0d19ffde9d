import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import pygame_terrain as pt
from pygame_terrain.app.cli import main
from support import assert_same_land, hills, python

load = pt.Heightmap.load


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs a command in a folder that holds 8bit.png, and returns its code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    Image.fromarray(hills((60, 40)).apply(pt.Normalize(20, 60)).heights.astype("u1")).save(
        "8bit.png"
    )

    def command(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capfd.readouterr()

    return command


def test_smoothing_an_8_bit_png_removes_its_terraces_and_keeps_its_scale(run):
    code, _, errors = run("smooth 8bit.png 16bit.png")
    assert (code, errors) == (0, "")
    expected = load("8bit.png").apply(pt.Gaussian()).heights * 655.35
    with Image.open("16bit.png") as image:
        assert np.abs(np.asarray(image) - expected).max() < 0.6
        assert len(np.unique(image)) > 1000


@pytest.mark.parametrize(("flag", "where"), [("--cpu", "CPU"), ("--gpu", "OpenGL")])
@pytest.mark.parametrize(
    ("options", "step"),
    [
        ("box --window 5 --passes 3 --edges wrap", pt.Box(5, passes=3, edges="wrap")),
        ("matrix --weights 1,2,0/0,4,1/3,0,0", pt.Matrix([[1, 2, 0], [0, 4, 1], [3, 0, 0]])),
        ("smart-blur --threshold 3", pt.SmartBlur(3)),
        ("Band --k 0.4", pt.Band(0.4)),
    ],
)
def test_smooth_takes_a_filter_and_a_processor(run, shared_terrain, flag, where, options, step):
    assert where in run(f"smooth 8bit.png a.npz --filter {options} {flag}")[1]
    assert_same_land(load("a.npz"), load("8bit.png").apply(step))


@pytest.mark.parametrize(("hardware", "where"), [(True, "OpenGL"), (False, "CPU")])
def test_smooth_chooses_the_gpu_only_if_it_is_hardware(
    run, shared_terrain, monkeypatch, hardware, where
):
    monkeypatch.setattr(pt.Terrain, "hardware", hardware)
    assert where in run("smooth 8bit.png a.png")[1]


def test_generate_from_a_preset_and_from_its_copy(run):
    run("generate Fault a.npz --size 40x30 --seed 3")
    run("generate fault mine.toml --size 40x30 --seed 3")
    run("generate mine.toml b.npz")
    assert (
        load("a.npz") == load("b.npz") == pt.Recipe.preset("fault").generate(size=(40, 30), seed=3)
    )


def test_convert_tells_what_a_headerless_file_cannot(run):
    assert (
        "17 x 9 samples, full scale -50 to 460"
        in run("convert 8bit.png a.r16 --height-range -50 460 --resize 17x9")[1]
    )
    expected = load("8bit.png").apply(pt.Resize((17, 9))).heights * 655.35
    assert np.abs(np.fromfile("a.r16", "<u2") - expected.ravel()).max() < 0.6
    for rest in "a.glb --step 4", "n.png --kind normals", "a.tif", "b.tif --output-dtype u2":
        assert run(f"convert 8bit.png {rest}")[0] == 0


def test_info(run):
    np.array([5, 5, np.nan, 9], "<f4").tofile("a.r32")
    code, output, errors = run("info a.r32 --json")
    facts = json.loads(output)
    assert (code, facts["size"], facts["min"], facts["max"], facts["voids"]) == (0, [2, 2], 5, 9, 1)
    assert errors == "pygame-terrain: warning: a.r32: 1 void was filled from the land around\n"
    assert "inferred   size 2 x 2" in run("info a.r32")[1]


def test_render(run, shared_terrain):
    assert run("render 8bit.png a.png --resolution 96x64 --quality low --sun 90 40")[0] == 0
    with Image.open("a.png") as image:
        assert image.size == (96, 64)
        assert np.asarray(image)[:8].mean((0, 1)).argmax() == 2  # sky
        assert len(image.getcolors(9999)) > 300


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("info none.png", "none.png: No such file"),
        ("smooth 8bit.png a.pgn", "did you mean '.png'"),
        ("smooth 8bit.png none/a.png", "no folder none"),
        ("smooth 8bit.png a.png --passes -1", "passes"),
        ("smooth 8bit.png a.png --k 0.5", "gaussian takes no --k"),
        ("smooth 8bit.png a.png --filter matrix --weights 1,-2,1", "sum to zero"),
        ("smooth 8bit.png", "OUTPUT"),
        ("generate alpin a.png", "did you mean alpine"),
        ("generate 8bit.png a.png", "not a .toml"),
        ("render fault a.txt", ".png"),
        ("render 8bit.png 8bit.png", "heightmap itself"),
        ("convert 8bit.png 8bit.png --kind shaded --nodata -3.4e38", "heightmap itself"),
        ("demo --size 1", "size must be from 2"),
        ("demo --size big", "'big'"),
        ("demo --frames 0", "from 1 up"),
        ("demo island --endless", "Island"),
        ("demo 8bit.png --endless", "leave --endless out"),
        ("demo none.npz --endless", "No such file"),
        ("convert 8bit.png b.png --size 129", "leave --size out (--resize resamples)"),
        ("convert 8bit.png b.png --resize 1", "--resize must"),
        ("convert 8bit.png b.png --step 2", "--step is for meshes, not for .png: --resize"),
        ("convert 8bit.png b.obj --step 0", "--step must"),
        ("convert 8bit.png b.png --output-dtype f4", "--output-dtype must"),
        ("convert 8bit.png b.png --output-dtype what", "--output-dtype must"),
        ("convert 8bit.png b.png --dtype what", " --dtype must"),
        ("convert 8bit.png b.png --output-range 0 1", "widen --output-range"),
        ("convert 8bit.png b.png --output-range 1 0", "--output-range must"),
        ("convert 8bit.png b.png --height-range 1 0", "--height-range must"),
        ("convert 8bit.png b.obj --output-range 0 1", "--output-range and --output-dtype are"),
        ("convert 8bit.png b.png --cell-size 0", "--cell-size must"),
        ("smooth 8bit.png b.png --filter box --window 4", "--window must be odd"),
        ("smooth 8bit.png b.png --sigma -1", "--sigma must"),
        ("smooth 8bit.png b.png --filter band --k 7", "--k must"),
        ("generate fault b.png --size 1", "--size must"),
        ("render fault b.png --resolution 0", "--resolution"),
        ("demo --resolution 5x-1", "--resolution"),
        ("render 8bit.png b.png --resolution 99999", "--resolution must"),
        ("render 8bit.png b.png --sun 0 200", "--sun's elevation must"),
        ("render 8bit.png b.png --water-level nan", "--water-level must"),
        ("render 8bit.png b.png --position 0 nan 0", "--position must"),
        ("bake fault tiles", "--size"),
        ("bake fault tiles --size 1", "--size must"),
        ("bake fault tiles --size 9 --tile 1", "--tile must"),
        ("bake fault tiles --size 9 --suffix jpg", "--suffix cannot"),
        ("bake fault tiles --size 9 --origin nan 0", "--origin must"),
        ("bake 8bit.png tiles --size 9", "not a World's"),
        ("bake none.npz tiles --size 9", "No such file"),
    ],
)
def test_an_error_is_one_line(run, line, words):
    code, output, errors = run(line)
    assert code != 0
    assert (output, errors.count("\n")) == ("", 1)
    assert words in errors


def test_what_a_file_needs_is_asked_for_as_a_flag(run):
    hills((128, 32)).save("size.r16")
    errors = run("info size.r16")[2]
    assert "error: size.r16: " in errors
    assert "give --size 128x32" in errors
    hills(9).save("cell_size.npy")
    warning = "warning: cell_size.npy: its values are the heights, so --height-range is not used"
    assert warning in run("info cell_size.npy --height-range 0 1")[2]


def test_a_quoted_tilde_is_the_home_folder(run, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(home))
    for line in "generate fault ~/a.toml --size 9", "generate ~/a.toml ~/a.png", "info ~/a.png":
        assert run(line)[0] == 0
    assert sorted(path.name for path in home.iterdir()) == ["a.png", "a.toml"]


def test_bake(run):
    code, output, _ = run("bake fault t --size 40x17 --tile 17 --suffix npz --seed 3 --origin -5 0")
    assert (code, "3 x 1 tiles" in output, "--size 49x17" in output) == (0, True, True)
    assert load("t/x0_z0.npz") == pt.Recipe.preset("fault").world(seed=3).region((-5, 0), 17)


def test_a_worlds_file(run):
    world = pt.World(pt.Noise(), seed=4, span=32).apply(pt.Raise(5), brush=pt.Brush(4, 4, 3))
    world.save("w.npz")
    facts = json.loads(run("info w.npz --json")[1])
    assert (facts["format"], facts["steps"], facts["seed"]) == ("World", ["Noise"], 4)
    assert "span       32" in run("info w.npz")[1]
    assert run("bake w.npz t --size 9 --tile 9 --suffix .npz")[0] == 0
    assert load("t/x0_z0.npz") == world.region((0, 0), 9)
    assert "leave --seed out" in run("bake w.npz t --size 9 --seed 1")[2]
    for command in "generate", "smooth", "convert":
        code, _, errors = run(f"{command} w.npz a.png")
        assert (code, "endless World" in errors, "bake" in errors) == (1, True, True)


def test_a_level_is_drawn_with_its_look_and_read_as_its_land(run, shared_terrain):
    land, look = hills(33), pt.Look(palette=[pt.Material("magenta")])
    with pt.Terrain(land, offscreen=True, look=look) as terrain:
        terrain.save("level.npz")
    assert run("convert level.npz a.npz")[0] == 0
    assert load("a.npz") == land
    assert run("render level.npz a.png --resolution 64x48 --quality low")[0] == 0
    with Image.open("a.png") as image:
        red, green, blue = image.getpixel((32, 28))
    assert min(red, blue) > 1.5 * green


def test_a_world_is_drawn(run, shared_terrain):
    pt.World(pt.Noise(), span=64).save("w.npz")
    assert run("render w.npz a.png --resolution 64x48 --quality low")[0] == 0
    with Image.open("a.png") as image:
        assert np.asarray(image)[-8:].mean((0, 1)).argmax() != 2  # land, not sky
        assert len(image.getcolors(9999)) > 300


def test_help_has_examples_and_version_has_no_banner(run, monkeypatch):
    for command in "", "demo", "generate", "smooth", "convert", "render", "bake", "info":
        assert f"examples:\n  pygame-terrain {command}" in run(f"{command} --help")[1]
    monkeypatch.delenv("PYGAME_HIDE_SUPPORT_PROMPT")
    assert (
        python("-m", "pygame_terrain", "--version").stdout == f"pygame-terrain {pt.__version__}\n"
    )


def test_a_terminal_gets_a_progress_bar(run, monkeypatch):
    monkeypatch.setattr("pygame_terrain.app.messages.BAR_DELAY", 0)
    assert run("generate fault a.png --size 33")[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Generating" in run("generate fault a.png --size 33")[2]


def test_without_opengl_3_3(run, shared_terrain, monkeypatch):
    if "llvmpipe" not in shared_terrain.renderer:
        pytest.skip("only Mesa's software renderer is known to take a version override")
    monkeypatch.setenv("MESA_GL_VERSION_OVERRIDE", "2.1")
    command = [sys.executable, "-m", "pygame_terrain", "demo", "--size", "9"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "OpenGL 3.3" in done.stderr
    assert "CPU" in python("-m", "pygame_terrain", "smooth", "8bit.png", "a.png").stdout
