"""What a frozen game needs that PyInstaller cannot see: data files and late imports."""

import pygame_terrain
from pygame_terrain.resources import folder

datas = [(str(folder(name)), f"pygame_terrain/{name}") for name in ("shaders", "assets")]
hiddenimports = [
    getattr(pygame_terrain, name).__module__ for name in ("Terrain", "FlyCamera", "Overlay")
]
