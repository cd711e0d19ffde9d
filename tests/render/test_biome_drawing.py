"""Biomes are drawn where the queries say that they are."""

from dataclasses import replace

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from seeing import looking_down, seen
from support import flat

RED, GREEN, BLUE = (pt.Material(color, mottle=0) for color in ("#c00000", "#00c000", "#0000c0"))
BIOMES = [
    pt.Biome([material], mask=pt.Zone(pt.Noise(frequency=0.8), share=0.35, seed=seed))
    for seed, material in enumerate((GREEN, BLUE))
]
LOOK = {"palette": [RED], "haze": 0, "sun_elevation": 80}
SIDE = 96


def agreement(terrain, middle, half):
    """The share of the pixels, seen from above, whose strongest colour is that of their biome."""
    terrain.wait(camera := looking_down(middle, half))
    found = seen(terrain, camera, (SIDE, SIDE))[..., :3].argmax(axis=2)
    x, z = np.meshgrid(*(at + half * ((np.arange(SIDE) + 0.5) * 2 / SIDE - 1) for at in middle))
    biomes = terrain.get_biome(x, z)
    expected = sum(n * (biomes == each) for n, each in enumerate(terrain.look.biomes, 1))
    assert len(np.unique(expected)) > 1
    return (found == expected).mean()


@pytest.mark.parametrize("quality", ["low", "high"])
@pytest.mark.slow
def test_a_map_shows_what_get_biome_says_as_the_biomes_change(on_either, quality):
    terrain = on_either(flat(129, 129, cell_size=2, origin=(1e6, -50)), quality, **LOOK)
    stripes = replace(BIOMES[1], mask=np.indices((9, 9))[1] % 2)
    for biomes in BIOMES, [BIOMES[0], stripes], [], BIOMES:
        terrain.look.biomes = biomes
        if biomes:
            assert agreement(terrain, (1e6 + 128, 78), 128) > 0.98
        else:
            assert not seen(terrain, looking_down((1e6 + 128, 78), 64))[..., :3].argmax(2).any()


@pytest.mark.slow
def test_a_world_shows_it_near_and_far_in_several_views(on_either):
    terrain = on_either(pt.World(span=64), biomes=BIOMES, **LOOK)
    for middle, half in [((0, 0), 60), ((3e9, -5e9), 60), ((0, 0), 340), ((3e9 + 200, -5e9), 340)]:
        assert agreement(terrain, middle, half) > 0.97


def test_a_biome_has_textures_of_its_own(on_gpu):
    def textured(material):
        (picture := pygame.Surface((4, 4))).fill(material.color)
        return [pt.Material(texture=picture, mottle=0)]

    biomes = [replace(each, palette=textured(each.palette[0])) for each in BIOMES]
    terrain = on_gpu(flat(129, 129), biomes=biomes, **LOOK | {"palette": textured(RED)})
    assert agreement(terrain, (64, 64), 64) > 0.98
    with pytest.raises(ValueError, match="8 materials with a texture"):
        terrain.look.palette = [replace(*textured(RED), texture_size=n + 1) for n in range(7)]


@pytest.mark.slow
def test_a_biome_s_plants_and_their_tint_keep_to_it(on_either):
    posts = pt.Foliage(pt.Model.box((2, 4, 2), color="blue"), spacing=4, clump=0)
    east = pt.Biome([RED], foliage=[posts], mask=np.repeat([[0, 1]], 32, axis=1))
    terrain = on_either(flat(129, 129), biomes=[east], **LOOK)
    for half in 64, 2000:  # from that far, only the tint is left
        camera = looking_down((64, 64), half)
        planted = seen(terrain, camera, (256, 256)).astype(int)
        terrain.look.biomes = [replace(east, foliage=None)]
        changed = abs(planted - seen(terrain, camera, (256, 256))).max(axis=2) > 6
        terrain.look.biomes = [east]
        assert changed[:, 128:].any() and not changed[:, : 127 - 600 // half].any()
