import numpy as np
import pytest

from pygame_terrain.land.grid import LEAF, Grid
from pygame_terrain.rect import Rect


@pytest.mark.parametrize("size", [(2, 2), (9, 17), (10, 75), (257, 190)])
def test_the_pyramid_bounds_each_square_after_any_writes(size):
    random = np.random.default_rng(0)
    grid = Grid(random.normal(size=size[::-1]).astype(np.float32), (1, 1), (0, 0))
    for _ in range(60):
        firsts = [int(random.integers(side)) for side in size[::-1]]
        rows, columns = (
            slice(first, min(first + int(random.choice([1, 9, 33, 150])), side))
            for first, side in zip(firsts, size[::-1], strict=True)
        )
        rect = Rect(columns.start, rows.start, columns.stop, rows.stop)
        grid.write(rect, grid.heights[rows, columns] * random.uniform(0, 2))
    assert grid.version == 60
    for level, bounds in enumerate(grid.pyramid):
        side = LEAF << level
        for z, x in np.ndindex(bounds.shape[1:]):
            square = grid.heights[z * side : (z + 1) * side + 1, x * side : (x + 1) * side + 1]
            assert bounds[:, z, x].tolist() == [square.min(), square.max()]
