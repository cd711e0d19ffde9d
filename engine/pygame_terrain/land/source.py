"""What a map's heights and a World's have in common, so that most code need not ask which."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ..checks import Heights, Pair
from ..rect import Rect

if TYPE_CHECKING:
    from ..water.layer import Water


class HeightSource(ABC):
    """Sample (x, z) stands at `origin + (x, z) * cell_size`."""

    endless: bool
    origin: Pair
    cell_size: Pair
    water: "Water | None" = None  # its rivers and lakes
    samples: Rect  # all that there are
    bounds: Rect  # the same in world units, from the first sample to the last

    @property
    @abstractmethod
    def height_range(self) -> Pair:
        """The (lowest, highest) height. A World's land may go beyond it."""

    @property
    @abstractmethod
    def reference(self) -> "HeightSource":
        """A map that stands for all of the land. Materials take their heights from it."""

    @abstractmethod
    def read(self, rect: Rect) -> Heights:
        """A new array of some samples, as `[z, x]`."""

    @abstractmethod
    def check(self, x: float, z: float) -> None:
        """Refuse a place that cannot be asked about."""

    @abstractmethod
    def check_all(self, x: NDArray[Any], z: NDArray[Any]) -> None:
        """`check`, for arrays."""
