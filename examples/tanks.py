"""Tanks in an endless forest. WASD drives, a click fires, F5 saves and F9 loads."""

import json
import math
import random
from pathlib import Path

import pygame
from pygame import Vector2, Vector3

import pygame_terrain as pt

NORTH, DRY = Vector2(0, -1), (0, math.inf)  # DRY is the heights above the water
SHELL_SPEED, BLAST, GUN_RANGE, MAP_SPAN, MAP_PIXELS = 70, 6, 55, 300, 150
CAMP = Vector2(-215, 90)
LEVEL, STATE = Path("tanks-save.npz"), Path("tanks-save.json")
THROTTLE = {pygame.KSCAN_W: 1, pygame.KSCAN_S: -0.6}
STEERING = {pygame.KSCAN_D: 1, pygame.KSCAN_A: -1}

MUD, SOOT = pt.Material("#77683f", mottle=0.8), pt.Material("#40342a", mottle=1)
TRACK = pt.Model.box((0.8, 0.9, 4.8), color="gray25")
HULL = pt.Model.box((2.6, 0.8, 4.2)).moved(y=0.4) + TRACK.moved(x=-1.4) + TRACK.moved(x=1.4)
BARREL = pt.Model.cylinder(0.16, 3, color="gray50").turned(pitch=90).moved(z=2)
TURRET = pt.Model.cylinder(1.1, 0.8, sides=8) + BARREL


class Puff(pt.Prop):
    """A ball of fire that swells, rises and turns to smoke."""

    picture = pygame.Surface((128, 128), pygame.SRCALPHA)
    for radius in range(64, 0, -1):
        pygame.draw.circle(picture, (255, 255, 255, 3 * (64 - radius)), (64, 64), radius)

    def __init__(self, point: Vector3, size: float) -> None:
        super().__init__(self.picture, point - (0, size / 2, 0), size=size, lit=False)
        self.age, self.drift = 0.0, Vector3([random.gauss(0, size) for _ in "xyz"])
        self.tint = self.flame = pygame.Color(random.choice(["gold", "orange", "tomato", "gray9"]))

    def update(self, seconds: float) -> None:
        self.age += seconds
        self.position += (self.drift + Vector3(0, 2, 0)) * seconds
        self.size += 3 * seconds
        self.tint = self.flame.lerp("#50505000", min(self.age, 1))
        if self.age > 1:
            self.kill()


class Shell(pt.Prop):
    ball = pt.Model.sphere(0.35, color="yellow")

    def __init__(self, gunner: "Tank", target: Vector3) -> None:
        super().__init__(self.ball, gunner.gun.position, lit=False)
        self.gunner, self.start, self.target, self.share = gunner, self.position.copy(), target, 0.0

    def update(self, seconds: float) -> None:
        reach = max(self.start.distance_to(self.target), 1)
        self.share = min(self.share + SHELL_SPEED * seconds / reach, 1)
        self.position = self.start.lerp(self.target, self.share)
        self.position.y += reach * self.share * (1 - self.share) / 3  # an arc
        if self.share == 1:
            self.kill()
            game.explode(self.target, self.gunner)


class Tank(pt.Prop):
    color, speed, reload_time, damage, spread = "#e0c080", 16, 0.5, 50, 0

    def __init__(self, position: Vector2, heading: float = 0, health: float = 100) -> None:
        super().__init__(HULL, position, heading=heading, align=True, tint=self.color)
        self.gun = pt.Prop(TURRET, (0, 0, 0), heading=heading, align=True, tint=self.color)
        self.health, self.reloading = health, 0.0

    def update(self, seconds: float) -> None:
        self.reloading = max(self.reloading - seconds, 0)
        x, z = self.position
        self.gun.position = x, game.terrain.get_height(x, z), z
        self.gun.position += Vector3(*game.terrain.get_normal(x, z)) * 1.2

    def drive(self, throttle: float, steering: float, seconds: float) -> None:
        self.heading += 100 * steering * seconds
        way = NORTH.rotate(self.heading) * throttle
        downhill = way.dot(Vector3(*game.terrain.get_normal(*self.position)).xz)
        ahead = self.position + way * self.speed * (1 + downhill) * seconds
        if game.terrain.get_height(*ahead) > min(-1, game.terrain.get_height(*self.position)):
            self.position = ahead  # anywhere but deeper into deep water
        if throttle:  # paint clears the foliage, so the tank crushes a lane through the woods
            game.terrain.paint(MUD, pt.Brush(*self.position, 3, 0.6, hardness=0.6))

    def aim(self, target: Vector3, fire: bool) -> None:
        muzzle = self.gun.position
        self.gun.heading = NORTH.angle_to((target - muzzle).xz)
        if fire and not self.reloading:
            self.reloading = self.reload_time
            miss = Vector3(random.gauss(0, self.spread), 0, random.gauss(0, self.spread))
            target = muzzle.move_towards(target + miss, 2 * GUN_RANGE)
            game.terrain.props.add(Shell(self, target))


class Enemy(Tank):
    color, speed, reload_time, damage, spread = "#e03828", 10, 2.5, 10, 4
    route: tuple[Vector2, ...] = ()
    route_age = math.inf

    def update(self, seconds: float) -> None:
        super().update(seconds)
        self.route_age += seconds
        prey, away = game.player.gun.position, self.position.distance_to(game.player.position)
        attacking = away < GUN_RANGE and game.terrain.can_see(self.gun.position, prey)
        self.aim(prey, attacking)
        if away > MAP_SPAN / 2:
            game.terrain.props.remove(self, self.gun)
        elif self.route_age > 3:
            # The leeway lets a tank out of a crater, and max_length keeps the search short.
            path = game.terrain.find_path(
                self.position, prey, height=DRY, leeway=BLAST, max_length=MAP_SPAN
            )
            self.route = () if path is None else tuple(Vector2(x, z) for x, _, z in path[1:])
            self.route_age = random.random()
        elif self.route and not (attacking and away < GUN_RANGE / 2):
            turn = NORTH.angle_to(self.route[0] - self.position) - self.heading
            self.heading += math.remainder(turn, 360) * 5 * seconds
            self.position = self.position.move_towards(self.route[0], self.speed * seconds)
            if self.position == self.route[0]:
                self.route = self.route[1:]


class Game:
    def __init__(self, terrain: pt.Terrain, tanks: list[Tank], score: int = 0) -> None:
        self.terrain, self.tanks, self.player, self.score = terrain, tanks, tanks[0], score
        self.camera = pt.OrbitCamera(self.player, distance=22, pitch=12, ground=terrain)
        self.message = "WASD drives, a click fires, F5 saves and F9 loads"
        terrain.props.add((tank, tank.gun) for tank in tanks)

    def update(self, seconds: float) -> None:
        self.tanks = [tank for tank in self.tanks if tank.alive()]
        spot = self.player.position + NORTH.rotate(random.gauss(self.player.heading, 50)) * 120
        if len(self.tanks) < 4 + self.score // 4 and self.terrain.get_height(*spot) > 0:
            self.tanks.append(enemy := Enemy(spot))
            self.terrain.props.add(enemy, enemy.gun)
        self.terrain.props.update(seconds)
        self.camera.update(seconds)

    def explode(self, point: Vector3, gunner: Tank) -> None:
        x, y, z = point
        self.terrain.props.add(Puff(point, random.uniform(2, 4)) for _ in range(10))
        if y < self.terrain.get_height(x, z) + 3:
            self.terrain.apply(pt.Raise(0.8), brush=pt.Brush(x, z, BLAST))  # the rim
            self.terrain.apply(pt.Raise(-2), brush=pt.Brush(x, z, 0.6 * BLAST))
            self.terrain.paint(SOOT, pt.Brush(x, z, BLAST, hardness=0.3))
        for tank in self.tanks:
            if tank.color != gunner.color and tank.gun.position.distance_to(point) < BLAST:
                tank.health -= gunner.damage
                if tank.health <= 0 and tank is self.player:
                    self.message = f"Knocked out, with a score of {self.score}. Try again!"
                    tank.health, self.score = 100, 0
                elif tank.health <= 0 and tank.alive():
                    self.terrain.props.add(Puff(tank.gun.position, 5) for _ in range(8))
                    self.terrain.props.remove(tank, tank.gun)
                    self.score += 1

    def save(self) -> None:
        self.terrain.save(LEVEL)  # the World, its craters, their scorch marks and the Look
        rows = [(list(tank.position), tank.heading, tank.health) for tank in self.tanks]
        STATE.write_text(json.dumps([self.score, *rows]))
        self.message = f"Saved as {LEVEL}"

    @classmethod
    def load(cls) -> "Game":
        score, player, *enemies = json.loads(STATE.read_text())
        return cls(pt.Terrain.load(LEVEL), [Tank(*player), *(Enemy(*e) for e in enemies)], score)

    def hud(self) -> pygame.Surface:
        hud = pygame.Surface((600, MAP_PIXELS), pygame.SRCALPHA)
        corner = self.player.position - Vector2(MAP_SPAN / 2)
        area = (*corner, MAP_SPAN, MAP_SPAN)
        hud.blit(pt.shaded_map(self.terrain, area=area, size=(MAP_PIXELS, MAP_PIXELS)), (0, 0))
        for tank in self.tanks:
            dot = (tank.position - corner) * MAP_PIXELS / MAP_SPAN
            pygame.draw.circle(hud, tank.color, dot, 4)
            pygame.draw.line(hud, tank.color, dot, dot + NORTH.rotate(tank.heading) * 9, 2)
        hud.fill("#000000a0", (160, 90, 440, 60))
        hud.fill("limegreen", (170, 100, 2 * self.player.health, 14))
        hud.blit(font.render(f"Score: {self.score}", True, "white"), (385, 100))
        hud.blit(font.render(self.message, True, "white"), (170, 125))
        return hud


pt.open_window((960, 540), title="Tanks")
pygame.font.init()
font, overlay, clock = pygame.font.Font(None, 24), pt.Overlay(), pygame.time.Clock()
hills = pt.Noise(frequency=6, roughness=0.36, warp=0.3), pt.Relief(0.05, submerged=0.33)
peaks = pt.Where(pt.Noise(70, ridged=True), pt.Raise(60), mask=pt.Noise(frequency=0.7, octaves=2))
look = pt.Look(water_level=0, foliage="temperate", height_range=(0, 110))
game = Game(pt.Terrain(pt.World(*hills, peaks, seed=5), look=look), [Tank(CAMP)])
game.terrain.paint(MUD, pt.Brush(*CAMP, 7))
held: set[int] = set()

running = True
while running:
    seconds, size, fire = min(clock.tick(60) / 1000, 0.1), pygame.display.get_window_size(), False
    for event in pygame.event.get():
        running &= event.type != pygame.QUIT
        fire |= event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT
        game.camera.handle_event(event)
        if event.type == pygame.KEYUP:
            held.discard(event.scancode)
        elif event.type == pygame.KEYDOWN:
            held.add(event.scancode)
            if event.key == pygame.K_F5:
                game.save()
            elif event.key == pygame.K_F9 and STATE.exists():
                game.terrain.release()
                game = Game.load()

    throttle, steering = (sum(keys.get(key, 0) for key in held) for keys in (THROTTLE, STEERING))
    game.player.drive(throttle, steering, seconds)
    game.update(seconds)
    eye, direction = game.camera.ray(pygame.mouse.get_pos(), size)
    seen = game.terrain.pick(eye, direction, max_distance=MAP_SPAN)
    game.player.aim(Vector3(*(seen.point if seen else eye + MAP_SPAN * direction)), fire)
    game.terrain.draw(game.camera)
    overlay.draw(game.hud(), (10, size[1] - MAP_PIXELS - 10))
    pygame.display.flip()
