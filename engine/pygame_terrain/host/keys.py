"""The keys that steer a camera, known by their place: WASD is the same four in every layout."""

from collections.abc import Iterable
from typing import TypeAlias

import pygame

Key: TypeAlias = tuple[str, int, int]  # an action, a scancode, and a key for events that have none
Held: TypeAlias = frozenset[Key]


def held_after(event: pygame.event.Event, held: Held, keys: Iterable[Key]) -> Held:
    """Which of `keys` are down once `event` has happened."""
    if event.type == pygame.WINDOWFOCUSLOST:
        return frozenset()
    if event.type not in (pygame.KEYDOWN, pygame.KEYUP):
        return held
    scancode, key = getattr(event, "scancode", 0), getattr(event, "key", 0)
    meant = {each for each in keys if (each[1] == scancode if scancode else each[2] == key)}
    return held | meant if event.type == pygame.KEYDOWN else held - meant


def axis(held: Held, more: str, less: str = "") -> int:
    """1 while a key for the action `more` is down, -1 for `less`, and 0 for both or neither."""
    actions = {action for action, _, _ in held}
    return (more in actions) - (less in actions)
