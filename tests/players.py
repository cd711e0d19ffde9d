"""Playing a program in its real window."""

import subprocess
import sys
from contextlib import contextmanager

import numpy as np
from PIL import ImageGrab

import pygame_terrain as pt
from support import until


class Player:
    """Works a program's real window with xdotool."""

    def __init__(self, environment, folder):
        self._environment, self.folder = environment, folder

    def do(self, line):
        subprocess.run(["xdotool", *line.split()], env=self._environment, check=True)

    def sees(self):
        grabbed = ImageGrab.grab(xdisplay=self._environment["DISPLAY"])
        return np.asarray(grabbed.convert("RGB")).astype(int)

    def changes(self, line, area=np.s_[330:480, :640]):
        before = self.sees()[area]
        self.do(line)
        until(lambda: np.abs(self.sees()[area] - before).mean() > 1, f"{line} to show")

    def land(self):
        """Saves with the demo's own key, and reads that file."""
        self.do("key 37+39")  # Ctrl+S, by the keys' places
        (path,) = until(lambda: list(self.folder.glob("terrain-heights-*")), "the save")
        land = pt.Heightmap.load(path)
        path.unlink()
        return land

    def said(self):
        return (self.folder / "output").read_text()


@contextmanager
def playing(environment, folder, *arguments):
    player, command = Player(environment, folder), [sys.executable, *map(str, arguments)]
    with (
        (folder / "output").open("w") as output,
        subprocess.Popen(
            command, env=environment, cwd=folder, stdout=output, stderr=output
        ) as game,
    ):
        try:
            player.do("mousemove 320 380")
            until(lambda: game.poll() is not None or player.sees()[400:440].std() > 20, "a picture")
            assert game.poll() is None, player.said()
            yield player
            assert game.poll() is None, player.said()
        finally:
            game.kill()
