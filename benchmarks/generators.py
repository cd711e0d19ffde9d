"""The generators beside NumPy loops and FastNoiseLite, their endless forms, and how they grow."""

import tracemalloc
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

import numpy as np
from pyfastnoiselite import pyfastnoiselite as fastnoise

import pygame_terrain as pt
from measuring import Row, Scale, faster, growth, race, seconds


class Recorder:
    """Runs a step, and keeps the random numbers that it drew, for the loop to use too."""

    def __init__(self, step: pt.Step) -> None:
        self._step = step

    def apply(self, heights: np.ndarray, context: pt.StepContext) -> np.ndarray:
        draw = context.random

        def random(*shape: int) -> np.ndarray:
            self.dice = draw(*shape)
            return self.dice

        context.random = random
        return self._step.apply(heights, context)


def fault_loop(side: int, dice: np.ndarray, profile: str) -> np.ndarray:
    heights = np.zeros((side, side), np.float32)
    at, one = np.arange(side, dtype=np.float32) - (side - 1) / 2, np.float32(1)
    for turn, offset in dice.tolist():
        nx, nz = float(np.cos(2 * np.pi * turn)), float(np.sin(2 * np.pi * turn))
        s = at * nx + (at[:, None] * nz - (offset - 0.5) * 2**0.5 * (side - 1))
        if profile == "step":
            heights += np.where(s > 0, one, -one)
        elif profile == "sine":
            heights += np.sin(np.clip(s / 16, -np.pi / 2, np.pi / 2))
        else:
            heights += np.cos(np.clip(s / 16, -np.pi, np.pi))
    return heights


def circles_loop(side: int, dice: np.ndarray, diameter: int) -> np.ndarray:
    heights, at = np.zeros((side, side), np.float32), np.arange(side, dtype=np.float32)
    for across, down, _, toss in dice.tolist():
        x, z = (u * (side - 1 + diameter) - diameter / 2 for u in (across, down))
        p = np.sqrt((at - x) ** 2 + (at[:, None] - z) ** 2) * (2 / diameter)
        heights += np.where(p <= 1, (1 + np.cos(np.pi * p)) * (0.5 if toss < 0.5 else -0.5), 0)
    return heights


def beside_loops(scale: Scale) -> Iterator[Row]:
    side, diameter = scale.side(1024), scale.side(128)
    cases = [
        (
            f"Fault(1000), {profile}",
            pt.Fault(1000, 1, profile, 16),
            partial(fault_loop, profile=profile),
        )
        for profile in ("step", "sine", "cosine")
    ]
    cases += [
        ("Circles(1000)", pt.Circles(1000, 1, diameter), partial(circles_loop, diameter=diameter))
    ]
    for name, step, loop in cases:
        ours = pt.generate(side, recorder := Recorder(step)).heights
        theirs = loop(side, recorder.dice)
        # In float32 the loop puts a few samples on the wrong side of a line.
        assert np.percentile(np.abs(ours - theirs), 99.9) < 1e-4 * np.abs(theirs).max(), name
        times = race(
            1 + scale.rounds // 4,
            partial(pt.generate, side, step),
            partial(loop, side, recorder.dice),
        )
        yield faster(name, times[0], "a NumPy loop", times[1])


def beside_fastnoise(scale: Scale) -> Iterator[Row]:
    side, peer = scale.side(1024), fastnoise.FastNoiseLite()
    peer.noise_type = fastnoise.NoiseType.NoiseType_Perlin
    peer.fractal_type, peer.fractal_octaves = fastnoise.FractalType.FractalType_FBm, 8
    peer.frequency = pt.Noise().frequency / (side - 1)
    places = np.indices((side, side), np.float32).reshape(2, -1)
    ours, theirs = race(
        scale.rounds,
        partial(pt.generate, side, pt.Noise(octaves=8)),
        partial(peer.gen_from_coords, places),
    )
    yield faster("Noise(octaves=8)", ours, "pyfastnoiselite", theirs)


def worlds(scale: Scale) -> Iterator[Row]:
    side, seeds = scale.side(2048) + 1, count()  # a new seed finds nothing in the cache

    def region(steps: Sequence[pt.Step]) -> pt.Heightmap:
        return pt.World(*steps, seed=next(seeds), span=scale.side(1024)).region((0, 0), side)

    cases = {
        "Fault, Circles, Box(passes=3)": [pt.Fault(), pt.Circles(), pt.Box(passes=3)],
        "Fault": [pt.Fault()],
        "Noise": [pt.Noise()],
        "MidpointDisplacement": [pt.MidpointDisplacement()],
        "the fault preset": pt.Recipe.preset("fault").steps,
    }
    for name, steps in cases.items():
        rounds = 1 + scale.rounds // 4
        endless, finite = race(rounds, partial(region, steps), partial(pt.generate, side, *steps))
        yield faster(f"World.region of {side}, cold: {name}", endless, "generate", finite)
    steps = pt.Recipe.preset("hills").steps  # erosion is too slow to repeat
    endless, finite = seconds(partial(region, steps)), seconds(partial(pt.generate, side, *steps))
    yield faster(f"World.region of {side}, cold: the hills preset", endless, "generate", finite)

    fresh = worn = pt.World(pt.Noise())
    for number in range(scale.side(4096)):
        worn = worn.apply(pt.Raise(), brush=pt.Brush(number % 64 * 16, number // 64 * 16, 16))
    dabs = (partial(world.apply, pt.Raise(), brush=pt.Brush(90, 90, 16)) for world in (worn, fresh))
    late, first = race(scale.rounds, *dabs)
    yield growth(f"a dab on a World after {scale.side(4096):,}", late, "the first", first)


def large_maps(scale: Scale) -> Iterator[Row]:
    small, large = scale.side(1024) + 1, scale.side(4096) + 1
    cases = {
        "Fault, Circles, Box(passes=50)": [pt.Fault(), pt.Circles(), pt.Box(passes=50)],
        "Noise, SmartBlur, Band": [pt.Noise(), pt.SmartBlur(), pt.Band()],
        "MidpointDisplacement, ThermalErosion": [pt.MidpointDisplacement(), pt.ThermalErosion()],
        "ParticleDeposition, HydraulicErosion": [pt.ParticleDeposition(), pt.HydraulicErosion()],
    }
    for name, steps in cases.items():
        (quick,) = race(1, partial(pt.generate, small, *steps))
        slow = seconds(partial(pt.generate, large, *steps))
        yield growth(f"{name} at {large}", slow, f"at {small}", quick)
        tracemalloc.start()
        own = pt.generate(large, *steps).heights.nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield Row(
            "... its peak memory",
            f"{peak / 1e6:.0f} MB",
            "the map",
            f"{own / 1e6:.0f} MB",
            f"{peak / own:.2g}x",
        )
    land = pt.generate(scale.side(512) + 1, pt.Noise())
    (time,) = race(1, partial(land.apply, pt.HydraulicErosion()))
    yield Row(f"HydraulicErosion at {land.size[0]}", f"{time:.2g} s", "", "", "")
