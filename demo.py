"""Fly over generated land: the same as `pygame-terrain demo`."""

import sys

try:
    from pygame_terrain.app.cli import main
except ModuleNotFoundError as error:
    sys.exit(f"{error.name} is not installed: run `python -m pip install .` in this folder")

sys.exit(main(["demo", *sys.argv[1:]]))
