"""Text over the picture."""

from collections.abc import Sequence
from functools import cache, lru_cache

import pygame

Rows = tuple[tuple[str, str], ...]
MARGIN, GAP = 10, 12
BACKGROUND, LABEL, TEXT = (12, 18, 26, 185), (255, 214, 130), (235, 240, 245)


@cache
def _font() -> pygame.font.Font:
    pygame.font.init()
    return pygame.font.Font(None, 21)


@lru_cache(maxsize=8)
def table(rows: Rows) -> pygame.Surface:
    """Labels on the left, in gold, and their texts on the right."""
    font = _font()
    column = max(font.size(label)[0] for label, _ in rows) + GAP
    width, pitch = column + max(font.size(text)[0] for _, text in rows), font.get_linesize() + 3
    surface = _card(width, pitch * len(rows) - 3)
    for number, (label, text) in enumerate(rows):
        y = MARGIN + number * pitch
        surface.blit(font.render(label or " ", True, LABEL), (MARGIN, y))
        surface.blit(font.render(text or " ", True, TEXT), (MARGIN + column, y))
    return surface


@lru_cache(maxsize=2)
def notice(text: str, width: int) -> pygame.Surface:
    """`text`, wrapped to about `width` pixels."""
    font, lines = _font(), [""]
    for word in printable(text).split():
        if lines[-1] and font.size(f"{lines[-1]} {word}")[0] > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return _stacked([font.render(line, True, TEXT) for line in lines])


@cache
def crosshair() -> pygame.Surface:
    surface = pygame.Surface((8, 8), pygame.SRCALPHA)
    pygame.draw.circle(surface, BACKGROUND, (4, 4), 4)
    pygame.draw.circle(surface, TEXT, (4, 4), 2)
    return surface


def printable(text: str) -> str:
    """A file's name can hold what SDL's fonts refuse."""
    return "".join(c if c.isprintable() and ord(c) < 0x10000 else "?" for c in text)


def _stacked(lines: Sequence[pygame.Surface]) -> pygame.Surface:
    pitch = lines[0].get_height() + 3
    surface = _card(max(line.get_width() for line in lines), pitch * len(lines) - 3)
    for number, line in enumerate(lines):
        surface.blit(line, (MARGIN, MARGIN + number * pitch))
    return surface


def _card(width: int, height: int) -> pygame.Surface:
    surface = pygame.Surface((width + 2 * MARGIN, height + 2 * MARGIN), pygame.SRCALPHA)
    pygame.draw.rect(surface, BACKGROUND, surface.get_rect(), border_radius=6)
    return surface
