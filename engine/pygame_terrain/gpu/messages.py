"""Waiting for work on a thread that, on Windows, owns a window.

A standalone context has a hidden one there. Any program that broadcasts a message waits for every
window's answer, so the thread must keep taking its messages.
"""

import ctypes
import sys
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")
PATIENCE = 0.02  # the most seconds that a message waits while we are idle

if sys.platform == "win32":
    from ctypes import wintypes

    _user32 = ctypes.WinDLL("user32")  # our own copy: others set argument types on the shared one
    _PM_REMOVE = 1

    def wait_for(queue: SimpleQueue[T]) -> T:
        message = ctypes.byref(wintypes.MSG())
        while True:
            while _user32.PeekMessageW(message, None, 0, 0, _PM_REMOVE):
                _user32.DispatchMessageW(message)
            with suppress(Empty):
                return queue.get(timeout=PATIENCE)

else:

    def wait_for(queue: SimpleQueue[T]) -> T:
        return queue.get()
