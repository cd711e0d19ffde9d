"""PyInstaller finds this folder through an entry point, and reads the hook in it."""

from pathlib import Path


def hook_folders() -> list[str]:
    return [str(Path(__file__).parent)]
