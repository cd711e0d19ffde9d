"""The land itself, the walls round a map, and a brush's ring."""

from collections.abc import Mapping, Sequence
from typing import Protocol, get_args

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..gpu import gl
from ..gpu.device import Device
from ..land.grid import Grid
from ..land.ground import within
from ..land.triangles import heights_at
from ..land.worlds.endless_grid import Land
from ..rect import Rect
from . import atlas, level_of_detail, selector
from .drawn_land import DirtyRegion
from .frame import Frame
from .layer_textures import LayerTextures
from .level_of_detail import PatchArray
from .look import Debug
from .patches import Patches
from .view import View

# At low quality, noise is laid over the ground out to this many cells from the eye; or, in an
# orthographic view, while a cell is at least this many pixels wide.
CLOSE_UP_CELLS, CLOSE_UP_PIXELS = 32, 20
FIRST_SHARE = 0.25  # of the patches: the nearest, which have most of the pixels
_NONE: PatchArray = np.empty((0, 4), np.int32)
_BAKED_ONLY = {"LIGHTS": 0, "LIT_DECALS": 0, "UNLIT_DECALS": 0}


class Unbaked(Protocol):
    """Something on the land that changes too often, or is too fine, for the lighting atlas."""

    def reach(self, patches: PatchArray, quads: int) -> NDArray[np.bool_]: ...


class LandPass:
    def __init__(
        self, device: Device, sharp_noise: moderngl.Texture, layers: LayerTextures
    ) -> None:
        self._device, self._sharp_noise, self._layers = device, sharp_noise, layers
        self._selector = None if device.profile.culls_tightly else selector.Selector()
        self.quads = atlas.QUADS if self._selector is None else self._selector.quads
        self._land = device.shared(Patches.grid, self.quads)
        self._walls = device.shared(Patches.walls, self.quads)
        self._atlas: atlas.LightingAtlas | None = None
        # This frame's patches: all, those with walls, and by how they are shaded.
        self._all = self._border = self._per_pixel = self._near = self._far = _NONE
        self._baked = False

    @property
    def patches(self) -> PatchArray:
        """This frame's."""
        return self._all

    def prepare(
        self,
        frame: Frame,
        defines: Mapping[str, int],
        dirty: list[DirtyRegion],
        lighting: object,
        unbaked: Sequence[Unbaked],
    ) -> None:
        """Choose the patches, and light those that the atlas lacks."""
        tree, view, rule, self._baked = frame.tree, frame.view, frame.coarseness, False
        if self._selector is not None:
            self._all, self._border = self._selector.choose(tree, view, rule)
            self._per_pixel = self._all
            return
        ground = frame.land.ground
        solid = isinstance(ground, Grid) and not frame.landscape.holes
        cull = solid and view.perspective and _is_above(ground, view)
        found = selector.choose_tightly(tree, view, rule, cull=cull)
        self._all = self._per_pixel = patches = found.patches
        self._border = patches[found.on_border]

        if self._atlas is not None:
            for each in dirty:
                self._atlas.invalidate(each)
        # Facets, lines and a game's own pictures need more texels than the atlas has.
        fine = any(defines[name] for name in ("FLAT", "DEBUG", "PICTURE", "TEXTURED"))
        baked = frame.quality.baked and self._device.profile.lights_into_atlas
        if fine or not baked or len(patches) > atlas.CAPACITY:
            return
        self._atlas, self._baked = self._atlas or atlas.LightingAtlas(self._device), True
        placed = self._atlas.place(frame, patches, lighting, {**defines, **_BAKED_ONLY})
        far = found.distances / CLOSE_UP_CELLS if view.perspective else view.pixel * CLOSE_UP_PIXELS
        near = np.broadcast_to(far < max(tree.cell_size), len(patches))
        per_pixel = (
            near & self._layers.painted(frame.land, patches) if defines["PAINTED"] else near & False
        )
        for thing in unbaked:
            per_pixel |= thing.reach(patches, self.quads)
        self._per_pixel = patches[per_pixel]
        self._near = placed[near & ~per_pixel]
        self._far = placed[~near & ~per_pixel]

    def draw(self, frame: Frame, defines: Mapping[str, int]) -> None:
        f, view, look = self._device.gl, frame.view, frame.look
        f.Enable(gl.CULL_FACE)
        f.switch(gl.DEPTH_CLAMP, not (view.clips_near or view.clips_far))
        if len(self._per_pixel) or not self._baked or defines["LIGHTS"] or defines["LIT_DECALS"]:
            debug = look.debug and get_args(Debug).index(look.debug)
            self._land.draw("land/land", defines, self._per_pixel, debug=debug)
        if self._baked and self._atlas is not None:
            common = frame.defines | {"MULTISAMPLED": f.integers(gl.SAMPLE_BUFFERS)[0]}
            inputs = {"atlas": self._atlas.texture, "sharp_noise": self._sharp_noise}
            self._land.draw("land/from_atlas", common | {"NEAR": 1}, self._near, **inputs)
            nearer, farther = np.split(self._far, [int(FIRST_SHARE * len(self._far))])
            self._land.draw("land/from_atlas", common | {"NEAR": 0}, nearer, **inputs)
            f.Flush()  # other threads fill these in, while this one works out the rest's vertices
            self._land.draw("land/from_atlas", common | {"NEAR": 0}, farther, **inputs)
        if look.walls and not frame.land.endless:
            self._walls.draw("land/wall", frame.defines, self._border)
        self._draw_ring(frame)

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
        under = self._all[level_of_detail.overlapping(self._all, self.quads, square)]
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
