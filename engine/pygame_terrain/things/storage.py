"""Models and foliage as plain data, for files: a description fit for JSON, and named arrays."""

from collections.abc import Mapping
from typing import Any, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from .. import checks
from . import meshes
from .foliage import MAX_KINDS, RULES, Foliage, Planting, checked
from .model import Model
from .part import SETTINGS, VERTEX_ARRAYS, Alpha, Part, Pixels, Wrap, wraps_of

Arrays: TypeAlias = dict[str, NDArray[Any]]
_RANGES = ("height", "slope")


def pack(foliage: Planting, prefix: str = "") -> tuple[Any, Arrays]:
    """The value of `Look.foliage` as a description that JSON can hold, and named arrays."""
    if foliage is None or isinstance(foliage, str):
        return foliage, {}
    arrays: Arrays = {}
    entries = []
    for number, each in enumerate(foliage):
        entry = {name: getattr(each, name) for name in RULES}
        if each._species.preset:
            entry["preset"] = each._species.preset
        elif isinstance(each._shape, Model):
            entry["parts"] = pack_model(each._shape, f"{prefix}foliage{number}", arrays)
        else:
            arrays[f"{prefix}foliage{number}_sprite"] = each._shape
        entries.append(entry)
    return entries, arrays


def unpack(description: Any, arrays: Mapping[str, NDArray[Any]], prefix: str = "") -> Planting:
    if description is None or isinstance(description, str):
        return checked("foliage", description)
    checks.whole("the number of Foliage", len(description), 0, MAX_KINDS)
    kinds = []
    for number, entry in enumerate(description):
        rules = {name: entry[name] for name in RULES}
        for name in _RANGES:
            rules[name] = [float(end) for end in rules[name]]
        if "preset" in entry:
            shape = entry["preset"]
        elif "parts" in entry:
            shape = unpack_model(entry["parts"], f"{prefix}foliage{number}", arrays)
        else:
            shape = arrays[f"{prefix}foliage{number}_sprite"]
        kinds.append(Foliage(shape, **rules))
    return tuple(kinds)


def pack_model(model: Model, prefix: str, arrays: Arrays) -> list[dict[str, Any]]:
    """Add the model's arrays under names that start with `prefix`, and describe its parts."""
    for number, part in enumerate(model._parts):
        for name in (*VERTEX_ARRAYS, "faces", "texture"):
            if getattr(part, name) is not None:
                arrays[f"{prefix}_{number}_{name}"] = getattr(part, name)
    settings = (*SETTINGS, "repeats")  # release 1.1 reads `repeats`, as it knows no `wraps`
    return [
        {"textured": part.texture is not None, **{name: getattr(part, name) for name in settings}}
        for part in model._parts
    ]


def unpack_model(description: Any, prefix: str, arrays: Mapping[str, NDArray[Any]]) -> Model:
    checks.whole("the number of a model's parts", len(description), 1)
    return Model._of(
        _part(entry, f"{prefix}_{number}", arrays) for number, entry in enumerate(description)
    )


def _part(entry: Any, prefix: str, arrays: Mapping[str, NDArray[Any]]) -> Part:
    vertices, faces = meshes.checked(arrays[f"{prefix}_vertices"], arrays[f"{prefix}_faces"])
    others: dict[str, Any] = {name: arrays[f"{prefix}_{name}"] for name in VERTEX_ARRAYS[1:]}
    for (name, array), columns in zip(others.items(), (3, 4, 2), strict=True):
        if array.shape != (len(vertices), columns) or not np.isfinite(array).all():
            raise ValueError(f"a model's {name} must be {columns} finite numbers to a vertex")
    return Part(
        vertices=vertices,
        faces=faces,
        **others,
        texture=_texture(arrays[f"{prefix}_texture"]) if entry["textured"] else None,
        crisp=checks.flag("crisp", entry["crisp"]),
        wraps=_wraps(entry),
        alpha=checks.choice("alpha", entry["alpha"], get_args(Alpha)),
        cutoff=checks.number("cutoff", entry["cutoff"], 0),
        two_sided=checks.flag("two_sided", entry["two_sided"]),
        sway=checks.number("sway", entry["sway"], 0, 1),
    )


def _wraps(entry: Any) -> tuple[Wrap, Wrap]:
    if "wraps" not in entry:
        return wraps_of(checks.flag("repeats", entry["repeats"]))
    modes: tuple[Wrap, ...] = get_args(Wrap)
    return checks.pair("wraps", entry["wraps"], lambda name, mode: checks.choice(name, mode, modes))


def _texture(pixels: NDArray[Any]) -> Pixels:
    if pixels.dtype != np.uint8 or pixels.shape[2:] != (4,) or pixels.size == 0:
        raise ValueError(f"a texture must be rows of RGBA bytes, not of shape {pixels.shape}")
    return np.ascontiguousarray(pixels)
