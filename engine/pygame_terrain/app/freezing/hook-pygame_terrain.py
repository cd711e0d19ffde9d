"""What a frozen game needs that PyInstaller cannot see: data files and late imports."""

import pygame_terrain
from pygame_terrain.resources import folder

datas = [(str(folder(name)), f"pygame_terrain/{name}") for name in ("shaders", "assets")]
hiddenimports = [f"pygame_terrain.{module}" for module in vars(pygame_terrain)["_LAZY"].values()]
