"""The sun's way through a day."""

import numpy as np

import pygame_terrain as pt

# Azimuth and elevation, from before dawn to after dusk. The sun turns 15 degrees an hour.
PATH = (60, -12), (78, 3), (95, 14), (170, 55), (250, 28), (272, 11), (284, 3), (310, -12)
STOPS = PATH[2:-1]  # the positions that the sun's key steps through
FIRST, LAST = PATH[0][0], PATH[-1][0]
MINUTES_PER_DEGREE = 4


def place(look: pt.Look, azimuth: float) -> None:
    azimuths, elevations = zip(*PATH, strict=True)
    look.sun_azimuth, look.sun_elevation = azimuth, float(np.interp(azimuth, azimuths, elevations))


def advance(look: pt.Look) -> None:
    place(look, next((stop for stop, _ in STOPS if stop > look.sun_azimuth), STOPS[0][0]))


def drag(look: pt.Look, share: float) -> None:
    place(look, FIRST + share * (LAST - FIRST))


def share_of_day(look: pt.Look) -> float:
    return min(max((look.sun_azimuth % 360 - FIRST) / (LAST - FIRST), 0), 1)


def clock(look: pt.Look) -> str:
    return "{}:{:02}".format(*divmod(int(look.sun_azimuth % 360 * MINUTES_PER_DEGREE), 60))
