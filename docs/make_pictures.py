"""Draw the pictures in docs/pictures, but for the game's screenshot, and write gallery.md."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import pygame
from PIL import Image, ImageDraw, ImageFont

import pygame_terrain as pt

DOCS = Path(__file__).parent
GENERATORS = (
    "Fault()",
    'Fault(profile="sine")',
    'Fault(profile="cosine")',
    "Circles()",
    "MidpointDisplacement()",
    "ParticleDeposition()",
    'ParticleDeposition(mode="stick")',
    "Noise()",
    "Noise(ridged=True)",
    "Noise(warp=0.8)",
)
FILTERS = (
    "Box(passes=0)",
    "Box(passes=5)",
    "Gaussian(3)",
    "Matrix([[1] * 15])",
    "NeighborAverage(passes=5)",
    "SmartBlur(2, passes=5)",
    "Band(0.3)",
)
SHAPING = (
    "Raise(0)",
    "Island()",
    "Terrace()",
    "Resize(17)",
    "ThermalErosion(angle=25)",
    "HydraulicErosion()",
)


def image(surface: pygame.Surface) -> Image.Image:
    return Image.frombytes("RGB", surface.get_size(), pygame.image.tobytes(surface, "RGB"))


def step(source: str) -> pt.Step:
    return eval(f"pt.{source}")


def section(title: str, note: str, pictures: dict[str, Image.Image], columns: int) -> str:
    cells = []
    for number, (label, picture) in enumerate(pictures.items(), 1):
        path = f"pictures/{title.split()[0].lower()}-{number}.jpg"
        picture.save(DOCS / path, quality=82)
        cells.append(f"![]({path})<br>`{label}`")
    rows = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    table = [[""] * columns, ["---"] * columns, *rows]
    return "\n".join([f"## {title}\n\n{note}\n", *(f"| {' | '.join(row)} |" for row in table)])


def maps(base: pt.Heightmap, sources: Sequence[str]) -> dict[str, Image.Image]:
    lands = {source: base.apply(step(source), seed=3) for source in sources}
    return {name: image(pt.shaded_map(land)).resize((193, 193)) for name, land in lands.items()}


def show(terrain: pt.Terrain, preset: str, seed: int, size: int = 513) -> pt.Camera:
    recipe = pt.Recipe.preset(preset)
    terrain.heightmap = recipe.generate(seed=seed, size=size)
    terrain.look = recipe.look(seed=seed)
    terrain.look.time = 0
    return pt.FlyCamera.over(terrain)


def frontier(terrain: pt.Terrain) -> None:
    recipe = pt.Recipe.preset("frontier")
    terrain.world, terrain.look = recipe.world(), recipe.look()
    terrain.look.time = 0
    terrain.wait(camera := pt.FlyCamera.over(terrain))
    image(terrain.render(camera, (1280, 640))).save(DOCS / "pictures/frontier.jpg", quality=85)


def gallery(terrain: pt.Terrain) -> None:
    views = {
        name: image(terrain.render(show(terrain, name, 1), (400, 225)))
        for name in pt.Recipe.presets()
    }
    faulted = pt.generate(193, pt.Fault(150), pt.Noise(3, frequency=30), seed=3)
    noisy = pt.generate(193, pt.Noise(), pt.Relief(0.2), seed=3)
    sections = (
        "# Gallery\n\nTo choose a preset or a [step](steps.md), see what it makes.",
        section("Presets", "`Recipe.preset(name)` with seed 1.", views, 3),
        section(
            "Generators", "From above, by `shaded_map`.", maps(pt.generate(193), GENERATORS), 4
        ),
        section(
            "Filters",
            "On the same rough faults. The first changes nothing.",
            maps(faulted, FILTERS),
            4,
        ),
        section(
            "Shaping and erosion",
            "On the same noise. The first changes nothing.",
            maps(noisy, SHAPING),
            4,
        ),
    )
    (DOCS / "gallery.md").write_text("\n\n".join(sections) + "\n", "utf-8")


def alpine(terrain: pt.Terrain) -> None:
    show(terrain, "alpine", 1, size=1025)
    terrain.look.sun_azimuth, terrain.look.sun_elevation = 195, 24
    terrain.look.foliage = "alpine"
    camera = pt.Camera((794, 41, 848), (650, 32, 560), fov=44)
    image(terrain.render(camera, (1440, 560))).save(DOCS / "pictures/alpine.jpg", quality=88)


def foliage(terrain: pt.Terrain) -> None:
    show(terrain, "fault", 0)
    terrain.look.foliage, terrain.look.sun_elevation = "temperate", 35
    camera = pt.Camera((238.5, 17.9, 328.2), (146, 18, 289), fov=50)
    image(terrain.render(camera, (1440, 640))).save(DOCS / "pictures/foliage.jpg", quality=85)


def looks(terrain: pt.Terrain) -> None:
    camera, sheet = show(terrain, "island", 1), Image.new("RGB", (1400, 240))
    camera.position = camera.target + (camera.position - camera.target) * (0.9, 0.35, 0.9)
    for number, (azimuth, elevation) in enumerate([(100, 12), (180, 60), (290, 2), (230, 30)]):
        terrain.look.sun_azimuth, terrain.look.sun_elevation = azimuth, elevation
        if number == 3:
            terrain.apply(pt.Resize(41))
            terrain.look.flat_shading = True
        sheet.paste(image(terrain.render(camera, (350, 240))), (350 * number, 0))
    sheet.save(DOCS / "pictures/looks.jpg", quality=85)


def world(terrain: pt.Terrain) -> None:
    recipe = pt.Recipe.preset("continents")
    terrain.world = recipe.world(seed=2)
    terrain.look = pt.Look(
        palette=recipe.palette, foliage=recipe.palette, water_level=0, haze=0.4, sun_azimuth=190
    )
    terrain.wait(camera := pt.Camera((900, 190, -750), (-300, 0, -1400), fov=40))
    image(terrain.render(camera, (1440, 520))).save(DOCS / "pictures/world.jpg", quality=85)


def plants(terrain: pt.Terrain) -> None:
    terrain.heightmap = pt.Heightmap([[0, 0], [0, 0]], cell_size=80, origin=(-40, -40))
    terrain.look = pt.Look(palette=[pt.Material("#b9b49f", mottle=0)], sun_azimuth=215, time=0)
    names, sheet = pt.Model.presets(), Image.new("RGB", (1400, 400))
    for number, name in enumerate(names):
        model = pt.Model.preset(name)
        across, height, _ = model.bounds[1] - model.bounds[0]
        size = 8 * height / max(height, 1.5 * across)
        terrain.props.add(pt.Prop(model, (0, 0), size=size))
        tile = image(terrain.render(pt.Camera((0, 8, 26), (0, 3.6, 0), fov=24), (280, 400)))
        ImageDraw.Draw(tile).text((10, 362), name, "#14202e", ImageFont.load_default(26))
        sheet.paste(tile.reduce(2), (number % 10 * 140, number // 10 * 200))
        terrain.props.empty()
    sheet.save(DOCS / "pictures/plants.jpg", quality=88)


def animation(terrain: pt.Terrain) -> None:
    raw = pt.generate(257, pt.Fault(400), pt.Circles(), pt.Relief(0.2, submerged=0.25), seed=2)
    terrain.heightmap, terrain.look = raw, pt.Look(water_level=0, time=0)
    camera, frames = pt.FlyCamera.over(terrain, fov=45), []
    for passes in 0, 1, 2, 4, 8, 16, 32, 64:
        terrain.heightmap = raw
        terrain.apply(pt.Box(passes=passes))
        frames.append(image(terrain.render(camera, (480, 240))))
        text = f"terrain.apply(Box(passes={passes}))"
        ImageDraw.Draw(frames[-1]).text((10, 8), text, "#14202e", ImageFont.load_default(15))
    colors = frames[1].quantize(255)
    first, *rest = (frame.quantize(palette=colors) for frame in frames)
    times = [1000, *[400] * 6, 1000]
    first.save(
        DOCS / "pictures/smoothing.gif", save_all=True, append_images=rest, duration=times, loop=0
    )


def tutorial() -> None:
    """Runs the page's own code, in which each stage's window is closed at once."""
    blocks = re.findall(r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.S)
    names: dict[str, Any] = {}
    for number, block in enumerate(blocks, 1):
        with mock.patch("pygame.event.get", lambda: [pygame.event.Event(pygame.QUIT)]):
            exec(block, names)
        names["terrain"].quality = "high"
        picture = image(names["terrain"].render(names["camera"], (800, 360)))
        picture.save(DOCS / f"pictures/tutorial-{number}.jpg", quality=85)


if __name__ == "__main__":
    with pt.Terrain(pt.generate(2), offscreen=True, quality="high") as shown:
        gallery(shown)
        alpine(shown)
        foliage(shown)
        looks(shown)
        world(shown)
        frontier(shown)
        plants(shown)
        animation(shown)
    tutorial()
