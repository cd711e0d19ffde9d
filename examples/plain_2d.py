"""A plain 2D game: the 3D view and the minimap are both Surfaces to blit."""

import pygame

import pygame_terrain as pt

pygame.display.init()
screen = pygame.display.set_mode((800, 450))
land = pt.Recipe.preset("island").generate(size=257, seed=1)
terrain = pt.Terrain(land, offscreen=True, look=pt.Look(palette="tropical", water_level=0))
shaded = pt.shaded_map(land, palette="tropical", water_level=0)
minimap = pygame.transform.smoothscale(shaded, (128, 128))
camera = pt.FlyCamera.over(terrain)
clock = pygame.time.Clock()

running = True
while running:
    for event in pygame.event.get():
        camera.handle_event(event)
        running &= event.type != pygame.QUIT
    camera.update(clock.tick(60) / 1000)

    screen.blit(terrain.render(camera, screen.get_size()), (0, 0))
    screen.blit(minimap, (10, 10))
    pygame.draw.circle(screen, "red", (10 + camera.position.x / 2, 10 + camera.position.z / 2), 4)
    pygame.display.flip()

terrain.release()
