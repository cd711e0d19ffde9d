"""Keeping a World's slots round a moving focus, a little in each frame."""

import math
import time
from collections.abc import Iterator
from concurrent import futures

from ...checks import Pair
from ...land.worlds.endless_grid import EndlessGrid
from ...rect import Rect
from ..clip_levels import Sun
from ..drawn_land import FADE_SAMPLES
from .clipmap import Clipmap, Slot, edited_area
from .fetching import Fetch, Fetched, fetch_within
from .windows import FIRST_SIDE, Levels, room

# If the coarsest level covers less than this share of the way to the horizon, a frame remakes it.
NEAR_HORIZON = 0.6
RETRY_SECONDS = 2.0
# How long a frame waits for the coarsest level, before it leaves that to a thread.
HORIZON_SECONDS = 5.0


class Streamer:
    """One window is made in the background while the one before is lit in the spare slot."""

    def __init__(self, world: EndlessGrid, levels: Levels, clipmap: Clipmap) -> None:
        self.world, self._levels, self._clipmap = world, levels, clipmap
        self.sun: Sun | None = None
        self.grounded = False
        self._fetch: Fetch | None = None
        self._late: Fetch | None = None  # the coarsest level, if a frame could not wait for it
        self._filling: tuple[Rect, Iterator[None]] | None = None
        self._behind: list[int] = []  # levels, in the order in which they get to catch up
        self._retry_at: dict[int, float] = {}
        self._has_failed = False
        # The World at which edits last gave way to filters, or filters to edits.
        self._turning_point, self._last_was_edit = world, False

    @property
    def height_range(self) -> Pair:
        ranges = [slot.height_range for slot in self._clipmap] or [self.world.height_range]
        return min(low for low, _ in ranges), max(high for _, high in ranges)

    def show(self, world: EndlessGrid) -> None:
        """Slots of much the same land stay until they can be replaced. Others go at once."""
        old, self.world = self.world, world
        shared = min(len(old.pipeline.steps), len(world.pipeline.steps))
        earlier = old.pipeline.steps[: max(shared - 1, 1)]
        if (
            old.pipeline.seed != world.pipeline.seed
            or earlier != world.pipeline.steps[: len(earlier)]
        ):
            self._clipmap.by_level = [None] * len(self._clipmap.by_level)
            self.stop()
        edited = world.pipeline.edited_since(old.pipeline) is not None
        if not edited:
            self._retry_at, self._has_failed = {}, False
        if edited != self._last_was_edit:
            self._turning_point, self._last_was_edit = old, edited

    def stop(self) -> None:
        """Drop the windows that are under way."""
        self._fetch = self._filling = self._late = None

    def reach_horizon(self, focus: Pair, *, patient: bool = False) -> bool:
        """Make sure of some land to draw. Returns whether the focus had left all that was there."""
        level = self._levels.top
        top = self._clipmap.by_level[level]
        width = math.inf if patient else self.world.pipeline.top.quick_width
        late, window = self._late, self._levels.quick_window(focus, width)
        radius = min(self._levels.radii[level], room(window, focus))
        if top is not None and (
            top.held.room(focus) >= NEAR_HORIZON * radius or self._waits(level)
        ):
            return False
        self.stop()
        try:
            if patient or late is None:
                fetched = fetch_within(math.inf if patient else HORIZON_SECONDS, self.world, window)
            else:
                fetched = late.future.result() if late.future.done() else None
        except Exception as error:
            if top is None:
                raise
            self._fail(level, error)
            return True
        if fetched is None:
            still_useful = late and late.world is self.world and room(late.window, focus) > 0
            self._late = late if still_useful else Fetch(self.world, window)
            return False
        for _ in self._install(fetched):
            pass
        return True

    @property
    def is_late(self) -> bool:
        """Whether a slow World has no land round the focus yet."""
        return self._late is not None

    def hurry(self, focus: Pair, seconds: float) -> None:
        """Wait up to about `seconds` for the finest level."""
        deadline = time.perf_counter() + seconds
        for waiting in self.stream(focus, (0, 0)):
            finest, left = self._clipmap.by_level[0], deadline - time.perf_counter()
            if (finest is not None and finest.held.room(focus) > 0) or (waiting and left <= 0):
                return
            if waiting and self._fetch is not None:
                futures.wait([self._fetch.future], left)

    def sweep_what_is_due(self, focus: Pair) -> None:
        """Redo the shadows that are out of date. Each level starts from the next coarser one's."""
        height_range = self.height_range
        for slot in reversed(list(self._clipmap)):
            suits = self._clipmap.shadows.suit(slot.clip, self.sun, height_range)
            if not suits and slot.held.room(focus) > 0:
                self._clipmap.note_dirty(
                    slot, self._clipmap.sweep(slot, self.sun, height_range, None)
                )

    def catch_up(self, radii: list[float], focus: Pair) -> Iterator[None]:
        """Bring the slots up to the World as it is now. Each shows out to its one of `radii`.

        The finest, and edits in plain sight, come before the first pause. Then one slot to each.
        """
        for slot in list(self._clipmap):
            level = slot.clip.level
            if slot.tried is self.world:
                continue
            area = edited_area(slot, self.world)
            hidden = radii[level - 1] - (FADE_SAMPLES << level - 1) if level else 0
            in_sight = area is not None and _farthest(slot, area, focus) > hidden
            if level == 0 or in_sight or (area is not None and area.is_empty):
                self._bring_up(slot)
            elif level not in self._behind:
                self._behind.append(level)
        while self._behind:
            waiting = self._clipmap.by_level[self._behind.pop(0)]
            if waiting is not None and waiting.tried is not self.world:
                self._bring_up(waiting)
                yield

    def stream(self, focus: Pair, velocity: Pair) -> Iterator[bool]:
        """Work towards full detail in pieces. True means that the next must wait for a fetch."""
        while True:
            if self._fetch is not None and room(self._fetch.window, focus) < 0:
                self._fetch = None
            if self._filling is None and self._fetch is not None and self._fetch.future.done():
                done, self._fetch = self._fetch, None
                try:
                    self._filling = done.window, self._install(done.future.result())
                except Exception as error:
                    self._fail(done.window.level, error)
            if self._fetch is None and (window := self._next_window(focus, velocity)):
                self._fetch = Fetch(self.world, window)
            if self._filling is not None:
                (window, pieces), self._filling = self._filling, None  # which a failure leaves so
                if next(pieces, True) is None:
                    self._filling = window, pieces
                yield False
            elif self._fetch is not None:
                yield True
            else:
                return

    def finish(self, focus: Pair) -> None:
        """Block until every level has its whole radius, of the World as it is now."""
        self._retry_at, self._has_failed = {}, False
        self.reach_horizon(focus, patient=True)
        for slot in list(self._clipmap):
            if slot.tried is not self.world:
                self._bring_up(slot)
        for waiting in self.stream(focus, (0, 0)):
            if waiting and self._fetch is not None:
                futures.wait([self._fetch.future])
        for slot in self._clipmap:  # so that the picture does not depend on the order they came in
            slot.clip.swept_for = None
        self.sweep_what_is_due(focus)

    def _next_window(self, focus: Pair, velocity: Pair) -> Rect | None:
        held = [slot.held if slot else None for slot in self._clipmap.by_level]
        busy = self._filling[0].level if self._filling else None
        wanted = self._levels.wanted(held, focus, velocity, grounded=self.grounded)
        return next((w for w in wanted if w.level != busy and not self._waits(w.level)), None)

    def _install(self, fetched: Fetched) -> Iterator[None]:
        slot = yield from self._clipmap.fill(fetched)
        self._clipmap.by_level[slot.clip.level], old = slot, self._clipmap.by_level[slot.clip.level]
        redone = self._clipmap.sweep(slot, self.sun, self.height_range, None)
        if old is not None and old.shows is not slot.shows:
            self._clipmap.note_dirty(slot, redone)
        if fetched.window.width > FIRST_SIDE and (
            old is None or old.held.window.width <= FIRST_SIDE
        ):
            # Finer clip levels may have been swept without the shadows that this one casts on them.
            for finer in self._clipmap:
                if finer.clip.level < slot.clip.level:
                    finer.clip.swept_for = None
        self._bring_up(slot)

    def _bring_up(self, slot: Slot) -> None:
        if slot.shows is self.world:
            slot.tried, slot.held = self.world, slot.held._replace(stale=False)
            return
        changed = self._clipmap.catch_up(slot, self.world)
        if slot.held.stale and slot.shows is not self._turning_point:
            legs = [
                self._clipmap.catch_up(slot, each) for each in (self._turning_point, self.world)
            ]
            changed = slot.clip.window if any(legs) else None
        if changed is not None:
            self._clipmap.relight(slot, changed, self.sun, self.height_range)

    def _waits(self, level: int) -> bool:
        return time.monotonic() < self._retry_at.get(level, 0)

    def _fail(self, level: int, error: Exception) -> None:
        """The game hears of the first failure. The level is tried again now and then."""
        self._retry_at[level] = time.monotonic() + RETRY_SECONDS
        if not self._has_failed:
            self._has_failed = True
            raise error


def _farthest(slot: Slot, area: Rect, focus: Pair) -> float:
    left, top, right, bottom = slot.clip.cells(area).sides
    x, z = max(focus[0] - left, right - focus[0]), max(focus[1] - top, bottom - focus[1])
    return float((x * x + z * z) ** 0.5)
