"""A pass that works out, once for each near plant, what all its vertices would otherwise repeat.

That is whether it stands, where, how large and in what light: see shaders/props/placing.frag.
"""

from ...gpu.programs import Program
from ...rect import Rect
from ...things.part import Floats
from .clusters import RECORD
from .data_texture import PAGE, DataTexture
from .instancing import Instancer, Instances

TEXELS = 5  # for each plant, one above another


class PlacedPlants:
    def __init__(self, instancer: Instancer) -> None:
        self._draw, device = instancer, instancer.device
        self._records, self._placed = DataTexture(device, RECORD), DataTexture(device, 4)
        self._count = 0

    def release(self) -> None:
        self._records.release()
        self._placed.release()

    @property
    def source(self) -> Instances:
        """Its entries are the plants that `hold` was given."""
        return Instances({"placed": self._placed.texture}, foliage=True, placed=True)

    def hold(self, records: Floats) -> None:
        self._count = len(records)
        self._records.replace(records)
        self._placed.resize(TEXELS * (self._count // PAGE + 1))

    def program(self) -> Program:
        return self._draw.program("include/fullscreen.vert", "props/placing.frag")

    def update(self) -> None:
        if self._count:
            area = Rect(0, 0, min(self._count, PAGE), TEXELS * -(-self._count // PAGE))
            uniforms = {"records": self._records.texture}
            self._draw.device.fill(self._placed.texture, self.program(), uniforms, area)
