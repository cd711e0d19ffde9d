"""Collected only on Windows."""

import ctypes
from ctypes import wintypes

import pygame_terrain as pt
from support import flat

WM_NULL, PATIENCE_MS = 0, 20_000


def test_an_offscreen_terrains_hidden_window_answers_messages():
    user32, windows = ctypes.WinDLL("user32"), []
    collect = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)(
        lambda window, _: windows.append(wintypes.HWND(window)) or True
    )
    with pt.Terrain(flat(2, 2), offscreen=True) as terrain:
        user32.EnumThreadWindows(terrain._context._thread.native_id, collect, None)
        assert windows
        for window in windows:
            assert user32.SendMessageTimeoutW(window, WM_NULL, None, None, 0, PATIENCE_MS, None)
