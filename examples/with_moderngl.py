"""A game with its own moderngl drawing and its own matrices: trees go behind the hills."""

import math

import moderngl
import numpy as np
import pygame
from pyglm import glm

import pygame_terrain as pt

pt.open_window((1280, 720))
look = pt.Look(palette="meadow", water_level=0)
terrain = pt.Terrain(pt.Recipe.preset("hills").generate(size=257, seed=2), look=look)

context = moderngl.create_context()
program = context.program(
    """#version 330 core
    uniform mat4 matrix;
    in vec3 corner;
    in vec3 place;
    out float light;
    void main() {
        light = 0.55 - 0.25 * corner.x + 0.1 * corner.y;
        gl_Position = matrix * vec4(place + corner, 1.0);
    }""",
    """#version 330 core
    in float light;
    out vec4 color;
    void main() { color = vec4(vec3(0.2, 0.42, 0.2) * light, 1.0); }""",
)
cone = [(0, 4, 0)] + [(math.cos(a), 0, math.sin(a)) for a in np.linspace(0, math.tau, 9)]
places = terrain.scatter(1200, height=(1, 11), slope=(0, 25), spacing=2.5)
corners, instances = (context.buffer(np.array(points, "f4")) for points in (cone, places))
trees = context.vertex_array(program, [(corners, "3f", "corner"), (instances, "3f/i", "place")])
context.enable(moderngl.DEPTH_TEST)
clock = pygame.time.Clock()

while not any(event.type == pygame.QUIT for event in pygame.event.get()):
    turn, (width, height) = pygame.time.get_ticks() / 9000, pygame.display.get_window_size()
    eye = glm.vec3(128 + 100 * math.sin(turn), 38, 128 + 100 * math.cos(turn))
    view = glm.lookAt(eye, glm.vec3(128, 5, 128), glm.vec3(0, 1, 0))
    projection = glm.perspective(glm.radians(55), width / height, 0.5, 20_000)

    context.viewport = 0, 0, width, height
    context.clear()
    program["matrix"].write(projection * view)  # type: ignore[union-attr]
    trees.render(moderngl.TRIANGLE_FAN, instances=len(places))
    terrain.draw(pt.Camera.from_matrices(view, projection))
    pygame.display.flip()
    clock.tick(60)

terrain.release()
