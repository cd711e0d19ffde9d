"""The ways into the ping-pong and out of it: from texture to texture, or from array to array."""

from collections.abc import Generator, Iterator, Sequence
from typing import TypeVar

import moderngl
import numpy as np

from ..checks import Heights, Progress
from ..filtering import convolve
from ..filtering.banded import Banded
from ..filtering.passes import Blur, BorderStrips, Pass, Shift, Stencil
from ..filtering.plans import Kept, Plan, split, taps
from ..rect import Rect
from . import bounds
from .contexts import GLContext
from .device import Device
from .pingpong import NARROW, PingPong
from .scratch import Scratch

T = TypeVar("T")
ROUND_TRIP_TAPS = 1 << 21  # the work that NumPy does in the time of a trip to the GPU


def filter_area(
    device: Device,
    source: moderngl.Texture,
    area: Rect,
    passes: Sequence[Pass],
    target: moderngl.Texture,
    at: tuple[int, int],
    margin: int = 0,
) -> None:
    """Filter an area of one R32F texture into another, or the same, from `at`.

    The passes take the area for a whole map. `margin` samples on each side are left unwritten,
    and `at` is where the first of the others goes.
    """
    pair, (x, y) = PingPong(device, (area.width, area.depth)), at
    pair.pack(source, (area.left, area.top))
    for _ in pair.run(passes):
        pass
    middle = Rect.sized(x, y, area.width - 2 * margin, area.depth - 2 * margin)
    pair.unpack(target, (x - margin, y - margin), middle)


def filter_map(
    device: Device,
    source: moderngl.Texture,
    plan: Plan,
    target: moderngl.Texture,
    spare: str = "between",
    size: tuple[int, int] | None = None,
) -> Iterator[float]:
    """Filter all of one R32F texture into another. Pauses as `PingPong.run` does.

    `spare` names the scratch texture that it may use on the way. `size` is the map's, if the
    source is larger.
    """
    size, scratch = size or source.size, Scratch.of(device)
    runs = split(plan)
    for index, run in enumerate(runs or [[]]):
        # Border strips read the source after the middle is written, so the two must differ.
        into = scratch.texture(spare, size, 1) if len(runs[index + 1 :]) % 2 else target
        if run and isinstance(inner := run[0], Kept):
            after = scratch.texture("unkept", size, 1)
            for fraction in filter_map(device, source, inner.plan, after, "within", size):
                yield (index + fraction) / len(runs)
            program = device.program("include/fullscreen.vert", "filters/keep.frag", {})
            uniforms = {"before": source, "after": after, "keeps": scratch.mask(inner.keeps)}
            device.fill(into, program, uniforms, Rect(0, 0, *size), fetches=3)
            source = into
            continue
        parts = list(_parts(run, *size))
        for number, (area, passes, kept) in enumerate(parts):
            pair = PingPong(device, (area.width, area.depth))
            pair.pack(source, (area.left, area.top))
            for fraction in pair.run(passes):
                yield (index + (number + fraction) / len(parts)) / len(runs)
            pair.unpack(into, (area.left, area.top), kept)
        source = into


def _parts(run: Plan, width: int, depth: int) -> Iterator[tuple[Rect, Sequence[Pass], Rect]]:
    """Each area to filter, its passes, and the part of it to keep."""
    everything = Rect(0, 0, width, depth)
    if not (run and isinstance(strips := run[0], BorderStrips)):
        yield everything, [each for each in run if isinstance(each, Pass)], everything
        return
    yield everything, strips.fused, everything
    thin, thick = strips.margin, 2 * strips.margin
    across, down = [strips.exact((thick, width))], [strips.exact((depth, thick))]
    yield Rect(0, 0, width, thick), across, Rect(0, 0, width, thin)
    yield Rect(0, depth - thick, width, depth), across, Rect(0, depth - thin, width, depth)
    yield Rect(0, 0, thick, depth), down, Rect(0, 0, thin, depth)
    yield Rect(width - thick, 0, width, depth), down, Rect(width - thin, 0, width, depth)


def execute(
    context: GLContext, heights: Heights, passes: Sequence[Pass], progress: Progress
) -> Heights:
    """Upload, run every pass, and read back. `heights` is left as it was."""
    if not any(each.repeat for each in passes):
        return heights
    device, size = context.device, (heights.shape[1], heights.shape[0])
    device.check_size(size, "the map")

    def work() -> Generator[float, None, Heights]:
        pair = PingPong(device, size)
        pair.write(heights)
        yield from pair.run(passes)
        return pair.read()

    return drive(context, work(), progress)


def execute_where_quicker(
    context: GLContext, heights: Heights, passes: Sequence[Pass], progress: Progress
) -> Heights:
    """`execute`, unless the CPU would be done before the heights had gone there and back."""
    if heights.size * taps(passes) < ROUND_TRIP_TAPS:
        return convolve.execute(heights, passes, progress)
    return execute(context, heights, passes, progress)


def drive(context: GLContext, work: Generator[float, None, T], progress: Progress) -> T:
    """Run GL work to its end. At each pause the context is the game's, and Ctrl-C gets through."""
    results: list[T] = []

    def stretch() -> float:
        try:
            return next(work)
        except StopIteration as end:
            results.append(end.value)
            Scratch.of(context.device).trim()
            return 1.0

    while True:
        fraction = context.call(stretch)
        if results:
            return results[0]
        progress(fraction)


def warm_up(device: Device) -> None:
    """Use each shader once, so that none is compiled in the middle of a game."""
    side = 32
    narrow, wide = (
        Banded(np.eye(1, 2 * radius + 1, radius, np.float32), side, wraps=True)
        for radius in (NARROW, NARROW + 1)
    )
    blurs = Blur(narrow, narrow), Blur(wide, wide)
    passes = *blurs, Shift(((1, 0, 0.5),)), Stencil("linear", np.ones((3, 3)), "clamp")
    flat = Scratch.of(device).texture("between", (side, side), 1)
    flat.write(np.zeros((side, side), np.float32), (0, 0, side, side))
    filter_area(device, flat, Rect(0, 0, side, side), passes, flat, (0, 0))
    bounds.leaf_bounds(device, flat)
