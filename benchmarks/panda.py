"""Panda3D's ShaderTerrainMesh, with 10 pixel triangles. It brings no shader, so here are two."""

import numpy as np
import pygame
from panda3d import core

import flight
import pygame_terrain as pt
from measuring import seconds

VERTEX = """#version 330
uniform struct {
    sampler2D data_texture; sampler2D heightfield; int view_index; int terrain_size; int chunk_size;
} ShaderTerrainMesh;
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
out vec2 uv;
void main() {
    ivec2 slot = ivec2(gl_InstanceID, ShaderTerrainMesh.view_index);
    vec4 chunk = texelFetch(ShaderTerrainMesh.data_texture, slot, 0);  // x, y, scale, morph
    vec2 local = p3d_Vertex.xy * ShaderTerrainMesh.chunk_size;
    local -= mod(local, 2.0) * smoothstep(0.0, 1.0, chunk.w);
    vec2 cells = min(chunk.xy + local * chunk.z, ShaderTerrainMesh.terrain_size - 1.0);
    uv = (cells + 0.5) / ShaderTerrainMesh.terrain_size;
    float height = texture(ShaderTerrainMesh.heightfield, uv).x + 0.1 * p3d_Vertex.z;  // skirts
    vec2 place = cells / ShaderTerrainMesh.terrain_size;
    gl_Position = p3d_ModelViewProjectionMatrix * vec4(place, height, 1.0);
}"""
# The least that a shader can do: fetch one ready-made colour.
UNLIT = """#version 330
uniform sampler2D p3d_Texture0;
in vec2 uv;
out vec4 color;
void main() { color = texture(p3d_Texture0, uv); }"""
# The same colours lit at each pixel, from the normal of the heights, and faded with distance.
LIT = """#version 330
uniform struct {
    sampler2D data_texture; sampler2D heightfield; int view_index; int terrain_size; int chunk_size;
} ShaderTerrainMesh;
uniform sampler2D p3d_Texture0;
in vec2 uv;
out vec4 color;
float height(float x, float y) {
    vec2 offset = vec2(x, y) / ShaderTerrainMesh.terrain_size;
    return texture(ShaderTerrainMesh.heightfield, uv + offset).x;
}
void main() {
    vec3 normal = vec3(height(-1, 0) - height(1, 0), height(0, -1) - height(0, 1), 0.013);
    float light = 0.3 + max(dot(normalize(normal), vec3(-0.6, -0.3, 0.5)), 0.0);
    float fog = min(0.0003 / gl_FragCoord.w, 1.0);
    color = mix(texture(p3d_Texture0, uv) * light, vec4(0.7, 0.8, 0.9, 1.0), fog);
}"""
DEPTH = """#version 330
out vec4 color;
void main() {
    color = vec4((ivec4(gl_FragCoord.z * 16777215.0) >> ivec4(16, 8, 0, 0)) & 255) / 255.0;
}"""


class Panda:
    """Panda3D has z up and y north, so our (x, y, z) is its (x, WIDTH - z, y)."""

    def __init__(self, land: pt.Heightmap, screen: tuple[int, int]) -> None:
        from direct.showbase.ShowBase import ShowBase

        core.load_prc_file_data(
            "",
            f"window-type offscreen\nwin-size {screen[0]} {screen[1]}\ndepth-bits 24\n"
            "aux-display p3headlessgl\naudio-library-name null\nsync-video false\ngl-version 3 3\n"
            "gl-finish true\nstm-max-chunk-count 4096\nnotify-level fatal\n"
            "print-pipe-types false\n"
            "default-directnotify-level error\n"
            "gl-coordinate-system default",  # or its level of detail misjudges, and draws it all
        )
        self._base = base = ShowBase()
        side, top = land.size[0], land.height_range[1]
        heights = _texture(np.rint(land.heights / top * 65535).astype(np.uint16), "r16")
        mesh = core.ShaderTerrainMesh()
        mesh.heightfield, mesh.target_triangle_width = heights, 10
        mesh.generate()
        self._node = node = base.render.attach_new_node(mesh)
        node.set_scale(side * land.cell_size[0], side * land.cell_size[0], top)
        self._shaders = {
            name: core.Shader.make(core.Shader.SL_GLSL, VERTEX, fragment)
            for name, fragment in {"unlit": UNLIT, "lit": LIT, "depth": DEPTH}.items()
        }
        colors = pygame.surfarray.array3d(pt.shaded_map(land)).swapaxes(0, 1)
        node.set_texture(_texture(colors[..., ::-1], "rgb8"))
        self._copy = None
        base.disable_mouse()
        lens = base.camLens
        lens.set_aspect_ratio(screen[0] / screen[1])
        lens.set_min_fov(flight.FOV)
        lens.set_near_far(flight.NEAR, flight.FAR)

    def frame(self, shader: str, pose: flight.Pose) -> None:
        self._node.set_shader(self._shaders[shader])
        eye, target = ((x, flight.WIDTH - z, y) for x, y, z in pose)
        self._base.camera.set_pos(*eye)
        self._base.camera.look_at(*target)
        self._base.graphics_engine.render_frame()

    def picture(self, pose: flight.Pose) -> memoryview:
        """A lit frame, which Panda3D itself copies to memory."""
        if self._copy is None:
            self._copy = core.Texture()
            self._base.win.add_render_texture(self._copy, core.GraphicsOutput.RTM_copy_ram)
        self.frame("lit", pose)
        return memoryview(self._copy.get_ram_image())

    def depth(self, pose: flight.Pose) -> np.ndarray:
        """Drawn as colour, since a headless Panda3D window will not give up its depth buffer."""
        self._base.set_background_color(1, 1, 1)
        self.frame("depth", pose)
        picture = self._base.win.get_screenshot()
        rgb = np.frombuffer(picture.get_ram_image_as("RGB"), np.uint8)
        return rgb.reshape(picture.y_size, -1, 3) @ [65536, 256, 1] / (2**24 - 1)


# Panda3D wants a process to itself. These are called in it.
_running: list[Panda] = []


def start(land: pt.Heightmap, screen: tuple[int, int]) -> None:
    _running.append(Panda(land, screen))


def time_to_memory(pose: flight.Pose) -> float:
    return seconds(lambda: _running[0].picture(pose))


def time(shader: str, pose: flight.Pose) -> float:
    return seconds(lambda: _running[0].frame(shader, pose))


def depth(pose: flight.Pose) -> np.ndarray:
    return _running[0].depth(pose)


def _texture(values: np.ndarray, layout: str) -> core.Texture:
    texture = core.Texture()
    kind = texture.T_unsigned_short if layout == "r16" else texture.T_unsigned_byte
    texture.setup_2d_texture(values.shape[1], len(values), kind, getattr(texture, f"F_{layout}"))
    texture.set_ram_image(values[::-1].tobytes())
    texture.wrap_u = texture.wrap_v = core.SamplerState.WM_clamp
    return texture
