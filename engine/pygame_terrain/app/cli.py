"""The `pygame-terrain` command: runs a subcommand, and prints each error or warning as one line."""

import os
import sys
import warnings
from collections.abc import Sequence

from . import arguments, commands, flags, sources
from .messages import EXPECTED, one_line


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    options = arguments.parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        # Pygame causes this one, and the user can do nothing.
        warnings.filterwarnings("ignore", ".*pkg_resources")
        warnings.showwarning = lambda message, *rest, **more: _warn(message)
        try:
            sources.check(options)
            getattr(commands, options.command)(options)
        except KeyboardInterrupt:
            _say("error", "interrupted")
            return 130
        except (*EXPECTED, TypeError) as error:
            _say("error", error)
            return 1
    return 0


def _warn(message: object) -> None:
    _say("warning", flags.as_typed(str(message), flags.READING))


def _say(kind: str, message: object) -> None:
    print(f"pygame-terrain: {kind}: {one_line(message)}", file=sys.stderr)
