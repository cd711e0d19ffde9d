"""The pygame side: window, input and Surfaces."""

import os
import warnings
from importlib import import_module, metadata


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
    if all(list(metadata.distributions(name=name)) for name in ("pygame", "pygame-ce")):
        warnings.warn(
            "pygame and pygame-ce are both installed, and overwrite each other's files. Repair: "
            "pip uninstall -y pygame pygame-ce, then pip install the one that you want",
            stacklevel=2,
        )


_warn_of_two_pygames()
_import_pygame()
