"""A server with no graphics: it digs, paints and saves, and a client loads the very same land."""

import io
import sys

import numpy as np

import pygame_terrain as pt

land = pt.generate(257, pt.Noise(), pt.Relief(0.08), seed=2024, cell_size=2)
level = pt.Level(land, look=pt.Look(foliage="temperate"))
camp, mine = level.scatter(2, slope=(0, 12), spacing=150)

eye = np.array([0, 1.8, 0])
print("The mine is", "in sight" if level.can_see(camp + eye, mine + eye) else "hidden")

level.road([camp, mine], width=6)
level.apply(pt.Raise(-6), brush=(pit := pt.Brush(mine[0], mine[2], radius=12)))
level.paint("#3a3028", pit, merge=True)
print(f"The ground at the mine fell by {mine[1] - level.get_height(pit.x, pit.z):.1f} m")

for plant in level.plants((camp[0] - 15, camp[2] - 15, 30, 30)):
    if plant.radius > 0:  # trees and rocks, but not grass
        level.remove_plant(plant, merge=True)
level.cut_hole(pt.Brush(pit.x, pit.z, radius=3, hardness=1))  # the shaft

level.save(wire := io.BytesIO())  # any binary file object will do: a socket's, for one
client = pt.Level.load(io.BytesIO(wire.getvalue()))  # or pt.Terrain.load, to draw it

assert client.heightmap == level.heightmap
assert client.get_material(pit.x, pit.z) == level.get_material(pit.x, pit.z)
area = camp[0] - 40, camp[2] - 40, 80, 80
assert client.plants(area) == level.plants(area)
assert client.is_hole(pit.x, pit.z)
assert not {"pygame", "moderngl"} & set(sys.modules)
print(f"The client has the same land, from {wire.tell():,} bytes")
