"""Which of the demo's keys a press means, in any keyboard layout."""

from collections.abc import Container
from string import ascii_lowercase, digits

import pygame

MOVING = [getattr(pygame, f"KSCAN_{letter}") for letter in "WASDQE"]
_LETTERS = [ord(letter) for letter in ascii_lowercase]
# What an American keyboard has at each place.
_BY_PLACE = {
    getattr(pygame, f"KSCAN_{name.upper()}"): getattr(pygame, f"K_{name}")
    for name in (*ascii_lowercase, *digits, "MINUS", "EQUALS")
}


def meant(event: pygame.event.Event, known: Container[int]) -> int | None:
    """The key that a press means: the character typed, else its key code, else its position.

    A French minus is on the 6 key, and a Russian keyboard has no S at all.
    """
    typed = getattr(event, "unicode", "")  # Ctrl+I types a tab
    guesses = [*(ord(sign) for sign in typed if sign.isprintable()), event.key]
    if event.key not in _LETTERS:
        guesses.append(_BY_PLACE.get(getattr(event, "scancode", 0)))
    return next((key for key in guesses if key in known), None)
