"""Live water in fragment shaders: a ping-pong that does what `water.pipes.run` does."""

from collections.abc import Generator

import numpy as np

from ..checks import Heights
from ..rect import Rect
from ..water import pipes
from ..water.pipes import Basin
from .contexts import GLContext
from .filters import drive
from .scratch import Scratch

FETCHES = 20  # for each sample, in one step


def run(
    context: GLContext, basin: Basin, depth: Heights, flux: Heights, steps: int
) -> tuple[Heights, Heights]:
    """Upload, run the steps, and read back. The arrays given are left as they were."""
    device, (rows, columns), cell = context.device, depth.shape, min(basin.cell_size)
    area, state = (
        Rect(0, 0, columns + 1, rows + 1),
        np.zeros((rows + 1, columns + 1, 4), np.float32),
    )
    state[..., 0], state[..., 1] = flux
    state[:-1, :-1, 2], state[..., 3] = depth, np.pad(basin.floor, (0, 1), "edge")
    uniforms = {
        "size": (columns, rows),
        "cell": cell,
        "gains": tuple(pipes.GAIN * (cell / side) ** 2 for side in basin.cell_size),
        "momentum": pipes.MOMENTUM,
        "trickle": pipes.TRICKLE,
        "still": pipes.STILL,
    }
    between_pauses = max(device.profile.fetches_at_once // (FETCHES * area.area), 1)

    def work() -> Generator[float, None, None]:
        scratch, size = Scratch.of(device), (area.width, area.depth)
        ping, pong = scratch.texture("water ping", size), scratch.texture("water pong", size)
        fixed = scratch.texture("basin", (columns, rows), 2)
        ping.write(state, (0, 0, *size))
        fixed.write(
            np.stack([basin.supply, basin.kept], -1, dtype=np.float32), (0, 0, columns, rows)
        )
        push, move = (
            device.program("include/fullscreen.vert", f"water/pipes_{name}.frag")
            for name in ("push", "move")
        )
        for step in range(steps):
            if step and step % between_pauses == 0:
                yield step / steps
            device.fill(pong, push, uniforms | {"state": ping}, area, fetches=3)
            device.fill(
                ping, move, uniforms | {"state": pong, "basin": fixed}, area, fetches=FETCHES
            )
        device.read(ping, state)

    drive(context, work(), lambda fraction: None)
    return state[:-1, :-1, 2].copy(), np.moveaxis(state[..., :2], -1, 0).copy()
