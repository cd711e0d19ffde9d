"""The small panel that is always up: two sliders, the tools, and the keys that matter most."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import pygame

from . import panel
from .panel import FAINT, GOLD, LARGE, LINE, MARGIN, SMALL, TEXT
from .tools import TOOLS

BOX = pygame.Rect(12, 12, 300, 164)  # in the window; the other rectangles are within it
TRACKS = {"Smooth": pygame.Rect(70, 34, 146, 20), "Time": pygame.Rect(70, 54, 146, 20)}
EDGES = 0, 36, 76, 126, 171, 208, 242, 282  # of the buttons, each as wide as its word needs
BUTTONS = {
    tool: pygame.Rect(MARGIN + left, 79, right - left - 2, 20)
    for tool, (left, right) in zip(TOOLS, pairwise(EDGES), strict=True)
}
KEYS_TOP, COLUMNS = 108, ((MARGIN, 66), (178, 196))
GRIP = 8  # pixels past each end of a track that still take hold of it


class Reading(NamedTuple):
    """All that the panel shows. It is drawn again only when this changes."""

    title: str
    remark: str
    sliders: tuple[tuple[float, str], ...]  # for each track, a share and its words
    tool: str | None
    keys: panel.Rows


@lru_cache(maxsize=1)
def drawn(reading: Reading) -> pygame.Surface:
    surface, right = panel.card(*BOX.size), BOX.width - MARGIN
    remark, title = panel.text(reading.remark, FAINT, SMALL), panel.text(reading.title, TEXT, LARGE)
    room = right - 2 * MARGIN - remark.get_width()
    surface.blit(title, (MARGIN, MARGIN), (0, 0, room, title.get_height()))
    panel.put(surface, remark, midright=(right, MARGIN + title.get_height() // 2))
    for (label, track), (share, words) in zip(TRACKS.items(), reading.sliders, strict=True):
        panel.put(surface, panel.text(label), midleft=(MARGIN, track.centery))
        panel.slider(surface, track, share)
        panel.put(surface, panel.text(words, FAINT, SMALL), midright=(right, track.centery))
    for tool, box in BUTTONS.items():
        panel.button(surface, box, tool, lit=tool == reading.tool)
    for number, (key, meaning) in enumerate(reading.keys):
        row, column = divmod(number, len(COLUMNS))
        (key_x, meaning_x), y = COLUMNS[column], KEYS_TOP + row * LINE
        surface.blit(panel.text(key, GOLD), (key_x, y))
        surface.blit(panel.text(meaning), (meaning_x, y))
    return surface


def under(pixel: tuple[int, int]) -> str | None:
    """The name of the track or the button at a place in the window."""
    grips = {name: track.inflate(2 * GRIP, 0) for name, track in TRACKS.items()} | BUTTONS
    return next((n for n, box in grips.items() if box.move(BOX.topleft).collidepoint(pixel)), None)


def share_along(track: str, pixel: tuple[int, int]) -> float:
    box = TRACKS[track].move(BOX.topleft)
    return min(max((pixel[0] - box.left) / box.width, 0), 1)
