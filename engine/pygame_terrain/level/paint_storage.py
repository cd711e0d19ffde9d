"""Paint as arrays, for a level's file. Its materials are stored apart, numbered from 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import FormatError
from ..formats.bundles import Bundle
from ..land.layers import paint as paints
from ..land.layers import runs, texels
from ..land.layers.paint import Paint
from ..land.layers.runs import Runs
from ..land.layers.texels import PAGE
from ..land.materials import Material
from ..tiles import Key

# Version 1 has every texel of every page. It is written for as long as that is small.
MOST_PAGES_WRITTEN, MOST_PAGES_READ = 1024, 128 * 128


def fits_version_1(paint: Paint) -> bool:
    distinct = {id(page) for page in paint.pages.values()}
    return len(distinct) <= MOST_PAGES_WRITTEN and len(paint.pages) <= MOST_PAGES_READ


def pack(paint: Paint, version: int) -> dict[str, NDArray[Any]]:
    """The arrays, in which materials are numbered in the order of `paint.materials`."""
    numbers = np.zeros(paints.MAX_INDEX + 1, np.uint8)
    numbers[list(paint.materials)] = range(1, len(paint.materials) + 1)

    def renumbered(page: Runs) -> Runs:
        values = texels.unpacked(page.values).copy()
        values[:, ::2] = numbers[values[:, ::2]]
        return Runs(page.starts, texels.packed(values))

    distinct = {id(page): page for page in paint.pages.values()}
    distinct = {identity: renumbered(page) for identity, page in distinct.items()}
    if version > 1:
        pages = {key: distinct[id(page)] for key, page in paint.pages.items()}
        return runs.to_arrays("paint", pages, np.uint32)
    order = {identity: number for number, identity in enumerate(distinct)}
    places = [(*key, order[id(page)]) for key, page in paint.pages.items()]
    expanded = np.array([paints.expanded(page) for page in distinct.values()], np.uint8)
    return {
        "paint_pages": np.array(places, "<i8").reshape(-1, 3),
        "paint_texels": expanded.reshape(-1, PAGE, PAGE, 4),
    }


def unpack(bare: Paint, materials: Sequence[Material], bundle: Bundle, version: int) -> Paint:
    pages = runs.from_bundle("paint", bundle, PAGE, np.uint32) if version > 1 else _pages(bundle)
    left, top, right, bottom = bare.layout.keys_in(bare.layout.limits).sides
    if not all(left <= column < right and top <= row < bottom for column, row in pages):
        raise FormatError("it is damaged: its paint has pages that cannot be")
    if len(set(materials)) < len(materials):
        raise FormatError("it is damaged: its paint lists a material twice")
    for page in {id(page): page for page in pages.values() if page}.values():
        if not texels.are_sound(texels.unpacked(page.values), len(materials)):
            raise FormatError("it is damaged: its paint has texels that cannot be")
    return bare.with_pages(pages, dict(enumerate(materials, 1)))


def _pages(bundle: Bundle) -> dict[Key, Runs | None]:
    places = bundle.read("paint_pages", np.int64, (None, 3), MOST_PAGES_READ * 3 * 8)
    stored = bundle.read("paint_texels", np.uint8, (None, PAGE, PAGE, 4), len(places) * PAGE**2 * 4)
    if not np.isin(places[:, 2], np.arange(len(stored))).all():
        raise FormatError("it is damaged: its paint has pages that cannot be")
    pages = [runs.encoded(texels.packed(each)) for each in stored]
    return {(column, row): pages[number] for column, row, number in places.tolist()}
