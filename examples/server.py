"""A server with no graphics: a seed is all that its clients need to have the same land."""

import numpy as np

import pygame_terrain as pt

land = pt.generate(513, pt.Noise(ridged=True), pt.ThermalErosion(), seed=2024, cell_size=2)
eyes = land.scatter(4, slope=(0, 15), spacing=200) + np.array([0, 1.8, 0])

for number, eye in enumerate(eyes[1:], 1):
    line = eye - eyes[0]
    hit = land.raycast(eyes[0], line, max_distance=float(np.linalg.norm(line)))
    sight = "in sight" if hit is None else f"behind land {hit.distance:.0f} m away"
    print(f"Player {number} is {sight}")

x, _, z = eyes[0]
cratered = land.apply(pt.Raise(-6), brush=pt.Brush(x, z, radius=12))
print(
    f"The ground under player 0 fell by {land.get_height(x, z) - cratered.get_height(x, z):.1f} m"
)
