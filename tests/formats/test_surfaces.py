"""Pictures as pixels: every kind of Surface beside pygame's own `blit`, and files with alpha."""

import numpy as np
import pygame
import pytest
import tifffile
from PIL import Image

import pygame_terrain as pt
from pygame_terrain.formats.reading import rgba
from support import SURFACE_KINDS, blitted, surface_of

COLORS = np.random.default_rng(2).integers(0, 256, (6, 9, 4), np.uint8)


def settings(surface):
    return surface.get_alpha(), surface.get_colorkey(), surface.get_locked()


@pytest.mark.parametrize("kind", SURFACE_KINDS)
def test_a_surface_blends_as_its_blit_does(kind):
    surface = surface_of(kind)
    before, found = settings(surface), rgba(surface)
    assert settings(surface) == before
    assert found.dtype == np.uint8
    assert found.flags.c_contiguous
    assert found.flags.writeable
    alpha = found[..., 3:] / 255
    for background in (0, 0, 0), (255, 255, 255):
        blended = found[..., :3] * alpha + np.multiply(background, 1 - alpha)
        assert np.abs(blended - blitted(surface, background)).max() <= 3
    assert (rgba(surface) == found)[found[..., 3] > 0].all()  # a blit may have repacked it


@pytest.mark.parametrize("suffix", ["png", "tga", "tif", "webp"])
def test_a_file_keeps_its_alpha(suffix, tmp_path):
    Image.fromarray(COLORS).save(path := tmp_path / f"a.{suffix}", lossless=True, exact=True)
    assert (rgba(path) == COLORS).all()


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB"])
def test_a_png_of_any_mode_reads_as_pillow_shows_it(mode, tmp_path):
    image = Image.fromarray(COLORS)
    (image.quantize(9) if mode == "P" else image.convert(mode)).save(path := tmp_path / "a.png")
    with Image.open(path) as saved:
        assert (rgba(path) == np.asarray(saved.convert("RGBA"))).all()


def test_a_deep_tiff_in_planes_keeps_its_alpha(tmp_path):
    planes = COLORS.transpose(2, 0, 1) * np.uint16(257)
    tifffile.imwrite(tmp_path / "a.tif", planes, photometric="rgb", planarconfig="separate")
    assert (rgba(tmp_path / "a.tif") == COLORS).all()


def test_an_empty_surface_is_refused():
    with pytest.raises(pt.FormatError, match="no pixels"):
        rgba(pygame.Surface((0, 4)))
