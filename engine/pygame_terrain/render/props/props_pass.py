"""The passes of props and foliage, as the renderer calls them."""

from collections import deque
from typing import NamedTuple

import moderngl

from ...checks import Pair
from ...gpu import gl, programs
from ...gpu.blocks import UniformBlock
from ...gpu.device import Device
from ...things.clumps import CLUMP_NOISE
from ..frame import Frame
from ..look import has_foliage
from ..view import Vector, View
from . import shadow_map
from .drawn_foliage import DrawnFoliage
from .drawn_props import DrawnProps
from .forest import Forest
from .instancing import DrawMode, Instancer
from .shadow_map import Cascades, ShadowMap
from .table import PropTable
from .viewpoint import Viewpoint

RECENT_VIEWS = 4  # a frame may have several: a split screen, a minimap
# Among the trees, the canopy's tint is the forest floor. Lit into an atlas, it cannot vary.
FLOOR_TINT, BAKED_TINT = 0.35, 0.7


class Focus(NamedTuple):
    """Members of the block in shaders/props/block.glsl."""

    ground_focus: Vector
    canopy_strengths: Pair
    canopy_reaches: tuple[float, ...]


class PropsPass:
    """With no props and no foliage it only binds its block, and each call returns at once."""

    def __init__(self, device: Device) -> None:
        self._device, self._draw = device, Instancer(device)
        self._forest = Forest(self._draw)
        self._props: DrawnProps | None = None
        self._viewpoint: Viewpoint | None = None
        self._shadow_map: ShadowMap | None = None
        self._block = UniformBlock(device, "props/block.glsl")
        self._clump_noise: moderngl.Texture | None = None
        self._shadows: object = None  # what the shadow map was drawn of
        self._shadowed = self._blobs = False
        self.recent_views: deque[View] = deque(maxlen=RECENT_VIEWS)  # newest first, for picking

    @property
    def land_defines(self) -> dict[str, int]:
        return {"PROP_SHADOWS": self._shadowed, **self._forest.defines}

    @property
    def land_tint(self) -> object:
        """Compares equal for as long as the land's colours need not be worked out again."""
        return self._forest.canopies

    def prepare(self, frame: Frame, props: PropTable, *, land_changed: bool) -> None:
        """Uploads and the shadow map. The frame's block and the land's textures must be bound."""
        look = frame.look
        self.recent_views.appendleft(frame.view)
        if self._forest and not has_foliage(look):
            self._forest.clear()
        if self._props is None and len(props):
            self._props = DrawnProps(self._draw, props)
        if self._props is None and not has_foliage(look):
            self._viewpoint, self._shadows, self._shadowed = None, None, False
            self._block.use()  # the land declares it, and a draw with no buffer there is undefined
            return

        self._viewpoint = viewpoint = Viewpoint(frame, self._viewpoint)
        self._draw.compile_with({**frame.defines, "LEAN": frame.quality.foliage.lean})
        sun = frame.light.sun_direction
        side = frame.quality.prop_shadows if look.shadows else 0
        self._shadowed, self._blobs = side > 0, look.shadows and not side
        casting = side and sun[1] > 0 and (has_foliage(look) or len(props))
        cascades = shadow_map.fit(viewpoint, sun, side) if casting else Cascades()
        if self._props is not None:
            self._props.prepare(viewpoint)
        if land_changed:
            self._forest.land_changed()
        if has_foliage(look):
            self._forest.prepare(frame, viewpoint, cascades)
        self._share(frame, viewpoint, cascades)
        forest, holes = self._forest, frame.landscape.holes
        plants = forest.planted_for, forest.shown, forest.removals, holes, look.water_level
        casters = props.version, plants
        shadows = cascades, casters, frame.anchor, frame.land.edition
        self._use_shadow_map(
            side, stale=bool(casting) and (land_changed or shadows != self._shadows)
        )
        self._shadows = shadows
        if self._props is not None and self._props.needs_peeling:
            self._begin(frame, DrawMode(depth_only=True))
            self._device.gl.FrontFace(gl.CW if frame.view.mirrored else gl.CCW)
            self._props.draw_nearest_depths(frame.view.size)
            self._device.gl.Disable(gl.DEPTH_CLAMP)
            self._device.gl.DepthFunc(gl.LESS)

    def draw_opaque(self, frame: Frame) -> None:
        """Straight after the land."""
        if self._viewpoint is None:
            return
        multisampled = bool(self._device.gl.integers(gl.SAMPLE_BUFFERS)[0])
        self._begin(frame, DrawMode(shadowed=self._shadowed, multisampled=multisampled))
        foliage = self._forest.shown
        if self._blobs or (self._props and self._props.has_drapes):
            # Grass counts as ground: blobs darken it, and it hides no marker.
            self._draw_plants([each for each in foliage if each.is_cover])
            self._draw_on_the_ground(frame)
            foliage = [each for each in foliage if not each.is_cover]
        if self._props:
            self._props.draw_opaque()
        self._draw_plants(foliage)

    def draw_translucent(self, frame: Frame, *, beyond_water: bool) -> None:
        """What is beyond the water's surface is drawn before it, and the rest after."""
        is_dry = not frame.has_water
        if self._props is None or not self._props.translucent or (beyond_water and is_dry):
            return
        side = 0 if is_dry else 1 if frame.light.submerged == beyond_water else -1
        self._begin(frame, DrawMode(shadowed=self._shadowed, side=side))
        self._blend(True)
        self._props.draw_translucent()
        self._blend(False)

    @property
    def _casters(self) -> list[DrawnProps | DrawnFoliage]:
        return [*self._forest.shown, self._props] if self._props else [*self._forest.shown]

    def _begin(self, frame: Frame, now: DrawMode) -> None:
        f, self._draw.now = self._device.gl, now
        f.Disable(gl.CULL_FACE)
        f.switch(gl.DEPTH_CLAMP, not (frame.view.clips_near or frame.view.clips_far))
        f.DepthFunc(gl.LEQUAL)

    def _draw_plants(self, foliage: list[DrawnFoliage]) -> None:
        foliage = foliage[::-1]  # the tall hide the low before they are shaded
        for each in foliage:
            each.draw_meshes()
        for each in foliage:
            each.draw_far()

    def _draw_on_the_ground(self, frame: Frame) -> None:
        self._blend(True)
        if self._props:
            self._props.draw_drapes(frame)
        if self._blobs:
            for each in self._casters:
                each.draw_blobs()
        self._blend(False)

    def _blend(self, on: bool) -> None:
        self._device.gl.switch(gl.BLEND, on)
        self._device.gl.DepthMask(not on)

    def _share(self, frame: Frame, viewpoint: Viewpoint, cascades: Cascades) -> None:
        """Fill the block, and bind the noise that plants clump by."""
        if self._clump_noise is None:
            self._clump_noise = self._device.texture(CLUMP_NOISE.shape, 1, "f1", CLUMP_NOISE.copy())
            self._clump_noise.repeat_x = self._clump_noise.repeat_y = True
        baked = frame.quality.baked and self._device.profile.lights_into_atlas
        tint = (BAKED_TINT, BAKED_TINT) if baked else (FLOOR_TINT, 1.0)
        focus = Focus(
            (0, 0, 0) if viewpoint.perspective else viewpoint.local_focus,
            tint,
            self._forest.canopy_reaches,
        )
        self._block.use(cascades, focus, self._forest.canopies)
        programs.bind_shared({"clump_noise": self._clump_noise})

    def _use_shadow_map(self, side: int, *, stale: bool) -> None:
        if self._shadow_map is not None and self._shadow_map.side != side:
            self._shadow_map.release()
            self._shadow_map = None
        if not side:
            return
        self._shadow_map = self._shadow_map or ShadowMap(self._device, side)
        if stale:
            self._draw.now = DrawMode(shadow=True)
            with self._shadow_map.drawing():
                for each in self._casters:
                    each.draw_shadows()
        programs.bind_shared({"prop_shadows": self._shadow_map.texture})
