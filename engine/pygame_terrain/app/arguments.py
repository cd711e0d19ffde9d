"""What the command line accepts."""

import re
from argparse import ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from collections.abc import Callable
from typing import Any, NoReturn

import pygame_terrain as pt

from ..checks import path

FILTERS: dict[str, Any] = {
    "gaussian": pt.Gaussian,
    "box": pt.Box,
    "matrix": pt.Matrix,
    "neighbor-average": pt.NeighborAverage,
    "smart-blur": pt.SmartBlur,
    "band": pt.Band,
}
QUALITIES = "auto", "low", "medium", "high"
# For each command: what it does, then examples.
COMMANDS = {
    "demo": (
        "fly over land, and smooth, sculpt and paint it",
        "",
        "island --seed 3",
        "continents --endless",
        "map.png",
        "srtm-folder --cell-size 4",
    ),
    "generate": (
        "make land from a preset or a recipe",
        "alpine alps.png --size 1025 --seed 7",
        "island mine.toml    (copies the recipe, to edit)",
    ),
    "smooth": (
        "smooth a heightmap",
        "8bit.png 16bit.png --sigma 2",
        "in.r16 out.r16 --filter box --passes 10 --edges keep --cpu",
    ),
    "convert": (
        "write a heightmap in another format, or as a mesh or a picture",
        "N44W072.hgt unreal.r16 --resize 1009",
        "map.raw map.glb --size 513x257 --dtype u2 --step 4",
        "map.png normals.png --kind normals",
    ),
    "render": ("draw a picture, with no display", "canyons view.png --sun 270 12"),
    "bake": (
        "write an area of an endless World as tiles",
        "alpine tiles --size 4097 --seed 7",
        "world.npz tiles --size 8065 --tile 1009 --suffix .r16 --origin -4000 -4000",
        "mine.toml tiles --size 102401 --scheduler tcp://127.0.0.1:8786",
    ),
    "info": ("show what a heightmap file holds", "survey.tif --json"),
    "check": ("test and time this machine's graphics, for a bug report", ""),
}


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -3.4e38 and -1,5,-1 are not flags

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pygame-terrain: error: {message} (see {self.prog} --help)\n")


def parser() -> ArgumentParser:
    top = _Parser(prog="pygame-terrain", **_help("Make, smooth and draw terrain.", *COMMANDS))
    top.add_argument("--version", action="version", version=f"pygame-terrain {pt.__version__}")
    add = top.add_subparsers(dest="command", required=True, metavar="COMMAND").add_parser
    demo, generate, smooth, convert, render, bake, info, check = (
        add(name, help=about, **_help(about, name)) for name, (about, *_) in COMMANDS.items()
    )
    made = f"a .toml recipe, or a preset: {', '.join(pt.Recipe.presets())}"
    shown = f"a heightmap, a folder of tiles, a World's or a level's .npz, {made}"
    demo.add_argument("source", nargs="?", type=_path, metavar="LAND", help=shown)
    render.add_argument("source", type=_path, metavar="LAND", help=shown)
    generate.add_argument("source", type=_path, metavar="RECIPE", help=made)
    bake.add_argument(
        "source", type=_path, metavar="WORLD", help=f"a World's .npz, a folder of tiles, {made}"
    )
    bake.add_argument("output", type=_path, metavar="FOLDER", help="run it again to resume")
    for command in smooth, convert, info:
        command.add_argument("source", type=_path, metavar="HEIGHTMAP", help="the file to read")
    for command in generate, smooth, convert, render:
        command.add_argument(
            "output", type=_path, metavar="OUTPUT", help="its extension gives the format"
        )
    for command in demo, generate, render, bake:
        command.add_argument("--seed", type=int, metavar="N", help="instead of the recipe's")
    for command in demo, generate, render, bake, info:
        command.add_argument(
            "--tiles-in",
            action="append",
            type=_path,
            metavar="FOLDER",
            help="let the file read its tiles there",
        )
    for command in demo, generate, smooth, convert, render, info:
        _add_land(command, reads=command is not generate)
    for command in generate, smooth, convert:
        _add_writing(command)
    for command in demo, render:
        command.add_argument(
            "--quality", choices=QUALITIES, default="auto" if command is demo else "high"
        )
    for command in demo, render, check:
        command.add_argument(
            "--resolution", type=_pair(_count), default=(1280, 720), metavar="WxH", help="in pixels"
        )
    demo.add_argument("--endless", action="store_true", help="make a World instead of a map")
    demo.add_argument("--no-foliage", dest="foliage", action="store_false", help="start bare")
    demo.add_argument("--no-rivers", dest="rivers", action="store_false", help="generate dry land")
    demo.add_argument("--frames", type=_count, metavar="N", help="quit after this many")
    demo.add_argument("--screenshot", type=_path, metavar="FILE", help="save the last frame")
    info.add_argument("--json", action="store_true", help="print one JSON object")
    check.add_argument(
        "--seconds", type=_count, default=2, metavar="N", help="to fly for, at each quality"
    )
    _add_filter(smooth)
    _add_view(render)
    _add_tiles(bake)
    return top


def _help(about: str, *names: str) -> dict[str, Any]:
    lines = [f"  pygame-terrain {n} {rest}".rstrip() for n in names for rest in COMMANDS[n][1:]]
    return {
        "description": about,
        "epilog": "\n".join(["examples:", *lines]),
        "formatter_class": RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # or a later flag could break a script
    }


def _add_land(command: ArgumentParser, *, reads: bool) -> None:
    add = command.add_argument_group("the land").add_argument
    add("--size", type=_pair(int), metavar="N|WxD", help="samples, to generate or in a RAW file")
    add("--cell-size", type=_pair(float), metavar="N|XxZ", help="the distance between samples")
    if reads:
        add("--height-range", **_numbers("LOW", "HIGH"), help="what zero and full scale mean")
        add("--dtype", help="of a RAW file: u1, u2, f4, or with a byte order such as '>u2'")
        encodings = "luminance", "red", "terrain-rgb", "terrarium"
        add("--encoding", choices=encodings, help="what a colour picture means")
        add("--nodata", type=float, metavar="N", help="the value that marks voids")


def _add_writing(command: ArgumentParser) -> None:
    add = command.add_argument_group("the output").add_argument
    add("--resize", type=_pair(int), metavar="N|WxD", help="resample to this many samples")
    add("--kind", choices=("heights", "normals", "shaded"), default="heights")
    add("--output-range", **_numbers("LOW", "HIGH"), help="what zero and full scale will mean")
    add("--output-dtype", metavar="DTYPE", help="instead of the format's usual sample type")
    add("--step", type=int, default=1, metavar="N", help="a mesh takes every Nth sample")


def _add_filter(command: ArgumentParser) -> None:
    group = command.add_argument_group("the filter")
    add = group.add_argument
    add("--filter", type=str.lower, choices=FILTERS, default="gaussian", help="default: gaussian")
    add("--passes", type=int, metavar="N", help="default: 1")
    add("--edges", choices=("renormalize", "keep", "wrap", "clamp"))
    add("--sigma", type=float, metavar="N", help="gaussian: in samples (default: 1)")
    add("--window", type=int, metavar="N", help="box and smart-blur: an odd number of samples")
    add("--threshold", type=float, metavar="N", help="smart-blur: the lowest cliff to keep")
    add("--k", type=float, metavar="N", help="band: smaller smooths more (default: 0.75)")
    add("--weights", type=_rows, metavar="ROWS", help="matrix: such as 1,2,1/2,4,2/1,2,1")
    add = group.add_mutually_exclusive_group().add_argument
    add("--gpu", action="store_true", help="use OpenGL, even in software")
    add("--cpu", action="store_true", help="use NumPy, even where there is a GPU")


def _add_view(command: ArgumentParser) -> None:
    add = command.add_argument_group("the view").add_argument
    add("--position", **_numbers("X", "Y", "Z"), help="of the camera")
    add("--target", **_numbers("X", "Y", "Z"), help="the point in the middle of the picture")
    add("--sun", **_numbers("AZIMUTH", "ELEVATION"), help="in degrees")
    add("--palette", choices=pt.PALETTES)
    add("--water-level", type=float, metavar="HEIGHT")


def _add_tiles(command: ArgumentParser) -> None:
    add = command.add_argument_group("the tiles").add_argument
    add("--size", dest="samples", type=_pair(int), metavar="N|WxD", required=True, help="in all")
    add("--origin", **_numbers("X", "Z"), default=(0, 0), help="the north-west corner")
    add("--cell-size", type=_pair(float), metavar="N|XxZ", help="instead of the recipe's")
    add("--tile", type=int, default=1025, metavar="N", help="samples a side (default: 1025)")
    add("--suffix", type=_suffix, default=".png", help="such as .r16 or .exr (default: .png)")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster, instead of this machine's cores")


def _path(text: str) -> str:
    return str(path(text)) if text.startswith("~") else text


def _suffix(text: str) -> str:
    return f".{text.removeprefix('.')}"


def _numbers(*names: str) -> dict[str, Any]:
    return {"type": float, "nargs": len(names), "metavar": names}


def _pair(kind: Callable[[str], float]) -> Callable[[str], tuple[float, float]]:
    def parse(text: str) -> tuple[float, float]:
        parts = text.lower().split("x", 1)
        try:
            return kind(parts[0]), kind(parts[-1])
        except ValueError:
            raise ArgumentTypeError(f"write one number, or two like 64x32, not {text!r}") from None

    return parse


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"write a whole number from 1 up, not {text!r}")
    return int(text)


def _rows(text: str) -> list[list[float]]:
    try:
        return [[float(w) for w in row.replace(",", " ").split()] for row in re.split("[;/]", text)]
    except ValueError:
        raise ArgumentTypeError(f"write rows like 1,2,1/2,4,2/1,2,1, not {text!r}") from None
