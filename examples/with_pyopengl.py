"""A PyOpenGL game with a window of its own making: split screen, and a beacon in the hills."""

import pygame
from OpenGL import GL
from OpenGL.GL import shaders

import pygame_terrain as pt

pygame.display.init()
pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 3)
pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, 3)
pygame.display.gl_set_attribute(pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE)
pygame.display.gl_set_attribute(pygame.GL_DEPTH_SIZE, 24)
pygame.display.set_mode((1280, 720), pygame.OPENGL | pygame.DOUBLEBUF)

VERTEX = """#version 330 core
uniform mat4 matrix;
void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = matrix * vec4(127.0 + 2.0 * corner.x, 90.0 * corner.y, 128.0, 1.0);
}"""
FRAGMENT = """#version 330 core
out vec4 color;
void main() { color = vec4(1.0, 0.2, 0.1, 1.0); }"""
GL.glBindVertexArray(GL.glGenVertexArrays(1))
beacon = shaders.compileProgram(
    shaders.compileShader(VERTEX, GL.GL_VERTEX_SHADER),
    shaders.compileShader(FRAGMENT, GL.GL_FRAGMENT_SHADER),
)
GL.glUseProgram(beacon)  # set once: Terrain leaves the state as it finds it
GL.glEnable(GL.GL_DEPTH_TEST)

terrain = pt.Terrain(pt.Recipe.preset("alpine").generate(size=257, seed=1))
player, watcher = pt.FlyCamera.over(terrain), pt.Camera((60, 110, -60), (128, 20, 128))
clock = pygame.time.Clock()

running = True
while running:
    for event in pygame.event.get():
        player.handle_event(event)
        running &= event.type != pygame.QUIT
    player.update(clock.tick(60) / 1000)

    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    for left, camera in (0, player), (640, watcher):
        GL.glViewport(left, 0, 640, 720)
        terrain.draw(camera)
        view, projection = camera.matrices((640, 720))
        matrix = (projection * view).to_list()
        GL.glUniformMatrix4fv(GL.glGetUniformLocation(beacon, "matrix"), 1, False, matrix)
        GL.glDrawArrays(GL.GL_TRIANGLE_STRIP, 0, 4)
    pygame.display.flip()

terrain.release()
