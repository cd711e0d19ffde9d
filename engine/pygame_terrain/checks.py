"""Limits, and argument checks whose errors name the value and what would do instead."""

import math
import os
import reprlib
from collections.abc import Callable, Collection
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Word = TypeVar("Word", bound=str)
Heights: TypeAlias = NDArray[np.float32]
Doubles: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Size: TypeAlias = int | tuple[int, int]
Pair: TypeAlias = tuple[float, float]
Progress: TypeAlias = Callable[[float], object]

MAX_SIZE = 16_385
MAX_PASSES = 100_000
MAX_ITERATIONS = 1_000_000
MAX_LENGTH = 1e15  # of a height or a distance: its square still fits in a float32
MIN_LENGTH = 1e-9


def whole(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {reprlib.repr(value)}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low:,} to {high:,}, not {int(value):,}")
    return int(value)


def pixels(name: str, value: object, high: int) -> int:
    """One side of a picture. A whole float will do, as a pygame Vector2 holds nothing else."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return whole(name, value, 1, high)


def number(name: str, value: Any, low: float = -MAX_LENGTH, high: float = MAX_LENGTH) -> float:
    # The first test spares a plain number the second, which is slow.
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, Real)):
        raise TypeError(f"{name} must be a number, not {reprlib.repr(value)}")
    if not (value >= low and value <= high):
        raise ValueError(f"{name} must be a finite number from {low:g} to {high:g}, not {value}")
    return float(value)


def positive(name: str, value: object, high: float = MAX_LENGTH) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return number(name, value, MIN_LENGTH, high)


def odd(name: str, value: object, high: int) -> int:
    side = whole(name, value, 1, high)
    if side % 2 == 0:
        raise ValueError(f"{name} must be odd, to have a centre: {side} is not; try {side + 1}")
    return side


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {reprlib.repr(value)}")
    return bool(value)


def instance(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not {reprlib.repr(value)}")
    return value


def several(name: str, value: Any, count: int, check: Callable[[str, Any], T]) -> tuple[T, ...]:
    """Exactly `count` checked items from any sequence, vector or array."""
    listed = not isinstance(value, str | bytes | dict) and np.iterable(value)
    items = tuple(value) if listed else ()
    if len(items) != count:
        error = ValueError if listed else TypeError
        raise error(f"{name} must be {count} numbers, not {reprlib.repr(value)}")
    return tuple(check(name, item) for item in items)


def pair(name: str, value: object, check: Callable[[str, Any], T]) -> tuple[T, T]:
    """Two checked items; a single one stands for both."""
    single = isinstance(value, str) or not np.iterable(value)
    first, second = several(name, (value, value) if single else value, 2, check)
    return first, second


def one_or_pair(name: str, value: object, check: Callable[[str, Any], T]) -> T | tuple[T, T]:
    """As `pair`, but a single item stays single."""
    both = pair(name, value, check)
    return both if np.iterable(value) else both[0]


def span(name: str, value: object) -> Pair:
    """A (low, high) pair, in that order. Either end may be infinite."""
    low, high = several(name, value, 2, lambda n, v: number(n, v, -math.inf, math.inf))
    if low > high:
        raise ValueError(f"{name} must be (low, high), not ({low:g}, {high:g}): swap them")
    return low, high


def finite_range(value: object) -> Pair:
    return span("height_range", several("height_range", value, 2, number))


def vector(name: str, value: object) -> Doubles:
    return np.array(several(name, value, 3, number))


def place(name: str, value: Any) -> Pair:
    """The (x, z) of an (x, z) or an (x, y, z)."""
    items = tuple(value) if np.iterable(value) and not isinstance(value, str) else ()
    if len(items) not in (2, 3):
        error = ValueError if items else TypeError
        raise error(f"{name} must be (x, z) or (x, y, z), not {reprlib.repr(value)}")
    x, *_, z = (number(name, item) for item in items)
    return x, z


def area(name: str, value: object) -> tuple[float, float, float, float]:
    """(west, north, width, depth), from any four numbers or a pygame Rect."""
    west, north, width, depth = several(name, value, 4, number)
    if width < 0 or depth < 0:
        raise ValueError(
            f"{name} is (west, north, width, depth), so {width:g} and {depth:g} cannot be negative"
        )
    return west, north, width, depth


def numbers(name: str, value: Any) -> Doubles:
    """An array of any shape, which is `value` itself if that is one of doubles."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths: {reprlib.repr(value)}") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold numbers, not {reprlib.repr(value)}")
    return array.astype(float, copy=False)


def size(value: object) -> tuple[int, int]:
    """(width, depth) in samples."""
    return pair("size", value, lambda name, side: whole(name, side, 2, MAX_SIZE))


def path(value: object) -> Path:
    """A file's name, in which a leading `~` is the home folder, as it is in a shell."""
    if not isinstance(value, str | bytes | os.PathLike):
        raise TypeError(f"expected a path, not a {type(value).__name__}")
    given = Path(os.fsdecode(value))
    # A file may be called "~draft.png", and a folder may really be called "~".
    literal = given != Path("~") and os.path.isdir(given.parent)
    return given if literal else Path(os.path.expanduser(given))


def choice(name: str, value: object, options: Collection[Word]) -> Word:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} cannot be {reprlib.repr(value)}; {suggest(value, options)}")
    return cast(Word, value)


def suggest(word: object, options: Collection[str]) -> str:
    """The nearest of `options` to a misspelt word, and all of them."""
    import difflib

    by_case = {option.lower(): option for option in options}
    near = difflib.get_close_matches(str(word).lower(), by_case, n=1)
    listing = f"choose from {', '.join(options)}"
    return f"did you mean {by_case[near[0]]!r}? Or {listing}" if near else listing


def heights(array: object, *, copy: bool, source: str = "heights") -> Heights:
    """Any real 2D array as C-ordered float32, within the limits."""
    if hasattr(array, "mask") and np.ma.is_masked(array):  # the first test spares an import
        raise ValueError(f"{source} have masked samples: give them values with array.filled()")
    given = np.asarray(array)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"{source} must be an array of real numbers, not of {given.dtype}")
    if given.ndim != 2:
        raise ValueError(f"{source} must be a 2D array, [z, x], not of shape {given.shape}")
    size(given.shape[::-1])
    if not _within_limits(given):
        z, x = np.unravel_index(np.argmin(np.abs(given.astype(float)) <= MAX_LENGTH), given.shape)
        raise ValueError(
            f"{source} must be finite (not NaN or infinite) and within {MAX_LENGTH:g} of zero, "
            f"but the sample at x={x}, z={z} is {given[z, x]}: replace it, or ask for less"
        )
    return given.astype(np.float32, order="C", copy=copy)


def _within_limits(array: NDArray[Any]) -> bool:
    if array.dtype == np.float32 and array.flags.c_contiguous:
        with np.errstate(all="ignore"):
            if np.vdot(array, array) < MAX_LENGTH**2 / 2:  # one quick pass settles the usual case
                return True
    return -MAX_LENGTH <= float(array.min()) <= float(array.max()) <= MAX_LENGTH


def settle(frozen: object, **fields: object) -> None:
    """Store checked values in a frozen dataclass, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
