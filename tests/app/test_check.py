from functools import partialmethod

import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.app import check
from pygame_terrain.app.cli import main


@pytest.fixture
def report(shared_terrain, monkeypatch, capfd):
    monkeypatch.setattr(check, "QUALITIES", ["low"])
    monkeypatch.setattr(pt.Recipe, "generate", partialmethod(pt.Recipe.generate, size=33))

    def run():
        code = main(["check", "--resolution", "64x36", "--seconds", "1"])
        lines = capfd.readouterr().out.splitlines()
        assert shared_terrain.renderer in lines[3]
        return code, [line.split()[0] for line in lines[5:]]

    return run


@pytest.mark.slow
def test_a_sound_driver_passes_at_every_quality(shared_terrain):
    assert main(["check", "--resolution", "64x36", "--seconds", "1"]) == 0


@pytest.mark.slow
def test_a_sound_driver_passes(report):
    assert report() == (0, ["ok"] * 10)


@pytest.mark.parametrize("color", ["white", "red"])
def test_every_comparison_fails_on_a_driver_that_does_nothing(report, monkeypatch, color):
    def blank(self, camera, size):
        (surface := pygame.Surface(size, pygame.SRCALPHA)).fill(color)
        return surface

    def refuse(*arguments):
        raise pt.GraphicsError("the driver rejects a shader")

    monkeypatch.setattr(pt.Terrain, "render", blank)
    for name in "apply", "wait":
        monkeypatch.setattr(pt.Terrain, name, lambda *arguments: None)
    monkeypatch.setattr(check, "_flight", refuse)
    assert report() == (1, ["FAILED"] * 10)
