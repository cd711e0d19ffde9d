"""Where on the GPU the pose of each animated prop is."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from weakref import ref

import numpy as np

from ...checks import Doubles
from ...gpu.device import Device
from ...things.model import Model
from ...things.puppet import Puppet
from . import pose_texture
from .data_texture import PAGE
from .geometry import Mesh
from .pose_texture import PoseTexture
from .table import PropTable


class DrawnPoses:
    def __init__(self, device: Device) -> None:
        self._device, self._changes = device, (-1, -1)
        self._textures: dict[ref[Model], PoseTexture] = {}
        self.rows: Doubles = np.zeros(0)  # for each row of the table, its pose's row in a texture

    def release(self) -> None:
        for each in self._textures.values():
            each.release()

    def update(self, props: PropTable, meshes: Mapping[ref[Model], Mesh]) -> None:
        """Give each Puppet's mesh its poses, and mark as stale the pages whose poses have moved."""
        if self._changes == (props.layout, props.posings):
            return
        owners: dict[Puppet, list[Hashable]] = defaultdict(list)
        for owner, (puppet, _) in props.poses.items():
            if ref(puppet) in meshes:  # it has none if its props have no copies
                owners[puppet].append(owner)
        # A model that no prop shows for now keeps its poses, as it keeps its mesh.
        for gone in self._textures.keys() - meshes.keys():
            self._textures.pop(gone).release()
        for puppet in owners:
            if ref(puppet) not in self._textures:
                self._textures[ref(puppet)] = PoseTexture(self._device, puppet)
        rows, budget = np.zeros(len(props.rows)), pose_texture.share(len(self._textures))
        for key, poses in self._textures.items():
            if key() not in owners and poses.size > budget:
                poses.release()
        for puppet, group in owners.items():
            poses = self._textures[ref(puppet)]
            held = poses.hold(puppet, [props.poses[owner][1] for owner in group], budget)
            for span, row in zip(props.rows_of(group), held, strict=True):
                rows[span] = row
            for part in meshes[ref(puppet)].parts:
                part.uniforms["poses"] = poses.texture
        moved = rows != self.rows if rows.shape == self.rows.shape else np.ones(len(rows), bool)
        props.stale[moved.nonzero()[0] // PAGE] = True
        self.rows, self._changes = rows, (props.layout, props.posings)
