import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pygame_terrain as pt
from support import assert_same_land, hills, rough

GENERATORS = [
    pt.Fault(200),
    pt.Fault(200, profile="sine"),
    pt.Fault(200, profile="cosine"),
    pt.Circles(200),
    pt.MidpointDisplacement(),
    pt.ParticleDeposition(3000),
    pt.ParticleDeposition(3000, mode="stick"),
    pt.Noise(),
    pt.Noise(ridged=True, warp=0.4),
]


def dice(kind, seed, *shape):
    """The random numbers that a built-in step of that kind is given."""
    drawn = []
    spy = type(kind, (), {"apply": lambda _, h, context: drawn.append(context.random(*shape)) or h})
    pt.generate(2, spy(), seed=seed)
    return drawn[0]


@pytest.mark.parametrize("profile", ["step", "sine", "cosine"])
@pytest.mark.parametrize(
    ("size", "wave"), [((2, 2), 1), ((70, 33), 3), ((9, 130), 16), ((97, 97), 60)]
)
def test_fault_equals_a_loop_over_its_lines(profile, size, wave):
    z, x = np.indices(size[::-1]) - (np.array(size[::-1])[:, None, None] - 1) / 2
    expected, diagonal = np.zeros(x.shape), np.hypot(size[0] - 1, size[1] - 1)
    for (turn, offset), d in zip(dice("Fault", 5, 60, 2), np.linspace(2, 0.5, 60), strict=True):
        s = x * np.cos(2 * np.pi * turn) + z * np.sin(2 * np.pi * turn) - (offset - 0.5) * diagonal
        expected += (
            d
            * {
                "step": np.where(s > 0, 1, -1),
                "sine": np.sin(np.clip(s / wave, -np.pi / 2, np.pi / 2)),
                "cosine": np.cos(np.clip(s / wave, -np.pi, np.pi)),
            }[profile]
        )
    assert_same_land(pt.generate(size, pt.Fault(60, (2, 0.5), profile, wave), seed=5), expected)


@pytest.mark.parametrize("direction", ["up", "down", "both"])
@pytest.mark.parametrize(
    ("size", "diameter"), [((2, 3), (9, 9)), ((80, 45), (3, 60)), ((300, 280), (40, 700))]
)
def test_circles_equal_a_loop_over_the_whole_map(direction, size, diameter):
    (z, x), expected = np.indices(size[::-1]), np.zeros(size[::-1])
    for (across, down, spread, toss), d in zip(
        dice("Circles", 2, 40, 4), np.linspace(3, 1, 40), strict=True
    ):
        width = diameter[0] + spread * (diameter[1] - diameter[0])
        cx, cz = (
            u * (n - 1 + width) - width / 2 for u, n in zip((across, down), size, strict=True)
        )
        p = 2 * np.hypot(x - cx, z - cz) / width
        sign = {"up": 1, "down": -1, "both": 1 if toss < 0.5 else -1}[direction]
        expected += np.where(p <= 1, sign * d * (1 + np.cos(np.pi * p)) / 2, 0)
    assert_same_land(
        pt.generate(size, pt.Circles(40, (3, 1), diameter, direction), seed=2), expected
    )


def test_borders_get_as_many_hills_as_the_middle():
    heights = pt.generate(65, pt.Circles(20_000, 1, 24, "up")).heights
    assert heights[[0, 0, -1, -1], [0, -1, 0, -1]].mean() == pytest.approx(
        heights[20:45, 20:45].mean(), rel=0.1
    )


@pytest.mark.parametrize("step", GENERATORS, ids=repr)
def test_generators_stack_follow_their_seed_and_work_at_any_size(step):
    for size in (2, 2), (3, 40), (50, 21):
        base, alone = rough(*size), pt.generate(size, step, seed=4)
        assert_same_land(base.apply(step, seed=4), base.heights + alone.heights)
    assert alone == pt.generate(size, step, seed=4) != pt.generate(size, step, seed=5)


@pytest.mark.parametrize("size", [65, (400, 150)])
@pytest.mark.parametrize(
    "step",
    [
        *(pt.Fault(profile=p) for p in ("step", "sine", "cosine")),
        pt.Circles(),
        pt.Noise(),
        pt.MidpointDisplacement(),
        pt.ParticleDeposition(),
    ],
    ids=repr,
)
def test_defaults_keep_in_proportion_to_the_map(step, size):
    land = pt.generate(size, step, seed=1)
    assert 0.03 < np.ptp(land.heights) / max(land.extent) < 0.35


def test_a_steps_stream_ignores_steps_of_other_kinds():
    size, fault = (40, 30), pt.Fault(50)
    alone = pt.generate(size, fault, seed=9)
    assert pt.generate(size, pt.Box(), pt.Circles(5, 0), fault, seed=9) == alone
    assert pt.generate(size, pt.Fault(0), fault, seed=9) != alone


def spectrum(step, size=257, seeds=6):
    """Mean power, with each entry's frequency in cycles across the map and its direction."""
    window = np.outer(np.hanning(size), np.hanning(size))
    lands = (pt.generate(size, step, seed=seed).heights for seed in range(seeds))
    power = np.mean([np.abs(np.fft.fft2((h - h.mean()) * window)) ** 2 for h in lands], axis=0)
    f = np.fft.fftfreq(size, 1 / size)
    return power, np.hypot(f, f[:, None]), np.degrees(np.arctan2(f, f[:, None]))


@pytest.mark.parametrize(
    ("step", "hurst"),
    [
        (pt.Fault(), 0.5),
        (pt.MidpointDisplacement(), 1),
        (pt.MidpointDisplacement(roughness=0.7), 0.515),
        (pt.Noise(roughness=0.6), 0.72),
    ],
    ids=repr,
)
def test_fractal_land_has_the_spectrum_of_its_roughness_with_no_excess_on_the_axes(step, hurst):
    power, frequency, angle = spectrum(step)
    band = (frequency > 6) & (frequency < 50)
    slope = np.polyfit(np.log(frequency[band]), np.log(power[band]), 1)[0]
    assert slope == pytest.approx(-2 - 2 * hurst, abs=0.35)
    level, off_axis = power * frequency.clip(1) ** -slope, np.abs((angle + 45) % 90 - 45)
    assert 0.5 < level[band & (off_axis < 5)].mean() / level[band & (off_axis > 20)].mean() < 1.4


@pytest.mark.parametrize("step", [pt.MidpointDisplacement(), pt.Noise(frequency=4)], ids=repr)
def test_no_creases_along_the_coarse_grid(step):
    lands = [pt.generate(129, step, seed=seed).heights for seed in range(12)]
    bend = np.abs(np.diff(lands, 2, axis=2)).mean(axis=(0, 1))
    assert bend[31::32].mean() < 1.2 * bend.mean()


def test_noise_draws_the_same_land_at_any_size():
    small, large = (pt.generate(n, pt.Noise(10, octaves=4, warp=0.3)) for n in (65, 257))
    np.testing.assert_allclose(small.heights, large.heights[::4, ::4], atol=1e-3)


def test_ridged_noise_has_sharper_crests_than_valleys():
    bend = np.diff(pt.generate(257, pt.Noise(ridged=True, octaves=1)).heights, 2)
    assert -bend.min() > 3 * bend.max()


@pytest.mark.parametrize("mode", ["stick", "roll"])
def test_every_particle_lands(mode):
    heights = pt.generate((41, 23), pt.ParticleDeposition(9001, 0.5, mode)).heights
    assert heights.sum() == 4500.5
    steepest = max(np.abs(np.diff(heights, axis=axis)).max() for axis in (0, 1))
    assert (steepest == 0.5) == (mode == "roll")


@given(st.floats(-1e4, 1e4), st.floats(0, 1e4))
def test_normalize_reaches_both_ends(low, span):
    found = rough(9, 5).apply(pt.Normalize(low, low + span)).height_range
    assert found == (np.float32(low), np.float32(low + span))


def test_normalize_of_level_land_and_relief():
    assert pt.generate(4, pt.Normalize(3, 9)).height_range == (3, 3)
    land = rough(11, 5, cell_size=10).apply(pt.Relief(0.2, submerged=0.25))
    assert land.height_range == (-5, 15)


def test_an_island_has_sea_all_round():
    land = hills((90, 60))
    heights = land.apply(pt.Island()).heights
    ring = np.r_[heights[0], heights[-1], heights[:, 0], heights[:, -1]]
    assert (ring == land.heights.min()).all()
    assert heights[30, 45] == pytest.approx(land.heights[30, 45])


def test_terraces_are_level_and_keep_the_order():
    ramp = pt.Heightmap([np.linspace(0, 40, 401)] * 2)
    row = ramp.apply(pt.Terrace(4, sharpness=0.8)).heights[0]
    assert (np.diff(row) >= 0).all()
    assert np.isin(row, [0, 10, 20, 30, 40]).mean() == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("size", [(2, 2), (9, 50), (200, 101)])
def test_resize_keeps_corners_extent_and_planes(apply, size):
    land = rough(31, 21, cell_size=(2, 3), origin=(5, -7))
    resized = apply(land, pt.Resize(size))
    assert (resized.size, resized.origin) == (size, land.origin)
    assert resized.extent == pytest.approx(land.extent)
    corners = np.ix_([0, -1], [0, -1])
    assert_same_land(resized.heights[corners], land.heights[corners], 50)
    plane = pt.Heightmap(np.add.outer(np.linspace(0, 1, 21), np.linspace(8000, 8003, 31)))
    expected = np.add.outer(np.linspace(0, 1, size[1]), np.linspace(8000, 8003, size[0]))
    np.testing.assert_allclose(plane.apply(pt.Resize(size)).heights, expected, atol=0.005)
