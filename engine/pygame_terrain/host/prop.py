"""A thing on the land."""

import reprlib
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pygame
from numpy.typing import ArrayLike

from .. import checks
from ..checks import MAX_LENGTH, Doubles
from ..land.srgb import Color
from ..things import puppet
from ..things.model import Model
from . import prop_checks
from .prop_checks import Place

_PER_COPY = ("size", "heading", "tint")


@dataclass(eq=False)
class Pending:
    """What has happened to a group's props since it last looked. Each dict is an ordered set."""

    moved: dict["Prop", None] = field(default_factory=dict)  # single props that have only moved
    altered: dict["Prop", None] = field(default_factory=dict)  # props changed in any other way
    reshaped: dict["Prop", None] = field(default_factory=dict)
    reposed: dict["Prop", None] = field(default_factory=dict)  # given another pose of one Model
    lending: dict["Prop", None] = field(default_factory=dict)  # see `Prop._lend`


class Prop(pygame.sprite.Sprite):
    """A Surface or a Model in the scene. Add it to `Terrain.props`, and change any attribute.

    At `(x, z)` it stands on the ground, and at `(x, y, z)` it stays there. An (n, 2) or (n, 3)
    array is n copies, and `size`, `heading` and `tint` may then be arrays of n. `size` is its
    height. Angles are degrees, and `heading` is clockwise from north. `align` tilts a Model with
    the ground, and `drape` lays a Surface on it, `size` wide. One that is not `lit` glows.
    """

    def __init__(
        self,
        shape: "pygame.Surface | Model",
        position: ArrayLike,
        *,
        size: ArrayLike | None = None,
        heading: ArrayLike = 0,
        pitch: float = 0,
        roll: float = 0,
        align: bool = False,
        drape: bool = False,
        tint: "Color | ArrayLike" = "white",
        lit: bool = True,
    ) -> None:
        super().__init__()
        self._listeners: tuple[Pending, ...] = ()
        self._values: dict[str, Any] = {}
        self._lent: dict[str, Any] = {}
        self._place: Place | Doubles = (0.0, 0.0, 0.0, True)
        self.shape, self.position, self.size, self.tint = shape, position, size, tint
        self.heading, self.pitch, self.roll = heading, pitch, roll
        self.align, self.drape, self.lit = align, drape, lit

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name, ours in vars(Prop).items():
            if isinstance(ours, property) and not hasattr(getattr(cls, name, None), "__set__"):
                raise TypeError(
                    f"{cls.__name__}.{name} hides the {name} that a Prop is drawn with: give it "
                    f"another name, or pass the value to super().__init__ as {name}="
                )

    def __repr__(self) -> str:
        place = self._place
        where = f"at {tuple(self._as_given())}" if type(place) is tuple else f"x {len(place):,}"
        return f"<{type(self).__name__} of {self.shape!r} {where}>"

    def __copy__(self) -> Self:
        """Another prop like this one, in no group."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        pygame.sprite.Sprite.__init__(twin)
        twin._listeners, twin._values = (), dict(self._values)
        twin._lent = {name: lent.copy() for name, lent in self._lent.items()}
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A pickle takes a Sprite's groups along, but a Terrain's must stay behind."""
        twin = self.__copy__()
        for group in self.groups():
            if getattr(group, "_changes", None) not in self._listeners:
                twin.add_internal(group)
        return vars(twin)

    @property
    def shape(self) -> "pygame.Surface | Model":
        """A Surface's pixels are read at the next frame: after drawing on it, assign it again."""
        shape: pygame.Surface | Model = self._values["shape"]
        return shape

    @shape.setter
    def shape(self, shape: "pygame.Surface | Model") -> None:
        if puppet.shared(shape, self._values.get("shape")):  # its row of the table stays as it is
            self._values["shape"] = shape
            for changes in self._listeners:
                changes.reposed[self] = None
            return
        if not isinstance(shape, pygame.Surface | Model):
            raise TypeError(
                f"shape must be a Surface or a Model, not {reprlib.repr(shape)}: get one from "
                "pygame.image.load, Model.load or Model.preset"
            )
        if isinstance(shape, pygame.Surface) and not all(shape.get_size()):
            raise ValueError(f"shape must have some pixels, but it is {shape!r}")
        prop_checks.drapable(shape, self._values.get("drape", False))
        self._set("shape", shape)
        for changes in self._listeners:
            changes.reshaped[self] = None

    @property
    def position(self) -> Any:
        """A Vector2 of (x, z), a Vector3, or an array. Assign another, or change it in place."""
        return self._lent["position"] if "position" in self._lent else self._lend("position")

    @position.setter
    def position(self, position: Any) -> None:
        place = prop_checks.plain_place(position)
        if place is not None and type(self._place) is tuple:
            self._place = place
            for changes in self._listeners:
                changes.moved[self] = None
        else:
            self._set_places(place or prop_checks.places(position))
        if self._lent:
            self._lent.pop("position", None)

    @property
    def size(self) -> Any:
        """Its height, or a drape's width. None is a Model's own, or a unit for each 16 pixels."""
        return self._get("size")

    @size.setter
    def size(self, size: ArrayLike | None) -> None:
        self._set("size", None if size is None else prop_checks.numbers("size", size, 0))

    @property
    def heading(self) -> Any:
        """Where a Model's front, or a drape's top, points: degrees clockwise from north."""
        return self._get("heading")

    @heading.setter
    def heading(self, heading: ArrayLike) -> None:
        self._set("heading", prop_checks.numbers("heading", heading, -MAX_LENGTH))

    @property
    def pitch(self) -> float:
        """Degrees by which a Model's front is lifted."""
        return float(self._values["pitch"])

    @pitch.setter
    def pitch(self, pitch: float) -> None:
        self._set("pitch", prop_checks.number("pitch", pitch, -MAX_LENGTH))

    @property
    def roll(self) -> float:
        """Degrees by which its right side is lowered. A Surface turns clockwise on the screen."""
        return float(self._values["roll"])

    @roll.setter
    def roll(self, roll: float) -> None:
        self._set("roll", prop_checks.number("roll", roll, -MAX_LENGTH))

    @property
    def align(self) -> bool:
        """Whether a Model tilts with the ground beneath it."""
        return bool(self._values["align"])

    @align.setter
    def align(self, align: bool) -> None:
        self._set("align", checks.flag("align", align))

    @property
    def drape(self) -> bool:
        """Whether a Surface lies on the ground, centred on the position."""
        return bool(self._values["drape"])

    @drape.setter
    def drape(self, drape: bool) -> None:
        prop_checks.drapable(self.shape, checks.flag("drape", drape))
        self._set("drape", bool(drape))

    @property
    def lit(self) -> bool:
        """If not, it keeps its own colours in any light and casts no shadow, as fire does."""
        return bool(self._values["lit"])

    @lit.setter
    def lit(self, lit: bool) -> None:
        self._set("lit", checks.flag("lit", lit))

    @property
    def tint(self) -> Any:
        """A colour that multiplies its own. With an alpha, the prop is see-through."""
        return self._get("tint")

    @tint.setter
    def tint(self, tint: "Color | ArrayLike") -> None:
        # A tint that was numbers already may be fading to black, so values under 1 are no mistake.
        fading = not isinstance(self._values.get("tint", "white"), str)
        kept, linear = prop_checks.tint(tint, may_be_faint=fading)
        self._set("tint", kept)
        self._linear_tint: tuple[float, ...] | Doubles = linear

    def turn_to(self, quaternion: ArrayLike) -> None:
        """Set `heading`, `pitch` and `roll` from a physics engine's quaternion, (x, y, z, w).

        It turns the Model's own axes into the world's. So (0, 0, 0, 1) leaves the front facing +Z,
        which is south: a heading of 180.
        """
        self.heading, self.pitch, self.roll = prop_checks.angles(quaternion)

    def _get(self, name: str) -> Any:
        if type(self._values[name]) is not np.ndarray:
            return self._values[name]
        return self._lent[name] if name in self._lent else self._lend(name)

    def _set(self, name: str, value: Any) -> None:
        if type(value) is np.ndarray:
            prop_checks.same_length(name, len(value), self._place)
        self._values[name] = value
        self._lent.pop(name, None)
        for changes in self._listeners:
            changes.altered[self] = None

    def _set_places(self, places: Place | Doubles) -> None:
        for name in _PER_COPY:
            if type(self._values.get(name)) is np.ndarray:
                prop_checks.same_length(name, len(self._values[name]), places)
        self._place = places
        for changes in self._listeners:
            changes.altered[self] = None

    def _as_given(self) -> Any:
        if not isinstance(self._place, tuple):
            return self._place
        x, y, z, grounded = self._place
        return pygame.Vector2(x, z) if grounded else pygame.Vector3(x, y, z)

    def _lend(self, name: str) -> Any:
        """Hand the game a copy of a value, which each frame checks for changes made in place."""
        self._lent[name] = (self._as_given() if name == "position" else self._values[name]).copy()
        for changes in self._listeners:
            changes.lending[self] = None
        return self._lent[name]

    def _adopt_lent(self) -> None:
        """Take over what was changed in place. A bad value raises an error, and is then dropped."""
        for name, lent in list(self._lent.items()):
            ours = self._as_given() if name == "position" else self._values[name]
            if not (np.array_equal(lent, ours) if type(lent) is np.ndarray else lent == ours):
                del self._lent[name]
                setattr(self, name, lent)
                self._lent[name] = lent
