"""A feature that a game does not use costs it no import."""

import pytest

import pygame_terrain as pt
from support import ROOT, python

SCRIPT = """
import sys
import pygame_terrain as pt
terrain = pt.Terrain({land}, offscreen=True, look=pt.Look({look}))
terrain.render(pt.FlyCamera.over(terrain), (16, 16))
terrain.get_height(1, 1), terrain.get_material(1, 1)
print(*sys.modules)
"""
MAP = "pt.generate(17, pt.Fault(), pt.Circles())"
# For each feature, modules or packages that only it needs.
FEATURES = {
    "animation": "things.animation things.loading",
    "biomes": "land.borders render.biomes things.biome",
    "erosion": "steps.hydraulic steps.thermal",
    "files": "formats.reading formats.writing formats.streams level.storage land.export",
    "foliage": "things.foliage things.vegetation things.presets render.props.forest",
    "minimaps": "land.maps",
    "paths": "land.paths",
    "picking": "render.props.picking things.picking",
    "props": "host.prop host.light things.model render.props.props_pass",
    "real land": "steps.mosaic",
    "recipes": "land.recipe steps.recipes",
    "rivers": "water render.inland.textures",
    "roads": "level.roads",
    "worlds": "land.worlds.pipeline render.streaming",
    "zones": "steps.zone",
}


def features_imported(land, look=""):
    loaded = set(python("-c", SCRIPT.format(land=land, look=look)).stdout.split())
    assert "pygame_terrain.terrain" in loaded
    return {
        feature
        for feature, names in FEATURES.items()
        if any(f"pygame_terrain.{name}" in loaded for name in names.split())
    }


def test_a_plain_first_frame_imports_no_other_feature():
    assert features_imported(MAP) == set()


def test_a_wooded_world_imports_no_biomes_files_or_rivers():
    found = features_imported("pt.World(pt.Noise(), span=16)", "foliage='temperate'")
    assert {"worlds", "foliage"} <= found
    assert not found & {"biomes", "files", "rivers", "real land", "recipes", "paths", "roads"}


@pytest.mark.parametrize("name", " ".join(FEATURES.values()).split())
def test_each_listed_module_exists(name):
    path = ROOT.joinpath("engine", "pygame_terrain", *name.split("."))
    assert path.is_dir() or path.with_suffix(".py").is_file()


def test_every_public_name_loads():
    assert [name for name in pt.__all__ if not hasattr(pt, name)] == []
