""".npy, and .npz, our own lossless format. Nothing is ever unpickled."""

import math
import zipfile
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..checks import Heights, Pair
from ..errors import FormatError
from . import bundles, water_tiles
from .samples import (
    LEVEL_VERSION,
    VERSION,
    Request,
    Samples,
    check_size,
    check_version,
    read_at_most,
)


def read_npy(file: IO[bytes], request: Request) -> Samples:
    return Samples("NPY", _array(file, is_map=True), may_be_deep=True)


def read_npz(file: IO[bytes], request: Request) -> Samples:
    with zipfile.ZipFile(file) as archive:
        arrays = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        names = [name[:-4] for name in arrays if name.endswith(".npy")]

        def member(name: str, *, is_map: bool = False) -> NDArray[Any]:
            with archive.open(f"{name}.npy") as stream:
                return _array(stream, is_map=is_map)

        if "world" in names:
            raise FormatError(
                "it holds an endless World, not a map: World.load reads it, and World.region or "
                "`pygame-terrain bake` makes maps of it"
            )
        if "version" in names:
            layered = "level" in names or any(name.startswith("water_") for name in names)
            check_version(member("version").item(), LEVEL_VERSION if layered else VERSION)
        if "heights" not in names and len(names) != 1:
            raise FormatError(
                f"it is an archive with no array named 'heights' (it has {names[:8]})"
            )
        samples = Samples("NPZ", member("heights" if len(names) > 1 else names[0], is_map=True))
        if "version" in names:
            samples.place(member("cell_size").tolist(), member("origin").tolist())
            if member("version").item() > VERSION:
                samples.water = water_tiles.map_from_bundle(
                    bundles.Bundle(archive), samples.values.shape
                )
    return samples


def write_npz(
    file: BinaryIO, heights: Heights, cell_size: Pair, origin: Pair, water: dict[str, Any]
) -> None:
    land = {"heights": heights, "cell_size": cell_size, "origin": origin, **water}
    if water:
        bundles.write(file, {"version": LEVEL_VERSION, **land})
    else:
        np.savez_compressed(file, version=VERSION, **land)


def _array(file: IO[bytes], *, is_map: bool) -> NDArray[Any]:
    """An .npy file that holds a map, or else one or two numbers."""
    old = npy.read_magic(file) == (1, 0)
    shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "biuf":
        raise FormatError(f"it holds an array of {dtype}, not of real numbers")
    if len(shape) == 3 and 1 in shape:
        shape = tuple(side for side in shape if side != 1)
    is_expected = len(shape) == 2 if is_map else shape in ((), (1,), (2,))
    if not is_expected:
        raise FormatError(f"it holds an array of shape {shape}, and a map is 2D: [z, x]")
    if is_map:
        check_size(shape[1], shape[0])
    length = math.prod(shape) * dtype.itemsize
    data = read_at_most(file, length + 1)
    if len(data) != length:
        amount = "less: it may be cut off" if len(data) < length else "more"
        raise FormatError(f"its header says {shape}, but its data holds {amount}")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran else "C")
