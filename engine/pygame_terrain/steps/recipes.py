"""Recipes as TOML: data that names steps, never code."""

import dataclasses
import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import tomli_w

from .. import checks
from ..errors import FormatError
from ..formats import text, toml
from ..formats.samples import check_version
from .catalog import STEPS
from .protocol import Step, stored_options
from .running import is_built_in
from .where import MAX_DEPTH, Where
from .zone import Zone

VERSION = 2  # a recipe with neither biomes nor foliage is written as version 1
MAX_BYTES = 1 << 22
TILES = "Tiles"  # a step that is not in the catalog, so that it is imported only when it is used
ZONE = "Zone"
BIOME_KEYS = ["palette", "foliage", "mask"]
RECIPE = "a recipe file"
MAX_STEPS = 1000  # at the top level; only the length of the text limits those in a Where


class _Written(dict[str, Any]):
    """The table of a step that is being saved, which is too costly to make again as a check."""

    def __init__(self, table: dict[str, Any], step: Step) -> None:
        super().__init__(table)
        self.step = step


def parse(data: bytes, keys: Collection[str]) -> dict[str, Any]:
    """Parse a recipe's text into its fields, with its steps built. `keys` lists the fields.

    Each of its biomes is a dict of a Biome's arguments.
    """
    if len(data) > MAX_BYTES:
        raise FormatError(f"it is over {MAX_BYTES:,} bytes, too long for a recipe")
    source = re.sub("[\u201c\u201d]", '"', text.decode(data))  # as word processors curl them
    table = _with_known_keys(toml.parse(source), ["version", *keys], "a recipe")
    try:
        check_version(table.pop("version", 1), VERSION)
    except (TypeError, ValueError) as error:
        raise FormatError(error) from None
    entries = table.get("steps")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise FormatError('it has no steps: start each with [[steps]], then type = "Fault"')
    if len(entries) > MAX_STEPS:
        raise FormatError(f"it has {len(entries):,} steps, and the limit is {MAX_STEPS:,}")
    if "biomes" in table:
        table["biomes"] = _biomes_from(table["biomes"])
    return table | {
        "steps": [step_from(entry, f"step {number}") for number, entry in enumerate(entries, 1)]
    }


def to_toml(fields: Mapping[str, Any]) -> bytes:
    """Write a recipe as TOML. Defaults are written out too, so that there is something to edit."""
    given = {key: value for key, value in fields.items() if value is not None}
    steps, biomes = given.pop("steps"), given.pop("biomes", ())
    version = VERSION if biomes or "foliage" in given else 1
    parts = [tomli_w.dumps({"version": version, **given, **({} if steps else {"steps": []})})]
    for step in steps:
        parts += _sections("[[{}]]", "steps", step_table(step, RECIPE))
    for biome in biomes:
        parts += _sections("[[{}]]", "biomes", _biome_table(biome))
    # tomli_w gives each item of a list a line, and one line is easier to edit.
    closed_up = re.sub(r",\n *(?=\])|(?<=\[)\n *", "", "\n".join(parts))
    data = re.sub(r",\n +", ", ", closed_up).encode()
    if len(data) > MAX_BYTES or len(steps) > MAX_STEPS:
        raise ValueError(
            f"a recipe file holds up to {MAX_STEPS:,} steps in {MAX_BYTES:,} bytes, and this has "
            f"{len(steps):,} in {len(data):,}: use fewer steps, or a smaller mask"
        )
    return data


def step_table(step: Step, holder: str) -> dict[str, Any]:
    """A built-in step as plain data, with its "type" and its options.

    It is read back here, so that no file is written that could not be loaded.
    """
    table = _table(step, holder)
    try:
        step_from(table, "a step")
    except FormatError as error:
        raise ValueError(f"{holder} could not be loaded again, as {error}") from None
    return table


def _table(step: Step, holder: str) -> dict[str, Any]:
    name = type(step).__name__
    if name == TILES and is_built_in(step):
        from .mosaic import saving

        return _Written(
            {"type": name, **saving.table(step, holder, is_recipe=holder == RECIPE)}, step
        )
    if STEPS.get(name) is not type(step):
        raise TypeError(f"{holder} holds only built-in steps, and {name} is not one")
    table: dict[str, Any] = {"type": name}
    table |= {key: value for key, value in stored_options(step).items() if value is not None}
    if isinstance(step, Where):
        table["steps"] = [_table(inner, holder) for inner in step.steps]
        if step.mask is not None:
            table["mask"] = mask_table(step.mask, holder)
    return table


def mask_table(mask: Any, holder: str) -> Any:
    """A mask as plain data: rows of numbers, or the table of a Zone or of a generator."""
    if isinstance(mask, np.ndarray):
        return mask.astype(str).astype(float).tolist()  # in the fewest digits
    if isinstance(mask, Zone):
        generator = step_table(mask.generator, holder)
        return {"type": ZONE, "share": mask.share, "seed": mask.seed, "generator": generator}
    return _table(mask, holder)


def mask_from(entry: Any, owner: str, depth: int = 0) -> Any:
    """The mask that `mask_table` described. Rows of numbers are left for its `owner` to check."""
    if isinstance(entry, str):  # a recipe from a stranger must not read the user's files
        raise FormatError(
            f"{owner}: a recipe names no pictures, so its mask is rows of numbers, a Zone or a "
            'generator, such as mask = { type = "Zone", generator = { type = "Noise" } }'
        )
    if not isinstance(entry, dict):
        return entry
    label, kind = f"the mask of {owner}", next((key for key in entry if _folded(key) == "type"), "")
    if _folded(str(entry.get(kind))) != _folded(ZONE):
        return step_from(entry, label, depth + 1)
    options = _with_known_keys(entry, ["type", "generator", "share", "seed"], f"{label} ({ZONE})")
    del options["type"]
    generator = step_from(options.pop("generator", None), f"the generator of {label}", depth + 1)
    try:
        return Zone(generator, **options)
    except (TypeError, ValueError) as error:
        raise FormatError(f"{label} ({ZONE}): {error}") from None


def _biome_table(biome: Any) -> dict[str, Any]:
    if not isinstance(biome.palette, str) or isinstance(biome.foliage, tuple):
        raise TypeError(
            f"{RECIPE} holds only the names of palettes and of sets of plants: to keep a Biome "
            "with your own Materials or Foliage, save a Level"
        )
    table = {"palette": biome.palette, "foliage": biome.foliage}
    table["mask"] = mask_table(biome.mask, RECIPE)
    return {key: value for key, value in table.items() if value is not None}


def _biomes_from(entries: Any) -> list[dict[str, Any]]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise FormatError('start each biome with [[biomes]], then palette = "desert"')
    found = []
    for number, entry in enumerate(entries, 1):
        options = _with_known_keys(entry, BIOME_KEYS, label := f"biome {number}")
        if not {"palette", "mask"} <= set(options):
            raise FormatError(f"{label} needs a palette and a mask")
        found.append(options | {"mask": mask_from(options["mask"], label)})
    return found


def step_from(entry: Any, label: str, depth: int = 0) -> Step:
    """The step that a table describes. Errors call it by its `label`."""
    if isinstance(entry, _Written):
        return entry.step
    entry = dict(entry) if isinstance(entry, dict) else {}
    given = next((entry.pop(key) for key in list(entry) if _folded(key) == "type"), None)
    if not isinstance(given, str):
        raise FormatError(f'{label} has no type: add a line such as type = "Fault"')
    if _folded(given) == _folded(TILES):
        return _tiles(entry, f"{label} ({TILES})")
    name = next((name for name in STEPS if _folded(name) == _folded(given)), None)
    if name is None:
        raise FormatError(f"{label} is {given!r}; {checks.suggest(given, [*STEPS, TILES])}")
    fields = dataclasses.fields(STEPS[name])
    options = _with_known_keys(entry, [field.name for field in fields], f"{label} ({name})")
    inner = _inner_steps(options, label, depth) if STEPS[name] is Where else []
    try:
        step: Step = STEPS[name](*inner, **options)
    except (TypeError, ValueError) as error:
        raise FormatError(f"{label} ({name}): {error}") from None
    return step


def _tiles(entry: dict[str, Any], label: str) -> Step:
    from .mosaic import saving

    options = _with_known_keys(entry, saving.KEYS, label, lower=False)
    try:
        return saving.restored(options)
    except (TypeError, ValueError, OSError) as error:
        raise FormatError(f"{label}: {error}") from None


def _inner_steps(options: dict[str, Any], label: str, depth: int) -> list[Step]:
    """Take the steps out of a Where's options, and make its mask."""
    entries, mask = options.pop("steps", None), options.get("mask")
    if depth >= MAX_DEPTH:
        raise FormatError(f"{label} is nested more than {MAX_DEPTH} deep")
    if not isinstance(entries, list):
        raise FormatError(
            f"{label} (Where) needs steps of its own: start each with "
            f"[[{'.'.join(['steps'] * (depth + 2))}]]"
        )
    options["mask"] = mask_from(mask, label, depth)
    return [step_from(entry, f"{label}.{n}", depth + 1) for n, entry in enumerate(entries, 1)]


def _sections(brackets: str, path: str, table: dict[str, Any]) -> list[str]:
    """A step's table under its heading, and then those of the steps inside it."""
    held = {
        key: table.pop(key) for key in ("mask", "generator") if isinstance(table.get(key), dict)
    }
    inner = table.pop("steps") if table.get("steps") else []
    sections = [f"{brackets.format(path)}\n{tomli_w.dumps(table)}"]
    for key, each in held.items():
        sections += _sections("[{}]", f"{path}.{key}", each)
    return sections + [
        part for each in inner for part in _sections("[[{}]]", f"{path}.steps", each)
    ]


def _with_known_keys(
    table: dict[str, Any], known: list[str], owner: str, *, lower: bool = True
) -> dict[str, Any]:
    """Return `table` with its keys spelt as in `known`, and its words in lower case if asked."""
    spellings, result = {_folded(key): key for key in known}, {}
    for key, value in table.items():
        if _folded(key) not in spellings:
            raise FormatError(f"{owner} has no option {key!r}; {checks.suggest(key, known)}")
        if spellings[_folded(key)] in result:
            raise FormatError(f"{owner} gives {key!r} twice")
        result[spellings[_folded(key)]] = (
            value.lower() if lower and isinstance(value, str) else value
        )
    return result


def _folded(word: str) -> str:
    return re.sub(r"[\s_-]", "", word).lower()
