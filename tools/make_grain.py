"""Draw assets/grain.jpg, the fine detail of the ground. It needs SciPy, from the `test` extra.

The file holds a square that tiles for each of `grain.KINDS`, one below another. Its four channels
are those that shaders/land/grain.glsl describes. JPEG takes four channels only as "CMYK".
Heights and lengths here are in texels.
"""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage, spatial

from pygame_terrain.render.grain import KINDS, SIDE

random = np.random.default_rng(7)
Y, X = np.indices((SIDE, SIDE), float)
V, U = np.meshgrid(*[np.fft.fftfreq(SIDE, 1 / SIDE)] * 2, indexing="ij")  # waves to a square


def waves(amplitudes):
    """Complex noise with this spectrum. Its real part has a standard deviation of 1."""
    field = np.fft.ifft2(amplitudes * np.exp(2j * np.pi * random.random((SIDE, SIDE))))
    return field / field.real.std()


def noise(fewest, most, falloff=1.0, stretch=1.0):
    """Fractal noise, with from `fewest` to `most` waves across the square."""
    count = np.hypot(U * stretch, V).clip(1e-3)
    band = (1 - np.exp(-((count / fewest) ** 4))) * np.exp(-((count / most) ** 2))
    return waves(band / count**falloff).real


def blurred(field, radius):
    return ndimage.gaussian_filter(field, radius, mode="wrap")


def hollows(height, radius):
    """How far each texel lies below its surroundings."""
    return (blurred(height, radius) - height).clip(0)


def blocks(count, stretch, roughness):
    """Voronoi cells, each a tilted plane: the height, a tone for each, and the way to a joint."""
    box = np.array([SIDE / stretch, SIDE])
    at = np.dstack(
        [(X + roughness * noise(4, 90, 1.7)) / stretch, Y + roughness * noise(4, 90, 1.7)]
    )
    centres = random.random((count, 2)) * box
    distances, nearest = spatial.KDTree(centres, boxsize=box).query(at % box, 2, p=1.4)
    cell = nearest[..., 0]
    offset = (at - centres[cell] + box / 2) % box - box / 2
    tilts, (steps, tones) = random.normal(size=(count, 2)), random.normal(size=(2, count))
    height = (offset * tilts[cell]).sum(axis=2) + steps[cell] * 0.2 * SIDE / count**0.5
    return height, tones[cell], distances[..., 1] - distances[..., 0]


def rock():
    """Blocks that have split into smaller ones here and there, with some of their joints open."""
    height, shade = 1.1 * noise(8, 200, 1.75, stretch=1.6), 0.07 * noise(6, 250, 0.75)
    for count, stretch, roughness, tilt, crack in (
        (46, 2.0, 3.0, 0.24, 2.0),
        (330, 2.6, 2.0, 0.2, 1.1),
        (2600, 2.0, 1.2, 0.2, 0),
    ):
        facets, tones, to_joint = blocks(count, stretch, roughness)
        split = 1 if count < 100 else (0.55 + 0.45 * noise(3, 12)).clip(0.1, 1.2)
        opened = crack * split * (0.5 + 0.7 * noise(5, 24)).clip(0, 1.6)
        joint = np.exp(-((to_joint / (opened + 1e-3)) ** 2)) * opened.clip(0, 1)
        height += tilt * facets * split - opened * np.exp(-to_joint / 4)
        shade += 0.055 * tones * split - 0.42 * joint
    return height, shade - 0.1 * hollows(height, 4).clip(0, 3)


def soil():
    """Crumbs of earth, with stones sunk in it."""
    height, shade = 0.9 * noise(8, 220, 1.3), 0.07 * noise(6, 300, 0.5)
    ground, stony, ragged = blurred(height, 4), noise(4, 14), noise(25, 80)
    for radius in (1.3 * (1 + random.pareto(2.1, 5200))).clip(0, 13):
        y, x = random.integers(SIDE, size=2)
        if stony[y, x] < random.normal():
            continue
        down, across = np.mgrid[-20:21, -20:21]
        near = (y + down) % SIDE, (x + across) % SIDE
        turned = (across + 1j * down) * np.exp(1j * random.uniform(0, np.pi))
        out = np.hypot(turned.real / 1.25, turned.imag * 1.2) / radius + 0.12 * ragged[near]
        stone = ground[y, x] + 0.7 * radius * (1 - out.clip(0) ** 3)
        shows = stone > height[near]
        tone = random.normal(0.16, 0.17) + 0.5 * shade[near]
        shade[near] = np.where(shows, tone, shade[near])
        height[near] = np.where(shows, stone, height[near])
    return height, shade - 0.22 * hollows(height, 2.5).clip(0, 2)


def turf():
    """Blades that lie over each other in tufts, drawn at twice the size and then halved."""
    count, along = 26_000, np.linspace(0, 1, 48)[:, None]
    y, x = random.integers(SIDE, size=(2, count))
    tufts, lean = noise(6, 30), noise(6, 30) + 1j * noise(6, 30)
    heading = np.angle(
        0.5 * lean[y, x] + random.normal(size=count) + 1j * random.normal(size=count)
    )
    heading = heading + along * random.normal(0, 0.5, count)
    path = 2 * (x + 1j * y) + along * random.uniform(12, 40, count) * np.exp(1j * heading)
    rise = (0.2 + along) * (1 + 0.22 * tufts[y, x]) * random.uniform(0.5, 1.2, count)
    order, (height, tone) = rise.argsort(axis=None), np.zeros((2, 2 * SIDE, 2 * SIDE))
    rows, columns = (np.floor(part).astype(int).ravel()[order] for part in (path.imag, path.real))
    wide = (
        (rows[:, None] + (0, 0, 1, 1)) % (2 * SIDE),
        (columns[:, None] + (0, 1, 0, 1)) % (2 * SIDE),
    )
    height[wide] = rise.ravel()[order, None]  # the highest is written last
    tone[wide] = np.broadcast_to(random.normal(size=count), rise.shape).ravel()[order, None]
    height, tone = (a.reshape(SIDE, 2, SIDE, 2).mean(axis=(1, 3)) for a in (height, tone))
    return 1.6 * height, 0.7 * height + 0.1 * tone + 0.03 * tufts


def sand():
    """Ripples that fork and die out, as the wind leaves them."""
    ripples = waves(np.exp(-(((U - 9) / 2.6) ** 2) - ((V - 13) / 2.6) ** 2))
    phase, strength = np.angle(ripples) + 0.22 * noise(10, 70, 1.4), np.tanh(np.abs(ripples))
    crests = strength * (np.sin(phase) + 0.3 * np.sin(2 * phase))
    specks = (random.random(X.shape) < 0.004) * random.normal(-0.15, 0.3, X.shape)
    height = 1.6 * crests + 0.16 * noise(8, 300, 0.9)
    return height, 0.06 * crests + 0.065 * noise(20, 400, 0.1) + 2.5 * blurred(specks, 0.6)


def snow():
    """A crust that the wind has scooped out, with crystals on it."""
    ridges = -np.abs(noise(4, 16, 1.5, stretch=1.8))
    height = 2.4 * ridges + 0.6 * noise(7, 150, 1.9) + 0.09 * noise(60, 300, 0.3)
    return height, 0.03 * noise(30, 400, 0.2) - 0.09 * hollows(height, 9).clip(0, 2)


def square(kind):
    height, shade = globals()[kind]()
    slopes = [(np.roll(height, -1, axis) - np.roll(height, 1, axis)) / 2 for axis in (1, 0)]
    patches = 0 * height
    if kind == "rock":
        patches = 0.17 * noise(5, 200, 1.15) + 0.02 * (blurred(height, 12) - height).clip(-6, 6)
    channels = np.dstack([*(0.5 * np.tanh(slope) for slope in slopes), 0.7 * shade, patches])
    channels -= blurred(channels, (SIDE / 8, SIDE / 8, 0))  # broad blotches would show the repeat
    return np.rint(128 + 255 * channels).clip(0, 255).astype(np.uint8)


if __name__ == "__main__":
    texels = np.vstack([square(kind) for kind in KINDS])
    picture = Image.frombytes("CMYK", (SIDE, len(texels)), texels.tobytes())
    picture.save(Path(__file__).parents[1] / "assets/grain.jpg", quality=72, optimize=True)
