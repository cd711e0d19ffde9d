"""Packages that only an extra installs."""

import importlib
from typing import Any


def find(package: str) -> Any:
    """The package, or None if it is not installed."""
    try:
        return importlib.import_module(package)
    except ImportError:
        return None


def require(package: str, extra: str, purpose: str, error: type[Exception] = ImportError) -> Any:
    if (found := find(package)) is None:
        raise error(f"{purpose} needs {package}: {install_line(extra)}")
    return found


def install_line(extra: str) -> str:
    return f'pip install "pygame-terrain[{extra}]"'
