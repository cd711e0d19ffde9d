"""Telling apart the views of a split screen, which a game draws in turn and never names.

A track is one view followed from frame to frame. What is kept round a camera, such as a World's
clip levels, is kept once for each track.
"""

import math
import time
import weakref
from collections import deque

from ..checks import Pair
from .camera import Camera

MAX_TRACKS = 4
APART_CELLS = 32  # another Camera this far from every track begins one of its own
RETURN_CELLS = 1  # so does a view that jumps at least this far, back to where it has just been
IDLE_DRAWS, IDLE_SECONDS = 4 * MAX_TRACKS, 5.0  # a track ends when it has been unused for both


class _Track:
    def __init__(self) -> None:
        self.places: deque[Pair] = deque(maxlen=MAX_TRACKS)  # the newest first
        self._camera: weakref.ref[Camera] | None = None
        self.last_draw, self.last_time = 0, 0.0

    @property
    def camera(self) -> Camera | None:
        """The last one seen, unless the game has dropped it."""
        return None if self._camera is None else self._camera()

    def visit(self, camera: Camera, place: Pair, draw: int) -> None:
        self.places.appendleft(place)
        self._camera, self.last_draw, self.last_time = weakref.ref(camera), draw, time.monotonic()

    def is_another_view(self, camera: Camera, place: Pair) -> bool:
        """Whether a jump to `place` is a second view, rather than this one moving on."""
        jump = math.dist(place, self.places[0])
        if jump > APART_CELLS and (last := self.camera) is not None and last is not camera:
            return True
        return jump > RETURN_CELLS and any(math.dist(place, old) < jump / 4 for old in self.places)


class Tracks:
    """They are numbered from 0, and a number is used again once its track has ended."""

    def __init__(self) -> None:
        self._tracks: dict[int, _Track] = {}
        self._draws = 0

    def __len__(self) -> int:
        return len(self._tracks)

    def __contains__(self, number: int) -> bool:
        return number in self._tracks

    def follow(self, camera: Camera, place: Pair) -> tuple[int, int | None]:
        """The track of a view at `place`, in cells; and if it is new, the one it branches from."""
        self._draws += 1
        tracks, parent = self._tracks, None
        own = [number for number, track in tracks.items() if track.camera is camera]
        number = min(own or tracks, key=lambda n: math.dist(place, tracks[n].places[0]), default=0)
        if not tracks:
            tracks[number] = _Track()
        elif tracks[number].is_another_view(camera, place):
            spare = self._spare(other_than=number)
            if spare is not None:
                # What the parent remembers of this view would split it off a second time.
                tracks[number].places = deque([tracks[number].places[0]], maxlen=MAX_TRACKS)
                parent, number, tracks[spare] = number, spare, _Track()
        tracks[number].visit(camera, place, self._draws)
        long_ago = time.monotonic() - IDLE_SECONDS
        self._tracks = {
            number: track
            for number, track in tracks.items()
            if not (self._is_idle(track) and track.last_time < long_ago)
        }
        return number, parent

    def _spare(self, other_than: int) -> int | None:
        """A number that no view is using."""
        idle = [n for n, track in self._tracks.items() if self._is_idle(track) and n != other_than]
        unused = [n for n in range(MAX_TRACKS) if n not in self._tracks]
        return next(iter(idle + unused), None)

    def _is_idle(self, track: _Track) -> bool:
        return self._draws - track.last_draw > IDLE_DRAWS
