"""Procedural terrain for pygame: make land, smooth it on the GPU, draw it, walk on it.

Only the names in `__all__` are public. Each loads on first use, so a game imports only what it
uses, and a server that keeps to Level, Heightmap and World imports neither pygame nor moderngl.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.2.0"
__all__ = [
    "PALETTES",
    "Band",
    "Biome",
    "Box",
    "Brush",
    "Camera",
    "Change",
    "Circles",
    "Decal",
    "Fault",
    "FileInfo",
    "Flatten",
    "FlyCamera",
    "Foliage",
    "FormatError",
    "Gaussian",
    "GraphicsError",
    "Heightmap",
    "Hit",
    "HydraulicErosion",
    "Island",
    "Level",
    "Light",
    "Look",
    "Material",
    "Matrix",
    "MidpointDisplacement",
    "Model",
    "NeighborAverage",
    "Noise",
    "Normalize",
    "OrbitCamera",
    "Overlay",
    "ParticleDeposition",
    "Pick",
    "Plant",
    "Prop",
    "Raise",
    "Recipe",
    "Relief",
    "Resize",
    "Rivers",
    "SmartBlur",
    "Step",
    "StepContext",
    "Terrace",
    "Terrain",
    "ThermalErosion",
    "Tiles",
    "Where",
    "World",
    "Zone",
    "describe",
    "generate",
    "open_window",
    "shaded_map",
]

if TYPE_CHECKING:
    from .errors import FormatError, GraphicsError
    from .host.fly import FlyCamera
    from .host.light import Light
    from .host.orbit import OrbitCamera
    from .host.overlay import Overlay
    from .host.prop import Prop
    from .host.surfaces import shaded_map
    from .host.window import open_window
    from .land.decal import Decal
    from .land.editing import Change
    from .land.heightmap import FileInfo, Heightmap, describe, generate
    from .land.materials import PALETTES, Material
    from .land.rays import Hit
    from .land.recipe import Recipe
    from .land.world import World
    from .level.level import Level
    from .render.camera import Camera
    from .render.look import Look
    from .steps.brush import Brush
    from .steps.circles import Circles
    from .steps.fault import Fault
    from .steps.filters import Band, Box, Gaussian, Matrix, NeighborAverage, SmartBlur
    from .steps.hydraulic import HydraulicErosion
    from .steps.midpoint import MidpointDisplacement
    from .steps.mosaic.step import Tiles
    from .steps.noise import Noise
    from .steps.particles import ParticleDeposition
    from .steps.protocol import Step, StepContext
    from .steps.rivers import Rivers
    from .steps.shaping import Flatten, Island, Normalize, Raise, Relief, Resize, Terrace
    from .steps.thermal import ThermalErosion
    from .steps.where import Where
    from .steps.zone import Zone
    from .terrain import Terrain
    from .things.biome import Biome
    from .things.foliage import Foliage
    from .things.model import Model
    from .things.picking import Pick
    from .things.plant import Plant
else:
    _NAMES_IN = {
        "errors": "FormatError GraphicsError",
        "host.fly": "FlyCamera",
        "host.light": "Light",
        "host.orbit": "OrbitCamera",
        "host.overlay": "Overlay",
        "host.prop": "Prop",
        "host.surfaces": "shaded_map",
        "host.window": "open_window",
        "land.decal": "Decal",
        "land.editing": "Change",
        "land.heightmap": "FileInfo Heightmap describe generate",
        "land.materials": "PALETTES Material",
        "land.rays": "Hit",
        "land.recipe": "Recipe",
        "land.world": "World",
        "level.level": "Level",
        "render.camera": "Camera",
        "render.look": "Look",
        "steps.brush": "Brush",
        "steps.circles": "Circles",
        "steps.fault": "Fault",
        "steps.filters": "Band Box Gaussian Matrix NeighborAverage SmartBlur",
        "steps.hydraulic": "HydraulicErosion",
        "steps.midpoint": "MidpointDisplacement",
        "steps.mosaic.step": "Tiles",
        "steps.noise": "Noise",
        "steps.particles": "ParticleDeposition",
        "steps.protocol": "Step StepContext",
        "steps.rivers": "Rivers",
        "steps.shaping": "Flatten Island Normalize Raise Relief Resize Terrace",
        "steps.thermal": "ThermalErosion",
        "steps.where": "Where",
        "steps.zone": "Zone",
        "terrain": "Terrain",
        "things.biome": "Biome",
        "things.foliage": "Foliage",
        "things.model": "Model",
        "things.picking": "Pick",
        "things.plant": "Plant",
    }
    _MODULE_OF = {name: module for module, names in _NAMES_IN.items() for name in names.split()}

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
