"""The shape of a kind of plant on the GPU: a mesh and its impostor, or a sprite."""

import math
from collections.abc import Hashable

from ...gpu.device import Device
from ...things import anatomy, appearance
from ...things.model import Model, parts_of
from ...things.part import Pixels
from .atlas import SpriteAtlas
from .geometry import Mesh
from .image import Image
from .impostor import Impostor
from .instancing import CUT_OUT
from .kinds import Kind


class PlantShape:
    """`kind` has the fields that depend on the shape alone, and `uniforms` are for its picture."""

    def __init__(self, device: Device, shape: Model | Pixels) -> None:
        self.mesh: Mesh | None = None
        self._picture: Impostor | SpriteAtlas
        foot, (width, height) = anatomy.foot(shape), appearance.proportions(shape)
        if isinstance(shape, Model):
            self.mesh = Mesh(device, shape)
            self._picture = impostor = Impostor(device, shape, self.mesh)
            self.kind = Kind(
                rect=(0, 0, width, height),
                frame_heights=impostor.half_heights,
                frame_width=impostor.half_width,
                foot=shape.bounds[0, 1],
                foot_radius=foot.radius,
                sway=max(part.sway for part in parts_of(shape)),
                creeps=foot.creeps,
            )
            half_width, self.uniforms = impostor.half_width, impostor.uniforms
        else:
            self._picture, image = SpriteAtlas(device), Image(shape)
            self._picture.hold([image])
            slot = self._picture.slots[image]
            # A sprite may have been reduced to fit the atlas, which makes its units larger.
            radius = foot.radius * slot.height / height
            self.kind = Kind(rect=slot, foot_radius=radius, creeps=foot.creeps)
            half_width = width / 2
            self.uniforms = {
                "image": self._picture.texture,
                "alphas": CUT_OUT,
                "dithered_size": image.dithered_size,
            }
        self.radius = math.hypot(half_width / height, 1)  # round its foot, for a height of 1
        self.shader = "sprite" if self.mesh is None else "impostor"

    def release(self) -> None:
        self._picture.release()
        if self.mesh:
            self.mesh.release()


class PlantShapes:
    """Shared by all views. Each is made when first wanted, since an impostor takes a while."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._made: dict[Hashable, PlantShape] = {}

    def get(self, shape_key: Hashable, shape: Model | Pixels) -> PlantShape:
        if shape_key not in self._made:
            self._made[shape_key] = PlantShape(self._device, shape)
        return self._made[shape_key]

    def keep_only(self, shape_keys: set[Hashable]) -> None:
        for gone in self._made.keys() - shape_keys:
            self._made.pop(gone).release()
