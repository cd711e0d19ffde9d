"""GPU work as a list of jobs, to be done at once or spread over frames."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import moderngl

from ..gpu.device import Device
from ..gpu.programs import Program
from ..rect import Rect


class Fill(NamedTuple):
    """A fragment shader to run over an area of a texture."""

    target: moderngl.Texture
    program: Program
    inputs: dict[str, Any]
    area: Rect
    fetches: int  # for each texel


Work = Iterable[Fill | Callable[[], object]]


def run(device: Device, work: Work) -> None:
    """Do it all now."""
    for job in work:
        if isinstance(job, Fill):
            device.fill(*job[:4], fetches=job.fetches)
        else:
            job()


def in_pieces(device: Device, work: Work) -> Iterator[None]:
    """Do it with a pause after each piece."""
    for job in work:
        if isinstance(job, Fill):
            most = device.profile.fetches_at_once // job.fetches
            for band in job.area.bands(most):
                run(device, [job._replace(area=band)])
                yield
        else:
            job()
            yield
