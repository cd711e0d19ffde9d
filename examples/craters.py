"""A character on the land: the arrows or WASD walk, Space jumps, and a click blasts a crater."""

import pygame

import pygame_terrain as pt

SPEED, JUMP, GRAVITY = 14, 13, 30
WAYS = {
    (pygame.KSCAN_W, pygame.KSCAN_UP): (0, -1),
    (pygame.KSCAN_S, pygame.KSCAN_DOWN): (0, 1),
    (pygame.KSCAN_A, pygame.KSCAN_LEFT): (-1, 0),
    (pygame.KSCAN_D, pygame.KSCAN_RIGHT): (1, 0),
}


class Hero(pt.Prop):
    def __init__(self, position: tuple[float, float]) -> None:
        picture = pygame.Surface((16, 32), pygame.SRCALPHA)
        pygame.draw.rect(picture, "firebrick", (1, 11, 14, 21), border_radius=4)
        pygame.draw.circle(picture, "wheat", (8, 6), 6)
        super().__init__(picture, position, size=3)
        self.feet, self.altitude, self.climb = pygame.Vector2(position), 0.0, 0.0

    def update(self, seconds: float) -> None:
        for keys, way in WAYS.items():
            ahead = self.feet + pygame.Vector2(way) * SPEED * seconds
            if held.intersection(keys) and terrain.contains(*ahead):
                self.feet = ahead
        if self.altitude:
            self.climb -= GRAVITY * seconds
        else:
            self.climb = JUMP * (pygame.KSCAN_SPACE in held)
        self.altitude = max(self.altitude + self.climb * seconds, 0)
        x, z = self.feet
        # At (x, z) a Prop stands on the ground, whatever happens to it. With a y, it is free.
        self.position = (
            (x, terrain.get_height(x, z) + self.altitude, z) if self.altitude else (x, z)
        )


class Smoke(pt.Prop):
    picture = pygame.Surface((64, 64), pygame.SRCALPHA)
    for radius in range(32, 0, -1):
        pygame.draw.circle(picture, (220, 210, 200, 255 - 7 * radius), (32, 32), radius)

    def update(self, seconds: float) -> None:
        self.position += (0, 2 * seconds, 0)
        self.size += 8 * seconds
        self.tint = 255, 255, 255, max(0, round(255 - 18 * self.size))
        if self.tint[3] == 0:
            self.kill()


pt.open_window((1280, 720))
land = pt.generate(
    513, pt.Noise(frequency=5, roughness=0.36), pt.Relief(0.1), seed=3, cell_size=0.5
)
# With a fixed height_range, a deep crater does not move the colours of the whole map.
look = pt.Look(palette="meadow", foliage="meadow", height_range=land.height_range)
terrain, hero, clock = pt.Terrain(land, look=look), Hero((128, 128)), pygame.time.Clock()
terrain.props.add(hero)
camera = pt.OrbitCamera(hero, distance=28, heading=0, pitch=22, ground=terrain)
held: set[int] = set()

running = True
while running:
    seconds, size = min(clock.tick(60) / 1000, 0.1), pygame.display.get_window_size()
    for event in pygame.event.get():
        running &= event.type != pygame.QUIT
        if event.type in (pygame.KEYDOWN, pygame.KEYUP):
            (held.add if event.type == pygame.KEYDOWN else held.discard)(event.scancode)
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            hit = terrain.raycast(*camera.ray(event.pos, size))
            if hit is not None:
                x, y, z = hit.point
                terrain.apply(pt.Raise(2), brush=pt.Brush(x, z, 9))  # the rim
                terrain.apply(pt.Raise(-5), brush=pt.Brush(x, z, 5), merge=True)
                terrain.props.add(Smoke(Smoke.picture, (x, y - 2, z), size=3))

    terrain.props.update(seconds)
    camera.update(seconds)
    terrain.draw(camera)
    pygame.display.flip()
