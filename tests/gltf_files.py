"""Small glTF files, for tests to write."""

import io
import json
import math
import struct

import numpy as np
from PIL import Image

import pygame_terrain as pt

CORNERS = np.float32([(0, 0, 0), (1, 0, 0), (0, 1, 0)])
QUARTERS = np.uint8([[(255, 0, 0, 255), (0, 255, 0, 255)], [(0, 0, 255, 0), (9, 9, 9, 255)]])
QUARTER_TURN_ABOUT_Y = [0, math.sqrt(0.5), 0, math.sqrt(0.5)]
WRAPS = {"repeat": 10497, "clamp": 33071, "mirror": 33648}
COMPONENTS = {"uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125, "float32": 5126}


def png(pixels=QUARTERS):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


class Scene:
    """One triangle that faces +Z, for a test to change."""

    def __init__(self, folder):
        self.folder, self.data = folder, b""
        self.node, self.material, self.attributes = {"mesh": 0}, {}, {}
        self.primitive = {"attributes": self.attributes, "material": 0}
        self.json = {
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [self.node],
            "meshes": [{"primitives": [self.primitive]}],
            "materials": [self.material],
            "accessors": [],
            "bufferViews": [],
        }
        self.attributes["POSITION"] = self.accessor(CORNERS)
        self.attributes["TEXCOORD_0"] = self.accessor(CORNERS[:, :2])

    def view(self, data):
        place = {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)}
        self.json["bufferViews"].append(place)
        self.data += data + bytes(-len(data) % 4)
        return len(self.json["bufferViews"]) - 1

    def accessor(self, array, **more):
        kind = {1: "SCALAR", 16: "MAT4"}.get(array[0].size, f"VEC{array[0].size}")
        form = {"count": len(array), "type": kind, "componentType": COMPONENTS[array.dtype.name]}
        self.json["accessors"].append({"bufferView": self.view(array.tobytes()), **form, **more})
        return len(self.json["accessors"]) - 1

    def textured(self, uri=None, sampler=None, **use):
        self.json["images"] = [{"uri": uri} if uri else {"bufferView": self.view(png())}]
        self.json["samplers"] = [sampler or {}]
        self.json["textures"] = [{"source": 0, "sampler": 0}]
        self.material["pbrMetallicRoughness"] = {"baseColorTexture": {"index": 0, **use}}
        return self

    def animate(self, name, node, path, times, keys, interpolation="LINEAR"):
        """Add a channel to the clip of that name."""
        clips = self.json.setdefault("animations", [])
        if name not in [clip["name"] for clip in clips]:
            clips.append({"name": name, "channels": [], "samplers": []})
        clip, keys = clips[-1], np.float32(keys)
        output = self.accessor(keys.ravel() if path == "weights" else keys)
        sampler = {"input": self.accessor(np.float32(times)), "output": output}
        clip["samplers"].append({**sampler, "interpolation": interpolation})
        target = {"node": node, "path": path}
        clip["channels"].append({"sampler": len(clip["channels"]), "target": target})

    def glb(self):
        text = json.dumps({"buffers": [{"byteLength": len(self.data)}], **self.json}).encode()
        chunks = (b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", self.data)
        body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks)
        return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body

    def load(self, data=None, **options):
        (self.folder / "scene.glb").write_bytes(self.glb() if data is None else data)
        return pt.Model.load(self.folder / "scene.glb", **options)

    def part(self, **options):
        (part,) = self.load(**options)._parts
        return part
