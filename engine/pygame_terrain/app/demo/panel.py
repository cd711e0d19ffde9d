"""The pieces that the demo's panels are drawn with."""

from functools import cache, lru_cache

import pygame

Rows = tuple[tuple[str, str], ...]
Color = tuple[int, ...]
MARGIN, GAP, LINE = 10, 10, 17
BACKGROUND, TRACK = (14, 20, 28, 175), (96, 108, 122, 230)
GOLD, TEXT, FAINT, INK = (255, 214, 130), (238, 242, 246), (186, 197, 208), (20, 24, 30)
SMALL, USUAL, LARGE = 17, 19, 24


@cache
def _font(size: int) -> pygame.font.Font:
    pygame.font.init()
    return pygame.font.Font(None, size)


@lru_cache(maxsize=256)
def text(words: str, color: Color = TEXT, size: int = USUAL) -> pygame.Surface:
    """Render text, replacing characters that SDL's fonts refuse, as a file's name may have."""
    printable = "".join(c if c.isprintable() and ord(c) < 0x10000 else "?" for c in words)
    return _font(size).render(printable or " ", True, color)


def card(width: int, height: int) -> pygame.Surface:
    surface = pygame.Surface((width, height), pygame.SRCALPHA)
    pygame.draw.rect(surface, BACKGROUND, surface.get_rect(), border_radius=8)
    return surface


def put(surface: pygame.Surface, piece: pygame.Surface, **where: tuple[int, int]) -> None:
    """`where` is as for `get_rect`, such as `center=(x, y)`."""
    surface.blit(piece, piece.get_rect(**where))


def slider(surface: pygame.Surface, track: pygame.Rect, share: float) -> None:
    knob = track.left + round(share * track.width), track.centery
    bar = pygame.Rect(track.left, track.centery - 2, track.width, 4)
    pygame.draw.rect(surface, TRACK, bar, border_radius=2)
    pygame.draw.rect(surface, GOLD, (*bar.topleft, knob[0] - bar.left, bar.height), border_radius=2)
    put(surface, _dot(13, TEXT), center=knob)


def button(surface: pygame.Surface, box: pygame.Rect, label: str, *, lit: bool) -> None:
    pygame.draw.rect(surface, GOLD if lit else (52, 62, 76, 215), box, border_radius=5)
    put(surface, text(label, INK if lit else TEXT, SMALL), center=box.center)


@lru_cache(maxsize=4)
def table(rows: Rows) -> pygame.Surface:
    """Labels on the left, in gold, and their texts on the right."""
    pieces = [(text(label, GOLD), text(words)) for label, words in rows]
    column, rest = (max(row[side].get_width() for row in pieces) for side in (0, 1))
    surface = card(column + GAP + rest + 2 * MARGIN, LINE * len(rows) + 2 * MARGIN - 3)
    for number, (label, words) in enumerate(pieces):
        surface.blit(label, (MARGIN, MARGIN + number * LINE))
        surface.blit(words, (MARGIN + column + GAP, MARGIN + number * LINE))
    return surface


@lru_cache(maxsize=2)
def notice(words: str, width: int) -> pygame.Surface:
    """`words`, wrapped to about `width` pixels."""
    lines = [""]
    for word in words.split():
        if lines[-1] and text(f"{lines[-1]} {word}").get_width() > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    pieces = [text(line) for line in lines]
    widest = max(piece.get_width() for piece in pieces)
    surface = card(widest + 2 * MARGIN, LINE * len(lines) + 2 * MARGIN - 3)
    for number, piece in enumerate(pieces):
        surface.blit(piece, (MARGIN, MARGIN + number * LINE))
    return surface


@cache
def crosshair() -> pygame.Surface:
    return _dot(8, TEXT, rim=2)


@cache
def _dot(size: int, color: Color, rim: int = 0) -> pygame.Surface:
    """A smooth dot. It is drawn large and reduced, since pygame's circles have jagged edges."""
    large = pygame.Surface((4 * size, 4 * size), pygame.SRCALPHA)
    large.fill((*(INK if rim else color), 0))
    pygame.draw.circle(large, INK if rim else color, large.get_rect().center, 2 * size)
    pygame.draw.circle(large, color, large.get_rect().center, 2 * size - 4 * rim)
    return pygame.transform.smoothscale(large, (size, size))
