"""Where the shaders and assets are."""

from pathlib import Path


def folder(name: str) -> Path:
    """`shaders` or `assets`: inside the package when installed, else at the checkout's top."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parents[1] / name
