"""How far one Foliage is drawn, and how far as meshes, within a quality's budget."""

import math
from typing import NamedTuple

import numpy as np

from ...things import appearance, placement
from ...things.model import Model, parts_of
from ...things.species import Species
from ..quality import Budget
from .viewpoint import ZOOM, Viewpoint

DENSE = 0.4  # within this share of the draw distance, no plant is left out
# The share of all the plants within the draw distance that are left, once the far ones thin out.
THINNED = DENSE**2 * math.log(DENSE**-2) / (1 - DENSE**2)
LIGHT_MESH = 150  # triangles: with fewer, a mesh is cheap enough to keep for longer
COVER_PIXELS = 5  # grass looks like the ground, so it may vanish at this many times the pixels
COVER_MESHES = 0.7  # of the usual distance: beyond it, blades are much thinner than a pixel
LEAN_COVER = 1.3  # lean grass ends at this many times the distance at which its meshes would
NO_IMPOSTORS = 4  # with a mesh distance this many times the draw distance, all plants are meshes


class DrawDistance(NamedTuple):
    """Distances from the focus."""

    plants: float
    meshes: float
    growth: float = 1.0  # multiplies every size

    def is_about(self, other: "DrawDistance") -> bool:
        """Whether a choice of plants that was made for the other will do for this."""
        return self is other or (
            abs(self.plants - other.plants) <= ZOOM * other.plants
            and abs(self.meshes - other.meshes) <= ZOOM * other.meshes
        )


def share_within(rank: np.ndarray) -> np.ndarray:
    """The share of the draw distance within which a plant of this rank is drawn."""
    return np.asarray(DENSE / np.sqrt(DENSE**2 + (1 - DENSE**2) * rank))


def mesh_share_within(size: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """The share of the mesh distance within which a plant is a mesh.

    It varies from plant to plant, so that no line shows where they become impostors. `size` is a
    share of the tallest plant's.
    """
    return np.asarray((0.4 + 0.6 * size) * (1 - 0.15 * rank))


class Limits:
    """Works out one Foliage's DrawDistance. What does not depend on the camera is done once."""

    def __init__(self, species: Species, budget: Budget, kinds: int, area: float) -> None:
        self._budget, self._size = budget, sum(species.size) / 2
        if species.is_cover:
            self._size /= COVER_PIXELS
        width, height = appearance.proportions(species.shape)
        self._largest = species.size[1] * max(width / height, 1)
        full = placement.DENSITY / species.spacing**2
        x, z = np.mgrid[:32, :32].reshape(2, -1) * species.clump_size / 2
        # Take a density between the land's mean and a wood's, since a camera may stand in either.
        density = full * math.sqrt(max(float(species.sowing.clumping.chance(x, z).mean()), 0.01))
        plants = budget.plants / kinds
        everywhere = density * area <= plants
        self._plants = math.inf if everywhere else math.sqrt(plants / (math.pi * density * THINNED))
        # A picture of grass is mostly holes, which cost more to fill than its few blades do.
        self._meshes, self.only_meshes = 0.0, False
        if isinstance(species.shape, Model):
            self.only_meshes = budget.lean and species.is_cover
            faces = sum(len(part.faces) for part in parts_of(species.shape))
            self._largest /= min(math.sqrt(faces / LIGHT_MESH), 1)
            if species.is_cover and not budget.lean:
                self._largest *= COVER_MESHES
            meshes = budget.triangles / kinds / faces
            self._meshes = math.sqrt(meshes / (math.pi * density))

    def draw_distance(self, viewpoint: Viewpoint) -> DrawDistance:
        """It is the same for all viewpoints that have the same `scale`."""
        # A plant's size on screen, over the size at which it vanishes and that at which it becomes
        # an impostor. In perspective, these ratios are the distances at which each happens.
        visible = self._size / viewpoint.pixel / self._budget.least_pixels
        detailed = self._largest / viewpoint.pixel / self._budget.mesh_pixels
        if not viewpoint.perspective:
            plants = min(2 * viewpoint.spread / DENSE, 1.5 * self._plants)
            meshes = min(plants, 2 * self._meshes) if detailed > 1 else 0.0
            return DrawDistance(plants, meshes, min(max(2 * visible - 1, 0), 1))
        # From above, the ball of the draw distance holds less ground, so it may be larger.
        beyond = viewpoint.beyond
        plants = min(visible, self._plants + 1.5 * beyond, math.hypot(beyond, 3 * self._plants))
        meshes = min(detailed, math.hypot(beyond, self._meshes), plants)
        if self.only_meshes:
            plants = min(plants, LEAN_COVER * meshes)
            return DrawDistance(plants, NO_IMPOSTORS * plants)
        return DrawDistance(plants, meshes)
