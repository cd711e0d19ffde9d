"""How the cost of brushes, paint, roads and maps grows with the land and with their own size."""

from collections.abc import Iterator
from functools import partial

import pygame_terrain as pt
from measuring import Row, Scale, growth, race


def undone(terrain: pt.Terrain, method: str, *arguments: object, **options: object) -> None:
    getattr(terrain, method)(*arguments, **options)
    if not terrain.undo():
        raise RuntimeError(f"{method} changed nothing")


def marks(scale: Scale) -> Iterator[Row]:
    short, long = scale.side(512), scale.side(4096)
    with (
        pt.Terrain(pt.generate(short + 1, pt.Noise()), offscreen=True) as small,
        pt.Terrain(pt.generate(long + 1, pt.Noise()), offscreen=True) as large,
    ):
        scorch, area = pt.Brush(short / 2, short / 2, 8), (0, 0, short / 2, short / 2)
        for name, work in {
            "a dab of paint": lambda terrain: undone(terrain, "paint", "black", scorch),
            "a minimap": partial(pt.shaded_map, area=area),
        }.items():
            ours, theirs = race(scale.rounds, partial(work, large), partial(work, small))
            yield growth(f"{name} at {long + 1}", ours, f"at {short + 1}", theirs)

        def line(length: int) -> list[tuple[int, int]]:
            return [(0, 0), (length, length)]

        for name, work in {
            "a trench": lambda n: undone(
                large, "apply", pt.Raise(-1), brush=pt.Brush.along(line(n), 3)
            ),
            "a road": lambda n: undone(large, "road", line(n), 4),
        }.items():
            ours, theirs = race(scale.rounds, partial(work, long), partial(work, short))
            yield growth(f"{name} across {long + 1}", ours, "one an eighth as long", theirs)
