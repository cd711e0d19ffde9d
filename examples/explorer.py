"""Walk and swim through an endless world. Give an animated glTF file to play as that figure."""

import json
import math
import random
import sys
from pathlib import Path

import pygame
from pygame import Vector2, Vector3

import pygame_terrain as pt

HELP = "WASD walks, E fells a tree, F lights a fire, T hurries time, F5 saves and F9 loads"
LEVEL, STATE = Path("explorer-save.npz"), Path("explorer-save.json")
NORTH, HEIGHT, GIRTH, CHIN = Vector2(0, -1), 1.8, 0.3, 1.35
WALK, SWIM, HOUR = 6, 3, 15  # metres a second, and the seconds in an hour of the game's day
FORWARD = {pygame.KSCAN_W: 1, pygame.KSCAN_S: -0.5}
TURN = {pygame.KSCAN_D: 1, pygame.KSCAN_A: -1}


def figure(swing: float) -> pt.Model:
    """Made of boxes, with its limbs swung by so many degrees."""
    model = pt.Model.box((0.46, 0.62, 0.26), color="firebrick").moved(y=1.16)
    model += pt.Model.box((0.34, 0.44, 0.2), color="olive").moved(0, 1.2, -0.22)
    model += pt.Model.sphere(0.15, color="tan").moved(y=1.65)
    leg = pt.Model.box((0.18, 0.86, 0.2), color="gray25").moved(y=-0.43)
    arm = pt.Model.box((0.12, 0.6, 0.14), color="firebrick").moved(y=-0.3)
    for side in -1, 1:
        model += leg.turned(pitch=side * swing).moved(0.12 * side, 0.86, 0)
        model += arm.turned(pitch=-side * swing).moved(0.3 * side, 1.44, 0)
    return model


STRIDE = [figure(30 * math.sin(math.tau * step / 16)) for step in range(16)]
LOADED = pt.Model.load(sys.argv[1]) if sys.argv[1:] else None


def pose(seconds: float) -> pt.Model:
    """The walker's shape, after walking for so long."""
    if LOADED is None:
        return STRIDE[int(24 * seconds) % len(STRIDE)]
    clips = sorted(LOADED.animations, key=lambda name: "walk" not in name.lower())
    return LOADED.posed(clips[0], seconds) if clips else LOADED


class Fire(pt.Light):
    flame = pt.Model.cone(0.3, 0.8, color="orange")

    def __init__(self, place: Vector2) -> None:
        super().__init__(place, "#ffa050", radius=14)
        self.prop = pt.Prop(self.flame, place, lit=False)

    def update(self) -> None:
        self.radius, self.prop.size = random.uniform(13, 14), random.uniform(0.7, 0.9)


class Game:
    def __init__(
        self, terrain: pt.Terrain, place: Vector2, hour: float, wood: int, fires: list[Vector2]
    ) -> None:
        self.terrain, self.place, self.hour, self.wood = terrain, Vector2(place), hour, wood
        self.walker = pt.Prop(pose(0), self.place, size=HEIGHT)
        self.lantern = pt.Light(self.place, "#806848", radius=6)
        self.camera = pt.OrbitCamera(self.walker, distance=8, pitch=12, ground=terrain)
        self.walked, self.fires, self.message = 0.0, [Fire(each) for each in fires], HELP
        terrain.props.add(self.walker, self.lantern, ((fire, fire.prop) for fire in self.fires))

    def near(self, reach: float) -> list[tuple[Vector2, pt.Plant]]:
        """Each trunk and rock that is within reach of the walker, with its place."""
        plants = self.terrain.plants((self.place.x - 4, self.place.y - 4, 8, 8))
        found = [(Vector3(*plant.point).xz, plant) for plant in plants if plant.radius]
        return [
            (at, plant) for at, plant in found if at.distance_to(self.place) < plant.radius + reach
        ]

    def update(self, forward: float, turn: float, seconds: float) -> None:
        terrain, walker = self.terrain, self.walker
        floating = terrain.get_water_level(*self.place) - CHIN  # NaN on dry land
        swimming = floating > terrain.get_height(*self.place)
        walker.heading += 140 * turn * seconds
        self.place += (
            NORTH.rotate(walker.heading) * forward * (SWIM if swimming else WALK) * seconds
        )
        self.place += Vector2(*terrain.get_flow(*self.place)) * (1 if swimming else 0.3) * seconds
        for trunk, plant in self.near(GIRTH):  # slide round it
            self.place = trunk + NORTH.rotate(NORTH.angle_to(self.place - trunk)) * (
                plant.radius + GIRTH
            )
        x, z = self.place
        y = floating if swimming else terrain.get_height(x, z)
        self.walked = self.walked + forward * seconds if forward else 0
        walker.position, walker.shape = (x, y, z), pose(self.walked)

        self.hour = (self.hour + seconds / HOUR) % 24
        terrain.look.sun_azimuth = 15 * self.hour
        terrain.look.sun_elevation = -50 * math.cos(math.tau * self.hour / 24)
        self.lantern.position = x, y + 2.2, z
        self.lantern.radius = min(max(-terrain.look.sun_elevation, 0), 6)
        for fire in self.fires:
            fire.update()
        self.camera.update(seconds)

    def fell(self) -> None:
        trees = [plant for _, plant in self.near(2) if plant.height > 3]
        self.message = "Timber!" if trees else "Stand closer to a tree"
        if trees:
            self.terrain.remove_plant(trees[0])
            self.wood += 1

    def light_fire(self) -> None:
        place = self.place + NORTH.rotate(self.walker.heading) * 1.5
        if not self.wood or not math.isnan(self.terrain.get_water_level(*place)):
            self.message = "A fire needs wood and dry land"
            return
        self.wood -= 1
        self.fires.append(fire := Fire(place))
        self.terrain.props.add(fire, fire.prop)
        self.terrain.paint("#302820", pt.Brush(*place, 1.2, hardness=0.5))

    def save(self) -> None:
        self.terrain.save(LEVEL)  # the World, its Look, the felled trees and the ashes
        fires = [list(fire.position) for fire in self.fires]
        STATE.write_text(json.dumps([list(self.place), self.hour, self.wood, fires]))
        self.message = f"Saved as {LEVEL}"

    def hud(self) -> pygame.Surface:
        hud = pygame.Surface((700, 56), pygame.SRCALPHA)
        hud.fill("#00000090")
        ground = self.terrain.get_material(*self.place).name or "ash"
        status = (
            f"{int(self.hour):02}:{int(self.hour % 1 * 60):02}   Wood: {self.wood}   On {ground}"
        )
        hud.blit(font.render(status, True, "white"), (10, 8))
        hud.blit(font.render(self.message, True, "white"), (10, 31))
        return hud


def riverbank(level: pt.Level) -> Vector2:
    """The first flat clearing by a river in the temperate woods, searching out from the origin."""
    for step in range(100_000):
        place = NORTH.rotate(137.5 * step) * 8 * math.sqrt(step)
        if level.get_biome(*place) is None and (current := Vector2(*level.get_flow(*place))):
            bank = place + current.normalize().rotate(90) * 10
            if math.isnan(level.get_water_level(*bank)) and level.get_slope(*bank) < 12:
                plants = level.plants((bank.x - 6, bank.y - 3, 12, 14))  # the camera is south of it
                if all(plant.height < 3 for plant in plants):
                    return bank
    return Vector2()


pt.open_window((960, 540), title="Explorer")
pygame.font.init()
font, overlay, clock = pygame.font.Font(None, 24), pt.Overlay(), pygame.time.Clock()
recipe = pt.Recipe.preset("frontier")
level = pt.Level(recipe.world(), look=recipe.look())
game = Game(pt.Terrain(level), riverbank(level), hour=15, wood=0, fires=[])
held: set[int] = set()

running = True
while running:
    seconds = min(clock.tick(60) / 1000, 0.1)
    for event in pygame.event.get():
        running &= event.type != pygame.QUIT
        game.camera.handle_event(event)
        if event.type == pygame.KEYUP:
            held.discard(event.scancode)
        elif event.type == pygame.KEYDOWN:
            held.add(event.scancode)
            if event.key == pygame.K_e:
                game.fell()
            elif event.key == pygame.K_f:
                game.light_fire()
            elif event.key == pygame.K_t:
                game.hour += 2
            elif event.key == pygame.K_F5:
                game.save()
            elif event.key == pygame.K_F9 and STATE.exists():
                game.terrain.release()
                game = Game(pt.Terrain.load(LEVEL), *json.loads(STATE.read_text()))

    forward, turn = (sum(keys.get(key, 0) for key in held) for keys in (FORWARD, TURN))
    game.update(forward, turn, seconds)
    game.terrain.draw(game.camera)
    overlay.draw(game.hud(), (10, pygame.display.get_window_size()[1] - 66))
    pygame.display.flip()
