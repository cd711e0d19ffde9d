"""Tiles as plain data in a recipe, a World or a level, and the files that such data may name.

A recipe is for editing, so it has only a `source`, relative to itself. A World or a level must
give the same land again. It has a `folder` relative to itself, the `tiles` in that folder, and the
`checksums` of those and their sidecars. Or it has the `heights` of a Heightmap, as an array's name.
"""

import os
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from ... import checks
from ...checks import Heights, Pair
from ...errors import FormatError
from ...formats import bundles, homes, tile_folder
from ...formats.homes import Home
from . import finding, step
from .sheets import File
from .step import Tiles

KEYS = ["source", "height_range", "folder", "tiles", "checksums", "heights", "cell_size", "origin"]
_ALLOW = "give load that folder as tiles_in= (on the command line, --tiles-in)"


class StoredMap(NamedTuple):
    """Stands for a Heightmap as the source of Tiles that were loaded."""

    heights: Heights
    cell_size: Pair
    origin: Pair


def table(tiles: Any, holder: str, *, is_recipe: bool) -> dict[str, Any]:
    """`holder` says in words what it is for."""
    home, mosaic, source = homes.current(), tiles._mosaic, tiles.source
    options = {"height_range": tiles.height_range} if tiles.height_range else {}
    if not mosaic.files and (is_recipe or source.heights.nbytes > bundles.MAX_ARRAY_BYTES):
        raise ValueError(f"{holder} cannot hold this Heightmap: save it, and give Tiles its path")
    if is_recipe:
        paths = source if isinstance(source, tuple) else [source]
        ways = [_relative(path, home.folder) or str(path) for path in paths]
        return {"source": ways if isinstance(source, tuple) else ways[0], **options}
    if not mosaic.files:
        home.arrays[name := f"world_map_{mosaic.checksum.hex()}"] = source.heights
        return {"heights": name, "cell_size": source.cell_size, "origin": source.origin}
    folder = Path(os.path.commonpath([file.path.parent for file in mosaic.files]))
    names = {file: file.path.relative_to(folder).as_posix() for file in mosaic.files}
    own = {sheet.files[0] for sheet in mosaic.sheets}
    where = str(folder) if home.trusted else _relative(folder, home.folder) or "."
    return {
        "folder": f"{where}/",  # with the slash, no name can be taken for a number such as "inf"
        "tiles": [names[f] for f in names if f in own or f.path.name == tile_folder.RECORD],
        "checksums": {name: file.checksum for file, name in names.items()},
        **options,
    }


def restored(options: dict[str, Any]) -> Tiles:
    """The step that `table` describes. The data may be a stranger's."""
    home, given = homes.current(), options.get("height_range")
    span = None if given is None else checks.finite_range(given)
    if "heights" in options:
        return Tiles(_heightmap(options, home))
    return (_by_checksums if "checksums" in options else _by_source)(options, span, home)


def _by_checksums(options: dict[str, Any], span: Pair | None, home: Home) -> Tiles:
    checksums = checks.instance("checksums", options["checksums"], dict)
    names = checks.instance("tiles", options.get("tiles"), list)
    if not names or not set(names) <= set(checksums):
        raise FormatError("it is damaged: it lacks its tiles, or their checksums")
    folder = _folder(options.get("folder"), names[0], home)
    paths = {name: _confined(folder, name, home) for name in checksums}
    sums = {path: str(checksums[name]) for name, path in paths.items()}
    files = {path: File(path, checksum) for path, checksum in sums.items()}
    source = tuple(dict.fromkeys(paths[name] for name in names))
    # A sidecar that has no checksum came later, and must not change the land.
    sheets = finding.sheets_of([files[path] for path in source], span, files.get)
    return step.adopt(source, sheets, span)


def _by_source(options: dict[str, Any], span: Pair | None, home: Home) -> Tiles:
    if not (named := options.get("source")):
        raise FormatError('it needs a source, such as source = "srtm"')
    several = isinstance(named, list)
    source = tuple(_named(name, home) for name in (named if several else [named]))

    files = [File(_confined(path.parent, path.name, home)) for path in step.expanded(source)]
    refused: list[Path] = []

    def find(path: Path) -> File | None:
        if _within(path.parent, path.name, home):
            return step.if_a_file(path)
        refused.append(path)  # an error here would be taken for damage to the tile
        return None

    sheets = finding.sheets_of(files, span, find)
    if refused:
        raise _outside(refused[0].name)
    return step.adopt(source if several else source[0], sheets, span)


def _relative(path: Path, start: Path | None) -> str | None:
    """None if there is no way from one to the other, as between two drives."""
    if start is None or start.anchor != path.anchor:
        return None
    return Path(os.path.relpath(path, start)).as_posix()


def _heightmap(options: dict[str, Any], home: Home) -> StoredMap:
    if (name := options["heights"]) not in home.stored:
        raise FormatError("it is damaged: it lacks the heights of its map")
    if name not in home.arrays:  # any number of steps may name it, and they share one copy
        home.arrays[name] = checks.heights(home.stored[name], copy=False)
        home.arrays[name].flags.writeable = False
    cell_size = checks.pair("cell_size", options.get("cell_size"), checks.positive)
    origin = checks.place("origin", options.get("origin"))
    return StoredMap(home.arrays[name], cell_size, origin)


def _folder(saved: object, tile: str, home: Home) -> Path:
    """The folder that was saved, or else one that the game gives, if that is where a tile is."""
    name = checks.instance("folder", saved, str)
    if home.trusted:
        return Path(name)
    usual = [path for start in _roots(home) if (path := _within(start, name, home))]
    for folder in *usual, *home.allowed:
        if (path := _within(folder, tile, home)) and path.is_file():
            return folder
    if not home.allowed and home.folder is None:
        raise FormatError(f"a file object has no folder, and its tiles ({tile}) need one: {_ALLOW}")
    return next(iter(usual + home.allowed), None) or _named(name, home)


def _named(name: str, home: Home) -> Path:
    """A path that is written relative to the file."""
    return _confined(home.folder or Path(), checks.instance("source", name, str), home)


def _confined(start: Path, name: str, home: Home) -> Path:
    if path := _within(start, name, home):
        return path
    raise _outside(name)


def _outside(name: str) -> FormatError:
    return FormatError(
        f"it names {name!r}, which leads outside its own folder: move the tiles in beside it, or "
        f"if you trust it, {_ALLOW}"
    )


def _within(start: Path, name: str, home: Home) -> Path | None:
    """The path of that name, if both it and what it links to are in a folder that may be read.

    The name is judged first as text, since on Windows even a look at a path can reach a server.
    """
    roots, path = _roots(home), Path(os.path.normpath(start / name))
    if home.trusted:
        return path
    if PureWindowsPath(name).drive.startswith(("\\\\", "//")) or "://" in name:
        return None
    if not any(map(path.is_relative_to, roots)):
        return None
    return path if any(map(homes.real(path).is_relative_to, roots)) else None


def _roots(home: Home) -> list[Path]:
    return [*([home.folder] if home.folder else []), *home.allowed]
