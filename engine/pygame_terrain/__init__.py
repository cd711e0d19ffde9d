"""Procedural terrain for pygame: make land, smooth it on the GPU, draw it, walk on it.

Only the names in `__all__` are public. Those that need pygame or moderngl load on first use, so
a server that keeps to Heightmap imports neither.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import FormatError, GraphicsError
from .land.heightmap import Heightmap, generate
from .land.rays import Hit
from .steps.brush import Brush
from .steps.circles import Circles
from .steps.fault import Fault
from .steps.filters import Band, Box, Gaussian, Matrix, NeighborAverage, SmartBlur
from .steps.hydraulic import HydraulicErosion
from .steps.midpoint import MidpointDisplacement
from .steps.noise import Noise
from .steps.particles import ParticleDeposition
from .steps.protocol import Step, StepContext
from .steps.shaping import Flatten, Island, Normalize, Raise, Relief, Resize, Terrace
from .steps.thermal import ThermalErosion

__version__ = "1.0.0"
