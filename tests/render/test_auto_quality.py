"""quality="auto", against a model of a GPU, and then in a window."""

from itertools import groupby

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.render import governor
from pygame_terrain.render.governor import Draw, Governor, Setting
from support import hills

SHARES = {"high": 4, "medium": 2, "low": 1}  # of the time that a view takes at low


def played(low_ms, *, views=1, seconds=120, game_ms=2, noise=0.3):
    """The settings that a game goes through. `low_ms(time)` is for one view at low quality."""
    ruler, now, settings, random = Governor("high"), 0.0, [], np.random.default_rng(0)
    while now < seconds:
        settings.append(setting := ruler.setting)
        cost = low_ms(now) / 1000 * SHARES[setting.quality] * setting.resolution**2
        costs = cost * random.uniform(1 - noise, 1 + noise, views)
        costs[0] += 0.3 * (random.random() < 0.01)  # a hitch
        for view, each in enumerate(costs):
            ruler.note(Draw(setting, (view, 0, 640, 720), now), each)
        now += max(costs.sum() + game_ms / 1000, 1 / 60)
    return [setting for setting, _ in groupby(settings)]


@pytest.mark.parametrize(
    ("low_ms", "views", "last"),
    [
        (2, 1, Setting("high")),
        (5, 1, Setting("medium")),
        (5, 2, Setting("low")),
        (10, 1, Setting("low")),
        (20, 1, Setting("low", 0.7)),
        (900, 1, Setting("low", 0.5)),
    ],
)
def test_it_steps_down_just_as_far_as_it_must(low_ms, views, last):
    settings = played(lambda now: low_ms, views=views)
    assert settings == list(governor.LADDER[: governor.LADDER.index(last) + 1])


def test_a_game_that_is_slow_by_itself_or_on_time_keeps_its_quality():
    assert played(lambda now: 2, game_ms=40) == [Setting("high")]
    assert played(lambda now: 3.5, game_ms=0, noise=0.05) == [Setting("high")]


@pytest.mark.parametrize("low_ms", np.linspace(3, 40, 15))
def test_no_steady_load_makes_it_go_back_and_forth(low_ms):
    settings = played(lambda now: low_ms, seconds=60)
    assert len(settings) == len(set(settings))


def test_the_resolution_comes_back_after_a_heavy_scene():
    settings = played(lambda now: 50 if now < 20 else 3)
    assert Setting("low", 0.5) in settings
    assert settings[-1] == Setting("low")


@pytest.mark.usefixtures("window")
def test_a_slow_gpu_ends_with_the_same_picture_and_depths_and_a_chosen_quality_stays(monkeypatch):
    from OpenGL import GL

    monkeypatch.setattr("pygame_terrain.gpu.device.ANISOTROPY", 1)
    monkeypatch.setattr("pygame_terrain.gpu.device.is_software", lambda renderer: False)
    for name in "BUDGET", "LATE", "LEAST_SECONDS", "SETTLING_FRAMES":
        monkeypatch.setattr(governor, name, 0)
    monkeypatch.setattr(governor, "LEAST_FRAMES", 2)
    camera = pt.Camera((64, 60, 170), (64, 0, 64), near=20)

    def after(frames):
        for _ in range(frames):
            pygame.display.flip()
            terrain.draw(camera)
            colors = GL.glReadPixels(0, 0, 160, 120, GL.GL_RGB, GL.GL_FLOAT)
        return colors, GL.glReadPixels(0, 0, 160, 120, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT)

    with pt.Terrain(hills(), look=pt.Look(time=0)) as terrain:
        assert terrain.quality == "medium"
        small = after(25)
        assert terrain.quality == "low"
        terrain.quality = "low"
        for found, full in zip(small, after(1), strict=True):
            assert 0 < np.abs(found - full).mean() < 0.02
        terrain.quality = "medium"
        after(12)
        assert terrain.quality == "medium"
