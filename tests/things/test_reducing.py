import numpy as np

from pygame_terrain.things.loading import folder


def test_a_reduced_texture_takes_no_colour_from_its_clear_texels(monkeypatch):
    monkeypatch.setattr(folder, "MAX_TEXTURE", 8)
    pixels = np.zeros((32, 32, 4), np.uint8)
    pixels[:, :14], pixels[:, 24:] = (200, 200, 0, 255), (0, 0, 90, 0)
    reduced = folder.fitted(pixels).astype(int)
    assert np.abs(reduced[reduced[..., 3] > 100][:, :3] - (200, 200, 0)).max() < 12
    assert np.abs(reduced[:, 7] - (0, 0, 90, 0)).max() < 3  # for a material that ignores alpha
