"""The built-in steps, by name."""

from typing import Any

from .circles import Circles
from .fault import Fault
from .filters import Band, Box, Gaussian, Matrix, NeighborAverage, SmartBlur
from .hydraulic import HydraulicErosion
from .midpoint import MidpointDisplacement
from .noise import Noise
from .particles import ParticleDeposition
from .rivers import Rivers
from .shaping import Flatten, Island, Normalize, Raise, Relief, Resize, Terrace
from .thermal import ThermalErosion
from .where import Where

STEPS: dict[str, Any] = {
    step.__name__: step
    for step in (
        *(Fault, Circles, MidpointDisplacement, ParticleDeposition, Noise),
        *(Box, Gaussian, Matrix, NeighborAverage, SmartBlur, Band),
        *(Raise, Flatten, Normalize, Relief, Island, Terrace, Resize),
        *(ThermalErosion, HydraulicErosion, Rivers, Where),
    )
}
