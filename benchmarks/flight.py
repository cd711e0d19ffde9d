"""The map, the flight and the measure of shape that both renderers are put through."""

import math

import numpy as np

import pygame_terrain as pt

FOV, NEAR, FAR = 60, 1.0, 8000.0
WIDTH = 1024  # world units across, at any number of samples
STEPS = pt.Noise(ridged=True, warp=0.3, octaves=8), pt.Normalize(0, 0.15 * WIDTH)
Pose = tuple[tuple[float, float, float], tuple[float, float, float]]


def land(size: int) -> pt.Heightmap:
    """The same mountains at any size."""
    return pt.generate(size, *STEPS, seed=3, cell_size=WIDTH / (size - 1))


def poses(ground: pt.Heightmap, count: int) -> list[Pose]:
    """Once round the map, looking across it, from 15 to 135 units above the ground."""
    result = []
    for turn in np.linspace(0, math.tau, count, endpoint=False).tolist():
        x, z = WIDTH * (0.5 + 0.36 * math.cos(turn)), WIDTH * (0.5 + 0.36 * math.sin(turn))
        y = ground.get_height(x, z) + 75 + 60 * math.sin(2 * turn)
        ahead = math.cos(turn + 2.7), -0.25, math.sin(turn + 2.7)
        result.append(((x, y, z), (x + ahead[0], y + ahead[1], z + ahead[2])))
    return result


def camera(pose: Pose) -> pt.Camera:
    return pt.Camera(*pose, fov=FOV, near=NEAR, far=FAR)


def shape_errors(ground: pt.Heightmap, pose: Pose, depth: np.ndarray) -> np.ndarray:
    """For each drawn pixel of a depth buffer: how many pixels it is above or below the land."""
    height, width = depth.shape
    rows, columns = (depth < 1).nonzero()
    x, y = (columns + 0.5) / width * 2 - 1, (rows + 0.5) / height * 2 - 1
    view, projection = (np.array(m, float) for m in camera(pose).matrices((width, height)))
    clip = np.array([x, y, depth[rows, columns].astype(float) * 2 - 1, np.ones_like(x)])
    world = np.linalg.solve(projection @ view, clip)
    (x, y, z), distance = world[:3] / world[3], 1 / world[3]
    pixel = distance * 2 * math.tan(math.radians(FOV / 2)) / height
    return (np.abs(y - ground.get_height(x, z)) / pixel)[ground.contains(x, z)]
