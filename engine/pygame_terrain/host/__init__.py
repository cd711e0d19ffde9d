"""The pygame side: window, input and Surfaces."""

import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module


def _import_pygame() -> None:
    """Import pygame without its greeting, since a library must not print."""
    quiet = "PYGAME_HIDE_SUPPORT_PROMPT"
    was_set = quiet in os.environ
    os.environ.setdefault(quiet, "1")
    try:
        import_module("pygame")
    finally:
        if not was_set:
            del os.environ[quiet]


def _warn_of_two_pygames() -> None:
    """It looks at the folders' names itself, as importlib.metadata takes 20 ms to import."""
    installed = set()
    for folder in sys.path:
        with suppress(OSError, ValueError):
            records = (name for name in os.listdir(folder or ".") if name.endswith("-info"))
            installed |= {name.partition("-")[0].lower() for name in records}
    if {"pygame", "pygame_ce"} <= installed:
        warnings.warn(
            "pygame and pygame-ce are both installed, and overwrite each other's files. Repair: "
            "pip uninstall -y pygame pygame-ce, then pip install the one that you want",
            stacklevel=2,
        )


_warn_of_two_pygames()
_import_pygame()
