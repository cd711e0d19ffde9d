"""The land itself, the walls round a map, and a brush's ring."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol, get_args

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..gpu import gl, programs
from ..gpu.device import Device
from ..land.grid import Grid
from ..land.ground import within
from ..land.triangles import heights_at
from ..land.worlds.endless_grid import Land
from ..rect import Rect
from . import atlas, grain, level_of_detail, selector
from .drawn_land import DirtyRegion
from .frame import Frame
from .layer_textures import LayerTextures
from .level_of_detail import PatchArray
from .look import Debug
from .patches import Patches
from .quality import Quality
from .view import View

FIRST_SHARE = 0.25  # of the patches: the nearest, which have most of the pixels
_NONE: PatchArray = np.empty((0, 4), np.int32)
_BAKED_ONLY = {"NEAR": 0, "LIGHTS": 0, "LIT_DECALS": 0, "UNLIT_DECALS": 0}
_UNPAINTED = {"PAINTED": 0, "TEXTURED_PAINT": 0}


class _Draw(NamedTuple):
    shader: str
    defines: dict[str, int]
    patches: PatchArray


class Unbaked(Protocol):
    """Something on the land that changes too often, or is too fine, for the lighting atlas."""

    def reach(self, patches: PatchArray, quads: int) -> NDArray[np.bool_]: ...


class LandPass:
    def __init__(
        self, device: Device, sharp_noise: moderngl.Texture, layers: LayerTextures
    ) -> None:
        self._device, self._sharp_noise, self._layers = device, sharp_noise, layers
        self._selector = None if device.profile.culls_tightly else selector.Selector()
        self._atlas: atlas.LightingAtlas | None = None
        self._grain: moderngl.TextureArray | None = None  # in software, loaded when first seen
        self._chosen = selector.Chosen(_NONE, _NONE, np.empty(0))
        self._draws: list[_Draw] = []  # this frame's

    def quads(self, quality: Quality) -> int:
        """Along the side of a patch."""
        return atlas.QUADS if self._selector is None else quality.patch_quads

    @property
    def patches(self) -> PatchArray:
        """This frame's."""
        return self._chosen.patches

    def prepare(
        self,
        frame: Frame,
        defines: Mapping[str, int],
        dirty: list[DirtyRegion],
        lighting: object,
        unbaked: Sequence[Unbaked],
    ) -> None:
        """Choose the patches and a program for each, and light those that the atlas lacks."""
        self._land = self._device.shared(Patches.grid, quads := frame.tree.quads)
        patches, _, distances = self._chosen = self._choose(frame)
        defines = {**defines, "WIDE_CELLS": grain.has_wide_cells(frame)}
        near = int(distances.searchsorted(grain.reach(frame)))
        if near or self._device.profile.is_hardware:
            self._grain = self._device.shared(grain.texture)
        if self._atlas is not None:
            for each in dirty:
                self._atlas.invalidate(each)

        # Facets, lines and a game's own pictures need more texels than the atlas has.
        fine = any(defines[name] for name in ("FLAT", "DEBUG", "PICTURE", "TEXTURED"))
        baked = frame.quality.baked and self._device.profile.lights_into_atlas
        # Some patches are drawn apart, with the whole shader. It is compiled before any needs it.
        apart = self._layers.painted(frame.land, patches, quads)
        if fine or not baked or len(patches) > atlas.CAPACITY:
            shader, plain, placed = "land/land", defines | _UNPAINTED, patches
            has_apart = defines["PAINTED"]
        else:
            self._atlas = self._atlas or atlas.LightingAtlas(self._device)
            placed = self._atlas.place(frame, patches, lighting, defines | _BAKED_ONLY)
            shader, plain = "land/from_atlas", defines
            has_apart = defines["PAINTED"] or defines["LIGHTS"] or defines["LIT_DECALS"]
            apart[near:] = False  # the atlas has the paint, though not its crisp edges
            for thing in unbaked:
                apart |= thing.reach(patches, quads)
        self._draws = [_Draw("land/land", defines | {"NEAR": 1}, patches[:0])] if has_apart else []
        if apart.any():
            self._draws = [_Draw("land/land", defines | {"NEAR": 1}, patches[apart])]
            placed, near = placed[~apart], near - int(apart[:near].sum())
        self._draws += [
            _Draw(shader, plain | {"NEAR": 1}, placed[:near]),
            _Draw(shader, plain | {"NEAR": 0}, placed[near:]),
        ]

    def draw(self, frame: Frame) -> None:
        f, view, look = self._device.gl, frame.view, frame.look
        f.Enable(gl.CULL_FACE)
        f.switch(gl.DEPTH_CLAMP, not (view.clips_near or view.clips_far))
        programs.bind_shared({"grain": self._grain})
        for shader, defines, patches in self._draws:
            if shader == "land/land":
                debug = look.debug and get_args(Debug).index(look.debug)
                self._land.draw(shader, defines, patches, debug=debug)
            else:
                self._draw_from_atlas(defines, patches)
        if look.walls and not frame.land.endless:
            walls = self._device.shared(Patches.walls, frame.tree.quads)
            walls.draw("land/wall", frame.defines, self._chosen.border)
        self._draw_ring(frame)

    def _choose(self, frame: Frame) -> selector.Chosen:
        tree, view, rule, ground = frame.tree, frame.view, frame.coarseness, frame.land.ground
        if self._selector is not None:
            chosen = self._selector.choose(tree, view, rule)
        else:
            solid = isinstance(ground, Grid) and not frame.landscape.holes
            cull = solid and view.perspective and _is_above(ground, view)
            chosen = selector.choose_tightly(tree, view, rule, cull=cull)
        if frame.land.endless and view.perspective and frame.look.sky:
            # The backdrop shows the same haze beyond the horizon as land would.
            horizon = frame.land.stream_values.horizon * max(tree.cell_size)
            above = max(view.eye[1] - tree.height_range[1], 0)
            count = chosen.distances.searchsorted(math.hypot(horizon, above))
            return selector.Chosen(chosen.patches[:count], chosen.border, chosen.distances[:count])
        return chosen

    def _draw_from_atlas(self, defines: dict[str, int], patches: PatchArray) -> None:
        assert self._atlas is not None
        f = self._device.gl
        inputs = {"atlas": self._atlas.texture, "sharp_noise": self._sharp_noise}
        defines = defines | {"MULTISAMPLED": f.integers(gl.SAMPLE_BUFFERS)[0]}
        if not defines["NEAR"]:
            nearer, patches = np.split(patches, [int(FIRST_SHARE * len(patches))])
            self._land.draw("land/from_atlas", defines, nearer, **inputs)
            f.Flush()  # other threads fill these in, while this one works out the rest's vertices
        self._land.draw("land/from_atlas", defines, patches, **inputs)

    def _draw_ring(self, frame: Frame) -> None:
        f, ring = self._device.gl, frame.look.ring
        if ring is None:
            self._land.draw("land/ring", frame.defines, _NONE)
            return
        (west, north), (cell_x, cell_z), radius = frame.anchor, frame.tree.cell_size, ring.radius
        x, z = ring.x - west, ring.z - north
        square = Rect(
            (x - radius) / cell_x,
            (z - radius) / cell_z,
            (x + radius) / cell_x,
            (z + radius) / cell_z,
        )
        patches = self._chosen.patches
        under = patches[level_of_detail.overlapping(patches, frame.tree.quads, square)]
        f.DepthFunc(gl.LEQUAL)
        f.DepthMask(False)
        f.switch(gl.BLEND, True)
        self._land.draw(
            "land/ring", frame.defines, under, ring=(x - frame.eye[0], z - frame.eye[2], radius)
        )
        f.switch(gl.BLEND, False)
        f.DepthMask(True)


def _is_above(grid: Land, view: View) -> bool:
    x, y, z = np.array(view.eye)[:, None]
    return bool(within(x, z, grid.bounds) and y > heights_at(grid, x, z))
