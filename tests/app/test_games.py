"""The three games, played for a moment with real keys and a real mouse.

That takes a minute, so it is left to CI. test_programs.py draws the first frames of two of them.
"""

import ast
import json
import math
from contextlib import contextmanager

import numpy as np
import pytest

import pygame_terrain as pt
from players import playing
from support import ROOT, until

# Runs a game, and after each frame answers the question that the test has left for it.
WATCHER = """
import json, pathlib, random, runpy, sys, pygame
question, answer = pathlib.Path("question"), pathlib.Path("answer")
def flip(plain=pygame.display.flip):
    plain()
    if question.exists():
        caller = sys._getframe()
        while "running" not in caller.f_globals:
            caller = caller.f_back
        question.write_text(json.dumps(eval(question.read_text(), caller.f_globals), default=list))
        question.replace(answer)
pygame.display.flip = flip
random.seed(1)
runpy.run_path(sys.argv.pop(), run_name="__main__")
"""


@contextmanager
def game(name, environment, folder):
    """A Player, and a function that gives the value of an expression inside the game."""
    with playing(environment, folder, "-c", WATCHER, ROOT / "examples" / name) as player:

        def ask(expression):
            (folder / "draft").write_text(expression)
            (folder / "draft").replace(folder / "question")
            until(lambda: (folder / "answer").exists() or "Traceback" in player.said(), "a frame")
            assert "Traceback" not in player.said(), player.said()
            return json.loads((folder / "answer").replace(folder / "draft").read_text())

        yield player, ask


@pytest.mark.slow
def test_a_tank_blasts_drives_is_hunted_and_comes_back_from_a_save(x_display, tmp_path):
    with game("tanks.py", x_display, tmp_path) as (player, ask):
        # In software a small window is quicker, and the game must follow it.
        player.do("getwindowfocus windowsize 480 400 mousemove 330 225")
        until(lambda: ask("size + pygame.mouse.get_pos()") == [480, 400, 330, 225], "the mouse")
        camp, (x, y, z) = ask("[game.player.position, seen.point]")
        player.do("click 1")
        until(lambda: ask(f"game.terrain.get_height({x}, {z})") < y - 0.3, "a crater")
        assert ask(f"game.terrain.get_material({x}, {z}) == SOOT")

        hunter = "game.tanks[1].position.distance_to(CAMP)"
        far = ask(hunter)
        until(lambda: ask(hunter) < far - 2, "an enemy to close in")

        player.do("key F5")
        until(lambda: "Saved" in ask("game.message"), "the save")
        assert pt.World.load(tmp_path / "tanks-save.npz").get_height(x, z) < y - 0.3
        player.do("keydown w keydown d")
        until(lambda: math.dist(ask("game.player.position"), camp) > 2, "the tank to move")
        east, south = np.subtract(ask("game.player.position"), camp)
        assert east > 0 > south

        player.do("keyup w keyup d key F9")
        until(lambda: ask("game.player.position") == camp, "the load")
        assert ask(f"game.terrain.get_height({x}, {z})") < y - 0.3
        assert ask(f"game.terrain.get_material({x}, {z}) == SOOT")
        assert player.sees()[:200, :480].std() > 20


@pytest.mark.slow
def test_settlers_are_picked_take_gold_build_roads_and_hide_behind_a_hill(x_display, tmp_path):
    with game("strategy.py", x_display, tmp_path) as (player, ask):

        def point_at(x, z):
            point = x, ask(f"terrain.get_height({x}, {z})"), z
            across, down = ask(f"camera.project({point}, screen.get_size())")
            player.do(f"mousemove {across:.0f} {down:.0f}")

        player.do("getwindowfocus windowsize 800 400")
        until(lambda: ask("screen.get_size()") == [800, 400], "the window to shrink")
        settler = "mousemove {:.0f} {:.0f}".format(*ask("settlers.sprites()[0].pixel"))
        player.do(f"{settler} click 1")
        until(lambda: ask("chosen.sprites() == settlers.sprites()[:1]"), "one to be picked")
        player.do("mousemove 500 300 mousedown 1 mousemove 300 100 mouseup 1")
        until(lambda: ask("len(chosen)") == 3, "all to be picked")

        (x, z), gold = ask("[HOME, [gold.position for gold in treasure]]")
        nearest = min(gold, key=lambda place: math.dist(place, (x, z)))
        player.do("key 2")
        for end in (x + 6, z - 6), nearest:
            point_at(*end)
            player.do("click 1")
        far_end = f"terrain.get_material(*route(HOME + (6, -6), Vector2({nearest}))[-1])"
        until(lambda: ask(f"{far_end} == PAVING"), "a road")

        x, z = ask("settlers.sprites()[0].position")
        point_at(x - 6, z + 6)  # between that settler and the camera
        player.do("key 3 mousedown 1")
        hidden = "under(settlers.sprites()[0].pixel).prop is None"
        until(lambda: ask(hidden), "the hill to hide the settler")
        player.do("mouseup 1 key 1")

        point_at(*nearest)
        player.do("click 1")
        until(lambda: ask("[len(treasure), len(settlers)]") == [len(gold) - 1, 4], "a new village")


@pytest.mark.parametrize("name", ["tanks.py", "strategy.py", "explorer.py"])
def test_the_games_need_only_public_names_and_no_opengl(name):
    nodes = list(ast.walk(ast.parse((ROOT / "examples" / name).read_text())))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
    assert imported <= {"json", "math", "pathlib", "random", "sys", "pygame", "pygame_terrain"}
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert {each for each in used if each.startswith("_")} == {"__init__"}


@pytest.mark.slow
def test_an_explorer_fells_a_tree_lights_a_fire_drifts_and_loads(x_display, tmp_path):
    with game("explorer.py", x_display, tmp_path) as (player, ask):
        player.do("getwindowfocus windowsize 320 200 mousemove 100 100")
        start = ask("game.place")
        trees = f"[p for p in game.terrain.plants(({start[0]} - 60, {start[1]} - 60, 120, 120))"
        trees += " if p.height > 3 and p.radius]"
        count, (x, _, z), radius = ask(f"(len(t := {trees}), t[0].point, t[0].radius)")
        ask(f"game.place.update({x} + 0.01, {z})")
        assert math.dist(ask("game.place"), (x, z)) > radius  # pushed out of the trunk

        player.do("key e key f key F5")
        until(lambda: "Saved" in ask("game.message"), "the save")
        assert ask(f"len({trees}), len(game.fires)") == [count - 1, 1]

        around = np.random.default_rng(0).uniform(-40, 40, (4000, 2)) + start
        level = pt.Level.load(tmp_path / "explorer-save.npz")
        depths = np.nan_to_num(level.get_water_level(*around.T) - level.get_height(*around.T))
        deep = around[(depths * np.any(level.get_flow(*around.T), axis=1)).argmax()].tolist()
        ask(f"game.place.update({deep})")
        until(lambda: math.dist(ask("game.place"), deep) > 0.1, "the current to carry the walker")

        player.do("key F9")
        until(lambda: math.dist(ask("game.place"), (x, z)) < 2, "the load")
        assert ask(f"len({trees}), len(game.fires)") == [count - 1, 1]
