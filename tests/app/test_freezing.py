import runpy
from pathlib import Path

import pygame_terrain as pt
from pygame_terrain.app.freezing import hook_folders


def test_the_pyinstaller_hook_names_the_late_imports_and_the_data():
    hook = runpy.run_path(Path(hook_folders()[0], "hook-pygame_terrain.py"))
    assert {pt.Terrain.__module__, pt.open_window.__module__} <= set(hook["hiddenimports"])
    assert [Path(source).is_dir() for source, _ in hook["datas"]] == [True, True]
