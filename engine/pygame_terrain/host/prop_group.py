"""The Group behind `Terrain.props`."""

import reprlib
from collections.abc import Iterable
from itertools import groupby
from typing import TYPE_CHECKING, Any, NoReturn
from weakref import WeakKeyDictionary

import numpy as np
import pygame

from ..checks import Doubles
from ..render.props import measures, table
from ..render.props.image import Image
from ..render.props.table import PropTable, Shape
from ..things import puppet
from ..things.model import Model
from .light import Light, rows_of
from .prop import Pending, Prop

PIXELS_PER_UNIT = 16  # of a Surface that is given no size

if TYPE_CHECKING:
    _Group = pygame.sprite.AbstractGroup[Any]
else:
    _Group = pygame.sprite.Group


class PropGroup(_Group):
    """A Group that keeps a table of its props, at a cost that follows the number that changed."""

    def __init__(self, *props: Prop | Iterable[Prop]) -> None:
        self._table, self._changes = PropTable(), Pending()
        self._tidy_at = self._table.layout
        self._images: WeakKeyDictionary[pygame.Surface, Image] = WeakKeyDictionary()
        self._measures: dict[Shape, tuple[int, float, float, float]] = {}
        self._lights: dict[Light, None] = {}
        super().__init__()
        self.add(*props)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.sprites(),)

    def draw(self, *arguments: Any, **options: Any) -> NoReturn:
        """Props have no place on a Surface without their land and a camera."""
        raise TypeError("terrain.draw and terrain.render draw the props: leave this call out")

    def add(self, *props: Any) -> None:
        """Add Props and Lights, or any iterables of them."""
        for each in props:
            if isinstance(each, str) or not (isinstance(each, Prop | Light) or np.iterable(each)):
                _refuse(each)
            if not isinstance(each, Prop | Light):
                self.add(*each)
            elif not self.has_internal(each):
                self.add_internal(each)
                each.add_internal(self)

    def add_internal(self, sprite: Any, layer: Any = None) -> None:
        if isinstance(sprite, Light):
            super().add_internal(sprite)
            self._lights[sprite] = None
            return
        if not isinstance(sprite, Prop):
            _refuse(sprite)
        if not hasattr(sprite, "_listeners"):
            kind = type(sprite).__name__
            raise TypeError(f"{kind} must first call super().__init__(shape, position)")
        super().add_internal(sprite)
        changes = self._changes
        sprite._listeners += (changes,)
        changes.altered[sprite] = changes.reshaped[sprite] = None
        if sprite._lent:
            changes.lending[sprite] = None

    def remove_internal(self, sprite: Any) -> None:
        super().remove_internal(sprite)
        if isinstance(sprite, Light):
            del self._lights[sprite]
            return
        changes = self._changes
        sprite._listeners = tuple(each for each in sprite._listeners if each is not changes)
        for pending in vars(changes).values():
            pending.pop(sprite, None)
        self._table.remove(sprite)

    def _current(self) -> PropTable:
        """The table, with every change so far in it."""
        changes = self._changes
        if changes.lending:
            changes.lending = {prop: None for prop in changes.lending if prop._lent}
            for prop in changes.lending:
                prop._adopt_lent()
        if changes.reshaped:
            self._read_surfaces({prop.shape for prop in changes.reshaped})
            changes.reshaped = {}
        if changes.altered:
            self._rewrite(changes.altered)
            changes.moved = {prop: None for prop in changes.moved if prop not in changes.altered}
            changes.altered = {}
        if changes.reposed:
            poses = ((prop, puppet.of(prop._values["shape"])) for prop in changes.reposed)
            self._table.put_poses({prop: pose for prop, pose in poses if pose})
            changes.reposed = {}
        if changes.moved:
            moved = list(changes.moved)
            self._table.move_each(moved, [prop._place for prop in moved])  # type: ignore[misc]
            changes.moved = {}
        if self._tidy_at != self._table.layout:
            self._table.tidy()
            self._tidy_at = self._table.layout
        self._table.lights = rows_of(self._lights) if self._lights else None
        return self._table

    def _read_surfaces(self, shapes: Iterable[object]) -> None:
        from ..formats import reading

        redrawn = set()
        for surface in shapes:
            if isinstance(surface, pygame.Surface):
                pixels, known = reading.rgba(surface), self._images.get(surface)
                if known is None or not np.array_equal(pixels, known.pixels):
                    self._images[surface] = Image(pixels)
                    if known is not None:
                        redrawn.add(surface)
        if redrawn:
            props = (each for each in self if isinstance(each, Prop))
            self._changes.altered |= {prop: None for prop in props if prop.shape in redrawn}

    def _rewrite(self, props: Iterable[Prop]) -> None:
        for single, run in groupby(props, lambda prop: isinstance(prop._place, tuple)):
            if single:
                singles = list(run)
                rows = [(*prop._place, *self._style(prop, prop._linear_tint)) for prop in singles]
                self._table.put_each(singles, rows)
            else:
                for prop in run:
                    self._table.put(prop, self._rows(prop, np.asarray(prop._place)))
        self._measures.clear()

    def _rows(self, prop: Prop, places: Doubles) -> Doubles:
        grounded = places.shape[1] == 2
        place = places[:, 0], 0 if grounded else places[:, 1], places[:, -1], grounded
        rows = np.empty((len(places), table.COLUMNS))
        for column, value in enumerate((*place, *self._style(prop, np.array(prop._linear_tint).T))):
            rows[:, column] = value
        return rows

    def _style(self, prop: Prop, tint: Any) -> tuple[Any, ...]:
        """The table's columns after the place. Each is a number, or an array for the copies."""
        values = prop._values
        given, size, drape = values["shape"], values["size"], values["drape"]
        shape = given if isinstance(given, Model) else self._images[given]
        if pose := isinstance(shape, Model) and puppet.of(shape):
            shape, self._changes.reposed[prop] = pose[0], None
        else:
            self._table.poses.pop(prop, None)
        if shape not in self._measures:
            height, radius = measures.measure(shape)
            reach = measures.reach(shape, radius)
            self._measures[shape] = self._table.number(shape), height, radius, reach
        number, height, radius, reach = self._measures[shape]
        if size is None:
            scale = 1.0 if isinstance(shape, Model) else 1 / PIXELS_PER_UNIT
        else:
            scale = size / (shape.width if drape and isinstance(shape, Image) else height)
        turns = values["heading"] % 360, values["pitch"] % 360, values["roll"] % 360
        sizes = scale, scale * radius
        return *turns, values["align"], *tint, *sizes, values["lit"], drape, number, scale * reach


def table_of(group: PropGroup) -> PropTable:
    """For the renderer and for picking."""
    return group._current()


def listed(name: str, props: Any) -> list[Prop]:
    """A Prop, or any iterable of them, as a list. Lights among them are left out."""
    given = props if np.iterable(props) else [props]
    found = [each for each in given if not isinstance(each, Light)]
    if not all(isinstance(each, Prop) for each in found):
        raise TypeError(f"{name} must be Props, such as a Group of them, not {reprlib.repr(props)}")
    return found


def _refuse(thing: object) -> None:
    raise TypeError(
        f"only Props can be drawn on the land, not {reprlib.repr(thing)}: make one with "
        "Prop(shape, position), or derive your Sprite from Prop"
    )
