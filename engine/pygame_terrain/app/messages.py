"""What the app tells its user."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

import pygame_terrain as pt

BAR_DELAY = 0.4  # seconds
# The errors that a user or a machine can cause. They get one line, and no traceback.
EXPECTED = ValueError, OSError, MemoryError, ImportError, pt.GraphicsError


def one_line(message: object) -> str:
    if isinstance(message, OSError) and message.filename:
        message = f"{message.filename}: {message.strerror}"
    elif isinstance(message, MemoryError):
        message = "there is not enough memory: use a smaller map"
    return " ".join(str(message).splitlines())


def tell(text: str) -> None:
    """Print the text, escaping any character that this terminal cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], object]]:
    """A `progress` function. Its bar shows only in a terminal, and only once work proves long."""
    layout = "{desc} {percentage:3.0f}% {bar} {remaining}"
    with tqdm(
        desc=label, total=1, bar_format=layout, delay=BAR_DELAY, leave=False, disable=None
    ) as bar:
        yield lambda fraction: bar.update(max(0, fraction - bar.n))
