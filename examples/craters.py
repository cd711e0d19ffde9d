"""A character on the land: the arrows or WASD walk, Space jumps, and a click blasts a crater."""

import pygame

import pygame_terrain as pt

SPEED, JUMP, GRAVITY, HEIGHT = 14, 13, 30, 3
WAYS = {
    (pygame.KSCAN_W, pygame.KSCAN_UP): (0, 0, -1),
    (pygame.KSCAN_S, pygame.KSCAN_DOWN): (0, 0, 1),
    (pygame.KSCAN_A, pygame.KSCAN_LEFT): (-1, 0, 0),
    (pygame.KSCAN_D, pygame.KSCAN_RIGHT): (1, 0, 0),
}

pt.open_window((1280, 720))
land = pt.generate(
    513, pt.Noise(frequency=5, roughness=0.36), pt.Relief(0.1), seed=3, cell_size=0.5
)
# With a fixed height_range, a deep crater does not move the colours of the whole map.
terrain = pt.Terrain(land, look=pt.Look(palette="meadow", height_range=land.height_range))
overlay, clock = pt.Overlay(), pygame.time.Clock()

sprite = pygame.Surface((32, 64), pygame.SRCALPHA)
pygame.draw.rect(sprite, "firebrick", (2, 22, 28, 42), border_radius=9)
pygame.draw.circle(sprite, "wheat", (16, 12), 12)
feet, climb = pygame.Vector3(128, terrain.get_height(128, 128), 128), 0.0
held: set[int] = set()

running = True
while running:
    seconds, size = min(clock.tick(60) / 1000, 0.1), pygame.display.get_window_size()
    eye = feet + pygame.Vector3(0, 14, 26)
    eye.y = max(eye.y, terrain.get_height(eye.x, eye.z) + 6)
    camera = pt.Camera(tuple(eye), (feet.x, feet.y + 5, feet.z))
    for event in pygame.event.get():
        running &= event.type != pygame.QUIT
        if event.type in (pygame.KEYDOWN, pygame.KEYUP):
            (held.add if event.type == pygame.KEYDOWN else held.discard)(event.scancode)
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            hit = terrain.raycast(*camera.ray(event.pos, size))
            if hit is not None:
                x, _, z = hit.point
                terrain.apply(pt.Raise(2), brush=pt.Brush(x, z, 9))  # the rim
                terrain.apply(pt.Raise(-5), brush=pt.Brush(x, z, 5), merge=True)

    standing = feet.y <= terrain.get_height(feet.x, feet.z) + 0.3 and climb <= 0
    for keys, way in WAYS.items():
        ahead = feet + pygame.Vector3(way) * SPEED * seconds
        if held.intersection(keys) and terrain.contains(ahead.x, ahead.z):
            feet = ahead
    climb = JUMP * (pygame.KSCAN_SPACE in held) if standing else climb - GRAVITY * seconds
    ground = terrain.get_height(feet.x, feet.z)
    feet.y = ground if standing and not climb else max(ground, feet.y + climb * seconds)

    terrain.draw(camera)
    base, top = (camera.project((feet.x, feet.y + up, feet.z), size) for up in (0, HEIGHT))
    if base and top:
        figure = pygame.transform.smoothscale_by(sprite, abs(base[1] - top[1]) / 64)
        overlay.draw(figure, figure.get_rect(midbottom=base).topleft)
    pygame.display.flip()
