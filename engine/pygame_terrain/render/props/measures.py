"""How large a prop's shape is."""

import math

import numpy as np

from ...things.puppet import Puppet
from .image import Image
from .table import Shape

FLAT = 1e-6  # a model this much lower than it is wide has no height, and is sized by its width


def measure(shape: Shape) -> tuple[float, float]:
    """Its height, and how far it reaches from its position, before it is scaled."""
    if isinstance(shape, Image):
        return shape.height, math.hypot(shape.width / 2, shape.height)
    sides, radius = np.ptp(shape.bounds, axis=0), np.linalg.norm(np.abs(shape.bounds).max(axis=0))
    flat = sides[1] <= FLAT * sides.max()
    return float(sides.max() if flat else sides[1]) or 1.0, float(radius + abs(shape.bounds[0, 1]))


def reach(shape: Shape, radius: float) -> float:
    """How far it reaches from its position in any pose, given how far it does at rest."""
    return shape.reach + abs(shape.bounds[0, 1]) if isinstance(shape, Puppet) else radius
