"""A frame: its shared values, then its passes in order."""

from collections import defaultdict
from functools import partial
from typing import TYPE_CHECKING

import moderngl

from ..gpu import gl, programs
from ..gpu.blocks import UniformBlock
from ..gpu.device import Device
from ..land.landscape import Landscape
from . import atmosphere, detail_noise, grain, water
from .decals import DrawnDecals
from .drawn_land import DirtyRegion, DrawnLand
from .frame import Frame
from .land_pass import LandPass
from .layer_textures import LayerTextures
from .lights import ChosenLights
from .look import Look, has_foliage
from .paint import PaintStyles
from .palette import PaletteTextures, PaletteValues
from .props.block import NoProps
from .props.table import PropTable
from .quality import Quality
from .shader_constants import CONSTANTS
from .sky import SkyPass
from .target import Canvas, Destination
from .view import View

if TYPE_CHECKING:
    from .props.props_pass import PropsPass


class _LandPasses:
    """What follows one view over the land: the paint that is near it, and its patches."""

    def __init__(self, device: Device, sharp_noise: moderngl.Texture) -> None:
        self.layers = LayerTextures(device)
        self.land = LandPass(device, sharp_noise, self.layers)
        self.repainted: list[DirtyRegion] = []  # since the last frame


class Renderer:
    def __init__(self, device: Device, quality: Quality) -> None:
        self._device, self.quality = device, quality
        device.constants |= CONSTANTS
        self.noise = detail_noise.texture(device, mipmaps=True)
        # Where noise is never seen much reduced, software fetches it faster without mipmaps.
        sharp_noise = detail_noise.texture(device, mipmaps=False)
        self._block = UniformBlock(device, "include/frame.glsl")
        self._palette, self._paint_styles = PaletteTextures(device), PaintStyles()
        self.props: NoProps | PropsPass = NoProps(device)
        self._decals = DrawnDecals(device)
        self._by_track: defaultdict[int, _LandPasses] = defaultdict(
            partial(_LandPasses, device, sharp_noise)
        )
        self._now = self._by_track[0]
        self._water = water.Surfaces(device)
        self._sky = SkyPass(device, sharp_noise)

    def draw(
        self,
        land: DrawnLand,
        landscape: Landscape,
        props: PropTable,
        look: Look,
        view: View,
        into: Destination,
    ) -> None:
        self._follow(land, landscape, view)
        if not land.update(view, atmosphere.shadow_sun(look)):
            if look.sky:
                into.fill_with_haze(self._device)
            return
        frame = Frame(land, landscape, view, look, self.quality, self._now.land.quads(self.quality))
        land_defines = self._prepare(frame, props)
        if frame.has_water:
            self._water.prepare(frame, land_defines, self._now.land.patches)

        f = self._device.gl
        into.bind(f)
        f.Enable(gl.DEPTH_TEST)
        f.FrontFace(gl.CW if view.mirrored else gl.CCW)
        f.BlendFuncSeparate(gl.ONE, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA)
        self._now.land.draw(frame)
        if frame.has_water:
            water.draw_caustics(self._device, frame, land_defines, self._now.land.patches)
        self.props.draw_opaque(frame)
        if look.sky:
            self._sky.draw(frame)
            if frame.light.submerged:  # the sky that shows through the surface
                self._block.use(frame.air)
                self._sky.draw_overhead(frame)
                self._block.use(frame.light)
        elif look.water_level is not None and not frame.light.submerged:
            water.draw_deep(self._device, frame)
        self.props.draw_translucent(frame, beyond_water=True)
        if frame.has_water:
            self._water.draw(frame)
        self.props.draw_translucent(frame, beyond_water=False)

    def wait(
        self, land: DrawnLand, landscape: Landscape, props: PropTable, look: Look, view: View
    ) -> None:
        """Block until full detail round the camera is there, and every program that it needs."""
        self._follow(land, landscape, view)
        land.wait(view, atmosphere.shadow_sun(look))
        if has_foliage(look) or len(props):
            frame = Frame(
                land, landscape, view, look, self.quality, self._now.land.quads(self.quality)
            )
            self._share(frame, props)
            self.props.prepare(frame, props, land_changed=False)
            self._now.repainted += self.props.retinted(frame)
            self.props.rehearse()
        if self._device.profile.is_hardware:  # a frame of one pixel compiles the other passes
            self.draw(
                land, landscape, props, look, view, self._device.shared(Canvas, (1, 1), 0).clear()
            )

    def _follow(self, land: DrawnLand, landscape: Landscape, view: View) -> None:
        """Bring the layers' textures up to date. All the views of a map can share them."""
        self._now = self._by_track[view.track if land.endless else 0]
        self._now.repainted += self._now.layers.update(landscape, land, view)

    def _share(
        self, frame: Frame, props: PropTable
    ) -> tuple[PaletteValues, list[ChosenLights | DrawnDecals]]:
        """Fill the frame's block, and bind the textures that every pass may read."""
        land, light = frame.land, frame.light
        if isinstance(self.props, NoProps) and (has_foliage(frame.look) or len(props)):
            from .props.props_pass import PropsPass

            self.props = PropsPass(self._device, self.props)
        palette = self._palette.prepare(frame)
        frame.defines |= self._now.layers.defines
        lights = None if props.lights is None else ChosenLights(frame, props.lights)
        frame.defines["LIGHTS"] = lights is not None
        self._decals.prepare(frame)
        frame.defines |= self._decals.defines
        unbaked: list[ChosenLights | DrawnDecals] = [lights] if lights else []
        unbaked += [self._decals] if frame.look.decals else []
        self._block.use(
            *(each.values for each in unbaked),
            frame.camera_values(),
            grain.values(frame),
            water.time_values(frame),
            frame.land_values(),
            land.stream_values,
            light,
            palette,
            *self._palette.biome_values,
            self._now.layers.values(land),
            self._paint_styles.values(frame.landscape.paint, self._palette.textured),
        )
        programs.bind_shared(
            {
                "heights": land.heights,
                "surface": land.lightmaps.surface,
                "shadows": land.shadows.texture,
                "inland": land.water.levels if land.water else None,
                "detail_noise": self.noise,
                **self._palette.textures,
            }
        )
        return palette, unbaked

    def _prepare(self, frame: Frame, props: PropTable) -> dict[str, int]:
        """All that comes before the destination is bound. Returns the land shader's defines."""
        land, look, light = frame.land, frame.look, frame.light
        palette, unbaked = self._share(frame, props)
        dirty, self._now.repainted = land.take_dirty() + self._now.repainted, []
        self.props.prepare(frame, props, land_changed=bool(dirty))
        dirty += self.props.retinted(frame)
        style = {"FLAT": look.flat_shading, "DEBUG": look.debug is not None}
        defines = frame.defines | self._palette.defines | self.props.land_defines | style
        # All that the atlas's colours depend on, but for what `dirty` tells of.
        lighting = (
            land.edition,
            look.palette,
            look.biomes,
            palette,
            light.sun_direction,
            light.sunlight,
            light.skylight,
            frame.has_water and (light.water_level, light.water_color, look.sky),
            self.props.land_tint,
        )
        self._now.land.prepare(frame, defines, dirty, lighting, unbaked)
        return defines
