"""A table of props on the GPU."""

from itertools import accumulate, pairwise, starmap
from weakref import ref

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Pair
from ...things.model import Model
from ..frame import Frame
from . import batches, crowd, table
from .atlas import SpriteAtlas
from .batches import Batch, Batches
from .crowd import Crowd
from .data_texture import PAGE, DataTexture, stretches
from .drapes import Drapes
from .drawn_poses import DrawnPoses
from .geometry import Mesh
from .image import Image
from .impostor import Impostor
from .instancing import CUT_OUT, SEE_THROUGH, SOLID, Instancer, Instances
from .motion import Motion
from .peeling import NearestDepths
from .picking import Screen, lean
from .prop_set import Crowding, PropSet
from .shadow_map import Cascades
from .table import PropTable
from .viewpoint import Viewpoint

RECORD = table.SHAPE + 8  # a row, with two texels about its shape in place of the shape's number
RESORT = 0.01  # radians that the camera turns before a still scene is sorted again


class DrawnProps:
    def __init__(self, instancer: Instancer, props: PropTable) -> None:
        self._draw, self._device, self.table = instancer, instancer.device, props
        self._records = DataTexture(self._device, RECORD)
        self._list, self._sorted_list = DataTexture(self._device, 1), DataTexture(self._device, 1)
        self._visible_list = DataTexture(self._device, 1)
        self._atlas = SpriteAtlas(self._device)
        self._nearest = NearestDepths(self._device)
        self._drapes = Drapes(instancer)
        self._meshes: dict[ref[Model], Mesh] = {}
        self._impostors: dict[ref[Model], Impostor] = {}  # of the models that have been crowds
        self._motion = Motion(props)
        self._still, self._moving = PropSet(instancer, props), PropSet(instancer, props)
        self._poses: DrawnPoses | None = None
        self._layout = self._version = self._sorted_version = -1
        self._anchor: Pair | None = None
        self._sorted: list[Batch] = []
        self._sorted_along = np.zeros(3)

    def prepare(self, viewpoint: Viewpoint, mesh_pixels: float) -> None:
        props = self.table
        if props.layout != self._layout:
            self._regroup()
        if props.poses or self._poses:
            self._poses = self._poses or DrawnPoses(self._device)
            self._poses.update(props, self._meshes)
        if props.version != self._version or viewpoint.anchor != self._anchor:
            self._upload(viewpoint.anchor)
            drapes = self._batches.order[: self._batches.entries(batches.DRAPES).stop]
            self._drapes.arrange(props.rows[drapes], viewpoint.cell)
            self._motion.update(self._triangles_by_shape)
            self._still.hold(self._motion.still, self._crowding, viewpoint.anchor, changed=False)
            self._moving.hold(self._motion.moving, self._crowding, viewpoint.anchor, changed=True)
        self._layout, self._version = props.layout, props.version
        self._sort(viewpoint)
        records = self._records.texture
        self._source = Instances({"records": records, "list": self._list.texture})
        self._sorted_source = Instances({"records": records, "list": self._sorted_list.texture})
        self._cull_models(viewpoint)
        for each in self._crowds:
            each.prepare(viewpoint, self._records, mesh_pixels)

    def forget_track(self, track: int) -> None:
        for each in self._crowds:
            each.forget_track(track)

    @property
    def moving(self) -> bool:
        """Whether any prop counts as moving."""
        return len(self._moving.rows) > 0

    @property
    def still_edition(self) -> int:
        """Counts the changes to the props that stand still."""
        return self._motion.edition

    @property
    def largest(self) -> float:
        """The greatest radius of a prop that casts a shadow."""
        return max(self._still.largest, self._moving.largest)

    def moving_span(self, x: float, z: float, anchor: Pair) -> Pair:
        """From where to where the moving props lie along a level direction, in scene space."""
        rows = self.table.rows[self._moving.rows]
        along = (rows[:, table.X] - anchor[0]) * x + (rows[:, table.Z] - anchor[1]) * z
        return (along - rows[:, table.REACH]).min(), (along + rows[:, table.REACH]).max()

    def draw_shadows(self, viewpoint: Viewpoint, cascades: Cascades, *, moving: bool) -> None:
        props = self._moving if moving else self._still
        props.draw_singles(self._records, self._atlas.texture, self._meshes)
        for each in props.crowds.values():
            each.draw_shadows(viewpoint, cascades)

    def draw_blobs(self) -> None:
        self._draw.blobs(self._source, self._batches.standing)
        for each in self._crowds:
            each.draw_blobs()

    def rehearse(self, *, blobs: bool) -> None:
        """Ask for the draw calls that culling or a low sun may have left out of the last frame."""
        if self._draw.now.shadow:
            for props in self._still, self._moving:
                props.draw_singles(self._records, self._atlas.texture, self._meshes)
        else:
            self._draw_models(self._source, self._opaque_models)
        for each in self._crowds:
            each.rehearse(blobs=blobs)

    def draw_drapes(self, frame: Frame) -> None:
        self._drapes.draw(frame, self._source, self._atlas.texture)

    def draw_opaque(self) -> None:
        groups, image = self._batches, self._atlas.texture
        self._draw_models(self._visible_source, self._visible)
        for each in self._crowds:
            each.draw()
        for group, alphas in (batches.CUT_OUTS, CUT_OUT), (batches.SOFT_SPRITES, SOLID):
            own = {"image": image, "alphas": alphas, "dithered_size": self._dithered_size}
            self._draw.grids("sprite", self._source, groups.entries(group), own)

    @property
    def has_drapes(self) -> bool:
        return bool(self._batches.entries(batches.DRAPES))

    @property
    def translucent(self) -> bool:
        return bool(self._sorted)

    @property
    def needs_peeling(self) -> bool:
        return any(map(self._needs_peeling, self._sorted))

    def draw_nearest_depths(self, size: tuple[int, int]) -> None:
        """Draw the depths of the see-through models that need peeling, for a view of `size`."""
        with self._nearest.drawing(size):
            for batch in filter(self._needs_peeling, self._sorted):
                self._draw_translucent_model(batch, self._sorted_source)

    def draw_translucent(self) -> None:
        """What the opaque pass left out, from far to near."""
        source, image = self._sorted_source, self._atlas.texture
        for batch in self._sorted:
            if batch.model is None:
                own = {"image": image, "alphas": SEE_THROUGH}
                self._draw.grids("sprite", source, batch.entries, own)
            elif self._needs_peeling(batch):
                for nearest in False, True:
                    layer = {**source.uniforms, **self._nearest.uniforms, "nearest_layer": nearest}
                    self._draw_translucent_model(batch, Instances(layer, peeled=True))
            else:
                self._draw_translucent_model(batch, source)

    @property
    def _crowds(self) -> list[Crowd]:
        return [*self._still.crowds.values(), *self._moving.crowds.values()]

    def _draw_models(self, source: Instances, copies: list[range]) -> None:
        for (_, mesh), entries in zip(self._model_groups, copies, strict=True):
            for part in mesh.parts if entries else ():
                self._draw.meshes(part, source, entries)

    def _needs_peeling(self, batch: Batch) -> bool:
        model, faded, _ = batch
        return model is not None and self._meshes[ref(model)].needs_peeling(model, faded=faded)

    def _draw_translucent_model(self, batch: Batch, source: Instances) -> None:
        assert batch.model is not None
        for part in self._meshes[ref(batch.model)].translucent_parts(faded=batch.faded):
            self._draw.meshes(part, source, batch.entries, SEE_THROUGH)

    def _regroup(self) -> None:
        shapes = self.table.shapes.values()
        images = [shape for shape in shapes if isinstance(shape, Image)]
        if self._atlas.hold(images):
            self.table.stale[:] = True
        # All cut-outs are one draw call, so they all dither as soon as any one needs to.
        self._dithered_size = max((i.dithered_size for i in images if not i.soft), default=0)
        self._rects = np.array([self._rect(shape) for shape in shapes] or [(0,) * 9])
        for model in shapes:
            if isinstance(model, Model) and ref(model) not in self._meshes:
                self._meshes[ref(model)] = Mesh(self._device, model)
        self._triangles_by_shape = np.array(
            [self._meshes[ref(each)].triangles if isinstance(each, Model) else 2 for each in shapes]
        )
        self._crowding = self._find_crowds()
        used = self.table.rows[:, table.SHAPE] != table.EMPTY
        self._batches = Batches(self.table, (used & ~self._crowding.rows).nonzero()[0])
        self._list.replace(self._batches.order)
        self._sorted = []
        self._model_groups = [
            (batches.FIRST_MODEL + 2 * i, self._meshes[ref(model)])
            for i, model in enumerate(self._batches.models)
        ]
        # A mesh stays for as long as its Model lives, since a game may swap between a few.
        for gone in [model for model in self._meshes if model() is None]:
            self._meshes.pop(gone).release()
            if gone in self._impostors:
                self._impostors.pop(gone).release()
        self._opaque_models = [self._batches.entries(group) for group, _ in self._model_groups]
        counted = zip(self._model_groups, self._opaque_models, strict=True)
        self._triangles = sum(mesh.triangles * len(entries) for (_, mesh), entries in counted)

    def _find_crowds(self) -> Crowding:
        props = self.table
        crowding = Crowding(np.zeros(len(props.rows), bool), {})
        if len(props) < crowd.LEAST_COPIES:
            return crowding
        opaque = props.rows[:, table.ALPHA] >= table.OPAQUE
        for (number, model), count in zip(props.shapes.items(), props.copies(), strict=True):
            if count < crowd.LEAST_COPIES or not isinstance(model, Model):
                continue
            copies = opaque & (props.rows[:, table.SHAPE] == number)
            if crowd.is_crowd(model, int(np.count_nonzero(copies))):
                mesh = self._meshes[ref(model)]
                if ref(model) not in self._impostors:
                    self._impostors[ref(model)] = Impostor(self._device, model, mesh)
                crowding.shapes[number] = mesh, self._impostors[ref(model)]
                crowding.rows[:] |= copies
        return crowding

    def _rect(self, shape: table.Shape) -> tuple[float, ...]:
        """An Instance's `rect` and `plan`, then the shape's own units for each of theirs."""
        if isinstance(shape, Model):
            across, height, along = (shape.bounds[1] - shape.bounds[0]).tolist()
            x, _, z = shape.bounds.mean(axis=0).tolist()
            return 0, shape.bounds[0, 1], (across + along) / 2, height, x, z, across, along, 1
        slot = self._atlas.slots[shape]
        units = max(shape.width, shape.height) / max(slot.width, slot.height)
        return *slot, 0, 0, slot.width, slot.width, units

    def _upload(self, anchor: Pair) -> None:
        props = self.table
        if self._records.resize(len(props.stale)) or anchor != self._anchor:
            props.stale[:] = True
        for start, stop in stretches(props.stale):
            rows = props.rows[start * PAGE : stop * PAGE]
            records = np.zeros((len(rows) + -len(rows) % PAGE, RECORD), np.float32)
            used = records[: len(rows)]
            rects = self._rects[props.shape_indices(rows[:, table.SHAPE])]
            used[:, : table.SHAPE], used[:, table.SHAPE :] = rows[:, : table.SHAPE], rects[:, :8]
            used[:, table.X] = rows[:, table.X] - anchor[0]
            used[:, table.Z] = rows[:, table.Z] - anchor[1]
            if self._poses:  # a model has no place in the atlas, so `rect.x` is free for its pose
                used[:, table.SHAPE] += self._poses.rows[start * PAGE : stop * PAGE]
            used[:, table.SCALE] *= rects[:, 8]
            if len(rows):
                self._records.write(start, records)
        props.stale[:], self._anchor = False, anchor

    def _cull_models(self, viewpoint: Viewpoint) -> None:
        """Choose the opaque copies of each model that may be in view."""
        self._visible, self._visible_source = self._opaque_models, self._source
        if self._triangles <= self._device.profile.most_unculled:
            return
        lists = [self._batches.order[each.start : each.stop] for each in self._opaque_models]
        lists = [rows[_in_view(self.table.rows[rows], viewpoint)] for rows in lists]
        self._visible_list.replace(np.concatenate(lists))
        self._visible = list(starmap(range, pairwise(accumulate(map(len, lists), initial=0))))
        self._visible_source = Instances(
            {**self._source.uniforms, "list": self._visible_list.texture}
        )

    def _sort(self, viewpoint: Viewpoint) -> None:
        """Sort see-through props from far to near, by the leaning planes that sprites lie in."""
        if not len(self._batches.translucent):
            return
        screen = Screen.of(viewpoint.view)
        along = screen.forward + lean(screen.forward) * screen.up
        turned = np.abs(along - self._sorted_along).max() > RESORT
        if self._sorted and self._sorted_version == self.table.version and not turned:
            return
        x, y, z, grounded = self.table.rows[self._batches.translucent, :4].T
        if abs(along[1]) > 1e-3 and grounded.any():
            y = np.where(grounded, viewpoint.heights(x, z, viewpoint.focus), y)
        order, self._sorted = self._batches.far_to_near(along[0] * x + along[1] * y + along[2] * z)
        self._sorted_list.replace(order)
        self._sorted_version, self._sorted_along = self.table.version, along


def _in_view(rows: Doubles, viewpoint: Viewpoint) -> NDArray[np.bool_]:
    """Which props may be in view. One on the ground may be at any height of the land."""
    grounded, y = rows[:, table.GROUNDED] > 0, rows[:, table.Y]
    low, high = (
        np.array([rows[:, table.X], np.where(grounded, end, y), rows[:, table.Z]])
        - np.array(viewpoint.view.eye)[:, None]
        for end in (viewpoint.low, viewpoint.high)
    )
    return np.asarray(viewpoint.view.sees(low, high, rows[:, table.REACH]))
