"""The passes of props and foliage, as the renderer calls them."""

from collections.abc import Iterable
from typing import NamedTuple

import moderngl

from ...checks import Pair
from ...gpu import gl, programs
from ...gpu.device import Device
from ...rect import Rect
from ...things.clumps import CLUMP_NOISE
from ..drawn_land import DirtyRegion
from ..frame import Frame
from ..look import has_foliage
from ..view import Vector
from . import canopy
from .block import NoProps
from .clearings import NO_CLEARINGS
from .drawn_props import DrawnProps
from .forest import Forest
from .instancing import DrawMode, Instancer
from .plant_shape import PlantShapes
from .shader_constants import CONSTANTS
from .shadow_map import Cascades
from .shadow_pass import ShadowPass
from .table import PropTable
from .viewpoint import Viewpoint

IDLE_DRAWS = 600  # what is kept for a view is freed when so many others have been drawn since
# Among the trees, the canopy's tint is the forest floor. Lit into an atlas, it cannot vary.
FLOOR_TINT, BAKED_TINT = 0.35, 0.7
NO_CANOPY = canopy.defines([])


class Focus(NamedTuple):
    """Members of the block in shaders/props/block.glsl."""

    ground_focus: Vector
    canopy_strengths: Pair
    canopy_reaches: tuple[float, ...]
    clearings: tuple[float, ...]


class _Track:
    """What is kept round one view from frame to frame."""

    def __init__(self, instancer: Instancer) -> None:
        self.viewpoint: Viewpoint | None = None
        self.forest: Forest | None = None
        self.shadows = ShadowPass(instancer)
        self.last_draw = 0

    def drop_forest(self) -> None:
        if self.forest:
            self.forest.release()
        self.forest = None


class PropsPass:
    """With no props and no foliage it only binds its block, and each call returns at once."""

    def __init__(self, device: Device, before: NoProps) -> None:
        device.constants |= CONSTANTS
        self._device, self._draw, self._shapes = device, Instancer(device), PlantShapes(device)
        self._tracks: dict[int, _Track] = {}
        self._draws = 0
        self._props: DrawnProps | None = None
        self._forest: Forest | None = None  # that of the view being drawn
        self._block, self.recent_views = before.block, before.recent_views
        self._clump_noise: moderngl.Texture | None = None
        self._is_empty, self._shadowed, self._blobs = True, False, False
        self._multisampled: bool | None = None  # as the last frame was

    @property
    def land_defines(self) -> dict[str, int]:
        canopy = self._forest.defines if self._forest else NO_CANOPY
        return {"PROP_SHADOWS": self._shadowed, **canopy}

    @property
    def land_tint(self) -> object:
        """Compares equal for as long as the land's colours need not be worked out again."""
        return self._forest and self._forest.canopies

    def retinted(self, frame: Frame) -> list[DirtyRegion]:
        """After `prepare`: where trees that were felled, or put back, change the land's colours."""
        (west, north), (across, down) = frame.land.ground.origin, frame.land.cell_size
        areas = (each.moved(-west, -north) for each in self._forest.cleared) if self._forest else ()
        return [
            DirtyRegion(Rect(left / across, top / down, right / across, bottom / down), None)
            for left, top, right, bottom, _ in areas
        ]

    def prepare(self, frame: Frame, props: PropTable, *, land_changed: bool) -> None:
        """All that is drawn into textures. The frame's block and the land's must be bound."""
        look, planted = frame.look, has_foliage(frame.look)
        if self._props is None and len(props):
            self._props = DrawnProps(self._draw, props)
        if self._forest and not planted:
            self._drop_forests()
        self._is_empty = self._props is None and not planted
        if self._is_empty:
            self._drop_tracks(list(self._tracks))
            self._shadowed = False
            self._block.use()  # the land declares it, and a draw with no buffer there is undefined
            return

        track = self._track(frame, land_changed)
        tight = self._device.profile.culls_tightly
        track.viewpoint = viewpoint = Viewpoint(frame, track.viewpoint, tight=tight)
        self._draw.compile_with({**frame.defines, "LEAN": frame.quality.foliage.lean})
        self._shadowed = look.shadows and frame.quality.prop_shadows > 0
        self._blobs = look.shadows and not self._shadowed
        if self._props is not None:
            self._props.prepare(viewpoint, frame.quality.foliage.mesh_pixels)
        self._forest = forest = self._grow(track, frame, viewpoint) if planted else None
        cascades = Cascades()
        if self._shadowed:
            cascades = track.shadows.fit(frame, viewpoint, forest, self._props)
        self._share(frame, viewpoint, cascades)
        if self._shadowed:
            track.shadows.update(frame, viewpoint, cascades, forest, self._props)
        else:
            track.shadows.release()
        if forest:
            forest.place()
        if self._props is not None and self._props.needs_peeling:
            self._begin(frame, DrawMode(depth_only=True))
            self._device.gl.FrontFace(gl.CW if frame.view.mirrored else gl.CCW)
            self._props.draw_nearest_depths(frame.view.size)
            self._device.gl.Disable(gl.DEPTH_CLAMP)
            self._device.gl.DepthFunc(gl.LESS)

    def rehearse(self) -> None:
        """After `prepare`: make the meshes, impostors and programs that any other view may need."""
        if self._is_empty:
            return
        samplings = (False, True) if self._multisampled is None else (self._multisampled,)
        modes = [DrawMode(shadowed=self._shadowed, multisampled=each) for each in samplings]
        with self._draw.recording():
            for mode in modes + [DrawMode(cascades=range(1))] * self._shadowed:
                self._draw.now = mode
                for things in self._things:
                    things.rehearse(blobs=self._blobs)

    def draw_opaque(self, frame: Frame) -> None:
        """Straight after the land."""
        self.recent_views.appendleft(frame.view)
        if self._is_empty:
            return
        forest, props = self._forest, self._props
        self._multisampled = bool(self._device.gl.integers(gl.SAMPLE_BUFFERS)[0])
        self._begin(frame, DrawMode(shadowed=self._shadowed, multisampled=self._multisampled))
        if on_ground := self._blobs or bool(props and props.has_drapes):
            if forest:  # grass counts as ground: blobs darken it, and it hides no marker
                forest.draw(others=False)
            self._draw_on_the_ground(frame)
        if props:
            props.draw_opaque()
        if forest:
            forest.draw(cover=not on_ground)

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
    def _things(self) -> list[Forest | DrawnProps]:
        return [each for each in (self._forest, self._props) if each]

    def _track(self, frame: Frame, land_changed: bool) -> _Track:
        if (number := frame.view.track) not in self._tracks:
            self._tracks[number] = _Track(self._draw)
        track = self._tracks[number]
        self._draws = track.last_draw = self._draws + 1
        if len(self._tracks) > 1:
            long_ago = self._draws - IDLE_DRAWS
            self._drop_tracks([n for n, each in self._tracks.items() if each.last_draw < long_ago])
        if land_changed:
            # Each view has its own copy of a World, but only the first is told of a map's change.
            for each in (track,) if frame.land.endless else self._tracks.values():
                each.shadows.land_changed = True
        return track

    def _drop_tracks(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            track = self._tracks.pop(number)
            track.drop_forest()
            track.shadows.release()
            if self._props:
                self._props.forget_track(number)

    def _drop_forests(self) -> None:
        for track in self._tracks.values():
            track.drop_forest()
        self._forest = None
        self._shapes.keep_only(set())

    def _grow(self, track: _Track, frame: Frame, viewpoint: Viewpoint) -> Forest:
        forest = track.forest = track.forest or Forest(self._draw, self._shapes)
        before = forest.shape_keys
        forest.prepare(frame, viewpoint, self._forest)
        if forest.shape_keys is not before:
            forests = filter(None, (each.forest for each in self._tracks.values()))
            self._shapes.keep_only({shape for each in forests for shape in each.shape_keys})
        return forest

    def _begin(self, frame: Frame, now: DrawMode) -> None:
        f, self._draw.now = self._device.gl, now
        f.Disable(gl.CULL_FACE)
        f.switch(gl.DEPTH_CLAMP, not (frame.view.clips_near or frame.view.clips_far))
        f.DepthFunc(gl.LEQUAL)

    def _draw_on_the_ground(self, frame: Frame) -> None:
        self._blend(True)
        if self._props:
            self._props.draw_drapes(frame)
        if self._blobs:
            for things in self._things:
                things.draw_blobs()
        self._blend(False)

    def _blend(self, on: bool) -> None:
        self._device.gl.switch(gl.BLEND, on)
        self._device.gl.DepthMask(not on)

    def _share(self, frame: Frame, viewpoint: Viewpoint, cascades: Cascades) -> None:
        """Fill the block, and bind the noise that plants clump by."""
        baked = frame.quality.baked and self._device.profile.lights_into_atlas
        focus = Focus(
            (0, 0, 0) if viewpoint.perspective else viewpoint.local_focus,
            (BAKED_TINT, BAKED_TINT) if baked else (FLOOR_TINT, 1.0),
            self._forest.canopy_reaches if self._forest else (1.0,) * canopy.KINDS,
            self._forest.clearings.placing(frame.anchor) if self._forest else NO_CLEARINGS,
        )
        if self._forest is None:
            self._block.use(cascades, focus)
            return
        self._block.use(cascades, focus, self._forest.canopies)
        if self._clump_noise is None:
            self._clump_noise = self._device.texture(CLUMP_NOISE.shape, 1, "f1", CLUMP_NOISE.copy())
            self._clump_noise.repeat_x = self._clump_noise.repeat_y = True
        programs.bind_shared({"clump_noise": self._forest.clearings.texture or self._clump_noise})
