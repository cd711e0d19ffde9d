"""A lock file that one thread of one process holds at a time.

The operating system holds the lock, so it ends with its process, however that process ends.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

_open_files: set[io.FileIO] = set()


@contextmanager
def exclusive(path: Path, refusal: Exception) -> Iterator[None]:
    """Hold the lock, or raise `refusal` at once if it is taken. The file is removed afterwards."""
    while True:
        with io.FileIO(path, "a") as file:
            if not _try_to_lock(file):
                raise refusal
            # The last holder may have removed the file between our opening and our locking it.
            if not _is_at(file, path):
                continue
            _open_files.add(file)
            try:
                yield
            finally:
                _open_files.discard(file)
                _release(file, path)
            return


def _try_to_lock(file: io.FileIO) -> bool:
    try:
        if sys.platform == "win32":
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means that the disk has no locks, as on some network shares.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def _is_at(file: io.FileIO, path: Path) -> bool:
    try:
        return sys.platform == "win32" or os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False


def _release(file: io.FileIO, path: Path) -> None:
    if sys.platform == "win32":
        # Windows removes no open file, so this fails, rightly, if the next holder has opened it.
        with suppress(OSError):
            msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        file.close()
    with suppress(OSError):
        path.unlink()


def _close_in_child() -> None:
    """A forked worker would otherwise keep the lock after its parent was killed."""
    while _open_files:
        _open_files.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
