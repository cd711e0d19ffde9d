"""What a frozen game needs that PyInstaller cannot see: data files and late imports."""

import pygame_terrain
from pygame_terrain.resources import folder

datas = [(str(folder(name)), f"pygame_terrain/{name}") for name in ("shaders", "assets")]
_public = (getattr(pygame_terrain, name) for name in pygame_terrain.__all__)
hiddenimports = sorted({each.__module__ for each in _public if callable(each)})
