"""Keep a physics engine's heightfield in step with the land. It needs `pip install pybullet`."""

import numpy as np
import pybullet as bullet

import pygame_terrain as pt

level = pt.Level(pt.generate(65, pt.Noise(), pt.Relief(0.05), seed=1, cell_size=2))
bullet.connect(bullet.DIRECT)
bullet.setGravity(0, -9.8, 0)


def make_ground() -> int:
    """Bullet's heightfield has Z up and is centred on its bounds, so it is turned and moved."""
    land = level.heightmap
    rows, columns = land.heights.shape
    shape = bullet.createCollisionShape(
        bullet.GEOM_HEIGHTFIELD,
        meshScale=(*land.cell_size, 1),
        heightfieldData=land.heights[::-1].ravel().tolist(),
        numHeightfieldRows=columns,
        numHeightfieldColumns=rows,
    )
    x, z = np.add(land.origin, np.divide(land.extent, 2))
    y_up = bullet.getQuaternionFromEuler((-np.pi / 2, 0, 0))
    return bullet.createMultiBody(0, shape, -1, (x, np.mean(land.height_range), z), y_up)


def follow(change: pt.Change) -> None:
    global ground
    if change.heights:  # paint moves nothing
        bullet.removeBody(ground)
        ground = make_ground()


ground, level.on_change = make_ground(), follow
level.apply(pt.Raise(-10), brush=pt.Brush(64, 64, radius=20))

places = level.scatter(200, area=(40, 40, 48, 48))
hits = bullet.rayTestBatch(places + np.array([0, 50, 0]), places - np.array([0, 50, 0]))
error = np.abs([hit[3] for hit in hits] - places).max()
print(f"Bullet's ground is within {error:.1e} of ours")
assert error < 1e-3

sphere = bullet.createCollisionShape(bullet.GEOM_SPHERE, radius=1)
ball = bullet.createMultiBody(1, sphere, -1, (72, level.get_height(72, 64) + 3, 64))
for _ in range(30 * 240):
    bullet.stepSimulation()
(x, y, z), quaternion = bullet.getBasePositionAndOrientation(ball)  # for Prop.turn_to
print(f"The ball has rolled into the crater, {y - level.get_height(x, z):.2f} above the ground")
assert np.hypot(x - 64, z - 64) < 8
