"""Settlers in a plain 2D window: find the gold in the fog, and shape the land to get there."""

import math

import pygame
from pygame import Vector2

import pygame_terrain as pt

TOOLS = {
    "Command": "Click or drag to pick settlers, then send them to find gold. WASD, Q and E look",
    "Road": "Click both ends of a road. Settlers run on roads",
    "Raise": "Hold the button to raise a hill",
    "Lower": "Hold the button to dig",
    "Level": "Drag to level the land. From the shore, that makes a causeway",
}
HOME = Vector2(120, 185)
DRY = (0.2, math.inf)  # the heights above the water
WALK, RUN, MAX_SLOPE, BRUSH_RADIUS, DRAG_PIXELS = 9, 20, 38, 10, 6
SIGHT, FOG_MARGIN = 48, 96  # the fog reaches this far out to sea
UNEXPLORED, OUT_OF_SIGHT = (10, 14, 22, 255), (10, 14, 22, 110)
PAVING = pt.Material("#b9a583", mottle=0.4)


def settler_picture(coat: str) -> pygame.Surface:
    picture = pygame.Surface((12, 22), pygame.SRCALPHA)
    picture.fill("gray15", (3, 17, 2, 5))
    picture.fill("gray15", (7, 17, 2, 5))
    pygame.draw.rect(picture, coat, (1, 8, 10, 10), border_radius=3)
    pygame.draw.circle(picture, "wheat", (6, 5), 4)
    pygame.draw.polygon(picture, "gold", [(0, 3), (5, 0), (6, 0), (11, 3)])
    return picture


def house_model() -> pt.Model:
    roof = pt.Model.cone(4.4, 3, sides=4, color="#b5482f").turned(heading=45).moved(y=3.2)
    door = pt.Model.box((1.2, 2.2, 5.2), color="#503820").moved(y=-0.6)
    return pt.Model.box((5, 3.5, 5), color="#efe6d0") + roof + door


class Settler(pt.Prop):
    picture = settler_picture("royalblue")
    circle = pygame.Surface((64, 64), pygame.SRCALPHA)
    pygame.draw.circle(circle, "white", (32, 32), 32, width=8)

    def __init__(self, position: Vector2) -> None:
        super().__init__(self.picture, position, size=4.5)
        self.ring = pt.Prop(self.circle, position, size=4.5, drape=True)
        self.route: list[Vector2] = []

    @property
    def pixel(self) -> tuple[float, float]:
        x, z = self.position
        return camera.project((x, terrain.get_height(x, z) + self.size / 2, z), screen.get_size())

    def update(self, seconds: float) -> None:
        if self.route:
            speed = RUN if terrain.get_material(*self.position) == PAVING else WALK
            self.position = self.position.move_towards(self.route[0], speed * seconds)
            if self.position == self.route[0]:
                del self.route[0]
        self.roll = 8 * math.sin(pygame.time.get_ticks() / 70) if self.route else 0
        self.ring.position = self.position
        (self.ring.add if self in chosen else self.ring.remove)(terrain.props)
        for gold in treasure:
            if gold.position.distance_to(self.position) < 5:
                gold.kill()
                found_village(gold.position, 1)


def route(start: Vector2, goal: Vector2) -> list[Vector2]:
    if start == goal or not all(terrain.contains(*end) for end in (start, goal)):
        return []
    # The leeway frees a settler from a bank that has just been dug, or a house just built.
    path = terrain.find_path(start, goal, max_slope=MAX_SLOPE, height=DRY, blocked=houses, leeway=4)
    return [] if path is None else [Vector2(x, z) for x, _, z in path]


def under(pixel: tuple[int, int]) -> pt.Pick | None:
    return terrain.pick(*camera.ray(pixel, screen.get_size()))


def box_between(a: tuple[int, int], b: tuple[int, int]) -> pygame.Rect:
    return pygame.Rect(a, (1, 1)).union(b, (1, 1))


def found_village(place: Vector2, people: int) -> None:
    x, z = place
    site = pt.Brush(x, z, 16, hardness=0.2)
    terrain.apply(pt.Flatten(terrain.get_height(x, z)), brush=site)
    terrain.paint(PAVING, pt.Brush(x, z, 7, hardness=0.7))
    terrain.props.add(pt.Prop(HOUSE, place))
    houses.append((x - 3, z - 3, 6, 6))
    for settler in settlers:  # those who were heading for the gold stop at the door
        if settler.route and settler.route[-1].distance_to(place) < 6:
            settler.route[-1] = place.move_towards(settler.position, 6)
    for index in range(people):
        Settler(place + Vector2(0, 6).rotate(50 * index)).add(settlers, terrain.props)


def command(box: pygame.Rect, seen: pt.Pick | None) -> str:
    if max(box.size) > DRAG_PIXELS:
        chosen.empty()
        chosen.add(settler for settler in settlers if box.collidepoint(settler.pixel))
    elif seen and seen.prop in settlers:  # one behind a hill is not seen, and so not picked
        chosen.empty()
        chosen.add(seen.prop)
    elif seen and chosen:
        for index, settler in enumerate(chosen):
            aside = Vector2(2.5 * index**0.5, 0).rotate(137.5 * index)  # as a sunflower's seeds
            settler.route = route(settler.position, Vector2(*seen.point[::2]) + aside)[1:]
        if not any(settler.route for settler in chosen):
            return "There is no way there. Make one with the tools"
    return ""


def build_road(ends: list[Vector2]) -> str:
    if len(ends) < 2:
        return "Now click the other end"
    points = route(ends.pop(), ends.pop())
    if not points:
        return "It is too steep or too wet for a road"
    terrain.road(points, width=4, material=PAVING)
    return ""


def sight_picture() -> pygame.Surface:
    """What a settler leaves of the fog: nothing close by, and more towards the edge of sight."""
    picture = pygame.Surface((2 * SIGHT, 2 * SIGHT), pygame.SRCALPHA)
    picture.fill(UNEXPLORED)
    for step in range(1, 9):
        color = (*UNEXPLORED[:3], 256 - 32 * step)
        pygame.draw.circle(picture, color, (SIGHT, SIGHT), SIGHT - step)
    return picture


def lift_fog() -> None:
    """A pixel of the fog is a world unit. Land that has been seen stays dimly in view."""
    corners = [settler.position - Vector2(SIGHT) + Vector2(FOG_MARGIN) for settler in settlers]
    for corner in corners:
        explored.blit(DIM_SIGHT, corner, special_flags=pygame.BLEND_RGBA_MIN)
    picture = explored.copy()
    for corner in corners:
        picture.blit(CLEAR_SIGHT, corner, special_flags=pygame.BLEND_RGBA_MIN)
    fog.picture = picture


def draw_panel() -> None:
    screen.fill("#1d2530", (0, 0, screen.get_width(), 60))
    for index, name in enumerate(TOOLS):
        color = "gold" if name == tool else "white"
        screen.blit(font.render(f"{index + 1} {name}", True, color), (12 + 115 * index, 10))
    score = f"Gold left: {len(treasure)}" if treasure else "The islands are yours!"
    screen.blit(font.render(f"{played:.0f} s   {score}", True, "gold"), (600, 10))
    screen.blit(font.render(message or TOOLS[tool], True, "gray75"), (12, 35))


pygame.display.init()
pygame.font.init()
screen = pygame.display.set_mode((1024, 640), pygame.RESIZABLE)
pygame.display.set_caption("Settlers")
font, clock = pygame.font.Font(None, 24), pygame.time.Clock()
land = pt.generate(
    321,
    pt.Noise(frequency=6, roughness=0.3, warp=0.3),
    pt.Island(0.6),
    pt.Relief(0.1, submerged=0.45),
    seed=9,
)
woods = [
    pt.Foliage("broadleaf", spacing=5, height=(1.5, 8), slope=(0, 25), size=(4, 7), clump_size=40),
    pt.Foliage("conifer", spacing=4, height=(7, 16), slope=(0, 35), size=(5, 8), clump_size=40),
    pt.Foliage("bush", spacing=6, height=(1, 12), size=(1, 2)),
]
look = pt.Look(water_level=0, foliage=woods, height_range=(0, 26), sun_azimuth=170, haze=0)
terrain = pt.Terrain(land, offscreen=True, look=look)
HOUSE, NUGGET = house_model(), pt.Model.sphere(2.4, sides=6, color="gold")
CLEAR_SIGHT, DIM_SIGHT = sight_picture(), sight_picture()
DIM_SIGHT.fill(OUT_OF_SIGHT, special_flags=pygame.BLEND_RGBA_MAX)
fogged = pygame.Rect((0, 0), land.extent).inflate(2 * FOG_MARGIN, 2 * FOG_MARGIN)
explored = pygame.Surface(fogged.size, pygame.SRCALPHA)
explored.fill(UNEXPLORED)
look.decals = [fog := pt.Decal(explored, fogged, lit=False)]

houses: list[tuple[float, ...]] = []
settlers, chosen, treasure = (pygame.sprite.Group() for _ in range(3))
for x, _, z in terrain.scatter(8, height=(1, 30), slope=(0, 15), spacing=45, seed=1):
    pt.Prop(NUGGET, (x, z)).add(treasure, terrain.props)
found_village(HOME, 3)
camera = pt.OrbitCamera(HOME, distance=75, heading=45, orthographic=True, ground=terrain)
tool, message, pressed, level, road_ends, played = "Command", "", None, 0.0, [], 0.0

running = True
while running:
    seconds, mouse = min(clock.tick(60) / 1000, 0.1), pygame.mouse.get_pos()
    for event in pygame.event.get():
        running &= event.type != pygame.QUIT
        camera.handle_event(event)
        if event.type == pygame.KEYDOWN and 0 <= event.scancode - pygame.KSCAN_1 < len(TOOLS):
            tool, message, road_ends = list(TOOLS)[event.scancode - pygame.KSCAN_1], "", []
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            pressed, seen = event.pos, under(event.pos)
            level = terrain.get_height(*seen.point[::2]) if seen else 0
            if tool == "Road" and seen:
                road_ends.append(Vector2(*seen.point[::2]))
                message = build_road(road_ends)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
            if tool == "Command" and pressed:
                message = command(box_between(pressed, event.pos), under(event.pos))
            pressed = None

    steps = {"Raise": pt.Raise(1), "Lower": pt.Raise(-1), "Level": pt.Flatten(level)}
    seen = under(mouse) if tool in steps else None
    look.ring = seen and pt.Brush(*seen.point[::2], BRUSH_RADIUS, 5 * seconds, hardness=0.2)
    if pressed and seen:
        terrain.apply(steps[tool], brush=look.ring)

    played += seconds if treasure else 0
    terrain.props.update(seconds)
    camera.update(seconds)
    lift_fog()
    screen.blit(terrain.render(camera, screen.get_size()), (0, 0))
    if pressed and tool == "Command":
        pygame.draw.rect(screen, "white", box_between(pressed, mouse), width=1)
    draw_panel()
    pygame.display.flip()

terrain.release()
