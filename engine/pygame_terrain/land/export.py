"""What `Heightmap.save` writes: heights, a picture or a mesh."""

from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from numpy.typing import DTypeLike

from .. import checks
from ..checks import Pair
from ..formats import meshes, pictures, water_tiles, writing
from . import triangles
from .grid import Grid
from .maps import shading
from .style import Style

Kind: TypeAlias = Literal["heights", "normals", "shaded"]


def save(
    grid: Grid,
    path: Path,
    kind: Kind,
    height_range: Pair | None,
    dtype: DTypeLike | None,
    step: int,
) -> None:
    is_picture = checks.choice("kind", kind, get_args(Kind)) != "heights"
    known = [*writing.PICTURES] if is_picture else [*writing.HEIGHTS, *writing.MESHES]
    suffix = checks.choice(f"the extension of {path.name}", path.suffix.lower(), known)
    is_mesh = suffix in writing.MESHES
    if checks.whole("step", step, 1, checks.MAX_SIZE) != 1 and not is_mesh:
        raise ValueError(f"step is for meshes, not for {suffix}: Resize makes a smaller map")
    if not is_picture and not is_mesh:
        place, water = (grid.cell_size, grid.origin), water_arrays(grid) if suffix == ".npz" else {}
        writing.save_heights(path, grid.heights, *place, height_range, dtype, water)
    elif height_range is not None or dtype is not None:
        raise ValueError(
            f"height_range and dtype are for heights, not for {path.name}: leave them out"
        )
    elif is_mesh:
        lattice = meshes.lattice(grid.heights.shape, step)
        normals = triangles.sample_normals(grid)
        mesh = meshes.build(grid.heights, normals, grid.cell_size, grid.origin, lattice)
        with writing.atomically(path) as file:
            (meshes.write_glb if suffix == ".glb" else meshes.write_obj)(file, mesh)
    else:
        colors = shading.normal_map(grid) if kind == "normals" else shading.shaded(grid, Style())
        with writing.atomically(path) as file:
            pictures.write(writing.PICTURES[suffix], file, colors)


def water_arrays(grid: Grid) -> dict[str, Any]:
    """A map's water for an .npz, which is nothing if it is dry."""
    if grid.water is None:
        return {}
    from ..water import storage

    tiles = storage.edits(grid.water)
    return {} if tiles is None else water_tiles.map_to_arrays(tiles, grid.water.sea_level)
