"""Count what a frame asks of a GPU, and print a Markdown table. It needs Mesa, and no GPU.

llvmpipe poses as a graphics card, and OpenGL's queries count each draw. If `.ci/drivers` has been
run, real compilers give each shader's size too. Counts do not depend on how busy the machine is.
To count another checkout or release, put its `engine` folder on PYTHONPATH.
"""

import argparse
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from unittest.mock import patch

os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"
os.environ["LIBGL_ALWAYS_SOFTWARE"] = "1"
os.environ["force_gl_renderer"] = "a GPU"  # noqa: SIM112 (Mesa spells it so)
os.environ["MESA_EXTENSION_OVERRIDE"] = (  # llvmpipe's anisotropic filter is very slow
    "-GL_EXT_texture_filter_anisotropic -GL_ARB_texture_filter_anisotropic"
)

import ctypes

import moderngl
import numpy as np
import pygame

import pygame_terrain as pt
import real_compilers
from pygame_terrain.gpu import gl
from pygame_terrain.gpu.device import Device
from real_compilers import Compiled, Sources

FOV = 55
LEAD_IN, FRAMES = 10, 4  # frames in which the camera gets up to speed, and then those that count
WALK, FLIGHT = 0.1, 1.0  # in world units for each frame
# PRIMITIVES_GENERATED, VERTEX_SHADER_INVOCATIONS and SAMPLES_PASSED. The last stands for the runs
# of a fragment shader, since a GPU tests depth first. It leaves out pixels that are discarded.
QUERIES = {"triangles": 0x8C87, "vertices": 0x82F0, "pixels": 0x8914}
QUERY_RESULT = 0x8866
AMD, NVIDIA = real_compilers.CARDS

Point = tuple[float, float, float]
Scene = tuple[pt.Heightmap | pt.World, Point, Point, float]  # land, eye, target and speed


def demo() -> Scene:
    steps = pt.Circles(2000), pt.Normalize(0, 128), pt.Fault(1000, 0.32)
    land = pt.generate(513, *steps, pt.Relief(0.18, submerged=0.25), pt.Box(passes=2), seed=2)
    return land, (148.5, 36.9, 39.9), (273.9, 11.8, 280.1), FLIGHT


def wood() -> Scene:
    land = demo()[0]
    y = land.get_height(400, 112) + 1.8
    return land, (400, y, 112), (390, y, 122), WALK


def world() -> Scene:
    return pt.Recipe.preset("continents").world(), (947, 56.3, -368.6), (302, 0, -522), FLIGHT


def river() -> Scene:
    land = pt.Recipe.preset("frontier").world()
    return land, (600, land.get_height(600, 330) + 30, 330), (730, 0, 500), FLIGHT


SCENES = {"demo": demo, "wood": wood, "world": world, "river": river}


class Meter:
    """Watches every compile, draw and GL call that the package makes from now on."""

    def __init__(self) -> None:
        self.draws: dict[Sources, Counter[str]] = defaultdict(Counter)
        self.names: dict[Sources, str] = {}
        self.calls: Counter[str] = Counter()
        self.skipped: set[str] = set()  # programs that draw nothing until the counting starts
        self._gl = ctypes.CDLL("libGL.so.1")
        self._queries = (ctypes.c_uint * len(QUERIES))()
        self._gl.glGenQueries(len(QUERIES), self._queries)
        for owner, name, watcher in (
            (moderngl.Context, "program", self._link),
            (Device, "program", self._name),
            (moderngl.VertexArray, "render", self._draw),
            (gl.Functions, "__getattr__", self._look_up),
        ):
            self._wrap(owner, name, watcher)

    @contextmanager
    def counting(self) -> Iterator[None]:
        self.draws.clear()
        self.calls.clear()
        self.skipped.clear()
        sys.setprofile(self._count_moderngl)
        yield
        sys.setprofile(None)

    @staticmethod
    def _wrap(owner: type, name: str, watcher: Callable) -> None:
        plain = getattr(owner, name)
        patch.object(owner, name, lambda *given, **named: watcher(plain, *given, **named)).start()

    def _link(self, plain, context, vertex, fragment):
        self.calls["compiles"] += 1
        program = plain(context, vertex, fragment)
        program.extra = vertex, fragment
        return program

    def _name(self, plain, device, vertex, fragment, *more, **named):
        program = plain(device, vertex, fragment, *more, **named)
        self.names[program.geometry.program.extra] = fragment.removesuffix(".frag")
        return program

    def _draw(self, plain, geometry, *given, **named):
        if self.names[geometry.program.extra] in self.skipped:
            return
        for target, query in zip(QUERIES.values(), self._queries, strict=True):
            self._gl.glBeginQuery(target, query)
        plain(geometry, *given, **named)
        counts, result = self.draws[geometry.program.extra], ctypes.c_uint()
        for (name, target), query in zip(QUERIES.items(), self._queries, strict=True):
            self._gl.glEndQuery(target)
            self._gl.glGetQueryObjectuiv(query, QUERY_RESULT, ctypes.byref(result))
            counts[name] += result.value
        counts["draws"] += 1

    def _look_up(self, plain, functions, name):
        function = plain(functions, name)

        def counted(*given):
            self.calls["calls"] += 1
            self.calls["questions"] += name.startswith(("Get", "Is"))
            return function(*given)

        setattr(functions, name, counted)
        return counted

    def _count_moderngl(self, frame, event, function) -> None:
        """A call into moderngl's C code counts as one GL call, though it may make two or three."""
        if event == "c_call" and type(getattr(function, "__self__", None)).__module__ == "mgl":
            self.calls["calls"] += 1


def count(meter: Meter, scene: Scene, quality: str, by_shader: bool) -> dict[str, str]:
    land, eye, target, speed = scene
    heading = np.subtract(target, eye)
    step = heading * (1, 0, 1) * speed / np.hypot(*heading[::2])
    cameras = [
        pt.Camera(eye + i * step, target + i * step, fov=FOV) for i in range(-LEAD_IN, FRAMES)
    ]
    look = pt.Look(water_level=0, foliage="temperate", sun_azimuth=257, sun_elevation=22.6, time=0)
    with pt.Terrain(land, quality=quality, look=look) as terrain:
        for _ in range(2):  # the first frame tells `wait` the window's size
            terrain.wait(cameras[0])
            terrain.draw(cameras[0])
            pygame.display.flip()
        meter.skipped = {"land/land", "water/water"}
        for camera in cameras[:LEAD_IN]:
            terrain.draw(camera)
        terrain.wait(cameras[LEAD_IN])
        pygame.display.flip()
        with meter.counting():
            for camera in cameras[LEAD_IN:]:
                terrain.draw(camera)
                pygame.display.flip()
    total = sum(meter.draws.values(), Counter())
    rows = {
        "Million triangles": f"{total['triangles'] / FRAMES / 1e6:.2f}",
        "Million vertex shader runs": f"{total['vertices'] / FRAMES / 1e6:.2f}",
        "Million fragment shader runs": f"{total['pixels'] / FRAMES / 1e6:.2f}",
        "Draws": f"{total['draws'] / FRAMES:.0f}",
        "GL calls": f"{meter.calls['calls'] / FRAMES:.0f}",
        "... that ask for state": f"{meter.calls['questions'] / FRAMES:.0f}",
    }
    return rows | compiled_costs(meter, by_shader) if real_compilers.are_unpacked() else rows


def compiled_costs(meter: Meter, by_shader: bool) -> dict[str, str]:
    """Instructions are NVIDIA's, and registers and fetches are AMD's."""
    programs = list(meter.draws)
    amd, nvidia = (
        dict(zip(programs, real_compilers.compile_all(card, programs), strict=True))
        for card in (AMD, NVIDIA)
    )

    def cost(sources: Sources, shaders: tuple[Compiled, Compiled], field: str) -> float:
        vertex, fragment = (getattr(shader, field) for shader in shaders)
        counts = meter.draws[sources]
        return (counts["vertices"] * vertex + counts["pixels"] * fragment) / FRAMES

    instructions = {each: cost(each, nvidia[each], "instructions") for each in programs}
    fetches = sum(cost(each, amd[each], "fetches") for each in programs)
    for each in sorted(programs, key=instructions.get, reverse=True) if by_shader else ():
        counts = " ".join(f"{n / FRAMES:9.0f} {name}" for name, n in meter.draws[each].items())
        sizes = ", ".join(
            f"{getattr(vertex, field)} + {getattr(fragment, field)} {field}"
            for field, (vertex, fragment) in (
                ("instructions", nvidia[each]),
                ("registers", amd[each]),
                ("fetches", amd[each]),
            )
        )
        print(f"{meter.names[each]:22} {instructions[each] / 1e6:5.0f} million: {counts}; {sizes}")
    land = max(
        (each for each in programs if meter.names[each] == "land/land"), key=instructions.get
    )
    water = (amd[each][1].fetches for each in programs if meter.names[each].startswith("water/"))
    return {
        "Billion instructions times runs": f"{sum(instructions.values()) / 1e9:.2f}",
        "Million fetches times runs": f"{fetches / 1e6:.0f}",
        "Land's fragment shader: instructions": str(nvidia[land][1].instructions),
        "... registers": str(amd[land][1].registers),
        "... fetches": str(amd[land][1].fetches),
        "Fetches in the largest of the water's fragment shaders": str(max(water)),
    }


def compiles(meter: Meter, quality: str) -> Iterator[tuple[str, int]]:
    """Neither depends on the size of the picture, so that is small."""
    land, eye, target, _ = wood()
    look = pt.Look(water_level=0, foliage="temperate")
    cameras = [pt.Camera(np.add(eye, (0, up, 0)), target) for up in (300, 100, 30, 10, 0)]
    with pt.Terrain(land, quality=quality, look=look) as terrain:
        terrain.wait(cameras[0])
        terrain.render(cameras[0], (320, 180))
        with meter.counting():
            for camera in cameras:
                terrain.render(camera, (320, 180))
        yield "in a descent to the ground, after `wait`", meter.calls["compiles"]
        with meter.counting():
            terrain.paint(pt.Material(texture=pygame.Surface((8, 8))), pt.Brush(*eye[::2], 8))
            terrain.render(cameras[-1], (320, 180))
        yield "by the first textured paint", meter.calls["compiles"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", nargs="*", choices=SCENES, default=list(SCENES))
    parser.add_argument("--quality", choices=("low", "medium", "high"), default="medium")
    parser.add_argument("--size", nargs=2, type=int, default=(1920, 1080), metavar="PIXELS")
    parser.add_argument("--by-shader", action="store_true", help="list each program's share")
    parser.add_argument("--no-compiles", action="store_true", help="leave out the last two counts")
    options = parser.parse_args()
    pt.open_window(options.size, flags=pygame.HIDDEN, vsync=False, samples=0)
    meter = Meter()
    columns = [
        count(meter, SCENES[name](), options.quality, options.by_shader) for name in options.scenes
    ]
    print('\n| {} x {}, "{}" |'.format(*options.size, options.quality), end=" ")
    print(" | ".join(options.scenes), "|\n|---|" + "--:|" * len(columns))
    for row in columns[0] if columns else ():
        print(f"| {row} |", " | ".join(column[row] for column in columns), "|")
    for when, number in () if options.no_compiles else compiles(meter, options.quality):
        print(f"\nPrograms compiled {when}: {number}")


if __name__ == "__main__":
    main()
