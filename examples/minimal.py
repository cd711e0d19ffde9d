"""The least that flies: WASD and the mouse move, B smooths, N makes new land."""

import random

import pygame

import pygame_terrain as pt

pt.open_window((1280, 720))
steps = pt.Fault(), pt.Circles(), pt.Box(passes=2)
terrain = pt.Terrain(pt.generate(513, *steps, seed=7))
camera = pt.FlyCamera.over(terrain)
clock = pygame.time.Clock()

while True:
    for event in pygame.event.get():
        camera.handle_event(event)
        if event.type == pygame.QUIT:
            raise SystemExit
        if event.type == pygame.KEYDOWN and event.key == pygame.K_b:
            terrain.apply(pt.Box(passes=5))
        if event.type == pygame.KEYDOWN and event.key == pygame.K_n:
            terrain.regenerate(*steps, seed=random.randrange(1000))
    camera.update(clock.tick(60) / 1000)
    terrain.draw(camera)
    pygame.display.flip()
