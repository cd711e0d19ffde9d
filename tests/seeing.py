"""Ways to look at what a Terrain draws."""

import numpy as np
from pyglm import glm

import pygame_terrain as pt
from pygame_terrain.gpu import gl
from pygame_terrain.render.quality import QUALITIES
from support import flat, pixels

BARE = {"sky": False, "haze": 0}


def from_above(terrain, zoom=1):
    """RGB with `zoom` pixels to a sample, north up."""
    (width, depth), (cell_x, cell_z) = terrain.size, terrain.cell_size
    middle = glm.vec3(terrain.extent[0] / 2, 0, terrain.extent[1] / 2)
    view = glm.lookAt(middle + glm.vec3(0, 2000, 0), middle, glm.vec3(0, 0, -1))
    x, z = width * cell_x / 2, depth * cell_z / 2
    camera = pt.Camera.from_matrices(view, glm.ortho(-x, x, -z, z, 1, 4000))
    return pixels(terrain.render(camera, (width * zoom, depth * zoom)))[..., :3]


def flight(land, count):
    (west, north), (across, down) = land.origin, land.extent
    for n, turn in enumerate(np.linspace(0, 6.28, count, endpoint=False)):
        x, z = west + across * (0.5 + 0.3 * np.cos(turn)), north + down * (0.5 + 0.3 * np.sin(turn))
        y = land.get_height(x, z) + across * (0.004, 0.03, 0.15)[n % 3]
        yield pt.Camera(
            (x, y, z), np.add((x, y, z), (-np.cos(turn), -0.3, -np.sin(turn))), near=across / 3000
        )


def world_points(terrain, camera, size):
    """Draws, and returns the drawn pixels' places in the world, from the depth buffer."""
    terrain.render(camera, size)
    depth, f = np.empty(size[::-1], np.float32), terrain._context.device.gl

    def read():
        canvas = terrain._scene._canvases.get(size, QUALITIES[terrain.quality].samples)
        f.BindFramebuffer(gl.READ_FRAMEBUFFER, canvas._drawn)
        f.ReadPixels(0, 0, *size, gl.DEPTH_COMPONENT, gl.FLOAT, depth.ctypes.data)

    terrain._context.call(read)
    rows, columns = (depth < 1).nonzero()
    clip = [
        (columns + 0.5) / size[0] * 2 - 1,
        1 - (rows + 0.5) / size[1] * 2,
        depth[rows, columns] * 2.0 - 1,
        np.ones(len(rows)),
    ]
    view, projection = camera._matrices(size)
    eye_space = np.linalg.solve(projection, clip)
    return (np.linalg.inv(view) @ (eye_space / eye_space[3]))[:3], 1 / eye_space[3]


def looking_down(middle, half_width, half_depth=None, back=2000):
    """An orthographic camera over (x, z), north up, in double precision."""
    x, z, half_depth = *middle, half_depth or half_width
    view = glm.lookAt(glm.dvec3(x, back, z), glm.dvec3(x, 0, z), glm.dvec3(0, 0, -1))
    lens = glm.ortho(-half_width, half_width, -half_depth, half_depth, 1, 2 * back)
    return pt.Camera.from_matrices(view, lens)


def rolled_by(camera, degrees, size):
    """The same camera, with its picture turned anticlockwise."""
    view, projection = camera.matrices(size)
    return pt.Camera.from_matrices(glm.rotate(glm.radians(degrees), (0, 0, 1)) * view, projection)


def seen(terrain, camera, size=(160, 90)):
    return pixels(terrain.render(camera, size))


def lone_plant(shape, size, *, cell_size=1.0):
    """A Foliage, a level map of 33 x 33 with just one of its plants, and that plant's (x, z)."""
    foliage = pt.Foliage(shape, spacing=40 * size, size=size, clump=0)
    x, _, z = foliage.points(flat(2, 2, cell_size=200 * size))[0]
    origin = x - 16 * cell_size, z - 16 * cell_size
    return foliage, flat(33, 33, cell_size=cell_size, origin=origin), (x, z)
