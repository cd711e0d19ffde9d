"""What animated Props take from the game's thread.

It makes a skinned model of its own. Set PYGAME_TERRAIN_MODEL to a glTF file to measure that one.
"""

import base64
import json
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pygame

import flight
import pygame_terrain as pt
from games_thread import null_driver
from measuring import Row, Scale, growth

PROPS, FRAMES = 100, 600
# The size of the Fox among glTF's sample models: 576 flat triangles, 24 joints and three clips.
JOINTS, SIDES = 24, 12
CLIPS = {"Survey": 3.42, "Walk": 0.71, "Run": 1.16}


def on_the_games_thread(scale: Scale) -> Iterator[Row]:
    with null_driver() as process:
        yield from process.submit(_null_driver_rows, scale).result()


def _null_driver_rows(scale: Scale) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        model = pt.Model.load(os.environ.get("PYGAME_TERRAIN_MODEL") or _write_snake(Path(folder)))
    land = flight.land(scale.side(1024) + 1)
    pt.open_window((scale.side(1920), scale.side(1080)), flags=pygame.HIDDEN, vsync=False)
    cameras = [flight.camera(pose) for pose in flight.poses(land, scale.side(FRAMES))]
    starts = np.random.default_rng(0).uniform(0, 680, (PROPS, 3)).tolist()
    clips = list(model.animations)

    def game(animated: bool) -> Callable[[int], float]:
        terrain = pt.Terrain(land, quality="high", look=pt.Look(water_level=10))
        props = [pt.Prop(model, (x, z), size=2) for x, z, _ in starts]
        terrain.props.add(props)

        def frame(number: int) -> float:
            start, seconds = time.thread_time(), number * 0.0167
            for n, (prop, (x, z, phase)) in enumerate(zip(props, starts, strict=True)):
                prop.position = x + seconds, z
                if animated:
                    prop.shape = model.posed(clips[n % len(clips)], phase + seconds)
            terrain.draw(cameras[number % len(cameras)])
            return time.thread_time() - start

        terrain.draw(cameras[0])  # the land is lit, and the shaders are compiled
        return frame

    games = game(animated=True), game(animated=False)
    times = np.array([[frame(n) for frame in games] for n in range(2 * len(cameras))])
    first, second = (lap.mean(axis=0) for lap in np.split(times, 2))
    work, beside = f"{PROPS} moving Props, each in a new pose", "all in one pose"
    return [
        growth(work, second[0], beside, second[1]),
        growth(f"... in their first {len(cameras)} frames", first[0], beside, first[1]),
    ]


def _write_snake(folder: Path) -> Path:
    """A tube along a chain of joints, which each clip bends."""
    document: dict = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": []}
    data = bytearray()

    def add(array: np.ndarray) -> int:
        number = len(document["accessors"])
        view = {"buffer": 0, "byteOffset": len(data), "byteLength": array.nbytes}
        kind = {1: "SCALAR", 16: "MAT4"}.get(array[0].size, f"VEC{array[0].size}")
        form = {"type": kind, "componentType": 5126 if array.dtype.kind == "f" else 5123}
        document["bufferViews"].append(view)
        document["accessors"].append({"bufferView": number, "count": len(array), **form})
        data.extend(array.tobytes())
        return number

    corners = [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)]
    ring, side = (np.reshape([*np.ndindex(JOINTS, SIDES)], (-1, 1, 2)) + corners).reshape(-1, 2).T
    angle = side * 2 * np.pi / SIDES
    attributes = {
        "POSITION": add(np.float32(np.c_[np.cos(angle), np.sin(angle), ring])),
        "JOINTS_0": add(np.uint16((ring[:, None] + np.arange(-2, 2)).clip(0, JOINTS - 1))),
        "WEIGHTS_0": add(np.tile(np.float32([0.1, 0.4, 0.4, 0.1]), (len(ring), 1))),
    }
    binds = np.tile(np.eye(4, dtype="f4"), (JOINTS, 1, 1))
    binds[:, 3, 2] = -1 - np.arange(JOINTS)
    bones = [{"translation": [0, 0, 1], "children": [n + 1]} for n in range(JOINTS)]
    document["nodes"] = [*bones, {"mesh": 0, "skin": 0}]
    document["meshes"] = [{"primitives": [{"attributes": attributes}]}]
    document["skins"] = [{"joints": list(range(JOINTS)), "inverseBindMatrices": add(binds)}]
    document["animations"] = []
    for name, length in CLIPS.items():
        times = np.linspace(0, length, int(24 * length), dtype="f4")
        clip: dict = {"name": name, "samplers": [], "channels": []}
        for n in range(JOINTS):
            turn = 0.1 * np.sin(2 * np.pi * times / length + n / 2)
            keys = np.float32(np.c_[0 * turn, np.sin(turn), 0 * turn, np.cos(turn)])
            clip["samplers"].append({"input": add(times), "output": add(keys)})
            clip["channels"].append({"sampler": n, "target": {"node": n, "path": "rotation"}})
        document["animations"].append(clip)
    uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    document["buffers"] = [{"uri": uri, "byteLength": len(data)}]
    (folder / "snake.gltf").write_text(json.dumps(document), "utf-8")
    return folder / "snake.gltf"
